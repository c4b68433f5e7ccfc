// What the table and the panel of a gene show alike for a single study and for a comparison.

const geneColumn = (hint) => ({
  title: "Gene", hint, direction: 1,
  cell: (gene) => [study.names[gene], muted(` ${study.aliases[gene][0] ?? ""}`)],
});

const geneTitle = (gene, badge) =>
  html("h3", {}, html("span", { class: "name" }, study.names[gene]), muted(study.aliases[gene].slice(0, 4).join(", ")), badge);

/** An estimate in bold before its interval. `read` writes the column with this ending. */
const withInterval = (read, emphasise) => [html("b", {}, emphasise(read(""))), muted(` ${read("_low")} to ${read("_high")}`)];

/** One cycle of a gene's wave, as its samples have it on average. `angle` gives the clock's angle at a time. */
function meanWave({ phase, series }, angle) {
  const sum = (values) => values.reduce((total, value) => total + value, 0);
  const samples = sum(series.map((one) => one.samples.length));
  const weights = series.map((one) => sum(one.samples.map(([elapsed]) => one.fade(elapsed))) / samples);
  const height = (time) => (samples ? sum(series.map((one, place) => weights[place] * one.wave(angle(time), phase))) : NaN);
  return range(73).map((step) => (step * reference.period) / 72).map((time) => [time, height(time)]);
}

/** Starts what every page has. `showInTable` takes the data of a link that filters the table. */
function startPage(showInTable) {
  startTable();
  if (byId("sets")) startSets();
  startFigures();
  for (const link of document.querySelectorAll("[data-show]")) link.addEventListener("click", () => showInTable(link.dataset));
}
