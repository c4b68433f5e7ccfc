// What the table and the panel of a gene show alike for a single study and for a comparison.

const geneColumn = (hint) => ({
  title: "Gene", hint, direction: 1,
  cell: (gene) => [study.names[gene], muted(` ${study.aliases[gene][0] ?? ""}`)],
});

const geneTitle = (gene, badge) =>
  html("h3", {}, html("span", { class: "name" }, study.names[gene]), muted(study.aliases[gene].slice(0, 4).join(", ")), badge);

/** An estimate in bold before its interval. `read` writes the column with this ending. */
const withInterval = (read, emphasise) => [html("b", {}, emphasise(read(""))), muted(` ${read("_low")} to ${read("_high")}`)];

/** The mean height of some series' rhythms at their samples. */
function meanHeight(series) {
  const heights = series.flatMap((one) => one.samples.map(([elapsed]) => one.height(elapsed)));
  return heights.reduce((sum, height) => sum + height, 0) / heights.length;
}

/** Starts what every page has. `showInTable` takes the data of a link that filters the table. */
function startPage(showInTable) {
  startTable();
  if (byId("sets")) startSets();
  startFigures();
  for (const link of document.querySelectorAll("[data-show]")) link.addEventListener("click", () => showInTable(link.dataset));
}
