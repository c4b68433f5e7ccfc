// What the page and its worker say to each other. The JSON is read and written in ../src.

export interface Given {
  path: string;
  blob: Blob;
}

/** A file as it passes to and from a worker. WebKit lets no worker of a page on the disk read a Blob. */
export interface Bytes {
  path: string;
  bytes: ArrayBuffer;
}

export type Role = "data" | "samples" | "aliases" | "stages" | "sets" | "like" | "unused";

export interface Item {
  path: string;
  role: Role;
}

export type Values = Record<string, string | number | boolean | string[] | number[]>;

export interface Request {
  inputs: string[];
  sets?: string;
  keys: Values;
  settings: Values;
  comparison?: Values;
  time?: { like?: string };
  paste?: { text: string; samples: [string, string][]; row: number; column: string };
}

export interface Place {
  words: string;
  file: string | null;
  line: number | null;
  column: string | null;
  is_command: boolean;
}

export interface Remedy {
  name: string;
  value: string | null;
}

export type Piece =
  | { text: string }
  | { number: string }
  | { example: string }
  | { place: Place }
  | { at: Place }
  | { remedy: Remedy }
  | { either: { page: Piece[] } };

/** The page's own messages, and the fits' warnings, are strings. */
export type Message = Piece[] | string;

export interface Finding {
  subjects: string[];
  message: Piece[];
}

export interface Survey {
  headers: string[];
  rows: string[][];
  warnings: Finding[];
  suggested: string | null;
  /** For each row, the file that it comes from, whatever other files there are. */
  origins: string[];
  /** Why no sample has a time. */
  refusal?: Failure | null;
  /** For traces, whose wells need no table of samples. */
  plate?: { has_groups: boolean; layout: string[] } | null;
}

export interface Pasted {
  /** A row, with its cells by column. */
  rows: [number, [string, string][]][];
  by_name: boolean;
  spare: number;
  conditions: string | null;
}

export interface Checked {
  design: string;
  genes: number;
  conditions: string[];
  notes: Finding[];
  warnings: Finding[];
  sentences: string[];
}

export interface Folder {
  files: Given[];
  warnings: string[];
}

/** Each job's answer. */
export interface Answers {
  example: Folder;
  sort: Item[];
  survey: Survey;
  paste: Pasted;
  check: Checked;
  analyse: Folder;
  zip: Folder;
}

export interface Order {
  engine: WebAssembly.Module;
  job: keyof Answers;
  files: Bytes[];
  request?: Request;
}

export interface Failure {
  message: Message;
  help?: Message | null;
}

export interface Progress {
  stage: string;
  done: number;
  total: number;
}

export type Reply = { progress: Progress } | { failure: Failure } | { answer: Answers[keyof Answers] } | { files: Bytes[]; warnings: string[] };

export const OUT_OF_MEMORY: Failure = {
  message: "this study needs more memory than the browser gives a page",
  help: "Close other tabs and try again, untick some conditions, or use the cophase command, which has no such limit.",
};
