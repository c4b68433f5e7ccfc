// A picture as a PDF with real text and its font. A report is one file that works offline, so it cannot fetch a library.

const POINTS_PER_UNIT = ((180 / 850) * 72) / 25.4;
/** Some viewers blur a picture as they enlarge it, so a heatmap's cells are repeated up to this many pixels a unit. */
const CELL_PIXELS_PER_UNIT = 3;

async function pdfStream(entries, content) {
  const packed = await new Response(new Response(content).body.pipeThrough(new CompressionStream("deflate"))).blob();
  return new Blob([`<< ${entries} /Filter /FlateDecode /Length ${packed.size} >>\nstream\n`, packed, "\nendstream"]);
}

async function pdfImage(node) {
  const image = html("img", { src: node.getAttribute("xlink:href") });
  await image.decode();
  const enlarged = (side) => image[side] * Math.max(1, Math.floor((CELL_PIXELS_PER_UNIT * node.getAttribute(side)) / image[side]));
  const [width, height] = ["width", "height"].map(enlarged);
  const canvas = Object.assign(html("canvas", { width, height }).getContext("2d"), { imageSmoothingEnabled: false });
  canvas.drawImage(image, 0, 0, width, height);
  const pixels = canvas.getImageData(0, 0, width, height).data.filter((_, at) => at % 4 < 3);
  return pdfStream(`/Subtype /Image /Width ${width} /Height ${height} /ColorSpace /DeviceRGB /BitsPerComponent 8`, pixels);
}

/** `add` makes an object, and gives the reference to it. */
async function pdfFont(face, add) {
  const { file, letters } = FONTS[face];
  const [name, bytes, glyphs] = [`/COPHAS+DejaVuSansCondensed${face ? "-Bold" : ""}`, decoded(file), Object.entries(letters)];
  const meaning = ([letter, [id]]) => `1 beginbfchar <${hexCode(id)}> <${range(letter.length).map((at) => hexCode(letter.charCodeAt(at))).join("")}> endbfchar`;
  const unicode = `/CIDInit /ProcSet findresource begin 12 dict begin begincmap /CMapName /Letters def /CMapType 2 def
    1 begincodespacerange <0000> <ffff> endcodespacerange ${glyphs.map(meaning).join("\n")} endcmap CMapName currentdict /CMap defineresource pop end end`;
  const descriptor = add(`<< /Type /FontDescriptor /FontName ${name} /Flags 4 /FontBBox [-963 -463 1778 1232] /ItalicAngle 0
    /Ascent 928 /Descent -236 /CapHeight 729 /StemV 90 /FontFile2 ${add(await pdfStream(`/Length1 ${bytes.length}`, bytes))} >>`);
  const font = add(`<< /Type /Font /Subtype /CIDFontType2 /BaseFont ${name} /FontDescriptor ${descriptor} /CIDToGIDMap /Identity
    /CIDSystemInfo << /Registry (Adobe) /Ordering (Identity) /Supplement 0 >> /W [${glyphs.map(([, [id, width]]) => `${id} [${width}]`).join(" ")}] >>`);
  return add(`<< /Type /Font /Subtype /Type0 /BaseFont ${name} /Encoding /Identity-H /DescendantFonts [${font}] /ToUnicode ${add(await pdfStream("", unicode))} >>`);
}

async function pdfOf(picture) {
  const objects = [new Blob(["<< /Type /Catalog /Pages 2 0 R >>"]), new Blob()];
  const add = (object) => `${objects.push(new Blob([object]))} 0 R`;
  const [width, height] = sizeOf(picture).map((units) => (units * POINTS_PER_UNIT).toFixed(2));
  const images = [...picture.querySelectorAll("image")];
  const marks = [...picture.querySelectorAll("rect, path, circle, text, image")].filter((node) => !node.closest("defs"));
  const content = [`${inPdf([POINTS_PER_UNIT, 0, 0, -POINTS_PER_UNIT])} 0 ${height} cm 1 j`, ...marks.map((node) => pdfMark(node, images))].join("\n");
  const opacities = [...new Set(content.match(/\/A\d+/g))].map((name) => `${name} << /ca ${Number(name.slice(2)) / 100} /CA ${Number(name.slice(2)) / 100} >>`);
  const placed = (await Promise.all(images.map(pdfImage))).map((image, at) => `/I${at} ${add(image)}`);
  const resources = `/Font << /F0 ${await pdfFont(0, add)} /F1 ${await pdfFont(1, add)} >> /ExtGState << ${opacities.join(" ")} >> /XObject << ${placed.join(" ")} >>`;
  const page = add(`<< /Type /Page /Parent 2 0 R /MediaBox [0 0 ${width} ${height}] /Contents ${add(await pdfStream("", content))} /Resources << ${resources} >> >>`);
  objects[1] = new Blob([`<< /Type /Pages /Kids [${page}] /Count 1 >>`]);

  let [body, index] = [new Blob(["%PDF-1.4\n"]), "0000000000 65535 f \n"];
  objects.forEach((object, place) => {
    index += `${String(body.size).padStart(10, "0")} 00000 n \n`;
    body = new Blob([body, `${place + 1} 0 obj\n`, object, "\nendobj\n"]);
  });
  const size = objects.length + 1;
  return new Blob([body, `xref\n0 ${size}\n${index}trailer\n<< /Size ${size} /Root 1 0 R >>\nstartxref\n${body.size}\n%%EOF\n`], { type: "application/pdf" });
}
