// Connects the page's parts.

function showInTable({ show, swing = "" }) {
  byId("filters").reset();
  byId("show").value = show;
  byId("swing").value = swing;
  refresh();
}

startPage(showInTable);
for (const chip of everyNode("[data-rank]")) chip.addEventListener("click", () => openGene(chip.dataset.rank - 1));
