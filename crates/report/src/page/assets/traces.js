// A gene's points and curves in one colour, as figures/trace.rs has them.

const DETRENDED = `Detrended${IN_LOG2}`;
const OPEN_CIRCLES = "An open circle was weighed down in the fit. ";

const cycleRange = () => [-0.02 * reference.period, 1.02 * reference.period];

const lineLook = (colour, isCalled) =>
  ({ stroke: colour, ...(isCalled ? { "stroke-width": 1.7 } : { "stroke-width": 1.2, "stroke-dasharray": "4 3" }) });

/** A series' samples less their trend, on the reference's clock, which its angles are `offset` ahead of. */
function foldedPoints(series, offset) {
  // Rounding must not send a sample at the start of the cycle to its end.
  const timeOf = (angle) => modulo(reference.times[0] + ((angle - offset) / TAU + 1e-6) * reference.period, reference.period);
  return series.samples.map(([elapsed, value, ...look]) => [timeOf(series.angle(elapsed)), value - series.trend(elapsed), ...look]);
}

/** One cycle of a gene's wave on that clock, as its samples have it on average. */
function meanWave({ phase, series }, offset) {
  const sum = (values) => values.reduce((total, value) => total + value, 0);
  const angle = (time) => (TAU * (time - reference.times[0])) / reference.period + offset;
  const samples = sum(series.map((one) => one.samples.length));
  const weights = series.map((one) => sum(one.samples.map(([elapsed]) => one.fade(elapsed))) / samples);
  const height = (time) => (samples ? sum(series.map((one, place) => weights[place] * one.wave(angle(time), phase))) : NaN);
  return range(73).map((step) => (step * reference.period) / 72).map((time) => [time, height(time)]);
}

/** Samples and curves at their own times. `height` gives a centred value its place. */
const measuredPoints = (series, height) => series.samples.map(([elapsed, value, ...look]) => [series.start + elapsed, height(value), ...look]);

function measuredCurve({ start, span, period }, curve, height) {
  const steps = Math.round(Math.min(600, Math.max(72, (48 * span) / period)));
  return range(steps + 1).map((step) => (step * span) / steps).map((elapsed) => [start + elapsed, height(curve(elapsed))]);
}

const extent = (traces, side) => around(traces.flatMap(({ points, curves }) => [...points, ...curves.flat()]).map((point) => point[side]));

function overlay(picture, cell, traces, options) {
  const axes = panel(picture, cell, { xRange: extent(traces, 0), yRange: extent(traces, 1), ...options });
  const isCrowded = cell.height < 150 || traces.flatMap(({ points }) => points).length > 100;
  for (const { subjects = [], colour } of traces) subjects.forEach((curve) => axes.path(curve, subjectLine(colour)));
  for (const { points, colour } of traces) axes.dots(points, isCrowded ? 1.8 : 2.4, colour);
  for (const { curves, line } of traces) curves.forEach((curve) => axes.path(curve, line));
}

const openCirclesNote = (picture) => (picture.querySelector(".weighed-down") ? OPEN_CIRCLES : "");
