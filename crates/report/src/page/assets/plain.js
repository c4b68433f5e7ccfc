// A page with no table of genes: its figures can be saved, and its plain tables sorted and saved.

function sortRows(table, heading) {
  const direction = heading.ariaSort === "ascending" ? -1 : 1;
  const text = (row) => row.cells[heading.cellIndex].textContent.replaceAll("−", "-");
  const order = (a, b) => {
    const [first, second] = [a, b].map((row) => parseFloat(text(row)));
    if (heading.classList.contains("text")) return direction * text(a).localeCompare(text(b), "en", { numeric: true });
    return Number(Number.isNaN(first)) - Number(Number.isNaN(second)) || direction * (first - second) || 0;
  };
  for (const other of heading.parentNode.cells) other.ariaSort = null;
  heading.ariaSort = direction > 0 ? "ascending" : "descending";
  table.tBodies[0].append(...[...table.tBodies[0].rows].sort(order));
}

function startPlainTable(table) {
  for (const heading of table.tHead.rows[0].cells) heading.replaceChildren(button(heading.textContent, () => sortRows(table, heading)));
  const cell = ({ textContent, className }) => (className !== "text" && /^(–|−?[\d.]+)$/.test(textContent) ? Number(textContent.replace("−", "-")) : textContent);
  const save = () => downloadRows(`${table.id}.tsv`, [...table.rows].map((row) => [...row.cells].map(cell)));
  table.parentNode.after(html("p", { class: "save" }, button("Download this table", save)));
}

everyNode("table.plain").forEach(startPlainTable);
everyNode("figure").forEach(offerToSave);
