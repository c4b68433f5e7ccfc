// Elements, numbers and downloads. The scripts are joined into one module, in the order of page/frame.rs.
// Users' text only ever reaches the page as text nodes.

const TAU = 2 * Math.PI;
/** @returns {any} */
const byId = (id) => document.getElementById(id);
/** @returns {any[]} */
const everyNode = (selector) => [...document.querySelectorAll(selector)];
const range = (length) => Array.from({ length }, (_, index) => index);
const modulo = (value, period) => ((value % period) + period) % period;

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat()) if (child) node.append(child);
  return node;
}

/** @returns {any} */
const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const muted = (text) => html("span", { class: "muted" }, text);

const entry = (term, ...description) => html("div", {}, html("dt", {}, term), html("dd", {}, description));

function button(label, action) {
  const node = html("button", { type: "button" }, label);
  node.addEventListener("click", action);
  return node;
}

function decoded(base64) {
  const text = atob(base64);
  return new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
}

const thousands = (count) => count.toLocaleString("en-US");

function decimals(value, places) {
  if (!Number.isFinite(value)) return "–";
  const digits = Math.abs(value).toFixed(places);
  return value < 0 && Number(digits) ? `−${digits}` : digits;
}

function significant(value, digits = 3) {
  const magnitude = value ? Math.floor(Math.log10(Math.abs(value))) : digits;
  return decimals(value, Math.min(9, Math.max(0, digits - 1 - magnitude)));
}

function probability(value) {
  if (value < 1e-99) return "<1e-99";
  return value < 0.001 ? value.toExponential(0) : decimals(value, 3);
}

function download(name, blob) {
  const address = URL.createObjectURL(blob);
  html("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

/** As in the results' tables: a spreadsheet must not run a name as a formula. */
function inert(name) {
  const field = name.replace(/\p{Cc}/gu, " ").replace(/^\s*[=+\-@]/, "'$&");
  return field.includes('"') ? `"${field.replaceAll('"', '""')}"` : field;
}

function downloadRows(name, rows) {
  const cell = (value) => (typeof value === "string" ? inert(value) : Number.isNaN(value) ? "NA" : value);
  download(name, new Blob(rows.map((fields) => `${fields.map(cell).join("\t")}\n`), { type: "text/tab-separated-values" }));
}
