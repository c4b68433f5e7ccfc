// Does one job, off the page's thread. The page then ends the worker, which frees all its memory.

import start, { Bundle } from "../generated/bindings.js";
import { type Failure, OUT_OF_MEMORY, type Order, type Reply } from "./protocol";

const MILLISECONDS_BETWEEN_REPORTS = 100;

const reply = (message: Reply): void => self.postMessage(message, { transfer: "files" in message ? message.files.map(({ bytes }) => bytes) : [] });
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

const bufferOf = (bytes = new Uint8Array()): ArrayBuffer => bytes.buffer;

function unpack(bundle: Bundle): Reply {
  const files = bundle.paths().map((path, index) => ({ path, bytes: bufferOf(bundle.bytes(index) as Uint8Array<ArrayBuffer>) }));
  return { files, warnings: bundle.warnings() };
}

async function work({ engine, job, files, request }: Order): Promise<Reply> {
  await start({ module_or_path: engine });
  const [bundle, asked] = [new Bundle(), JSON.stringify(request)];
  for (const { path, bytes } of files.splice(0)) bundle.add(path, new Uint8Array(bytes));
  switch (job) {
    case "example":
      return unpack(Bundle.example());
    case "analyse":
      return unpack(bundle.analyse(asked));
    case "zip":
      return { files: [{ path: "", bytes: bufferOf(bundle.zip() as Uint8Array<ArrayBuffer>) }], warnings: [] };
    case "sort":
      return { answer: JSON.parse(bundle.sort()) };
    default:
      return { answer: JSON.parse(bundle[job](asked)) };
  }
}

function explain(error: unknown): Failure {
  if (typeof error === "string") return JSON.parse(error);
  const lacksMemory = bug ? bug.includes("capacity overflow") : /unreachable|memory|allocat/i.test(String(error));
  return lacksMemory ? OUT_OF_MEMORY : { message: "this is a bug in cophase, and not in your input", help: bug ?? String(error) };
}

self.onmessage = ({ data }: MessageEvent<Order>) => work(data).then(reply, (error: unknown) => reply({ failure: explain(error) }));
