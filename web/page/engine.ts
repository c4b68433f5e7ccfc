// Sends jobs to workers.

import { byId } from "./dom";
import { type Answers, type Bytes, type Failure, type Given, OUT_OF_MEMORY, type Order, type Progress, type Reply, type Request } from "./protocol";

export class JobFailed extends Error {
  constructor(readonly failure: Failure) {
    super("the job failed");
  }
}

let loading: Promise<{ engine: WebAssembly.Module; script: string }> | undefined;

async function load(): Promise<{ engine: WebAssembly.Module; script: string }> {
  const text = atob(byId("engine").textContent ?? "");
  const packed = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) packed[index] = text.charCodeAt(index);
  const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  const engine = await WebAssembly.compile(await new Response(unpacked).arrayBuffer());
  return { engine, script: URL.createObjectURL(new Blob([byId("worker").textContent ?? ""], { type: "text/javascript" })) };
}

async function bytesOf({ path, blob }: Given): Promise<Bytes> {
  try {
    return { path, bytes: await blob.arrayBuffer() };
  } catch (error) {
    const help = "If it was changed or moved since you chose it, choose it again. What you typed is kept.";
    const isVast = error instanceof RangeError || blob.size >= 2 ** 31;
    throw new JobFailed(isVast ? OUT_OF_MEMORY : { message: `${path}: the file cannot be read`, help });
  }
}

/** Runs one job at a time. A job that is cancelled, or overtaken by the next, never answers. */
export class Lane {
  private worker?: Worker;
  private ticket = 0;

  cancel(): void {
    this.ticket++;
    this.worker?.terminate();
  }

  async run<Job extends keyof Answers>(
    job: Job,
    files: Given[],
    request?: Request,
    onProgress?: (progress: Progress) => void,
  ): Promise<Answers[Job]> {
    this.cancel();
    const ticket = this.ticket;
    const { engine, script } = await (loading ??= load());
    const read = await Promise.all(files.map(bytesOf)).catch((error: JobFailed) => error);
    return new Promise((resolve, reject) => {
      if (ticket !== this.ticket) return;
      if (read instanceof JobFailed) return reject(read);
      const worker = (this.worker = new Worker(script));
      worker.onerror = worker.onmessageerror = () =>
        reject(new JobFailed({ message: "the browser stopped the analysis", help: "It may lack memory. Close other tabs, and try again." }));
      worker.onmessage = ({ data }: MessageEvent<Reply>) => {
        if (ticket !== this.ticket) return;
        if ("progress" in data) return onProgress?.(data.progress);
        worker.terminate();
        if ("failure" in data) reject(new JobFailed(data.failure));
        else if ("answer" in data) resolve(data.answer as Answers[Job]);
        else resolve({ ...data, files: data.files.map(({ path, bytes }) => ({ path, blob: new Blob([bytes]) })) } as Answers[Job]);
      };
      worker.postMessage({ engine, job, files: read, request } satisfies Order, read.map(({ bytes }) => bytes));
    });
  }
}
