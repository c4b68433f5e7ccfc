// The figures' buttons, the heatmaps' pointer, the gene's dialog and the copying of the methods.

/** In a comparison, the condition to show may follow. */
function openGene(gene, ...condition) {
  const dialog = byId("gene-dialog");
  const container = dialog.querySelector(".gene");
  dialog.showModal();
  if (gene < study.names.length) showGene.call(null, container, gene, ...condition);
  else container.replaceChildren(html("p", {}, `The gene of rank ${thousands(gene + 1)} is beyond this page’s table. genes.tsv has it.`));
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
  offerToSave(figure);
  if (study.heatmaps[name]) startHeatmap(image, study.heatmaps[name]);
}

/** The text stays selected, for a browser that refuses the clipboard. */
function copyMethods({ target }) {
  getSelection().selectAllChildren(byId("methods-text"));
  const report = (outcome) => () => (target.textContent = outcome);
  navigator.clipboard?.writeText(byId("methods-text").innerText).then(report("Copied"), report("Selected: copy it with the keyboard"));
}

function startFigures() {
  everyNode("figure").forEach(startFigure);
  // Figures wait until the table works, and no longer: printing needs them all.
  setTimeout(() => everyNode("figure img").forEach((image) => (image.loading = "eager")));
  byId("copy").addEventListener("click", copyMethods);
  byId("gene-dialog").addEventListener("click", ({ target, clientX, clientY }) => {
    const { left, right, top, bottom } = target.getBoundingClientRect();
    const outside = clientX < left || clientX > right || clientY < top || clientY > bottom;
    if (target === byId("gene-dialog") && outside) target.close();
  });
}
