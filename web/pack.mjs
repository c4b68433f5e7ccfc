// Puts the page, its scripts and the compiled analysis into one file.

import { readFileSync, writeFileSync } from "node:fs";
import { argv, stdout } from "node:process";
import { URL, fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

import { buildSync } from "esbuild";

/** @param {string} name */
const beside = (name) => fileURLToPath(new URL(name, import.meta.url));

/** @param {string} name @param {string} [target] */
function bundle(name, target = "es2022") {
  const built = buildSync({ entryPoints: [beside(name)], bundle: true, format: "iife", target, write: false });
  return built.outputFiles[0]?.text ?? "";
}

/** @type {Record<string, string>} */
const parts = {
  style: readFileSync(beside("page/page.css"), "utf8"),
  // Whatever is too old for the rest must still be able to say so.
  guard: bundle("page/guard.ts", "es2015"),
  main: bundle("page/main.ts"),
  worker: bundle("page/worker.ts"),
  engine: gzipSync(readFileSync(beside("generated/bindings_bg.wasm")), { level: 9 }).toString("base64"),
  version: /^version = "(.*)"/m.exec(readFileSync(beside("../Cargo.toml"), "utf8"))?.[1] ?? "",
};
const page = readFileSync(beside("page/page.html"), "utf8").replace(/\{\{(\w+)\}\}/g, (_, name) => parts[name] ?? "");
const output = argv[2] ?? "cophase.html";
writeFileSync(output, page);
stdout.write(`${output}: ${(page.length / 1e6).toFixed(1)} MB\n`);
