// What the data of every page holds: genes' names, the unit and packed fits. A gene is known by its index in the lists.

const study = JSON.parse(byId("data").textContent);
/** The experiment on whose clock peak times are given. */
const reference = (study.conditions?.[0] ?? study).experiments[0];
const GAP = -32768;

const [FOLD, IN_LOG2] = study.signed ? ["", ""] : ["-fold", " (log2)"];
const foldSwing = (amplitude) => (study.signed ? 2 * amplitude : 2 ** (2 * amplitude));
const timed = (label) => (study.unit ? `${label} (${study.unit.trim()})` : label);
const geneLabel = (gene) => study.names[gene];
/** Its name in the tables of the results folder. */
const geneId = (gene) => study.ids?.[gene] ?? study.names[gene];
/** All of its names but that one. */
const otherNames = (gene) => [...new Set([study.names[gene], ...study.aliases[gene]])].filter((name) => name !== geneId(gene));
/** A log2 value on the scale of a file. */
const inFile = ({ perLog2, offset }, log2) => (perLog2 ? log2 * perLog2 : 2 ** log2) - offset;

/** A gene's phase and series, from what `packed` in page/genes.rs wrote. */
function unpackFits(text, experiments) {
  const view = new DataView(decoded(text).buffer);
  let offset = 0;
  const floats = (count) => range(count).map(() => view.getFloat32((offset += 4) - 4, true));
  const shorts = (count) => range(count).map(() => view.getInt16((offset += 2) - 2, true));
  const readTrend = () => {
    const [intercept, slope, size, end] = floats(4);
    return (elapsed) => intercept + slope * elapsed + size * Math.min(elapsed - end, 0) ** 2;
  };

  const [phase] = floats(1);
  const series = [];
  while (offset < view.byteLength) {
    const [index] = floats(1);
    const { name, times, period, shift, damping, subjects = [], far = [], scale: fileScale, levelOffset, timeline } = experiments[index];
    const [trend, nullTrend] = [readTrend(), readTrend()];
    const [amplitude, curvePhase, ownPeak, scale, mean] = floats(5);
    const [overtones, ownPeriod] = [floats(6), floats(3)];
    const scaled = (multiple) => (multiple === GAP ? NaN : multiple * scale);
    const knots = shorts(study.knots).map(scaled);
    const multiples = shorts(times.length);
    const values = multiples.map(scaled);
    const [start, span] = [times[0], times.at(-1) - times[0]];
    const angle = (elapsed) => (TAU * elapsed) / period + shift;
    const fade = (elapsed) => Math.exp(-damping * elapsed);
    const harmonic = (at, place) => overtones[2 * place] * Math.cos((place + 1) * at) - overtones[2 * place + 1] * Math.sin((place + 1) * at);
    /** The undamped wave at an angle of the clock, if its cosine has this phase. */
    const wave = (at, cosinePhase) => amplitude * Math.cos(at + cosinePhase) + harmonic(at, 0) + harmonic(at, 1) + harmonic(at, 2);
    series.push({
      index, name, start, span, period, trend, nullTrend, ownPeak, ownPeriod, angle, fade, wave, fileScale, timeline,
      /** From a centred value to its own file's scale, and to the one that all conditions share. */
      inFile: (value) => inFile(fileScale, mean + value),
      inCommon: (value) => inFile(study.scale, mean + levelOffset + value),
      // The time since the start, the value, whether it was weighed down, and its place along a number.
      samples: times.map((time, at) => [time - start, values[at], multiples[at] & 1, far[at]]).filter(([, value]) => !Number.isNaN(value)),
      curve: (elapsed) => trend(elapsed) + fade(elapsed) * wave(angle(elapsed), curvePhase),
      subjects: subjects.filter((_, at) => !Number.isNaN(values[at])),
      spread: (elapsed) => interpolate(knots, elapsed / span),
    });
  }
  return { phase, series };
}

function interpolate(knots, share) {
  const place = share * (knots.length - 1);
  const before = Math.min(Math.floor(place), knots.length - 2);
  return knots[before] + (knots[before + 1] - knots[before]) * (place - before);
}
