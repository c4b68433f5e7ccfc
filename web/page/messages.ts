// The analysis's messages, with the page's controls in place of keys, flags and commands.

import { element } from "./dom";
import { JobFailed } from "./engine";
import { isFolded, labelOf } from "./settings";

const SHEET = "the table of samples";
const PLACES: Record<string, string> = {
  times: SHEET,
  samples: "“Choose files”",
  columns: "the ticks under “Use”",
  where: "the ticks under “Use”",
  specimen: `“Specimen” in ${SHEET}`,
  subject: `“Subject” in ${SHEET}`,
  aliases: "a file of gene names",
  like: "the folder of earlier results",
  by: "“Compare by”",
  diff: "“Compare by”",
  reference: "“Against”",
};

function place(name: string): string | undefined {
  const key = name.replaceAll("-", "_");
  const label = labelOf(key);
  return label ? `“${label}”${isFolded(key) ? " (in “More settings”)" : ""}` : Object.hasOwn(PLACES, key) ? PLACES[key] : undefined;
}

/** Whole sentences of advice that only a terminal can follow. */
const ADVICE: [RegExp, string][] = [
  [/(say so in a sheet: )?`cophase check --design`, with the same input.*?--samples/g, `correct ${SHEET}`],
  [/, which `cophase check --diff` previews|, as `cophase init` does for each/g, ""],
  [/; for one condition, use `cophase run`/g, ""],
  [/give period = 24 to hold it fixed.*/g, "type one under “Period”"],
  [/the key "period" is missing/g, "there is no period"],
  [/give the range to search, such as period.*/g, "type a range under “Period”, such as 18 to 34"],
  [/--values linear confirms that, and --values log2 says otherwise/g, "--values confirms or changes that"],
  [/--missing 0 confirms that, and --values linear keeps them/g, "to keep them, choose “Linear” under --values"],
  [/, which --subject \S+ confirms; if they are genes, add --gene-column (\S+)/g, "; if they are genes, type $1 under --gene-column"],
  [/run with --period ([\d.]+\d|\d)/g, "analyse again with $1 under --period"],
  [/add --adjust ([^;]+); if a person or an animal, --subject [^.]+/g, "type $1 under --adjust; if a person or an animal, choose it under “Subjects from”"],
  [/, and if subjects, --subject replicate/g, ", and if subjects, “Subjects from”"],
  [/give finished results to `like` \(--like\)/g, "add a folder of earlier results"],
  [/add --factors 0/g, "type 0 under --factors"],
  [/ Raise (--warmup and )?--draws[^.]*\./g, ""],
  [/name each one's animal in a column of a sample sheet, and give that to --specimen/g, "give each one’s animal under --specimen"],
  [/--values linear or --values log2|--values ct, or give --values log2 or linear/g, "--values"],
  [/--(subject|adjust|specimen|by) ("[^"]*"|replicate\b)/g, "--$1"],
  [/--(values|missing|replicates|sampling|value-column|time-column|gene-column) "?(0\b|linear|log2|technical|serial|unstranded|(?<=")[^"]*)"?/g, "“$2” under --$1"],
  [/^the command(, experiment \d+)?: /g, ""],
  [/(of |in )?design\.csv(, line (\d+))?/g, `$1${SHEET}$2`],
];

export function inPageWords(message: string): string {
  const advised = ADVICE.reduce((text, [pattern, words]) => text.replace(pattern, words), message);
  // The user's own text is in quotes, and stays as it is.
  const terms = /"[^"]*"|`(\w+)`(?: \(--[^)]*\))?|`cophase (\w+)[^`]*`| \(--[^)]*\)|(?<=^|[ (])--([a-z-]+)/g;
  const worded = advised.replace(terms, (whole: string, key?: string, command?: string, flag?: string) => {
    if (whole.startsWith('"')) return whole;
    return whole.startsWith(" (") ? "" : (place(key ?? command ?? flag ?? "") ?? key ?? whole);
  });
  return worded.replace(/, line (\d+)/, (whole, line: string) => (worded.startsWith(SHEET) ? `, row ${Number(line) - 1}` : whole));
}

/** A name at the start keeps its case. */
function sentence(message: string): string {
  const text = inPageWords(message);
  const begun = /^[^\s:,]*[:,._]/.test(text) ? text : text.charAt(0).toUpperCase() + text.slice(1);
  return /[.?]$/.test(begun) ? begun : `${begun}.`;
}

export function problem(error: unknown): HTMLElement {
  const { message, help } = error instanceof JobFailed ? error.failure : { message: String(error), help: null };
  return element("div", { class: "problem" }, element("p", {}, element("b", {}, sentence(message))), ...(help ? [element("p", {}, sentence(help))] : []));
}

export const warning = (message: string): HTMLElement => element("p", { class: "warning" }, sentence(message));

export const note = (message: string): HTMLElement => element("li", {}, sentence(message));
