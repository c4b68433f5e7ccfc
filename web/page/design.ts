// The table of samples: as it was read, with the user's corrections over it.

import { distinct } from "./dom";
import type { Pasted, Survey } from "./protocol";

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
  private surveyed: Survey = { headers: [], rows: [], warnings: [], suggested: null, origins: [] };
  /** With the columns that were pasted. */
  survey = this.surveyed;
  /** Whether the times are to be told. */
  needsNoTimes = false;
  /** The columns whose labels make the conditions, once the user has chosen. */
  private chosen?: string[];
  private readonly sources = new Map<Filled, string>();
  /** By file, sample and column, so that they outlive another reading of the files. */
  private readonly corrections = new Map<string, string>();
  private readonly pastedColumns = new Set<string>();

  load(surveyed = this.surveyed): void {
    this.survey = this.surveyed = surveyed;
    const pasted = (row: number, name: string) => this.corrections.get(this.key(row, name));
    const headers = distinct([...surveyed.headers, ...[...this.pastedColumns].filter((name) => this.rows.some((row) => pasted(row, name)))]);
    const cell = (row: number, name: string) => (this.pastedColumns.has(name) ? pasted(row, name) : undefined) ?? this.read(row, name);
    this.survey = { ...surveyed, headers, rows: this.rows.map((row) => headers.map((name) => cell(row, name))) };
  }

  /** `into` is the column that held the cursor. */
  paste({ rows, conditions }: Pasted, into: Column): void {
    const names = distinct(rows.flatMap(([, cells]) => cells.map(([name]) => name)));
    const others = names.filter((name) => !COLUMNS.includes(name as Column));
    for (const [row, cells] of rows) {
      for (const [name, text] of cells.filter(([name]) => others.includes(name))) this.corrections.set(this.key(row, name), text);
    }
    others.forEach((name) => this.pastedColumns.add(name));
    this.load();
    const alone = names.length === 1 ? others[0] : undefined;
    const by = names.includes("condition") ? "condition" : into === "condition" && alone ? alone : conditions;
    if (by) this.by = [by];
    if (alone && (into === "subject" || into === "specimen")) this.fill(into, alone);
    for (const [row, cells] of rows) {
      for (const [name, text] of cells) {
        if (!others.includes(name)) this.correct(row, name as Column, text);
        else if (name === by) this.corrections.delete(this.key(row, "condition"));
      }
    }
  }

  private typedIn(isMeant: (origin: string) => boolean): string[] {
    return [...this.corrections.keys()].filter((key) => isMeant(JSON.parse(key)[0]));
  }

  /** Whether anything was typed for this file or folder, or for any. */
  hasTyping(path?: string): boolean {
    return this.typedIn((origin) => path === undefined || origin.startsWith(`${path}/`)).length > 0;
  }

  /** What was typed for this file or folder, or else everything that was typed and chosen. */
  forget(path?: string): void {
    this.typedIn((origin) => path === undefined || origin.startsWith(`${path}/`)).forEach((key) => this.corrections.delete(key));
    if (path !== undefined) return;
    this.chosen = undefined;
    this.sources.clear();
    this.pastedColumns.clear();
  }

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
    // What was typed over one source of a column waits while another is shown.
    const source = column === "condition" ? (this.by.join() === this.guess ? "" : JSON.stringify(this.by)) : this.sources.get(column as Filled);
    return JSON.stringify([this.survey.origins[row], this.read(row, "sample"), repeat, column, source === column && column !== "condition" ? "" : (source ?? "")]);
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
    this.load();
  }

  get hasOwnConditions(): boolean {
    return distinct(this.rows.map((row) => this.read(row, "condition")).filter(Boolean)).length > 1;
  }

  private cachedBy?: { survey: Survey; guess: string; by: string[] };

  private get choice(): { guess: string; by: string[] } {
    if (this.cachedBy?.survey !== this.survey) {
      const { headers, suggested } = this.survey;
      const guess = suggested && !this.hasOwnConditions ? suggested : "condition";
      this.cachedBy = { survey: this.survey, guess, by: this.chosen?.every((name) => headers.includes(name)) ? this.chosen : [guess] };
    }
    return this.cachedBy;
  }

  private get guess(): string {
    return this.choice.guess;
  }

  get by(): string[] {
    return this.choice.by;
  }

  /** Fills the conditions anew from these columns. */
  set by(columns: string[]) {
    [this.chosen, this.cachedBy] = [columns, undefined];
  }

  /** Whether conditions were typed into the table, though another choice may hide them now. */
  get hasTypedConditions(): boolean {
    const typed = this.guess === "condition" ? "" : JSON.stringify(["condition"]);
    return [...this.corrections.keys()].some((key) => key.endsWith(JSON.stringify(["condition", typed]).slice(1)));
  }

  /** That of the times, where the files state one for all. */
  get unit(): string | undefined {
    const units = distinct(this.rows.map((row) => this.read(row, "time_unit")).filter(Boolean));
    return units.length === 1 ? units[0] : undefined;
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
