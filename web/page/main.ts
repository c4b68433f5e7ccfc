// The way from files to a design, and from that to results.

import { Comparison } from "./comparison";
import { Design } from "./design";
import { byId, counted } from "./dom";
import { JobFailed, Lane } from "./engine";
import { listenForFiles, showFiles, together } from "./files";
import { drawGrid } from "./grid";
import { DESIGN, markedProblem, namesLine, noteList, problem, warningList } from "./messages";
import { Plate } from "./plate";
import type { Given, Item, Progress, Request, Role } from "./protocol";
import { showResults } from "./results";
import { drawSettings, markSetting, offerModel, readingKeys, suggestPeriod, unreadable, valuesOf, yieldToStudyFile } from "./settings";
import { Sheet, timeTitle } from "./sheet";

const MILLISECONDS_OF_TYPING = 400;
const EXAMPLE = "simulated_";

let files: Given[] = [];
let items: Item[] = [];
/** The roles that the user chose, by path. */
const roles = new Map<string, Role>();
let hasDesign = false;
let isRunning = false;
let changes = 0;
/** What the check of the design has already said. */
let warned: string[] = [];
let pending: ReturnType<typeof setTimeout> | undefined;

const [reading, checking, running] = [new Lane(), new Lane(), new Lane()];
const design = new Design();
const sheet = new Sheet(design, designChanged);
const comparison = new Comparison(design, designChanged);
const plate = new Plate(design, designChanged);

const pathsOf = (role: Role): string[] => items.filter((item) => item.role === role).map((item) => item.path);
const hasStudyFile = (): boolean => pathsOf("data").some((path) => /\.toml(\.txt)?$/i.test(path));
const designFile = (): Given => ({ path: DESIGN, blob: new Blob([design.toCsv()]) });

function request(): Request {
  const [[aliases], [stages], [sets], { choices }] = [pathsOf("aliases"), pathsOf("stages"), pathsOf("sets"), design.survey.plate ? plate : comparison];
  const samples = design.survey.plate ? pathsOf("samples")[0] : DESIGN;
  const keys = { ...(samples && { samples }), ...(aliases && { aliases }), ...(stages && { stages }), ...valuesOf() };
  if (design.needsNoTimes) return { inputs: pathsOf("data"), keys, settings: {}, time: { like: pathsOf("like")[0] } };
  return { inputs: pathsOf("data"), sets, keys, settings: valuesOf("settings"), comparison: choices && { ...choices, ...valuesOf("comparison") } };
}

/** What the page can tell by itself. A few columns with no time are left out with a warning, but more cannot be meant. */
function obstacle(): JobFailed | undefined {
  const bad = unreadable();
  if (bad) {
    const message = [{ remedy: { name: bad.key, value: null } }, { text: ` needs a plain number, such as 1000 or 0.5, and has “${bad.text}”` }];
    return new JobFailed({ message });
  }
  const used = design.rows.filter((row) => design.isUsed(row)).length;
  const missing = used - design.timed.length;
  const help = "Type the times into the table of samples, or paste them from Excel, or add a sample sheet with “Choose files”. Untick what is no sample. If nobody noted the times, change “Your question”.";
  return 4 * missing > used && !design.needsNoTimes ? new JobFailed({ message: `${counted(missing, "sample")} still ${missing === 1 ? "needs" : "need"} a time`, help }) : undefined;
}

function showState(): void {
  byId<HTMLButtonElement>("analyse").disabled = !hasDesign || isRunning;
  byId("cancel").hidden = byId("progress").hidden = !isRunning;
  byId("run-number").textContent = byId("design").hidden ? "2" : "3";
}

function noteChange(): void {
  changes++;
  clearTimeout(pending);
  checking.cancel();
  byId("stale").hidden = false;
  byId("run-problem").replaceChildren();
}

function beginReading(): void {
  noteChange();
  reading.cancel();
  hasDesign = false;
  byId("reading").textContent = files.length ? "Reading…" : "";
  byId("file-problem").replaceChildren();
  showState();
}

function failToRead(error?: unknown): void {
  byId("reading").textContent = "";
  byId("file-problem").replaceChildren(...(error ? [problem(error)] : []));
  byId("design").hidden = true;
  showState();
}

/** Forgets what was typed for one file, or for all. Returns false if the user would rather keep it. */
function discard(path?: string): boolean {
  if (design.hasTyping(path) && !confirm(`What you typed into the table of samples${path ? ` for ${path}` : ""} will be lost. Go on?`)) return false;
  design.forget(path);
  if (path === undefined) [comparison, plate].forEach((choice) => choice.forget());
  byId("pasted").textContent = "";
  return true;
}

let receiving = Promise.resolve();

function receive(added: Given[]): void {
  const isExample = (file: Given) => !(file.blob instanceof File) && file.path.startsWith(EXAMPLE);
  receiving = receiving.then(async () => {
    if (files.some(isExample) && !discard()) return;
    beginReading();
    files = await together(files.filter((file) => !isExample(file)), added);
    sort().catch(failToRead);
  }).catch(failToRead);
}

async function sort(): Promise<void> {
  beginReading();
  items = (await reading.run("sort", files)).map(({ path, role }) => ({ path, role: roles.get(path) ?? role }));
  const change = (item: Item, role: Role) => {
    roles.set(item.path, (item.role = role));
    survey().catch(failToRead);
  };
  const remove = ({ path }: Item) => {
    if (!discard(pathsOf("data").every((other) => other === path) ? undefined : path)) return;
    files = files.filter((file) => file.path !== path && !file.path.startsWith(`${path}/`));
    roles.delete(path);
    byId("choose").focus();
    sort().catch(failToRead);
  };
  showFiles(items, change, remove);
  await survey();
}

async function survey(): Promise<void> {
  beginReading();
  yieldToStudyFile(hasStudyFile());
  if (items.length === 0) return failToRead();
  if (pathsOf("data").length === 0) throw new JobFailed({ message: "no file is marked as measurements" });
  const twice = (["samples", "aliases", "stages", "sets", "like"] as const).map(pathsOf).find((paths) => paths.length > 1);
  if (twice) throw new JobFailed({ message: `only one of these can be used: ${twice.join(", ")}`, help: "Mark the others as not used." });
  const [samples] = pathsOf("samples");
  // The period plays no part in finding the samples, and may be half typed.
  const keys = { ...(!hasStudyFile() && { period: 24 }), ...(samples && { samples }), ...readingKeys() };
  const surveyed = await reading.run("survey", files, { inputs: pathsOf("data"), keys, settings: {}, ...(design.needsNoTimes && { time: {} }) });
  if (samples && surveyed.refusal && namesLine(surveyed.refusal.message)) throw new JobFailed(surveyed.refusal);
  design.load(surveyed);
  suggestPeriod(Boolean(surveyed.plate));
  byId("plate-hint").hidden = !(byId("samples").hidden = Boolean(surveyed.plate));
  hasDesign = true;
  byId("reading").textContent = "";
  byId("design").hidden = false;
  sheet.draw();
  showState();
  designChanged(0);
}

function designChanged(wait = MILLISECONDS_OF_TYPING): void {
  noteChange();
  if (!hasDesign) return;
  sheet.refresh();
  (design.survey.plate ? plate : comparison).draw();
  drawGrid(design, timeTitle(sheet.unit), designChanged);
  byId("design-line").textContent = "Checking…";
  pending = setTimeout(check, wait);
}

async function check(): Promise<void> {
  const [line, notes] = [byId("design-line"), byId("notes")];
  const unread = design.isCorrected ? [] : design.survey.warnings;
  try {
    const found = obstacle();
    if (found) throw found;
    const checked = await checking.run("check", [...files, designFile()], request());
    warned = checked.sentences;
    markSetting();
    if (design.survey.plate) plate.draw(checked.conditions);
    const genes = design.survey.plate ? (plate.choices ? "" : ` · ${counted(checked.genes, "trace")}`) : ` · ${counted(checked.genes, "gene")}`;
    line.textContent = checked.design + genes;
    byId("design-problem").replaceChildren();
    byId("design-warnings").replaceChildren(...warningList([...unread, ...checked.warnings]));
    notes.querySelector("ul")?.replaceChildren(...noteList(checked.notes));
    notes.hidden = false;
  } catch (error) {
    line.textContent = "";
    byId("design-problem").replaceChildren(markedProblem(error));
    byId("design-warnings").replaceChildren(...warningList(unread));
    notes.hidden = true;
  }
}

function showProgress({ stage, done, total }: Progress): void {
  const bar = byId<HTMLProgressElement>("progress");
  if (total > 0) bar.value = done / total;
  else bar.removeAttribute("value");
  const words = `${stage.charAt(0).toUpperCase()}${stage.slice(1)}…`;
  if (byId("stage").textContent !== words) byId("stage").textContent = words;
}

function finishRun(words: string): void {
  isRunning = false;
  byId("stage").textContent = words;
  showState();
  byId("analyse").focus({ preventScroll: true });
}

async function analyse(): Promise<void> {
  const [asked, table, changesBefore] = [request(), designFile(), changes];
  byId("run-problem").replaceChildren();
  isRunning = true;
  showState();
  showProgress({ stage: "reading", done: 0, total: 0 });
  byId("cancel").focus();
  try {
    const found = obstacle();
    if (found) throw found;
    const folder = await running.run("analyse", [...files, table], asked, showProgress);
    finishRun("Done.");
    byId("stale").hidden = changes === changesBefore;
    showResults({ ...folder, warnings: folder.warnings.filter((text) => !warned.includes(text)) }, asked, table);
  } catch (error) {
    finishRun("");
    byId("run-problem").replaceChildren(markedProblem(error));
  }
}

drawSettings((rereads) => {
  if (!rereads) return hasDesign ? designChanged() : undefined;
  beginReading();
  pending = setTimeout(() => survey().catch(failToRead), MILLISECONDS_OF_TYPING);
});
listenForFiles(receive, failToRead);
byId("example").addEventListener("click", () => {
  if (!discard()) return;
  files = [];
  reading.run("example", []).then((example) => receive(example.files), failToRead);
});
byId("question").addEventListener("change", () => {
  design.needsNoTimes = byId<HTMLSelectElement>("question").value === "time";
  byId("time-hint").hidden = !design.needsNoTimes;
  offerModel(!design.needsNoTimes);
  survey().catch(failToRead);
});
addEventListener("beforeunload", (event) => design.hasTyping() && event.preventDefault());
byId("analyse").addEventListener("click", analyse);
byId("cancel").addEventListener("click", () => {
  running.cancel();
  finishRun("Cancelled.");
});
