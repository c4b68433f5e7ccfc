// Chosen genes in one figure, as plot/curves.rs draws them. Each kind of page supplies `paperFigure` and `panelCondition`.

const MOST_COLLECTED = 48;
const COLUMN_WIDTHS = { one: 416, two: 850 };
/** Each gene with the condition that it was added from, which a single study leaves undefined. */
let collected = [];
const placeInFigure = (gene, condition) => collected.findIndex((one) => one.gene === gene && one.condition === condition);
const panelTitle = ({ gene, condition }) => (condition ? `${geneLabel(gene)} in ${condition.name}` : geneLabel(gene));

/** Wraps as words do. Gives its height. */
function drawLegend(picture, keys, width) {
  let [x, y] = [8, 12];
  for (const { name, line, dot, patch } of keys) {
    const shown = [...name].slice(0, 40).join("");
    const length = (line ? 18 : 10) + 20 + 6 * shown.length;
    if (x > 8 && x + length > width) [x, y] = [8, y + 18];
    if (line) picture.append(svg("path", { d: `M${x} ${y}h18`, ...line }));
    if (dot) picture.append(svg("circle", { cx: x + 5, cy: y, r: 3, ...dot }));
    if (patch) picture.append(svg("rect", { x, y: y - 5, width: 10, height: 10, fill: patch }));
    picture.append(label(x + (line ? 23 : 15), y + 4, shown, { fill: INK }));
    x += length;
  }
  return keys.length ? y + 8 : 0;
}

function drawCollection(genes, isFolded, width) {
  const { keys, panelOf, yLabel, timeline } = paperFigure.call(null, isFolded, genes);
  const panels = genes.map(panelOf);
  const traces = panels.flatMap((one) => one.traces);
  const moreKeys = [
    traces.some(({ line, curves }) => curves.length && line["stroke-dasharray"]) && { name: "Not called periodic", line: lineLook(MUTED, false) },
    traces.some(({ points }) => points.some((point) => point[2])) && { name: "Weighed down", dot: { fill: "none", stroke: MUTED } },
    timeline.nights.length > 0 && { name: "Dark", patch: NIGHT },
  ];
  const legend = svg("g");
  const top = drawLegend(legend, [...keys, ...moreKeys.filter(Boolean)], width);
  const rows = Math.ceil(genes.length / Math.floor((width - 16) / 185));
  const across = Math.ceil(genes.length / rows);
  const cellWidth = (width - 16) / across;
  const cellHeight = Math.round(Math.min(240, Math.max(165, 0.76 * cellWidth)));
  const picture = blankPicture(`Rhythms of ${genes.map(panelTitle).join(", ")}`, width, top + rows * cellHeight, yLabel);
  picture.append(legend);
  const xRange = isFolded ? cycleRange() : extent(traces, 0);
  panels.forEach(({ traces: own, aside }, index) => {
    const cell = { x: 16 + (index % across) * cellWidth, y: top + Math.floor(index / across) * cellHeight, width: cellWidth, height: cellHeight };
    overlay(picture, cell, own, { title: panelTitle(genes[index]), isGene: !geneLabel(genes[index].gene).includes(" "), xRange, timeline, aside });
  });
  return picture;
}

function showCollection() {
  const chip = (one) => fill(button(`${panelTitle(one)} ×`, () => collect([one.gene], one.condition, false)), { "aria-label": `Remove ${panelTitle(one)}` }, []);
  byId("collected").replaceChildren(...(collected.length ? collected.map(chip) : [muted("Choose a gene above, and press “Add to the figure”.")]));
  byId("collection-figure").hidden = !collected.length;
  for (const node of everyNode(".collect")) node.rename();
  if (!collected.length) return;
  const picture = drawCollection(collected, byId("collection-folded").checked, COLUMN_WIDTHS[byId("collection-narrow").checked ? "one" : "two"]);
  byId("collection").querySelector(".drawing").replaceChildren(picture);
  byId("collection").querySelector(".save").replaceChildren(...pictureButtons("figure", picture));
}

function collect(genes, condition, isWanted) {
  for (const gene of genes) {
    const place = placeInFigure(gene, condition);
    if (!isWanted) collected = collected.filter((_, at) => at !== place);
    else if (place < 0 && hasFits(gene) && collected.length < MOST_COLLECTED) collected.push({ gene, condition });
  }
  showCollection();
}

function collectButton(gene, shown) {
  const condition = panelCondition.call(null, shown);
  const isIn = () => placeInFigure(gene, condition) >= 0;
  const node = fill(button("", () => collect([gene], condition, !isIn())), { class: "collect" }, []);
  node.rename = () => Object.assign(node, { textContent: isIn() ? "Remove from the figure" : "Add to the figure", disabled: !isIn() && collected.length >= MOST_COLLECTED });
  return hasFits(gene) && node.rename();
}

/** A pasted list of genes becomes a figure in one step. */
function offerToCollect(genes) {
  const offer = byId("collect-shown");
  offer.hidden = genes.length < 2 || genes.length > MOST_COLLECTED;
  offer.textContent = `Add the ${genes.length} genes of the table`;
  offer.onclick = () => collect(genes, panelCondition(), true);
}

function startCollection() {
  // Experiments of one condition have only the cycle in common.
  const mustFold = (study.conditions ?? [study]).some(({ experiments }) => experiments.length > 1);
  Object.assign(byId("collection-folded"), { checked: mustFold, disabled: mustFold });
  byId("collection").addEventListener("change", showCollection);
  showCollection();
}

const qInWords = (q) => (q < 0.001 ? "q < 0.001" : `q = ${significant(q, 2)}`);
