// One panel of a gene's picture, in the style of the saved figures.

const INK = "#1f2933";
const MUTED = "#5c6773";
const GREY = "#9aa3ad";
const NIGHT = "#e1e4e8";

function around(values) {
  const finite = values.filter(Number.isFinite);
  const [low, high] = [finite.reduce((a, b) => Math.min(a, b), Infinity), finite.reduce((a, b) => Math.max(a, b), -Infinity)];
  if (!finite.length) return [-1, 1];
  const margin = 0.06 * (high - low) || 0.5;
  return [low - margin, high + margin];
}

/** Round values with their labels. A span of a day or two is marked every 3, 6 or 12 hours. */
function ticks([low, high], wanted, cyclic) {
  const rough = (high - low) / wanted;
  const power = 10 ** Math.floor(Math.log10(rough));
  const multiple = [[1.5, 1], [3.3, 2], [7.5, 5], [Infinity, 10]].find(([limit]) => rough / power < limit)[1];
  const daily = cyclic && high - low >= 18 && high - low < 54;
  const step = daily ? 3 * 2 ** Math.max(0, Math.round(Math.log2(rough / 3))) : multiple * power;
  const first = Math.ceil(low / step - 1e-9);
  const values = range(Math.floor(high / step + 1e-9) - first + 1).map((index) => (first + index) * step);
  const places = Math.max(0, Math.ceil(-Math.log10(step) - 1e-9));
  const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });
  const write = (value) => (high >= 1e4 ? compact.format(value) : decimals(value, places));
  return values.map((value) => [value, value ? write(value) : "0"]);
}

const label = (x, y, text, attributes) => svg("text", { x: x.toFixed(1), y: y.toFixed(1), ...attributes }, text);

function blankPicture(title, width, height, yLabel = "") {
  const look = { role: "img", "font-family": "system-ui, Arial, sans-serif", "font-size": 11, fill: MUTED };
  const picture = svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, ...look });
  picture.append(svg("title", {}, title), svg("rect", { width, height, fill: "#fff" }));
  if (yLabel) picture.append(label(-height / 2, 11, yLabel, { transform: "rotate(-90)", "text-anchor": "middle" }));
  return picture;
}

const pictureButtons = (name, picture) => saveButtons(name, () => new XMLSerializer().serializeToString(picture));
const saveGeneButtons = (gene, picture) => pictureButtons(study.names[gene].replace(/[^\w.-]/g, "_"), picture);

/** Draws axes in a cell of `picture`, and gives functions that draw on them. */
function panel(picture, cell, { title, xRange, yRange, timeline, xLabel = timeline.label, yLabel = "", aside = "", isGene = false }) {
  const [left, right, top, bottom] = [cell.x + (yLabel ? 54 : 38), cell.x + cell.width - 10, cell.y + 24, cell.y + cell.height - 38];
  const x = (value) => left + ((value - xRange[0]) / (xRange[1] - xRange[0])) * (right - left);
  const y = (value) => Math.min(bottom, Math.max(top, bottom - ((value - yRange[0]) / (yRange[1] - yRange[0])) * (bottom - top)));
  const group = picture.appendChild(svg("g", { class: "panel" }));
  const path = (points, attributes) => {
    const steps = points.filter((point) => point.every(Number.isFinite)).map(([a, b]) => `${x(a).toFixed(1)} ${y(b).toFixed(1)}`);
    if (steps.length) group.append(svg("path", { d: `M${steps.join("L")}`, fill: "none", ...attributes }));
  };

  const [letters, room] = [[...title], Math.floor((cell.width - 40) / 14)];
  const shown = letters.length > 2 * room ? [...letters.slice(0, room), "…", ...letters.slice(1 - room)].join("") : title;
  group.append(svg("title", {}, title), label(left, cell.y + 15, shown, { "font-size": 11.6, "font-weight": 600, "font-style": isGene ? "italic" : "normal", fill: INK }));
  if (7.5 * letters.length + 5.6 * aside.length < right - left) group.append(label(right, cell.y + 15, aside, { "text-anchor": "end" }));
  if (yLabel) group.append(label(-(top + bottom) / 2, cell.x + 11, yLabel, { transform: "rotate(-90)", "text-anchor": "middle" }));
  for (const night of timeline.nights) {
    const [from, to] = night.map((time) => Math.min(right, Math.max(left, x(time))));
    group.append(svg("rect", { class: "night", x: from.toFixed(1), y: top, width: (to - from).toFixed(1), height: bottom - top, fill: NIGHT }));
  }
  for (const [value, text] of ticks(yRange, 3.5, false)) {
    path(xRange.map((end) => [end, value]), { stroke: "#ebeef1" });
    group.append(label(left - 5, y(value) + 4, text, { "text-anchor": "end" }));
  }
  path(xRange.map((end) => [end, yRange[0]]), { stroke: GREY });
  for (const [value, text] of ticks(xRange, Math.max(3, (right - left) / 52), true)) {
    group.append(svg("path", { d: `M${x(value).toFixed(1)} ${bottom}v4`, stroke: GREY }));
    group.append(label(x(value), bottom + 16, text, { "text-anchor": "middle" }));
  }
  group.append(label((left + right) / 2, bottom + 30, xLabel, { "text-anchor": "middle" }));

  /** A point whose third entry is set was weighed down, and is left open. */
  const dots = (points, r, colour) => {
    const open = { class: "weighed-down", fill: "none", stroke: colour, "stroke-width": 0.9 };
    const circle = ([a, b, isOpen, fill]) => svg("circle", { cx: x(a).toFixed(1), cy: y(b).toFixed(1), r, ...(typeof fill === "string" ? { fill } : {}), ...(isOpen ? open : {}) });
    const shownPoints = points.filter(([a, b]) => Number.isFinite(a) && Number.isFinite(b));
    group.append(svg("g", { fill: colour, "fill-opacity": 0.85 }, shownPoints.map(circle)));
  };
  return { path, dots };
}
