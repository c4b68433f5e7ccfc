// Connects the page's parts.

function showInTable({ show, swing = "" }) {
  byId("filters").reset();
  byId("show").value = show;
  byId("swing").value = swing;
  refresh();
}

startTable();
if (byId("sets")) startSets();
startFigures();
for (const link of document.querySelectorAll("[data-show]")) link.addEventListener("click", () => showInTable(link.dataset));
for (const chip of document.querySelectorAll("[data-rank]")) chip.addEventListener("click", () => openGene(chip.dataset.rank - 1));
