// The table of gene sets, beside the chosen set's genes.

const MOST_SET_ROWS = 500;

const markedQ = (q, fdr) => (q === null ? muted("–") : q < fdr ? html("b", {}, probability(q)) : muted(probability(q)));
const chips = (title, buttons) =>
  buttons.length ? [html("h4", {}, `${title} (${thousands(buttons.length)})`), html("p", { class: "chips" }, buttons)] : [];

function setButtons({ name, genes, condition }) {
  const listed = genes.filter((gene) => gene < study.names.length).sort((a, b) => a - b);
  const show = () => {
    listInTable(listed);
    if (!condition) return;
    byId("condition").value = study.conditions.indexOf(condition);
    sort();
  };
  const save = () => downloadRows(`${name.replace(/[^\w.-]+/g, "_")}.tsv`, listRows.call(null, listed, condition));
  return html("p", { class: "save" }, button("List its genes in the table", show), button("Download its genes", save));
}

/**
 * `sets` have a name, a description and a leader. `cells` gives a set's cells after its name, and `details` its panel,
 * from the set and the buttons of the sets like it. Returns a function that shows a set by its index.
 */
function startSetTable(sets, { cells, details }) {
  const groups = new Map(sets.map(({ leader }) => [leader, []]));
  sets.forEach(({ leader }, index) => groups.get(leader).push(index));
  const others = (index) => (sets[index].leader === null ? [] : groups.get(sets[index].leader).filter((other) => other !== index));
  const rows = byId("set-table").tBodies[0];

  function showSet(index) {
    const set = sets[index];
    const alike = others(index).map((other) => button(sets[other].name, () => showSet(other)));
    byId("set").replaceChildren(html("h3", {}, set.name), html("p", { class: "note" }, set.description), setButtons(set), ...details(set, alike));
    byId("set").scrollTop = 0;
    for (const row of rows.rows) row.ariaCurrent = Number(row.dataset.set) === index ? "true" : null;
  }

  function row(index, grouped) {
    const set = sets[index];
    const alike = grouped && others(index).length;
    const name = html("button", { type: "button" }, set.name, alike && muted(` +${alike} alike`));
    const node = html("tr", { "data-set": index }, html("td", { class: "text" }, name), cells(set).map((cell) => html("td", {}, cell)));
    node.addEventListener("click", () => showSet(index));
    return node;
  }

  function list() {
    const words = byId("set-search").value.toLowerCase().split(/\s+/).filter(Boolean);
    const matches = ({ name, description }) => words.every((word) => `${name} ${description}`.toLowerCase().includes(word));
    const found = range(sets.length).filter((index) => (words.length ? matches(sets[index]) : (sets[index].leader ?? index) === index));
    const shown = found.slice(0, MOST_SET_ROWS);
    rows.replaceChildren(...shown.map((index) => row(index, !words.length)));
    byId("set-matches").textContent = `${thousands(shown.length)} of ${thousands(sets.length)} sets, best first. A q-value in bold passes.`;
    if (shown.length) showSet(shown[0]);
    else byId("set").replaceChildren(html("p", { class: "muted" }, "No set matches."));
  }

  byId("set-search").addEventListener("input", list);
  list();
  return showSet;
}
