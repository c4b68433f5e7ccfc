// The table of genes: search, filters, sorting and the download. Rows are made as they scroll into view.
// Each kind of page supplies TABLE_COLUMNS, MARK, isMarked, filter, listRows and showGene.

const BATCH = 100;
const NAMES_WIDTH = 116;
const byName = new Intl.Collator("en", { numeric: true }).compare;

const table = byId("gene-table");
const body = table.tBodies[0];
const searchNames = study.names.map((name, gene) => [name, ...study.aliases[gene]].map((text) => text.toLowerCase()));
const state = { sorted: range(study.names.length), shown: [], selected: undefined, column: undefined, direction: 1, sortsList: false };

/** The most words of a name that has spaces or commas in it. */
const MOST_WORDS = 12;
const wordsOf = (text) => text.split(/[\s,;"'“”‘’]+/).filter(Boolean);
let genesByWords;

/** The genes of a pasted list, in its order, and its words that name none. The longest name that fits is taken. */
function readList(text) {
  if (!genesByWords) {
    genesByWords = new Map();
    const keys = searchNames.map((names) => new Set(names.map((name) => wordsOf(name).join(" "))));
    keys.forEach((own, gene) => own.forEach((key) => genesByWords.set(key, [...(genesByWords.get(key) ?? []), gene])));
  }
  const [words, genes, unknown] = [wordsOf(text), new Set(), []];
  while (words.length) {
    const named = (length) => genesByWords.get(words.slice(0, length).join(" ").toLowerCase());
    const length = range(Math.min(MOST_WORDS, words.length) + 1).findLast((length) => length && named(length));
    if (length) named(length).forEach((gene) => genes.add(gene));
    else unknown.push(words[0]);
    words.splice(0, length ?? 1);
  }
  return { genes: [...genes], unknown };
}

/** The genes that match the text: exact names first, then parts of names, and failing both, a pasted list. */
function search(genes, text) {
  const query = text.trim().toLowerCase();
  if (!query) return { genes, unknown: [] };
  const found = genes.filter((gene) => searchNames[gene].some((name) => name.includes(query)));
  const closeness = (gene) => (searchNames[gene][0] === query ? 2 : Number(searchNames[gene].includes(query)));
  if (found.length) return { genes: found.sort((a, b) => closeness(b) - closeness(a)), unknown: [] };
  const list = readList(text);
  const listed = new Set(list.genes);
  return state.sortsList ? { ...list, genes: genes.filter((gene) => listed.has(gene)) } : list;
}

/** Shows these genes alone in the table. */
function listInTable(genes) {
  byId("filters").reset();
  byId("show").value = "";
  byId("search").value = genes.map((gene) => `"${geneId(gene)}"`).join(" ");
  state.sortsList = false;
  refresh();
  byId("filters").scrollIntoView({ block: "center" });
}

function sortBy(column) {
  state.direction = column === state.column ? -state.direction : column.direction;
  [state.column, state.sortsList] = [column, true];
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
  const { genes, unknown } = search(state.sorted, byId("search").value);
  state.shown = filter(genes);
  body.replaceChildren();
  byId("rows").scrollTop = 0;
  addRows();
  const total = `${thousands(study.names.length)} ${study.names.length === 1 ? "gene" : "genes"}`;
  byId("matches").textContent = `${thousands(state.shown.length)} of ${total}. ${MARK}.`;
  if (unknown.length) byId("matches").append(html("b", {}, ` Not found (${thousands(unknown.length)}): ${unknown.slice(0, 100).join(", ")}.`));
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
  if (Number.isNaN(from) && Number.isNaN(to)) return () => true;
  const [start, length] = [from || 0, (Number.isNaN(to) ? reference.period * (Math.floor(from / reference.period) + 1) : to) - (from || 0)];
  return (peak) => modulo(peak - start, reference.period) <= (length < 0 ? modulo(length, reference.period) : length);
}

function startTable() {
  for (const column of TABLE_COLUMNS) {
    const look = column.width ? { style: `width: ${column.width}px` } : { class: "text" };
    table.tHead.rows[0].append(html("th", { title: column.hint, ...look }, button(column.title, () => sortBy(column))));
  }
  byId("peak-from").placeholder = "0";
  byId("peak-to").placeholder = clockTime(reference.period);
  byId("search").addEventListener("input", () => (state.sortsList = false));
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
  // On a phone the table scrolls sideways, and the names keep their room.
  table.style.minWidth = `${TABLE_COLUMNS.reduce((sum, { width = NAMES_WIDTH }) => sum + width, 0)}px`;
  sortBy(TABLE_COLUMNS.find(({ key }) => key));
}
