// A gene's curves in several conditions, one over the other, as figures/curves.rs draws them.

const MOST_OVERLAID = 4;

const lineOf = (condition, gene) => lineLook(condition.colour, isPeriodic(condition, gene));
const hasFits = (gene) => gene < conditions[0].fits.length;

/** Along a number, both ends have all the samples. The first draws them, each in the colour of its number. */
function coloured(condition, points) {
  if (!study.along) return points;
  const channel = (end, at) => parseInt(conditions[end].colour.slice(at, at + 2), 16);
  const mixed = (share) => [1, 3, 5].map((at) => Math.round(channel(0, at) * (1 - share) + channel(1, at) * share).toString(16).padStart(2, "0"));
  return condition === conditions[0] ? points.map(([x, y, isOpen, far]) => [x, y, isOpen, `#${mixed(Math.min(1, Math.max(0, far))).join("")}`]) : [];
}

/** The gene in one condition: folded onto the reference's cycle, and as measured. Each has points and curves. */
function tracesOf(condition, gene) {
  const look = { colour: condition.colour, line: lineOf(condition, gene) };
  const { phase, series } = condition.fits[gene] ? unpackFits(condition.fits[gene], condition.experiments) : { phase: 0, series: [] };
  const fitted = (one, curve) => measuredCurve(one, curve, one.inCommon);
  const subjects = study.along ? [] : series.flatMap((one) => subjectCurves(one).map((own) => fitted(one, own)));
  return {
    folded: { ...look, points: coloured(condition, series.flatMap((one) => foldedPoints(one, condition.offset))), curves: [meanWave({ phase, series }, condition.offset)] },
    measured: { ...look, points: coloured(condition, series.flatMap((one) => measuredPoints(one, one.inCommon))), curves: series.map((one) => fitted(one, one.curve)), subjects },
  };
}

/** The conditions that share a panel. */
const overlaid = (condition) => (conditions.length > MOST_OVERLAID ? [conditions[0], condition] : conditions);

/** Where a panel cannot hold all conditions, the one that it shows beside the reference. */
const panelCondition = (condition = chosen()) => (conditions.length > MOST_OVERLAID ? condition : undefined);

function paperFigure(isFolded, genes) {
  const verdict = (gene, drawn) => {
    const q = qValueOf(drawn.length === 2 ? drawn[1] : study, gene);
    if (Number.isNaN(q)) return "";
    if (drawn.length !== 2) return `difference: ${qInWords(q)}`;
    const found = classOf(drawn[1], gene);
    return ["gain", "loss", "change"].includes(found) ? `${inAWord(drawn[1], gene)}, ${qInWords(q)}` : found;
  };
  const traces = (gene, drawn) => drawn.map((each) => ({ ...tracesOf(each, gene)[isFolded ? "folded" : "measured"], subjects: [] }));
  const isMixed = genes.some(({ condition }) => condition !== genes[0].condition);
  const key = ({ name, colour }, at) => ({ name: at && isMixed ? "The condition in the title" : name, line: lineLook(colour, true) });
  return {
    keys: overlaid(genes[0].condition).map(key),
    panelOf: ({ gene, condition }) => ({ traces: traces(gene, overlaid(condition)), aside: verdict(gene, overlaid(condition)) }),
    ...(isFolded ? { yLabel: DETRENDED, timeline: study.cycle } : { yLabel: study.scale.label, timeline: study.timeline }),
  };
}

function drawCurves(gene, condition, width) {
  const traces = new Map(conditions.map((each) => [each, tracesOf(each, gene)]));
  const others = conditions.length > MOST_OVERLAID ? conditions.slice(1) : [];
  const [margin, across] = [16, Math.max(2, Math.floor(width / 135))];
  const [keys, top, small] = [20, others.length ? 200 : 300, 112];
  const height = keys + top + Math.ceil(others.length / across) * small;
  const picture = blankPicture(`Rhythms of ${geneLabel(gene)}`, width, height, DETRENDED);
  overlaid(condition).forEach((each, index, { length }) => {
    const x = margin + 38 + index * Math.min(170, (width - margin - 38) / length);
    const name = [...each.name].length > 20 ? `${[...each.name].slice(0, 19).join("")}…` : each.name;
    picture.append(svg("path", { d: `M${x} 8h18`, ...lineOf(each, gene) }), label(x + 23, 12, name, { fill: INK }));
  });

  const half = (side) => ({ x: margin + (side * (width - margin)) / 2, y: keys, width: (width - margin) / 2, height: top });
  const both = (kind) => overlaid(condition).map((each) => traces.get(each)[kind]);
  const folded = { xRange: cycleRange(), timeline: study.cycle };
  overlay(picture, half(0), both("folded"), { title: "Folded onto one cycle", ...folded });
  overlay(picture, half(1), both("measured"), { title: "As measured", timeline: study.timeline, yLabel: study.scale.label });

  const yRange = extent([...traces.values()].map((each) => each.folded), 1);
  const behind = { ...traces.get(conditions[0]).folded, points: [] };
  others.forEach((each, index) => {
    const cellWidth = (width - margin) / across;
    // The cell reaches into the next row, as these panels need no room for an axis label.
    const cell = { x: margin + (index % across) * cellWidth, y: keys + top + Math.floor(index / across) * small, width: cellWidth, height: small + 16 };
    overlay(picture, cell, [behind, traces.get(each).folded], { title: each.name, ...folded, yRange, xLabel: "" });
  });
  return picture;
}
