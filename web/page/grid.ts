// The samples by time and condition, where a gap or a misread time shows at a glance.

import type { Design } from "./design";
import { byId, counted, distinct, element } from "./dom";

const MOST_TIMES = 200;
const MOST_CONDITIONS = 50;
const MOST_DOTS = 10;

export function drawGrid(design: Design, timeTitle: string, changed: () => void): void {
  const specimens = new Map<string, Set<string>>();
  for (const row of design.timed) {
    const place = JSON.stringify([design.cell(row, "time"), design.cell(row, "condition")]);
    const specimen = design.cell(row, "specimen") && JSON.stringify([design.read(row, "table"), design.cell(row, "specimen")]);
    specimens.set(place, (specimens.get(place) ?? new Set()).add(specimen || String(row)));
  }
  const inOrder = (a: string, b: string) => Number(a) - Number(b) || a.localeCompare(b, "en", { numeric: true });
  const times = distinct(design.timed.map((row) => design.cell(row, "time"))).sort(inOrder);
  const withTimes = design.rows.filter((row) => design.needsNoTimes || design.cell(row, "time") !== "");
  const conditions = distinct(withTimes.map((row) => design.cell(row, "condition"))).slice(0, MOST_CONDITIONS);
  const used = design.conditions;

  const heading = (condition: string, index: number) => {
    if (conditions.length === 1) return element("th", { scope: "col" }, condition || "Samples");
    const use = element("input", { type: "checkbox", id: `use-condition-${index}` });
    use.checked = used.includes(condition);
    use.addEventListener("change", () => {
      withTimes.filter((row) => design.cell(row, "condition") === condition).forEach((row) => design.use(row, use.checked));
      changed();
      byId(use.id).focus();
    });
    return element("th", { scope: "col" }, element("label", {}, use, ` ${condition || "No condition"}`));
  };
  const cell = (time: string, condition: string) => {
    const count = specimens.get(JSON.stringify([time, condition]))?.size ?? 0;
    if (count === 0) return element("td", { class: "none" }, used.includes(condition) ? "none" : "");
    return element("td", { "aria-label": counted(count, "sample") }, count > MOST_DOTS ? `●×${count}` : "●".repeat(count));
  };
  const row = (time: string) => element("tr", {}, element("th", { scope: "row" }, time || "Unknown"), ...conditions.map((condition) => cell(time, condition)));
  const head = element("tr", {}, element("th", { scope: "col" }, timeTitle), ...conditions.map(heading));
  byId("grid").replaceChildren(element("thead", {}, head), element("tbody", {}, ...times.slice(0, MOST_TIMES).map(row)));
  const rest = times.length > MOST_TIMES ? ` These are the first ${MOST_TIMES} of ${counted(times.length, "time")}.` : "";
  byId("grid-hint").textContent = times.length ? `Each dot is one sample, with its lanes or wells merged.${rest}` : "No sample has a time yet.";
}
