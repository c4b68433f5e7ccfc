// The settings, in a biologist's words, and the keys that they set.

import { type Options, byId, element, offer } from "./dom";
import type { Values } from "./protocol";

const READING = "Reading the files";
const PREPARING = "Preparing the values";
const MODEL = "The model";

interface Setting {
  key: string;
  label: string;
  /** Without a group it is always in sight. */
  group?: string;
  /** Where it goes in a request, if not among the study's keys. */
  part?: "settings" | "comparison";
  /** Without options it is typed. */
  options?: Options;
  hint?: string;
  initial?: string;
  parse?: (text: string) => Values[string];
}

const THOUSANDS = /^[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/;

/** What is no plain number stays text. `1,000` could be a thousand or one. */
const number = (text: string): number | string => (Number.isFinite(Number(text.replace(",", "."))) && !THOUSANDS.test(text) ? Number(text.replace(",", ".")) : text);
/** For what is often in the thousands, and never has three decimals. */
const amount = (text: string): number | string => number(THOUSANDS.test(text) ? text.replaceAll(",", "") : text);

function share(text: string): number | string {
  const percent = /\d\s*%$/.test(text) ? number(text.slice(0, -1)) : undefined;
  return typeof percent === "number" ? percent / 100 : number(text);
}

const list = (text: string): string[] => text.split(",").map((word) => word.trim()).filter(Boolean);
const truth = (text: string): boolean => text === "true";
const yesOrNo = (usual: string): Options => [["", usual], ["true", "Yes"], ["false", "No"]];

function period(text: string): Values[string] {
  const ends = text.split(/\s*(?:to|[:–-])\s*/).map(number);
  return ends.length === 2 && ends.every((end) => typeof end === "number") ? (ends as number[]) : number(text);
}

const SETTINGS: Setting[] = [
  { key: "period", label: "Period", initial: "24", hint: "One number, or a range to search: 20 to 28", parse: period },
  { key: "time_unit", label: "Unit of time", initial: "h", options: [["h", "Hours"], ["min", "Minutes"], ["d", "Days"]] },
  {
    key: "values",
    label: "The values are",
    options: [["", "Guessed from the file"], ["counts", "Read counts"], ["linear", "Linear: TPM, FPKM, intensities"], ["log2", "log2"], ["log10", "log10"], ["ln", "Natural logarithms"], ["ct", "qPCR cycles (Ct)"], ["signed", "Linear, with the baseline subtracted"]],
  },
  { key: "sheet", label: "Excel sheet", group: READING, hint: "Its name or number" },
  { key: "layout", label: "Layout", group: READING, options: [["", "Guessed"], ["genes-in-rows", "A row for each gene"], ["samples-in-rows", "A row for each sample"], ["long", "A row for each value"]] },
  { key: "gene_column", label: "Column of genes", group: READING },
  { key: "sample_column", label: "Column of samples", group: READING },
  { key: "time_column", label: "Column of times", group: READING },
  { key: "value_column", label: "Column of values", group: READING },
  { key: "exclude", label: "Columns to leave out", group: READING, hint: "With commas between", parse: list },
  { key: "missing", label: "Cells that mean a gap", group: READING, hint: "Such as: 0, Filtered", parse: list },
  { key: "decimal", label: "Decimal mark", group: READING, options: [["", "Guessed"], ["point", "Point"], ["comma", "Comma"]] },
  { key: "adjust", label: "Allow for", group: PREPARING, hint: "Columns of the sheet, or none. Found from the values if empty", parse: list },
  { key: "reference_genes", label: "Reference genes", group: PREPARING, hint: "For qPCR and small panels, such as: Gapdh, Actb; or none", parse: list },
  { key: "normalise", label: "Normalise the samples", group: PREPARING, options: yesOrNo("From 30 genes of counts, or 500 others"), parse: truth },
  { key: "min_count", label: "Lowest mean count", group: PREPARING, hint: "10 if empty", parse: amount },
  { key: "min_level", label: "Lowest mean TPM or intensity", group: PREPARING, parse: amount },
  { key: "max_missing", label: "Share of times a gene may lack", group: PREPARING, hint: "0.25 if empty", parse: share },
  { key: "replicates", label: "Samples of one time", group: PREPARING, options: [["", "Are separate replicates"], ["technical", "Are averaged"]] },
  { key: "isoform_lengths", label: "Allow for isoform lengths", group: PREPARING, options: [["", "Yes"], ["false", "No: 3′-tag libraries"]], parse: truth },
  { key: "fdr", label: "False discovery rate", group: MODEL, part: "settings", hint: "0.05 if empty", parse: share },
  { key: "min_amplitude", label: "Smallest amplitude that counts", group: MODEL, part: "settings", hint: "In log2: 0.5 is a twofold swing", parse: number },
  { key: "sampling", label: "Sampling", group: MODEL, options: [["", "Learned from the data"], ["independent", "Another animal or dish each time"], ["serial", "One culture, again and again"]] },
  { key: "trend", label: "Trend", group: MODEL, options: [["", "Chosen for the design"], ["none", "None"], ["linear", "Linear"], ["block-release", "After release from a block"]] },
  { key: "damping", label: "Rhythms may fade", group: MODEL, options: yesOrNo("Chosen for the design"), parse: truth },
  { key: "factors", label: "Hidden factors", group: MODEL, hint: "Learned if empty; 0 for none", parse: number },
  { key: "own_period", label: "A period for each gene or well", group: MODEL, options: yesOrNo("For traces"), parse: truth },
  { key: "trust_times", label: "Samples that look mislabelled", group: MODEL, options: [["", "Are weighed out"], ["true", "Keep their weight"]], parse: truth },
  { key: "dark", label: "Hours of darkness", group: MODEL, hint: "Such as 12:24. Figures shade them" },
  { key: "pairs", label: "Pairs to compare", group: MODEL, part: "comparison", options: [["", "Each against the reference"], ["all", "Every two conditions"]] },
  { key: "clock", label: "The conditions’ clocks", group: MODEL, part: "comparison", options: [["", "Chosen by the period"], ["shared", "Are one"], ["own", "Are lined up first"]] },
];

const control = ({ key }: Setting) => byId<HTMLInputElement | HTMLSelectElement>(`setting-${key}`);
const touched = new Set<string>();

export const labelOf = (key: string): string | undefined => SETTINGS.find((setting) => setting.key === key)?.label;

export const optionOf = (key: string, value: string): string | undefined => SETTINGS.find((setting) => setting.key === key)?.options?.find(([own]) => own === value)?.[1];

export const isFolded = (key: string): boolean => SETTINGS.some((setting) => setting.key === key && setting.group);

/** `changed` learns whether the table of samples must be read again. */
export function drawSettings(changed: (rereads: boolean) => void): void {
  const field = (setting: Setting) => {
    const [id, initial] = [`setting-${setting.key}`, setting.initial ?? ""];
    const input = setting.options ? offer(element("select", { id }), setting.options, initial) : element("input", { id, type: "text", value: initial, autocomplete: "off" });
    input.addEventListener("input", () => {
      touched.add(setting.key);
      changed(setting.group === READING);
    });
    return element("label", {}, setting.label, input, ...(setting.hint ? [element("small", {}, setting.hint)] : []), element("small", { id: `${id}-problem`, class: "problem", hidden: "" }));
  };
  const fields = (group?: string) => SETTINGS.filter((setting) => setting.group === group).map(field);
  byId("main-settings").replaceChildren(...fields());
  const fieldset = (group: string) => element("fieldset", {}, element("legend", {}, group), element("div", { class: "fields" }, ...fields(group)));
  byId("more-settings").replaceChildren(...[READING, PREPARING, MODEL].map(fieldset));
}

/** A study file has its own period and unit, so the page's first values step back until the user types one. */
export function yieldToStudyFile(hasStudyFile: boolean): void {
  for (const setting of SETTINGS.filter(({ key, initial }) => initial && !touched.has(key))) {
    const input = control(setting);
    const words = "As in the study file";
    if (input instanceof HTMLSelectElement) offer(input, [...(hasStudyFile ? [["", words] as const] : []), ...(setting.options ?? [])], "");
    else input.placeholder = hasStudyFile ? words : "";
    input.value = hasStudyFile ? "" : (setting.initial ?? "");
  }
}

/** Traces are for finding periods, so they get a range until the user types one. */
export function suggestPeriod(areTraces: boolean): void {
  const input = byId<HTMLInputElement>("setting-period");
  if (!touched.has("period") && !input.placeholder) input.value = areTraces ? "18 to 34" : "24";
}

/** The first field that should hold a number and does not. */
export function unreadable(): { key: string; text: string } | undefined {
  const values = { ...valuesOf(), ...valuesOf("settings") };
  const setting = SETTINGS.find(({ key, parse }) => parse && typeof values[key] === "string" && !(key === "factors" && /^[a-z]+$/.test(values[key])));
  return setting && { key: setting.key, text: String(values[setting.key]) };
}

/** Puts the words under the setting's field, and clears those of all others. */
export function markSetting(key?: string, words = ""): void {
  for (const setting of SETTINGS) {
    control(setting).setAttribute("aria-invalid", String(setting.key === key));
    Object.assign(byId(`setting-${setting.key}-problem`), { textContent: setting.key === key ? words : "", hidden: setting.key !== key });
  }
  if (key && isFolded(key)) byId<HTMLDetailsElement>("more").open = true;
}

/** Telling the time takes its period and its model from the clock. */
export function offerModel(isOffered: boolean): void {
  for (const setting of SETTINGS.filter(({ key, group }) => key === "period" || group === MODEL)) {
    control(setting).disabled = !isOffered;
    control(setting).closest(setting.group ? "fieldset" : "label")?.toggleAttribute("hidden", !isOffered);
  }
}

export function valuesOf(part?: Setting["part"]): Values {
  const given = SETTINGS.filter((setting) => setting.part === part && !control(setting).disabled).map((setting) => [setting, control(setting).value.trim()] as const);
  return Object.fromEntries(given.filter(([, text]) => text !== "").map(([{ key, parse }, text]) => [key, parse ? parse(text) : text]));
}

/** Those of the keys that decide which samples there are. */
export function readingKeys(): Values {
  return Object.fromEntries(Object.entries(valuesOf()).filter(([key]) => SETTINGS.some((it) => it.key === key && it.group === READING)));
}
