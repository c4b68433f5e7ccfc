// The table in which samples are corrected.

import { COLUMNS, type Column, type Design, FILLED, TABLE } from "./design";
import { byId, counted, distinct, element, offer } from "./dom";
import { JobFailed, Lane } from "./engine";
import { problem } from "./messages";
import { valuesOf } from "./settings";

const ROWS_SHOWN = 200;
const WIDEST_CELL = 24;
const TITLES: Record<Column, string> = { time: "Time", condition: "Condition", specimen: "Specimen", subject: "Subject" };

export const timeTitle = (unit: string): string => (unit ? `${TITLES.time} (${unit})` : TITLES.time);

export class Sheet {
  private first = 0;
  private updates: (() => void)[] = [];

  constructor(
    private readonly design: Design,
    private readonly changed: () => void,
  ) {
    byId("earlier").addEventListener("click", () => this.draw(this.first - ROWS_SHOWN));
    byId("later").addEventListener("click", () => this.draw(this.first + ROWS_SHOWN));
    for (const column of FILLED) {
      const source = byId<HTMLSelectElement>(`${column}-source`);
      source.addEventListener("change", () => {
        design.fill(column, source.value);
        changed();
      });
    }
    byId("undo").addEventListener("click", () => {
      design.undo();
      byId("pasted").textContent = "";
      byId("by").focus();
      changed();
    });
  }

  draw(first = 0): void {
    const { rows, survey } = this.design;
    [this.first, this.updates] = [first, []];
    const titles = ["Use", ...(survey.headers.includes(TABLE) ? ["File"] : []), "Sample", ...COLUMNS.map((column) => TITLES[column])];
    const head = element("tr", {}, ...titles.map((title) => element("th", { scope: "col" }, title)));
    this.updates.push(() => head.children[titles.indexOf(TITLES.time)]?.replaceChildren(timeTitle(this.unit)));
    const body = rows.slice(first, first + ROWS_SHOWN).map((row) => this.row(row));
    byId("sheet").replaceChildren(element("thead", {}, head), element("tbody", {}, ...body));
    byId("earlier").hidden = byId("later").hidden = rows.length <= ROWS_SHOWN;
    byId<HTMLButtonElement>("earlier").disabled = first === 0;
    byId<HTMLButtonElement>("later").disabled = first + ROWS_SHOWN >= rows.length;
    this.drawSources();
    this.refresh();
  }

  private drawSources(): void {
    const sources = this.design.groupings.map((name) => [name, name === "replicate" ? "The labels in the names" : `The column “${name.replace(" (not used)", "")}”`] as const);
    for (const column of FILLED) {
      const own = sources.filter(([name]) => column === "subject" || name !== "replicate");
      const select = offer(byId(`${column}-source`), [[column, "The table above"], ...own], this.design.sourceOf(column));
      select.closest("label")?.toggleAttribute("hidden", own.length === 0);
    }
  }

  /** Shows the design's cells in the inputs that are there, so that the focus stays. */
  refresh(): void {
    this.updates.forEach((update) => update());
    byId("undo").hidden = !this.design.isCorrected;
  }

  private row(row: number): HTMLElement {
    const { design } = this;
    const [sample, file] = [design.read(row, "sample"), design.read(row, TABLE)];
    const name = file ? `${sample} in ${file}` : sample;
    const use = element("input", { type: "checkbox", "aria-label": `Use ${name}` });
    use.addEventListener("change", () => {
      design.use(row, use.checked);
      this.changed();
    });
    const names = [...(file ? [file] : []), sample].map((text) => element("th", { scope: "row", title: text }, text));
    const line = element("tr", {}, element("td", {}, use), ...names, ...COLUMNS.map((column) => element("td", {}, this.input(row, column, name))));
    this.updates.push(() => line.classList.toggle("unused", !(use.checked = design.isUsed(row))));
    return line;
  }

  private input(row: number, column: Column, name: string): HTMLElement {
    const { design } = this;
    const input = element("input", { type: "text", id: `${column}-${row}`, "aria-label": `${TITLES[column]} of ${name}`, autocomplete: "off", spellcheck: "false" });
    this.updates.push(() => {
      const text = design.cell(row, column);
      if (input.value.trim() !== text) input.value = text;
      input.size = Math.min(Math.max(text.length, 4), WIDEST_CELL);
      input.classList.toggle("changed", design.hasCorrection(row, column));
      input.setAttribute("aria-invalid", String(column === "time" && text === "" && design.isUsed(row) && !design.needsNoTimes));
    });
    input.addEventListener("input", () => {
      design.correct(row, column, input.value);
      this.changed();
    });
    input.addEventListener("keydown", (event) => {
      const step = { ArrowDown: 1, Enter: 1, ArrowUp: -1 }[event.key];
      const next = step && document.getElementById(`${column}-${row + step}`);
      if (!(next instanceof HTMLInputElement)) return;
      event.preventDefault();
      next.focus();
      next.select();
    });
    input.addEventListener("paste", (event) => {
      const text = event.clipboardData?.getData("text/plain") ?? "";
      if (!/[\t\r\n]/.test(text)) return;
      event.preventDefault();
      this.paste(text, row, column).catch((error: unknown) => byId("pasted").replaceChildren(problem(error)));
    });
    return input;
  }

  /** The block is read as a sample sheet would be. */
  private async paste(text: string, row: number, column: Column): Promise<void> {
    const { design } = this;
    const { origins } = design.survey;
    byId("pasted").textContent = "Reading…";
    const samples = design.rows.map((at): [string, string] => [design.read(at, TABLE), design.read(at, "sample")]);
    const pasted = await new Lane().run("paste", [], { inputs: [], keys: {}, settings: {}, paste: { text, samples, row, column } });
    if (design.survey.origins !== origins) throw new JobFailed({ message: "the files changed meanwhile", help: "Paste again." });
    const bare = (time: string) => time.replace(new RegExp(`^([\\d.-]+) ${this.unit}$`), "$1");
    pasted.rows.forEach(([, cells]) => cells.filter(([name]) => name === "time").forEach((cell) => (cell[1] = bare(cell[1]))));
    design.paste(pasted, column);
    const columns = distinct(pasted.rows.flatMap(([, cells]) => cells.map(([name]) => name)));
    const spare = pasted.spare ? ` ${counted(pasted.spare, "row")} had no sample to go to.` : "";
    byId("pasted").textContent = `Pasted ${counted(pasted.rows.length, "row")}, ${pasted.by_name ? "by the samples’ names" : "in their order"}: ${columns.join(", ")}.${spare}`;
    this.drawSources();
    this.changed();
  }

  /** That of a time that is typed as a bare number. */
  get unit(): string {
    return this.design.unit ?? String(valuesOf().time_unit ?? "");
  }
}
