// The table of genes: search, filters, sorting and the download. Rows are made as they scroll into view.
// Each kind of page supplies TABLE_COLUMNS, MARK, isMarked, filter, listRows and showGene.

const BATCH = 100;
const byName = new Intl.Collator("en", { numeric: true }).compare;

const table = byId("gene-table");
const body = table.tBodies[0];
const searchNames = study.names.map((name, gene) => [name, ...study.aliases[gene]].map((text) => text.toLowerCase()));
const state = { sorted: range(study.names.length), shown: [], selected: undefined, column: undefined, direction: 1 };

/** The genes that match the text: exact names first, then parts of names, and failing both, a pasted list. */
function search(genes, text) {
  const query = text.trim().toLowerCase();
  if (!query) return genes;
  const found = genes.filter((gene) => searchNames[gene].some((name) => name.includes(query)));
  const closeness = (gene) => (searchNames[gene][0] === query ? 2 : Number(searchNames[gene].includes(query)));
  if (found.length) return found.sort((a, b) => closeness(b) - closeness(a));
  const wanted = new Set(query.split(/[\s,;]+/));
  return genes.filter((gene) => searchNames[gene].some((name) => wanted.has(name)));
}

function sortBy(column) {
  state.direction = column === state.column ? -state.direction : column.direction;
  state.column = column;
  sort();
}

function sort() {
  const { column } = state;
  const { key } = column;
  const missing = (gene) => Number(Number.isNaN(key(gene)));
  const order = key
    ? (a, b) => missing(a) - missing(b) || state.direction * (key(a) - key(b))
    : (a, b) => state.direction * byName(study.names[a], study.names[b]);
  state.sorted = range(study.names.length).sort(order);
  TABLE_COLUMNS.forEach((other, index) => {
    const heading = table.tHead.rows[0].cells[index];
    if (other === column) heading.setAttribute("aria-sort", state.direction > 0 ? "ascending" : "descending");
    else heading.removeAttribute("aria-sort");
  });
  refresh();
}

function addRows() {
  for (const gene of state.shown.slice(body.rows.length, body.rows.length + BATCH)) {
    const cells = TABLE_COLUMNS.map(({ key, cell }) => html("td", key ? {} : { class: "text" }, cell(gene)));
    body.append(html("tr", isMarked(gene) ? { class: "periodic" } : {}, cells));
  }
}

function refresh() {
  state.shown = filter(search(state.sorted, byId("search").value));
  body.replaceChildren();
  byId("rows").scrollTop = 0;
  addRows();
  const total = `${thousands(study.names.length)} ${study.names.length === 1 ? "gene" : "genes"}`;
  byId("matches").textContent = `${thousands(state.shown.length)} of ${total}. ${MARK}.`;
  offerToCollect(state.shown);
  if (state.shown.length) {
    select(0);
  } else {
    state.selected = undefined;
    const advice = "No gene matches. Check the filters, and look in skipped.tsv for rows that were dropped.";
    byId("gene").replaceChildren(html("p", { class: "muted" }, advice));
  }
}

function select(position) {
  if (position >= body.rows.length) addRows();
  body.querySelector("[aria-current]")?.removeAttribute("aria-current");
  body.rows[position].setAttribute("aria-current", "true");
  state.selected = position;
  showGene(byId("gene"), state.shown[position]);
}

/** Whether a peak lies between the form's two times. A window that starts after it ends runs through the end of the cycle. */
function peakWindow() {
  const [from, to] = [byId("peak-from").valueAsNumber, byId("peak-to").valueAsNumber];
  return (peak) => (from > to ? peak >= from || peak <= to : !(peak < from || peak > to));
}

function startTable() {
  for (const column of TABLE_COLUMNS) {
    const look = column.width ? { style: `width: ${column.width}px` } : { class: "text" };
    table.tHead.rows[0].append(html("th", { title: column.hint, ...look }, button(column.title, () => sortBy(column))));
  }
  byId("peak-from").placeholder = "0";
  byId("peak-to").placeholder = clockTime(reference.period);
  byId("filters").addEventListener("input", refresh);
  byId("filters").addEventListener("submit", (event) => event.preventDefault());
  byId("download").addEventListener("click", () => downloadRows("cophase_genes.tsv", listRows(state.shown)));
  byId("rows").addEventListener("scroll", ({ target }) => {
    if (target.scrollTop + 2 * target.clientHeight > target.scrollHeight) addRows();
  });
  body.addEventListener("click", ({ target }) => {
    const row = target.closest("tr");
    if (row) select(row.sectionRowIndex);
  });
  table.addEventListener("keydown", (event) => {
    const position = state.selected + { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!(position >= 0 && position < state.shown.length)) return;
    event.preventDefault();
    select(position);
    body.rows[position].scrollIntoView({ block: "nearest" });
  });
  sortBy(TABLE_COLUMNS.find(({ key }) => key));
}
