// The report, and the downloads.

import { commandOf } from "./command";
import { button, byId, element } from "./dom";
import { Lane } from "./engine";
import { problem, warningList } from "./messages";
import type { Folder, Given, Request } from "./protocol";

function save(name: string, blob: Blob): void {
  const address = URL.createObjectURL(blob);
  element("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

function zipButton(label: string, name: string, files: Given[]): HTMLButtonElement {
  const made = button(label, async () => {
    made.textContent = "Packing…";
    try {
      (await new Lane().run("zip", files)).files.forEach(({ blob }) => save(name, blob));
    } catch (error) {
      byId("result-problem").replaceChildren(problem(error));
    }
    made.textContent = label;
  });
  return made;
}

export function showResults({ files, warnings }: Folder, request: Request, design: Given): void {
  const file = (path: string) => files.find((it) => it.path === path)?.blob ?? new Blob();
  const report = new Blob([file("report.html")], { type: "text/html" });
  byId("downloads").replaceChildren(
    button("Save the report", () => save("report.html", report)),
    button("Save the Excel workbook", () => save("results.xlsx", file("results.xlsx"))),
    zipButton("Save the figures (zip)", "figures.zip", files.filter(({ path }) => path.startsWith("figures/"))),
    zipButton("Save all results (zip)", "results.zip", [...files, design]),
  );
  byId("design-download").replaceChildren(button(`Save ${design.path}`, () => save(design.path, design.blob)));
  byId("result-problem").replaceChildren(...warningList(warnings));
  byId("command").textContent = commandOf(request);
  const frame = byId<HTMLIFrameElement>("report");
  URL.revokeObjectURL(frame.src);
  // A frame that is sent to another address leaves the old one in the history, and that is gone.
  frame.replaceWith(Object.assign(frame.cloneNode(), { src: URL.createObjectURL(report) }));
  byId("results").hidden = false;
  byId("results-title").focus({ preventScroll: true });
  byId("results").scrollIntoView();
}
