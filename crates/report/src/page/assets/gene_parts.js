// What the table and the panel of a gene show alike for a single study and for a comparison.

const geneColumn = (hint) => ({
  title: "Gene", hint, direction: 1,
  // An accession would take a second line in every row.
  cell: (gene) => [study.names[gene], muted(` ${study.aliases[gene].find((name) => name.length <= 10 && !study.names[gene].includes(name)) ?? ""}`)],
});

const geneTitle = (gene, badge, condition) =>
  html("h3", {}, html("span", { class: "name" }, study.names[gene]), muted(study.aliases[gene].slice(0, 4).join(", ")), badge, collectButton(gene, condition));

/** An estimate in bold before its interval. `read` writes the column with this ending. */
const withInterval = (read, emphasise) => [html("b", {}, emphasise(read(""))), muted(` ${read("_low")} to ${read("_high")}`)];

/** Starts what every page has. `showInTable` takes the data of a link that filters the table. */
function startPage(showInTable) {
  startTable();
  startCollection();
  if (byId("sets")) startSets();
  startFigures();
  for (const link of everyNode("[data-show]")) link.addEventListener("click", () => showInTable(link.dataset));
}
