// What the page and its worker say to each other. The JSON is read and written in ../src.

export interface Given {
  path: string;
  blob: Blob;
}

export type Role = "data" | "samples" | "aliases" | "sets" | "like" | "unused";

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
}

export interface Checked {
  design: string;
  genes: number;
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
  check: Checked;
  analyse: Folder;
  zip: Blob;
}

export interface Order {
  engine: WebAssembly.Module;
  job: keyof Answers;
  files: Given[];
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

export type Reply = { progress: Progress } | { failure: Failure } | { answer: Answers[keyof Answers] };
