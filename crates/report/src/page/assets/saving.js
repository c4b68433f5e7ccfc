// Buttons that save a picture at its printed size.

const MM_PER_UNIT = 180 / 850;
const PIXELS_PER_UNIT = 2.5;
/** The chunk of a PNG that states 300 dots an inch, and where the header before it ends. */
const PRINTED_SIZE = new Uint8Array([0, 0, 0, 9, 112, 72, 89, 115, 0, 0, 46, 35, 0, 0, 46, 35, 1, 120, 165, 63, 118]);
const PNG_HEADER = 33;

const parsed = (source) => new DOMParser().parseFromString(source, "image/svg+xml").documentElement;
const sizeOf = (picture) => picture.getAttribute("viewBox").split(" ").slice(2).map(Number);

function inPrintedSize(source) {
  const picture = parsed(source);
  if (picture.getAttribute("width").endsWith("mm")) return source;
  const [width, height] = sizeOf(picture).map((units) => `${(units * MM_PER_UNIT).toFixed(1)}mm`);
  return new XMLSerializer().serializeToString(fill(picture, { width, height }, []));
}

async function pngOf(source) {
  const image = html("img", { src: `data:image/svg+xml,${encodeURIComponent(source)}` });
  await image.decode();
  const [width, height] = sizeOf(parsed(source)).map((units) => Math.floor(PIXELS_PER_UNIT * units));
  const canvas = html("canvas", { width, height });
  canvas.getContext("2d").drawImage(image, 0, 0, width, height);
  const plain = await new Promise((resolve) => canvas.toBlob(resolve));
  return new Blob([plain.slice(0, PNG_HEADER), PRINTED_SIZE, plain.slice(PNG_HEADER)], { type: "image/png" });
}

/** `source` gives the text of the picture's SVG. */
function saveButtons(name, source) {
  const savePdf = async ({ target }) => {
    const picture = parsed(source());
    const lacked = lackedByPdf(picture);
    if (lacked.length) target.replaceWith(html("span", { role: "alert" }, ` No PDF: its font lacks ${lacked.slice(0, 8).join(" ")}. `));
    else download(`${name}.pdf`, await pdfOf(picture));
  };
  return [
    button("SVG", () => download(`${name}.svg`, new Blob([inPrintedSize(source())], { type: "image/svg+xml" }))),
    button("PDF", savePdf),
    button("PNG", async () => download(`${name}.png`, await pngOf(source()))),
  ];
}

function offerToSave(figure) {
  const source = () => new TextDecoder().decode(decoded(figure.querySelector("img").src.split(",")[1]));
  figure.querySelector(".save").append(...saveButtons(figure.dataset.name, source));
}
