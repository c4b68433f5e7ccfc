// The gene sets that diff/page/gene_sets.rs wrote: a row for each set in each condition.

function setDetails({ genes, classes, shift, condition }, alike) {
  const listed = genes.filter((gene) => gene < study.names.length).sort((a, b) => a - b);
  const note = (gene) => !Number.isNaN(shiftOf(condition, gene)) && muted(` ${signed(clockTime(shiftOf(condition, gene)))}`);
  const chip = (gene) => button([study.names[gene], note(gene)], () => openGene(gene, condition));
  const title = (name) => name[0].toUpperCase() + name.slice(1);
  const ofClass = (name) => chips(title(name), listed.filter((gene) => classOf(condition, gene) === name).map(chip));
  const count = (name) => entry(title(name), thousands(classes[name].genes), muted(` (${decimals(classes[name].expected, 1)} expected)`));
  return [
    html("dl", {}, DIFFERENT.map(count), entry(timed("Median shift"), signed(clockTime(shift ?? NaN)))),
    ...[...DIFFERENT, "same"].flatMap(ofClass),
    ...chips("Sets with nearly the same genes behind their findings", alike),
    ...["unclear", "none"].flatMap(ofClass),
  ];
}

function startSets() {
  const { fdr, sets, rows } = JSON.parse(byId("set-data").textContent);
  const joined = rows.map((row) => {
    const [set, condition] = [sets[row.set], conditions[row.condition]];
    return { ...row, ...set, condition, name: isPair ? set.name : `${condition.name}: ${set.name}` };
  });
  const cells = ({ genes, classes, shiftQ }) =>
    [thousands(genes.length), ...[...["differs", ...DIFFERENT, "level"].map((name) => classes[name].q), shiftQ].map((q) => markedQ(q, fdr))];
  startSetTable(joined, { cells, details: setDetails });
}
