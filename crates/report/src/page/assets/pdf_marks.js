// The elements of a picture as the operators of a PDF. It knows those that chart.js and draw/svg.rs make.

const SLANT = 0.2;
/** Regular and bold, from page/frame.rs. `letters` has each one's number and its width in thousandths. */
const FONTS = JSON.parse(byId("fonts").textContent);

const inherited = (node, name) => node.closest(`[${name}]`)?.getAttribute(name);
const lettersOf = (node) => [...(node.getAttribute("data-shown") ?? node.textContent)];
const faceOf = (node) => Number(Boolean(inherited(node, "font-weight")));
const hexCode = (number) => number.toString(16).padStart(4, "0");
const inPdf = (numbers) => numbers.map((number) => Number(number.toFixed(4))).join(" ");

const lackedByPdf = (picture) =>
  [...new Set([...picture.querySelectorAll("text")].flatMap((node) => lettersOf(node).filter((letter) => !FONTS[faceOf(node)].letters[letter])))];

function pdfText(node, number) {
  const glyphs = lettersOf(node).map((letter) => FONTS[faceOf(node)].letters[letter]);
  const write = (size, place) => `BT /F${faceOf(node)} ${inPdf([size])} Tf ${inPdf(place)} Tm <${glyphs.map(([id]) => hexCode(id)).join("")}> Tj ET`;
  const size = Number(inherited(node, "font-size"));
  if (node.hasAttribute("textLength")) {
    const [a, b, c, d, x, y] = inherited(node, "transform").slice("matrix(".length, -1).split(" ").map(Number);
    const scale = Math.hypot(a, b);
    return write(size * scale, [a / scale, b / scale, -c / scale, -d / scale, x, y]);
  }
  const width = (size / 1000) * glyphs.reduce((sum, [, own]) => sum + own, 0);
  const along = number("x") - ({ middle: 0.5, end: 1 }[inherited(node, "text-anchor")] ?? 0) * width;
  const slant = node.getAttribute("font-style") === "italic" ? SLANT : 0;
  return write(size, node.hasAttribute("transform") ? [0, -1, -1, 0, number("y"), -along] : [1, 0, slant, -1, along, number("y")]);
}

function pdfPath(steps) {
  let [x, y] = [0, 0];
  const step = ([, letter, text]) => {
    if (letter === "Z") return "h";
    const given = text.trim().split(" ").map(Number);
    const [a, b, c, d] = given;
    // A quadratic curve is a cubic one whose handles go two thirds of the way.
    const points = { h: [x + a, y], v: [x, y + a], Q: [(x + 2 * a) / 3, (y + 2 * b) / 3, (c + 2 * a) / 3, (d + 2 * b) / 3, c, d] }[letter] ?? given;
    [x, y] = points.slice(-2);
    return `${inPdf(points)} ${letter === "M" ? "m" : points.length > 2 ? "c" : "l"}`;
  };
  return [...steps.matchAll(/([MLQCZhv])([^MLQCZhv]*)/g)].map(step).join(" ");
}

/** Four Bézier arcs. */
function pdfCircle(x, y, radius) {
  const at = (quarter, out, along) => {
    const [cos, sin] = [Math.cos((quarter * TAU) / 4), Math.sin((quarter * TAU) / 4)];
    return inPdf([x + radius * (out * cos - along * sin), y + radius * (out * sin + along * cos)]);
  };
  return `${at(0, 1, 0)} m ${range(4).map((quarter) => `${at(quarter, 1, 0.552)} ${at(quarter, 0.552, 1)} ${at(quarter, 0, 1)} c`).join(" ")}`;
}

/** `/A35` is the state with an opacity of 35%, and `/I0` the first of `images`. */
function pdfMark(node, images) {
  const number = (name) => Number(node.getAttribute(name));
  if (node.tagName === "image") {
    return `q /A100 gs ${inPdf([number("width"), 0, 0, -number("height"), number("x"), number("y") + number("height")])} cm /I${images.indexOf(node)} Do Q`;
  }
  const ink = inherited(node, "stroke") ? "stroke" : "fill";
  const channels = [...inherited(node, ink).replace(/^#(.)(.)(.)$/, "#$1$1$2$2$3$3").matchAll(/\w\w/g)];
  const rgb = inPdf(channels.map(([hex]) => parseInt(hex, 16) / 255));
  if (node.tagName === "text") return `/A100 gs ${rgb} rg ${pdfText(node, number)}`;
  const outline = {
    rect: () => `${inPdf(["x", "y", "width", "height"].map(number))} re`,
    circle: () => pdfCircle(number("cx"), number("cy"), number("r")),
    path: () => pdfPath(node.getAttribute("d")),
  }[node.tagName]();
  const opacity = `/A${Math.round(100 * (inherited(node, `${ink}-opacity`) ?? 1))} gs`;
  if (ink === "fill") return `${opacity} ${rgb} rg ${outline} f`;
  return `${opacity} ${rgb} RG ${inherited(node, "stroke-width") ?? 1} w [${inherited(node, "stroke-dasharray") ?? ""}] 0 d ${outline} S`;
}
