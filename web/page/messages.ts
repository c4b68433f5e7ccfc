// The analysis's messages, with the page's controls in place of keys, flags and commands.

import { distinct, element } from "./dom";
import { JobFailed } from "./engine";
import type { Finding, Message, Piece, Place, Remedy } from "./protocol";
import { isFolded, labelOf, markSetting, optionOf } from "./settings";

/** The file in which the table of samples is handed to the analysis. */
export const DESIGN = "design.csv";
const SHEET = "the table of samples";
const PLACES: Record<string, string> = {
  times: SHEET,
  samples: "“Choose files”",
  columns: "the ticks under “Use”",
  where: "the ticks under “Use”",
  specimen: `“Specimen” in ${SHEET}`,
  subject: `“Subject” in ${SHEET}`,
  aliases: "a file of gene names",
  stages: "a file of markers of stages",
  like: "the folder of earlier results",
  by: "“Compare by”",
  along: "“Compare by”",
  diff: "“Compare by”",
  reference: "“Against”",
};

function control(key: string): string | undefined {
  const label = labelOf(key);
  return label ? `“${label}”${isFolded(key) ? " (in “More settings”)" : ""}` : Object.hasOwn(PLACES, key) ? PLACES[key] : undefined;
}

function remedyWords({ name, value }: Remedy): string {
  if (value !== null && name === "subject") return `“${value}” under “Subjects from”`;
  const where = control(name) ?? name;
  return value !== null && labelOf(name) ? `“${optionOf(name, value) ?? value}” under ${where}` : where;
}

/** The table on the page has no line for its header. */
function placeWords({ words, file, line, column }: Place): string {
  if (file !== DESIGN) return words;
  return [SHEET, ...(line === null ? [] : [`row ${line - 1}`]), ...(column === null ? [] : [`column "${column}"`])].join(", ");
}

function pieceWords(piece: Piece): string {
  if ("text" in piece) return piece.text;
  if ("number" in piece) return piece.number;
  if ("example" in piece) return piece.example;
  if ("place" in piece) return placeWords(piece.place);
  if ("at" in piece) return piece.at.is_command ? "" : `${placeWords(piece.at)}: `;
  if ("remedy" in piece) return remedyWords(piece.remedy);
  return messageWords(piece.either.page);
}

const messageWords = (message: Message): string => (typeof message === "string" ? message : message.map(pieceWords).join(""));

/** A name at the start keeps its case. */
function sentence(text: string): string {
  const begun = /^[^\s:,]*[:,._]/.test(text) ? text : text.charAt(0).toUpperCase() + text.slice(1);
  return /[.?]$/.test(begun) ? begun : `${begun}.`;
}

function findingWords(finding: Finding | string): string {
  if (typeof finding === "string") return sentence(finding);
  return sentence([...finding.subjects.map((name) => (name === DESIGN ? SHEET : name)), messageWords(finding.message)].join(": "));
}

export function problem(error: unknown): HTMLElement {
  const { message, help } = error instanceof JobFailed ? error.failure : { message: String(error), help: null };
  const words = (message: Message) => sentence(messageWords(message));
  return element("div", { class: "problem" }, element("p", {}, element("b", {}, words(message))), ...(help ? [element("p", {}, words(help))] : []));
}

/** The same, with the message under the field of the setting that it is about. */
export function markedProblem(error: unknown): HTMLElement {
  const message = error instanceof JobFailed ? error.failure.message : "";
  const keys = typeof message === "string" ? [] : message.flatMap((piece) => ("remedy" in piece ? [piece.remedy.name] : []));
  markSetting(keys.find(labelOf), sentence(messageWords(message)));
  return problem(error);
}

/** Whether a message names a line of a file. */
export const namesLine = (message: Message): boolean => typeof message !== "string" && message.some((piece) => "at" in piece && piece.at.line !== null);

export const warningList = (findings: (Finding | string)[]): HTMLElement[] => distinct(findings.map(findingWords)).map((text) => element("p", { class: "warning" }, text));

/** How the table of samples was read back is of no interest. */
export function noteList(findings: Finding[]): HTMLElement[] {
  const isOfDesign = ({ subjects, message }: Finding) => subjects.includes(DESIGN) || message.some((piece) => "place" in piece && piece.place.file === DESIGN);
  return findings.filter((finding) => !isOfDesign(finding)).map((finding) => element("li", {}, findingWords(finding)));
}
