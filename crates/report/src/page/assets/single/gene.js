// One gene: its numbers, a panel for each experiment, and all of them folded onto one cycle.

const RHYTHM = { stroke: INK, "stroke-width": 1.3 };
const NO_RHYTHM = { stroke: MUTED, "stroke-dasharray": "4 3" };
const BAND_REACH = 1.96;

const colourOf = ({ index }) => study.colours[index % study.colours.length];

function drawSeries(picture, cell, series) {
  const { start, span, curve, spread, inFile: height, timeline } = series;
  const along = (centred) => measuredCurve(series, centred, height);
  const [lower, upper] = [-BAND_REACH, BAND_REACH].map((reach) => along((t) => curve(t) + reach * spread(t)));
  const points = measuredPoints(series, height);
  const yRange = around([...lower, ...upper, ...points].map(([, value]) => value));
  const axes = panel(picture, cell, { title: series.name, xRange: around([start, start + span]), yRange, timeline, yLabel: series.fileScale.label });
  axes.path([...lower, ...upper.reverse()], { fill: GREY, "fill-opacity": 0.3 });
  for (const own of subjectCurves(series)) axes.path(along(own), subjectLine(colourOf(series)));
  axes.path(along(series.nullTrend), NO_RHYTHM);
  axes.path(along(curve), RHYTHM);
  axes.dots(points, 2.4, colourOf(series));
}

/** Each experiment's points, and one wave through all. */
const foldedTraces = (fits, line) => [
  ...fits.series.map((one) => ({ points: foldedPoints(one, 0), colour: colourOf(one), curves: [], line })),
  { points: [], colour: INK, curves: [meanWave(fits, 0)], line },
];

const hasFits = (gene) => gene < study.fits.length;

const panelCondition = () => undefined;

function paperFigure(isFolded) {
  const { experiments } = study;
  const panelOf = ({ gene }) => {
    const [fits, isCalled] = [readFits(gene), flagged("periodic", gene)];
    const measured = (one) =>
      ({ points: measuredPoints(one, one.inFile), curves: [measuredCurve(one, one.curve, one.inFile)], colour: colourOf(one), line: lineLook(colourOf(one), isCalled) });
    return { traces: isFolded ? foldedTraces(fits, lineLook(INK, isCalled)) : fits.series.map(measured), aside: qInWords(statistic("q_value", gene)) };
  };
  const isKeyed = experiments.length > 1 && experiments.length <= study.colours.length;
  const keys = isKeyed ? experiments.map(({ name }, index) => ({ name, dot: { fill: colourOf({ index }) } })) : [];
  return { keys, panelOf, ...(isFolded ? { yLabel: DETRENDED, timeline: study.cycle } : { yLabel: reference.scale.label, timeline: reference.timeline }) };
}

function drawFits(gene, fits, width) {
  const count = fits.series.length + 1;
  const wanted = count <= 4 ? 2 : Math.ceil(Math.sqrt(count));
  const across = Math.max(1, Math.min(wanted, Math.floor(width / 195)));
  const cellHeight = count <= 4 ? 235 : 160;
  const [cellWidth, height] = [width / across, Math.ceil(count / across) * cellHeight];
  const picture = blankPicture(`Fits of ${geneLabel(gene)}`, width, height);
  const cell = (index) => ({ x: (index % across) * cellWidth, y: Math.floor(index / across) * cellHeight, width: cellWidth, height: cellHeight });
  fits.series.forEach((series, index) => drawSeries(picture, cell(index), series));
  overlay(picture, cell(count - 1), foldedTraces(fits, RHYTHM), { title: "Folded onto one cycle", xRange: cycleRange(), timeline: study.cycle, yLabel: DETRENDED });
  return picture;
}

function geneHeading(gene) {
  const called = flagged("periodic", gene);
  const badge = html("span", { class: called ? "badge called" : "badge" }, called ? "periodic" : "not called");
  return geneTitle(gene, badge);
}

function geneNumbers(gene) {
  const estimate = (name, write, unit) => withInterval((end) => write(statistic(name + end, gene)), (mean) => mean + unit);
  const [peak, earliest, latest] = ["", "_low", "_high"].map((end) => statistic(`peak_time${end}`, gene));
  const [crest, swing] = ["wave_peak_time", "wave_swing"].map((name) => statistic(name, gene));
  const isShaped = Math.abs(crest - peak) > reference.period / 500;
  const [stage, chance] = study.stages[gene] ?? [];
  const ofCosine = (title) => `${isShaped ? `${title} of its cosine` : title}, with 95% interval`;
  return html("dl", {}, [
    entry("Rank", html("b", {}, thousands(gene + 1))),
    entry("q-value", html("b", {}, probability(statistic("q_value", gene)))),
    isShaped && entry("The curve", html("b", {}, `${study.signed ? "" : `${significant(swing)}${FOLD}, `}highest at ${peakTime(crest)}${study.unit}`)),
    entry(ofCosine("Swing"), ...estimate("amplitude", (amplitude) => significant(foldSwing(amplitude)), FOLD)),
    entry(ofCosine("Peak"), html("b", {}, peakTime(peak) + study.unit), muted(` ${peakRange(earliest, latest)}`)),
    (stage || study.unit !== " h") && entry("Peak in the cycle", html("b", {}, `${decimals((100 * peak) / reference.period, 0)}%`)),
    stage && entry("Stage", html("b", {}, stage), muted(` with a probability of ${decimals(chance, 2)}`)),
  ]);
}

/** What the cosine's numbers leave out: a rhythm at half the period, and the series' own periods. */
function waveNotes(gene, fits) {
  const [q, amplitude, secondPeak] = ["second_q_value", "second_amplitude", "second_peak_time"].map((name) => statistic(name, gene));
  const shape = `Its rhythm at half the period swings ${significant(foldSwing(amplitude))}${FOLD} and first peaks at ${clockTime(secondPeak)}${study.unit} (q ${probability(q)}).`;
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
  const [snr, lpi, bic] = ["snr", "lpi", "bic"].map((name) => significant(statistic(name, gene)));
  const others = study.paper ? `Signal-to-noise ratio (SNR) ${snr} · length of the phase’s interval (LPI) ${lpi} · Bayesian information criterion (BIC) ${bic}. ` : "";
  if (!fits) {
    container.append(html("p", { class: "note" }, others, "This page has no room for this gene’s fits: cophase plot draws them."));
    return;
  }
  const picture = drawFits(gene, fits, Math.max(300, container.clientWidth));
  const save = saveGeneButtons(gene, picture);
  const legend = "Solid: the fit with a rhythm, and its 95% band. Dashed: the fit without. ";
  const subjects = subjectSwitch(study.experiments, () => showGene(container, gene));
  container.append(picture, html("p", { class: "note" }, legend, openCirclesNote(picture), subjects, others, html("span", { class: "save" }, save)));
}
