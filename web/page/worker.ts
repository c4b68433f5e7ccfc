// Does one job, off the page's thread. The page then ends the worker, which frees all its memory.

import start, { Bundle } from "../generated/bindings.js";
import type { Answers, Failure, Folder, Given, Order, Reply } from "./protocol";

const MILLISECONDS_BETWEEN_REPORTS = 100;
const OUT_OF_MEMORY: Failure = {
  message: "this study needs more memory than the browser gives a page",
  help: "Close other tabs and try again, untick some conditions, or use the cophase command, which has no such limit.",
};

const reply = (message: Reply): void => self.postMessage(message);
let bug: string | undefined;
let last = { stage: "", time: 0 };

Object.assign(self, {
  reportBug: (message: string) => (bug = message),
  reportProgress(stage: string, done: number, total: number) {
    const time = performance.now();
    if (stage !== last.stage || time - last.time > MILLISECONDS_BETWEEN_REPORTS) {
      last = { stage, time };
      reply({ progress: { stage, done, total } });
    }
  },
});

const asBlob = (bytes: Uint8Array | undefined): Blob => new Blob(bytes ? [bytes as Uint8Array<ArrayBuffer>] : []);

function unpack(bundle: Bundle): Folder {
  const files = bundle.paths().map((path, index) => ({ path, blob: asBlob(bundle.bytes(index)) }));
  return { files, warnings: bundle.warnings() };
}

async function bytesOf({ path, blob }: Given): Promise<Uint8Array> {
  try {
    return new Uint8Array(await blob.arrayBuffer());
  } catch (error) {
    const help = "If it was changed or moved since you chose it, choose it again. What you typed is kept.";
    const isVast = error instanceof RangeError || blob.size >= 2 ** 31;
    throw JSON.stringify(isVast ? OUT_OF_MEMORY : { message: `${path}: the file cannot be read`, help });
  }
}

async function work({ engine, job, files, request }: Order): Promise<Answers[keyof Answers]> {
  await start({ module_or_path: engine });
  const [bundle, asked] = [new Bundle(), JSON.stringify(request)];
  for (const file of files) bundle.add(file.path, await bytesOf(file));
  switch (job) {
    case "example":
      return unpack(Bundle.example());
    case "analyse":
      return unpack(bundle.analyse(asked));
    case "zip":
      return asBlob(bundle.zip());
    case "sort":
      return JSON.parse(bundle.sort());
    default:
      return JSON.parse(bundle[job](asked));
  }
}

function explain(error: unknown): Failure {
  if (typeof error === "string") return JSON.parse(error);
  const lacksMemory = bug ? bug.includes("capacity overflow") : /unreachable|memory|allocat/i.test(String(error));
  return lacksMemory ? OUT_OF_MEMORY : { message: "this is a bug in cophase, and not in your input", help: bug ?? String(error) };
}

self.onmessage = ({ data }: MessageEvent<Order>) =>
  work(data).then(
    (answer) => reply({ answer }),
    (error: unknown) => reply({ failure: explain(error) }),
  );
