// The data that page/genes.rs wrote. A gene is known by its index, which is its rank less one.

const study = JSON.parse(byId("data").textContent);
const columns = new Map(study.columns.map(([name, values]) => [name, values.map((value) => value ?? NaN)]));
const flags = new Map(study.flags);
const reference = study.experiments[0];
const GAP = -32768;

const statistic = (name, gene) => columns.get(name)[gene];
const flagged = (name, gene) => flags.get(name)[gene] === "1";
const foldSwing = (amplitude) => 2 ** (2 * amplitude);
const timed = (label) => (study.unit ? `${label} (${study.unit.trim()})` : label);
/** A time in the cycle, with as many decimals as give the period three digits. */
const clockTime = (time) => decimals(time, Math.max(0, 2 - Math.floor(Math.log10(reference.period))));

function geneLabel(gene) {
  const [alias] = study.aliases[gene];
  return alias ? `${study.names[gene]} (${alias})` : study.names[gene];
}

/** The gene's phase and series, or nothing when the page had no room for them. */
function readFits(gene) {
  if (gene >= study.fits.length) return undefined;
  const view = new DataView(Uint8Array.from(atob(study.fits[gene]), (byte) => byte.charCodeAt(0)).buffer);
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
    const { name, times, period, shift, damping } = study.experiments[index];
    const [trend, nullTrend] = [readTrend(), readTrend()];
    const [amplitude, curvePhase, ownPeak, scale] = floats(4);
    const scaled = (multiple) => (multiple === GAP ? NaN : multiple * scale);
    const knots = shorts(study.knots).map(scaled);
    const values = shorts(times.length).map(scaled);
    const [start, span] = [times[0], times.at(-1) - times[0]];
    const angle = (elapsed) => (TAU * elapsed) / period + shift;
    const height = (elapsed) => amplitude * Math.exp(-damping * elapsed);
    series.push({
      name, start, span, period, trend, nullTrend, ownPeak, angle, height,
      colour: study.colours[index % study.colours.length],
      samples: times.map((time, at) => [time - start, values[at]]).filter(([, value]) => !Number.isNaN(value)),
      curve: (elapsed) => trend(elapsed) + height(elapsed) * Math.cos(angle(elapsed) + curvePhase),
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
