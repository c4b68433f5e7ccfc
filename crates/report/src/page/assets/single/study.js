// The data that page/genes.rs wrote. A gene is known by its index, which is its rank less one.

const columns = new Map(study.columns.map(([name, values]) => [name, values.map((value) => value ?? NaN)]));
const flags = new Map(study.flags);

const statistic = (name, gene) => columns.get(name)[gene];
const flagged = (name, gene) => flags.get(name)[gene] === "1";

/** The gene's phase and series, or nothing when the page had no room for them. */
function readFits(gene) {
  return gene < study.fits.length ? unpackFits(study.fits[gene], study.experiments) : undefined;
}
