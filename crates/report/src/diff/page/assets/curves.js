// A gene's curves in several conditions, one over the other, as figures/curves.rs draws them.

const MOST_OVERLAID = 4;

function lineOf(condition, gene) {
  const look = isPeriodic(condition, gene) ? { "stroke-width": 1.7 } : { "stroke-width": 1.2, "stroke-dasharray": "4 3" };
  return { stroke: condition.colour, ...look };
}

/** The gene in one condition: folded onto the reference's cycle, and as measured. Each has points and curves. */
function tracesOf(condition, gene) {
  const look = { colour: condition.colour, line: lineOf(condition, gene) };
  const { phase, series } = condition.fits[gene] ? unpackFits(condition.fits[gene], condition.experiments) : { series: [] };
  const { period } = reference;
  const timeOf = (angle) => reference.times[0] + ((angle - condition.offset) * period) / TAU;
  // Rounding must not send a sample at the start of the cycle to its end.
  const fold = (one) => one.samples.map(([t, y]) => [modulo(timeOf(one.angle(t)) + 1e-6 * period, period), y - one.trend(t)]);
  const wave = meanWave({ phase, series }, (time) => (TAU * (time - reference.times[0])) / period + condition.offset);
  const level = value(condition, "level", gene);
  const raised = (one, points) => points.map(([elapsed, y]) => [one.start + elapsed, y + level]);
  const fitted = (one, curve) => raised(one, range(121).map((step) => (step * one.span) / 120).map((t) => [t, curve(t)]));
  const subjects = series.flatMap((one) => subjectCurves(one).map((own) => fitted(one, own)));
  return {
    folded: { ...look, points: series.flatMap(fold), curves: [wave] },
    measured: { ...look, points: series.flatMap((one) => raised(one, one.samples)), curves: series.map((one) => fitted(one, one.curve)), subjects },
  };
}

const extent = (traces, side) => around(traces.flatMap(({ points, curves }) => [...points, ...curves.flat()]).map((point) => point[side]));

function overlay(picture, cell, traces, options) {
  const axes = panel(picture, cell, { xRange: extent(traces, 0), yRange: extent(traces, 1), ...options });
  for (const { subjects = [], colour } of traces) subjects.forEach((curve) => axes.path(curve, subjectLine(colour)));
  for (const { points, colour } of traces) axes.dots(points, cell.height < 150 ? 1.7 : 2.4, colour);
  for (const { curves, line } of traces) curves.forEach((curve) => axes.path(curve, line));
}

/** The conditions that share a panel. */
const overlaid = (condition) => (conditions.length > MOST_OVERLAID ? [conditions[0], condition] : conditions);

function drawCurves(gene, condition, width) {
  const traces = new Map(conditions.map((each) => [each, tracesOf(each, gene)]));
  const others = conditions.length > MOST_OVERLAID ? conditions.slice(1) : [];
  const [margin, across] = [16, Math.max(2, Math.floor(width / 135))];
  const [keys, top, small] = [20, others.length ? 200 : 300, 112];
  const height = keys + top + Math.ceil(others.length / across) * small;
  const picture = blankPicture(`Rhythms of ${geneLabel(gene)}`, width, height, "Expression (log2)");
  overlaid(condition).forEach((each, index, { length }) => {
    const x = margin + 38 + index * Math.min(170, (width - margin - 38) / length);
    const name = [...each.name].length > 20 ? `${[...each.name].slice(0, 19).join("")}…` : each.name;
    picture.append(svg("path", { d: `M${x} 8h18`, ...lineOf(each, gene) }), label(x + 23, 12, name, { fill: INK }));
  });

  const half = (side) => ({ x: margin + (side * (width - margin)) / 2, y: keys, width: (width - margin) / 2, height: top });
  const both = (kind) => overlaid(condition).map((each) => traces.get(each)[kind]);
  const cycle = [-0.02 * reference.period, 1.02 * reference.period];
  overlay(picture, half(0), both("folded"), { title: "Detrended and folded", xRange: cycle, xLabel: timed("Time in the cycle") });
  overlay(picture, half(1), both("measured"), { title: "As measured", xLabel: timed("Time") });

  const yRange = extent([...traces.values()].map(({ folded }) => folded), 1);
  const behind = { ...traces.get(conditions[0]).folded, points: [] };
  others.forEach((each, index) => {
    const cellWidth = (width - margin) / across;
    // The cell reaches into the next row, as these panels need no room for an axis label.
    const cell = { x: margin + (index % across) * cellWidth, y: keys + top + Math.floor(index / across) * small, width: cellWidth, height: small + 16 };
    overlay(picture, cell, [behind, traces.get(each).folded], { title: each.name, xRange: cycle, yRange, xLabel: "" });
  });
  return picture;
}
