// Connects the page's parts.

function openGene(gene) {
  const dialog = byId("gene-dialog");
  dialog.showModal();
  showGene(dialog.querySelector(".gene"), gene);
}

/** The gene under the pointer, if there is one. */
function pointedGene(image, blocks, event) {
  const frame = image.getBoundingClientRect();
  const [x, y] = [(event.clientX - frame.left) / frame.width, (event.clientY - frame.top) / frame.height];
  const block = blocks.find(({ left, right, top, bottom }) => x >= left && x < right && y >= top && y < bottom);
  return block && block.ranks[Math.floor(((y - block.top) / (block.bottom - block.top)) * block.ranks.length)] - 1;
}

function startHeatmap(image, blocks) {
  const tip = byId("pointed");
  image.addEventListener("mousemove", (event) => {
    const gene = pointedGene(image, blocks, event);
    tip.hidden = gene === undefined;
    image.style.cursor = tip.hidden ? "" : "crosshair";
    if (tip.hidden) return;
    tip.textContent = `${gene < study.names.length ? `${geneLabel(gene)} · ` : ""}rank ${thousands(gene + 1)}`;
    tip.style.left = `${event.clientX + 14}px`;
    tip.style.top = `${event.clientY + 14}px`;
  });
  image.addEventListener("mouseleave", () => (tip.hidden = true));
  image.addEventListener("click", (event) => {
    const gene = pointedGene(image, blocks, event);
    if (gene !== undefined) openGene(gene);
  });
}

function startFigure(figure) {
  const [name, image] = [figure.dataset.name, figure.querySelector("img")];
  const bytes = () => Uint8Array.from(atob(image.src.split(",")[1]), (byte) => byte.charCodeAt(0));
  figure.querySelector(".save").append(...saveButtons(name, () => new TextDecoder().decode(bytes())));
  if (study.heatmaps[name]) startHeatmap(image, study.heatmaps[name]);
}

function showInTable({ show, swing = "" }) {
  byId("filters").reset();
  byId("show").value = show;
  byId("swing").value = swing;
  refresh();
}

/** The text stays selected, for a browser that refuses the clipboard. */
function copyMethods({ target }) {
  getSelection().selectAllChildren(byId("methods-text"));
  const report = (outcome) => () => (target.textContent = outcome);
  navigator.clipboard?.writeText(byId("methods-text").innerText).then(report("Copied"), report("Selected: copy it with the keyboard"));
}

startTable();
if (byId("sets")) startSets(openGene);
document.querySelectorAll("figure").forEach(startFigure);
for (const link of document.querySelectorAll("[data-show]")) link.addEventListener("click", () => showInTable(link.dataset));
for (const chip of document.querySelectorAll("[data-rank]")) chip.addEventListener("click", () => openGene(chip.dataset.rank - 1));
// Figures wait until the table works, and no longer: printing needs them all.
setTimeout(() => document.querySelectorAll("figure img").forEach((image) => (image.loading = "eager")));
byId("copy").addEventListener("click", copyMethods);
byId("gene-dialog").addEventListener("click", ({ target, clientX, clientY }) => {
  const { left, right, top, bottom } = target.getBoundingClientRect();
  const outside = clientX < left || clientX > right || clientY < top || clientY > bottom;
  if (target === byId("gene-dialog") && outside) target.close();
});
