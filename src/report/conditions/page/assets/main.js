// Connects the page's parts.

function showInTable({ show, condition }) {
  byId("filters").reset();
  byId("show").value = show;
  conditionMenu.value = condition;
  sort();
}

startTable();
conditionMenu.addEventListener("input", sort);
if (byId("sets")) startSets();
startFigures();
for (const link of document.querySelectorAll("[data-show]")) link.addEventListener("click", () => showInTable(link.dataset));
