// One gene: its numbers, a panel for each experiment, and all of them folded onto one cycle.

const RHYTHM = { stroke: INK, "stroke-width": 1.3 };
const NO_RHYTHM = { stroke: MUTED, "stroke-dasharray": "4 3" };
const BAND_REACH = 1.96;

const colourOf = ({ index }) => study.colours[index % study.colours.length];

function drawSeries(picture, cell, series) {
  const { start, span, curve, spread, samples } = series;
  const steps = Math.round(Math.min(600, Math.max(72, (48 * span) / series.period)));
  const along = (height) => range(steps + 1).map((step) => (step * span) / steps).map((t) => [start + t, height(t)]);
  const [lower, upper] = [-BAND_REACH, BAND_REACH].map((reach) => along((t) => curve(t) + reach * spread(t)));
  const yRange = around([...lower, ...upper, ...samples].map(([, value]) => value));
  const axes = panel(picture, cell, { title: series.name, xRange: around([start, start + span]), yRange, xLabel: timed("Time") });
  axes.path([...lower, ...upper.reverse()], { fill: GREY, "fill-opacity": 0.3 });
  for (const own of subjectCurves(series)) axes.path(along(own), subjectLine(colourOf(series)));
  axes.path(along(series.nullTrend), NO_RHYTHM);
  axes.path(along(curve), RHYTHM);
  axes.dots(samples.map(([elapsed, value]) => [start + elapsed, value]), 2.4, colourOf(series));
}

function drawFolded(picture, cell, { phase, series }) {
  const [start, period] = [reference.times[0], reference.period];
  const fold = (one) => one.samples.map(([t, value]) => [modulo(start + (one.angle(t) * period) / TAU, period), value - one.trend(t)]);
  const clouds = series.map(fold);
  const wave = meanWave({ phase, series }, (time) => (TAU * (time - start)) / period);
  const yRange = around([...wave, ...clouds.flat()].map(([, value]) => value));
  const axes = panel(picture, cell, { title: "Detrended and folded", xRange: [0, period], yRange, xLabel: timed("Time in the cycle") });
  clouds.forEach((points, index) => axes.dots(points, clouds.flat().length > 100 ? 1.8 : 2.4, colourOf(series[index])));
  axes.path(wave, RHYTHM);
}

function drawFits(gene, fits, width) {
  const count = fits.series.length + 1;
  const wanted = count <= 4 ? 2 : Math.ceil(Math.sqrt(count));
  const across = Math.max(1, Math.min(wanted, Math.floor(width / 195)));
  const [margin, cellHeight] = [16, count <= 4 ? 235 : 160];
  const [cellWidth, height] = [(width - margin) / across, Math.ceil(count / across) * cellHeight];
  const picture = blankPicture(`Fits of ${geneLabel(gene)}`, width, height, "Centred expression (log2)");
  const cell = (index) => ({ x: margin + (index % across) * cellWidth, y: Math.floor(index / across) * cellHeight, width: cellWidth, height: cellHeight });
  fits.series.forEach((series, index) => drawSeries(picture, cell(index), series));
  drawFolded(picture, cell(count - 1), fits);
  return picture;
}

function geneHeading(gene) {
  const called = flagged("periodic", gene);
  const badge = html("span", { class: called ? "badge called" : "badge" }, called ? "periodic" : "not called");
  return geneTitle(gene, badge);
}

function geneNumbers(gene) {
  const estimate = (name, write, unit) => withInterval((end) => write(statistic(name + end, gene)), (mean) => mean + unit);
  return html("dl", {}, [
    entry("Rank", html("b", {}, thousands(gene + 1))),
    entry("q-value", html("b", {}, probability(statistic("q_value", gene)))),
    entry("Swing, with 95% interval", ...estimate("amplitude", (amplitude) => significant(foldSwing(amplitude)), "-fold")),
    entry("Peak, with 95% interval", ...estimate("peak_time", clockTime, study.unit)),
  ]);
}

/** What the cosine's numbers leave out: a wave of another shape, and the series' own periods. */
function waveNotes(gene, fits) {
  const [peak, swing, q, amplitude, secondPeak] = ["wave_peak_time", "wave_swing", "second_q_value", "second_amplitude", "second_peak_time"]
    .map((name) => statistic(name, gene));
  const shape = `The whole wave swings ${significant(swing)}-fold and is highest at ${clockTime(peak)}${study.unit}. `
    + `Its rhythm at half the period swings ${significant(foldSwing(amplitude))}-fold and first peaks at ${clockTime(secondPeak)}${study.unit} (q ${probability(q)}).`;
  const periods = (fits?.series ?? []).filter(({ ownPeriod }) => Number.isFinite(ownPeriod[0])).map(({ name, ownPeriod }) => {
    const [mean, low, high] = ownPeriod.map(clockTime);
    return `${mean}${study.unit} (${low} to ${high})${study.experiments.length > 1 ? ` in ${name}` : ""}`;
  });
  const notes = [flagged("second_rhythm", gene) && shape, periods.length > 0 && `Own period: ${periods.join(", ")}. The curves have the common period.`];
  return notes.filter(Boolean).map((note) => html("p", { class: "wave" }, note));
}

function conflictNote(fits) {
  const peaks = fits?.series.map(({ name, ownPeak }) => `${name} ${clockTime(ownPeak)}${study.unit}`);
  const detail = peaks ? ` Alone, on the clock of ${reference.name}: ${peaks.join(", ")}.` : "";
  return html("p", { class: "warnings" }, html("b", {}, "The experiments disagree on when this gene peaks."), detail);
}

function showGene(container, gene) {
  const fits = readFits(gene);
  container.replaceChildren(geneHeading(gene), geneNumbers(gene), ...waveNotes(gene, fits));
  if (flagged("phase_conflict", gene)) container.append(conflictNote(fits));
  const [snr, lpi, bic, bayes] = ["snr", "lpi", "bic", "log_bayes_factor"].map((name) => significant(statistic(name, gene)));
  const others = `SNR ${snr} · LPI ${lpi} · BIC ${bic} · log Bayes factor ${bayes}. `;
  if (!fits) {
    container.append(html("p", { class: "note" }, others, "This page has no room for this gene’s fits: cophase plot draws them."));
    return;
  }
  const picture = drawFits(gene, fits, Math.max(300, container.clientWidth));
  const save = saveGeneButtons(gene, picture);
  const legend = "Solid: the fit with a rhythm (M1), and its 95% band. Dashed: the fit without (M0).";
  const subjects = subjectSwitch(study.experiments, () => showGene(container, gene));
  container.append(picture, html("p", { class: "note" }, legend, " ", subjects, html("br"), others, html("span", { class: "save" }, save)));
}
