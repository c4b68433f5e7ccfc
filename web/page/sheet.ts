// The table in which samples are corrected.

import { COLUMNS, type Column, type Design, FILLED, TABLE } from "./design";
import { byId, counted, element, offer } from "./dom";

const ROWS_SHOWN = 200;
const WIDEST_CELL = 24;
const TITLES: Record<Column, string> = { time: "Time", condition: "Condition", specimen: "Specimen", subject: "Subject" };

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
    const body = rows.slice(first, first + ROWS_SHOWN).map((row) => this.row(row));
    byId("sheet").replaceChildren(element("thead", {}, head), element("tbody", {}, ...body));
    byId("earlier").hidden = byId("later").hidden = rows.length <= ROWS_SHOWN;
    byId<HTMLButtonElement>("earlier").disabled = first === 0;
    byId<HTMLButtonElement>("later").disabled = first + ROWS_SHOWN >= rows.length;
    const sources = this.design.groupings.map((name) => [name, name === "replicate" ? "The labels in the names" : `The column “${name.replace(" (not used)", "")}”`] as const);
    for (const column of FILLED) {
      const own = sources.filter(([name]) => column === "subject" || name !== "replicate");
      const select = offer(byId(`${column}-source`), [[column, "The table above"], ...own], this.design.sourceOf(column));
      select.closest("label")?.toggleAttribute("hidden", own.length === 0);
    }
    this.refresh();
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
      const lines = text.replace(/(\r\n|\r|\n)$/, "").split(/\r\n|\r|\n/);
      byId("pasted").textContent = paste(design, lines.map((line) => line.split("\t")), row, column);
      this.changed();
    });
    return input;
  }
}

/** Fills cells from one onwards, or by name if the lines begin with the samples' names. Returns what was done, in words. */
function paste(design: Design, lines: string[][], firstRow: number, firstColumn: Column): string {
  const titles = (lines[0] ?? []).map((cell) => cell.trim().toLowerCase());
  const hasTitles = titles.some((title) => COLUMNS.includes(title as Column));
  const body = hasTitles ? lines.slice(1) : lines;
  const rowOf = new Map(design.rows.map((row) => [design.read(row, "sample"), row]));
  const isNamed = titles.length > 1 && rowOf.size === design.rows.length && 2 * body.filter(([name]) => rowOf.has(name?.trim() ?? "")).length > body.length;
  const columns = hasTitles ? titles : [...(isNamed ? [""] : []), ...COLUMNS.slice(COLUMNS.indexOf(firstColumn))];
  let filled = 0;
  body.forEach((cells, line) => {
    const row = isNamed ? rowOf.get(cells[0]?.trim() ?? "") : firstRow + line;
    if (row === undefined || row >= design.survey.rows.length) return;
    filled++;
    COLUMNS.filter((column) => cells[columns.indexOf(column)] !== undefined).forEach((column) => design.correct(row, column, cells[columns.indexOf(column)] ?? ""));
  });
  const spare = body.length - filled;
  return `Pasted ${counted(filled, "row")}${isNamed ? ", by the samples’ names" : ""}.${spare ? ` ${counted(spare, "row")} had no sample to go to.` : ""}`;
}
