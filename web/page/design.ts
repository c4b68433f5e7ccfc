// The table of samples: as it was read, with the user's corrections over it.

import { distinct } from "./dom";
import type { Survey } from "./protocol";

export const COLUMNS = ["time", "condition", "specimen", "subject"] as const;
export type Column = (typeof COLUMNS)[number];
/** The column that names each row's file, where there are several. */
export const TABLE = "table";
/** The columns that can be filled from another of the user's sheet. */
export const FILLED = ["specimen", "subject"] as const;
type Filled = (typeof FILLED)[number];
/** Unlike “mouse 1”, one of these is the same individual wherever the label recurs. */
const PEOPLE = /^(subject|person|patient|donor|participant|volunteer|individual)s?([ _.]?(id|no|number))?( \(not used\))?$/i;
const NO_CONDITIONS = ["sample", "time", "specimen", "subject", "time_unit", "replicate", "condition"];

export class Design {
  survey: Survey = { headers: [], rows: [], warnings: [], suggested: null };
  /** Whether the times are to be told. */
  needsNoTimes = false;
  /** The columns whose labels make the conditions, once the user has chosen. */
  private chosen?: string[];
  private readonly sources = new Map<Filled, string>();
  /** By sample and column, so that they outlive another reading of the files. */
  private readonly corrections = new Map<string, string>();

  get rows(): number[] {
    return this.survey.rows.map((_, row) => row);
  }

  get isCorrected(): boolean {
    return this.corrections.size > 0;
  }

  read(row: number, column: string): string {
    return this.survey.rows[row]?.[this.survey.headers.indexOf(column)] ?? "";
  }

  private key(row: number, column: string): string {
    // A baseline that conditions share has a row for each.
    const repeat = this.read(row - 1, "sample") === this.read(row, "sample") ? this.read(row, "condition") : "";
    return JSON.stringify([column, this.read(row, TABLE), this.read(row, "sample"), repeat]);
  }

  private uncorrected(row: number, column: Column): string {
    if (column === "condition") return this.by.map((name) => this.read(row, name).replace(name === TABLE ? /^[^/]*\// : /^/, "")).join("_");
    if (column !== "time") return this.read(row, this.sourceOf(column));
    return this.read(row, column) === "NA" ? "" : this.read(row, column);
  }

  sourceOf(column: Filled): string {
    const chosen = this.sources.get(column);
    if (chosen !== undefined && this.survey.headers.includes(chosen)) return chosen;
    const people = column === "subject" && this.read(0, column) === "" ? this.groupings.find((name) => PEOPLE.test(name)) : undefined;
    return people ?? column;
  }

  fill(column: Filled, source: string): void {
    this.sources.set(column, source);
    for (const row of this.rows) this.corrections.delete(this.key(row, column));
  }

  private cachedLevels?: { survey: Survey; levels: Map<string, number> };

  private levels(name: string): number {
    if (this.cachedLevels?.survey !== this.survey) {
      const count = (name: string) => [name, new Set(this.rows.map((row) => this.read(row, name))).size] as const;
      this.cachedLevels = { survey: this.survey, levels: new Map(this.survey.headers.map(count)) };
    }
    return this.cachedLevels.levels.get(name) ?? 0;
  }

  /** The user's own columns in which labels recur. */
  get groupings(): string[] {
    const isOwn = (name: string) => name === "replicate" || ![...NO_CONDITIONS, TABLE].includes(name);
    return this.survey.headers.filter((name) => isOwn(name) && this.levels(name) > 1 && this.levels(name) < this.survey.rows.length);
  }

  cell(row: number, column: Column): string {
    return this.corrections.get(this.key(row, column)) ?? this.uncorrected(row, column);
  }

  hasCorrection(row: number, column: Column): boolean {
    return this.corrections.has(this.key(row, column));
  }

  correct(row: number, column: Column, text: string): void {
    if (text.trim() === this.uncorrected(row, column)) this.corrections.delete(this.key(row, column));
    else this.corrections.set(this.key(row, column), text.trim());
  }

  isUsed(row: number): boolean {
    return (this.corrections.get(this.key(row, "use")) ?? this.read(row, "time")) !== "NA";
  }

  use(row: number, isUsed: boolean): void {
    this.corrections.set(this.key(row, "use"), isUsed ? "" : "NA");
  }

  undo(): void {
    this.corrections.clear();
  }

  get hasOwnConditions(): boolean {
    return distinct(this.rows.map((row) => this.read(row, "condition")).filter(Boolean)).length > 1;
  }

  private cachedBy?: { survey: Survey; by: string[] };

  get by(): string[] {
    if (this.cachedBy?.survey !== this.survey) {
      const { headers, suggested } = this.survey;
      const guess = suggested && !this.hasOwnConditions ? suggested : "condition";
      this.cachedBy = { survey: this.survey, by: this.chosen?.every((name) => headers.includes(name)) ? this.chosen : [guess] };
    }
    return this.cachedBy.by;
  }

  /** Fills the conditions anew from these columns. */
  set by(columns: string[]) {
    [this.chosen, this.cachedBy] = [columns, undefined];
    for (const row of this.rows) this.corrections.delete(this.key(row, "condition"));
  }

  /** The columns that part the samples into groups large enough for a time course. */
  get factors(): string[] {
    const isLarge = (name: string) => this.levels(name) > 1 && (this.needsNoTimes ? 2 : 4) * this.levels(name) <= this.survey.rows.length;
    return this.survey.headers.filter((name) => !NO_CONDITIONS.includes(name) && !PEOPLE.test(name) && isLarge(name));
  }

  /** The columns that hold three or more different numbers, and nothing else. */
  get quantities(): string[] {
    const isNumber = (text: string) => text !== "" && Number.isFinite(Number(text.replace(",", ".")));
    const holdsNumbers = (name: string) => this.levels(name) > 2 && this.timed.every((row) => isNumber(this.read(row, name)));
    return this.survey.headers.filter((name) => !this.needsNoTimes && !NO_CONDITIONS.includes(name) && !PEOPLE.test(name) && holdsNumbers(name));
  }

  /** The rows that will be analysed. */
  get timed(): number[] {
    return this.rows.filter((row) => this.isUsed(row) && (this.needsNoTimes || this.cell(row, "time") !== ""));
  }

  get conditions(): string[] {
    return distinct(this.timed.map((row) => this.cell(row, "condition")));
  }

  /** Several columns of the sheet, if the conditions are still their combinations. */
  get crossed(): string | undefined {
    const areIntact = !this.by.includes(TABLE) && !this.by.includes("condition") && !this.rows.some((row) => this.hasCorrection(row, "condition"));
    return this.by.length > 1 && areIntact ? this.by.join(",") : undefined;
  }

  /** As `check --design` prints it. An apostrophe keeps a spreadsheet from running a name. */
  toCsv(): string {
    const field = (text: string) => {
      const shielded = /^\s*[=+\-@#!]/.test(text) && Number.isNaN(Number(text)) ? `'${text}` : text;
      return /[,;"|\t\n]/.test(shielded) ? `"${shielded.replaceAll('"', '""')}"` : shielded;
    };
    const cell = (row: number, name: string) => {
      if (name === "time" && !this.isUsed(row)) return "NA";
      return COLUMNS.includes(name as Column) ? this.cell(row, name as Column) : this.read(row, name);
    };
    const { headers } = this.survey;
    return [headers, ...this.rows.map((row) => headers.map((name) => cell(row, name)))].map((cells) => `${cells.map(field).join(",")}\n`).join("");
  }
}
