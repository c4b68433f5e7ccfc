// One of this page's own pictures as a PDF with real text. It knows only the elements that chart.js makes.
// A report is one file that works offline, so it cannot fetch a PDF library.

const POINTS_PER_UNIT = ((180 / 850) * 72) / 25.4;
/** The characters of the standard fonts whose codes are not their own. */
const WIN_ANSI = { "−": 0x96, "–": 0x96, "…": 0x85, "’": 0x92 };

const pdfCode = (character) => WIN_ANSI[character] ?? (/[ -~¡-ÿ]/.test(character) ? character.charCodeAt(0) : undefined);
/** The characters that the PDF cannot hold. */
const lackedByPdf = (picture) => [...new Set(picture.textContent)].filter((character) => !pdfCode(character));

function pdfText(node, look, number) {
  const [size, isBold] = [Number(look("font-size")), Boolean(look("font-weight"))];
  const measure = html("canvas").getContext("2d");
  measure.font = `${isBold ? "bold " : ""}${size}px Helvetica, Arial, "Liberation Sans"`;
  const along = number("x") - ({ middle: 0.5, end: 1 }[look("text-anchor")] ?? 0) * measure.measureText(node.textContent).width;
  const place = node.hasAttribute("transform") ? [0, -1, -1, 0, number("y"), -along] : [1, 0, 0, -1, along, number("y")];
  const codes = [...node.textContent].map((character) => (pdfCode(character) ?? 63).toString(16));
  return `BT /${isBold ? "Bold" : "Regular"} ${size} Tf ${place.map((entry) => entry.toFixed(2)).join(" ")} Tm <${codes.join("")}> Tj ET`;
}

function pdfPath(steps) {
  let [x, y] = [0, 0];
  const step = ([, letter, numbers]) => {
    const [a, b] = numbers.trim().split(" ").map(Number);
    [x, y] = { h: [x + a, y], v: [x, y + a] }[letter] ?? [a, b];
    return `${x.toFixed(2)} ${y.toFixed(2)} ${letter === "M" ? "m" : "l"}`;
  };
  return [...steps.matchAll(/([MLhv])([^MLhv]+)/g)].map(step).join(" ");
}

/** Four Bézier arcs. */
function pdfCircle(x, y, radius) {
  const at = (quarter, out, along) => {
    const [cos, sin] = [Math.cos((quarter * TAU) / 4), Math.sin((quarter * TAU) / 4)];
    return `${(x + radius * (out * cos - along * sin)).toFixed(2)} ${(y + radius * (out * sin + along * cos)).toFixed(2)}`;
  };
  return `${at(0, 1, 0)} m ${range(4).map((quarter) => `${at(quarter, 1, 0.552)} ${at(quarter, 0.552, 1)} ${at(quarter, 0, 1)} c`).join(" ")}`;
}

function pdfMark(node) {
  const look = (name) => node.closest(`[${name}]`)?.getAttribute(name);
  const number = (name) => Number(node.getAttribute(name));
  const isStroked = Boolean(look("stroke"));
  const rgb = [...(look(isStroked ? "stroke" : "fill").replace(/^#(.)(.)(.)$/, "#$1$1$2$2$3$3").matchAll(/\w\w/g))]
    .map(([hex]) => (parseInt(hex, 16) / 255).toFixed(3)).join(" ");
  const pen = `${rgb} rg ${rgb} RG ${look("stroke-width") ?? 1} w [${look("stroke-dasharray") ?? ""}] 0 d`;
  if (node.tagName === "text") return `${pen} ${pdfText(node, look, number)}`;
  const outline = {
    rect: () => `${["x", "y", "width", "height"].map(number).join(" ")} re`,
    circle: () => pdfCircle(number("cx"), number("cy"), number("r")),
    path: () => pdfPath(node.getAttribute("d")),
  }[node.tagName]();
  return `${pen} ${outline} ${isStroked ? "S" : "f"}`;
}

function pdfOf(picture) {
  const [width, height] = ["width", "height"].map((side) => (picture.getAttribute(side) * POINTS_PER_UNIT).toFixed(2));
  const marks = [...picture.querySelectorAll("rect, path, circle, text")].map(pdfMark);
  const content = [`${POINTS_PER_UNIT} 0 0 -${POINTS_PER_UNIT} 0 ${height} cm 1 j`, ...marks].join("\n");
  const font = (name) => `<< /Type /Font /Subtype /Type1 /BaseFont /${name} /Encoding /WinAnsiEncoding >>`;
  const objects = [
    "<< /Type /Catalog /Pages 2 0 R >>",
    "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
    `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 ${width} ${height}] /Contents 4 0 R /Resources << /Font << /Regular 5 0 R /Bold 6 0 R >> >> >>`,
    `<< /Length ${content.length} >>\nstream\n${content}\nendstream`,
    font("Helvetica"),
    font("Helvetica-Bold"),
  ];
  let [text, index] = ["%PDF-1.4\n", "0000000000 65535 f \n"];
  objects.forEach((object, place) => {
    index += `${String(text.length).padStart(10, "0")} 00000 n \n`;
    text += `${place + 1} 0 obj\n${object}\nendobj\n`;
  });
  const size = objects.length + 1;
  return `${text}xref\n0 ${size}\n${index}trailer\n<< /Size ${size} /Root 1 0 R >>\nstartxref\n${text.length}\n%%EOF\n`;
}
