// Connects the page's parts.

function showInTable({ show, condition }) {
  byId("filters").reset();
  byId("show").value = show;
  conditionMenu.value = condition;
  sort();
}

startPage(showInTable);
conditionMenu.addEventListener("input", sort);
for (const chip of everyNode("[data-gene-name]")) {
  const gene = study.names.indexOf(chip.dataset.geneName);
  chip.disabled = gene < 0;
  chip.addEventListener("click", () => openGene(gene, conditions[chip.dataset.in] ?? chosen()));
}
