// The command line that does what a request does.

import type { Request, Values } from "./protocol";

/** Double quotes serve in every shell, unless the text has what a shell expands in them. */
function quoted(word: string): string {
  if (/^[\w./:=+-]+$/.test(word)) return word;
  return /["$`\\!]/.test(word) ? `'${word.replaceAll("'", "'\\''")}'` : `"${word}"`;
}

function flags(values: Values = {}): string[] {
  return Object.entries(values).flatMap(([key, value]) => {
    const [flag, text] = [`--${key.replaceAll("_", "-")}`, Array.isArray(value) ? value.join(key === "period" ? ":" : ",") : String(value)];
    return text.startsWith("-") ? [`${flag}=${text}`] : [flag, text];
  });
}

export function commandOf({ inputs, sets, keys, settings, comparison, time }: Request): string {
  const paths = inputs.map((path) => (path.startsWith("-") ? `./${path}` : path));
  const analysis = [time ? "time" : comparison ? "diff" : "run", ...paths, ...[keys, comparison, settings, time?.like ? { like: time.like } : {}].flatMap(flags), "-o", "results"];
  const commands = [analysis, ...(sets ? [["enrich", "results", ...flags({ sets })]] : [])];
  return commands.map((words) => ["cophase", ...words.map(quoted)].join(" ")).join("\n");
}
