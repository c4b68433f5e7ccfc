// What the table of genes shows, filters and downloads.

const MARK = "A filled dot marks a called gene";
const isMarked = (gene) => flagged("periodic", gene);
const numeric = (title, hint, name, write, width, direction) => ({
  title, hint, width, direction,
  key: (gene) => statistic(name, gene),
  cell: (gene) => write(statistic(name, gene)),
});
const TABLE_COLUMNS = [
  { title: "Rank", hint: "Strong, certain rhythms first", width: 60, direction: 1, key: (gene) => gene, cell: (gene) => thousands(gene + 1) },
  geneColumn(MARK),
  numeric("q", "The false discovery rate at which the gene would be called", "q_value", probability, 64, 1),
  numeric("Swing", study.signed ? "From trough to peak" : "Fold change from trough to peak", "amplitude", (amplitude) => significant(foldSwing(amplitude)), 64, -1),
  numeric("Peak", timed("Peak time of the cosine"), "peak_time", peakTime, 54, 1),
  ...(study.paper ? [numeric("SNR", "Signal-to-noise ratio", "snr", significant, 54, -1)] : []),
];

function filter(genes) {
  const [show, swing] = [byId("show").value, Number(byId("swing").value)];
  const [flag, wanted] = [show.replace("!", ""), !show.startsWith("!")];
  const inWindow = peakWindow();
  return genes.filter((gene) =>
    (!flag || flagged(flag, gene) === wanted) &&
    (!swing || foldSwing(statistic("amplitude", gene)) >= swing) &&
    inWindow(flagged("periodic", gene) ? statistic("peak_time", gene) : NaN));
}

function listRows(genes) {
  const marks = [...flags.keys()].filter((name) => name !== "second_rhythm");
  const line = (gene) => [
    geneId(gene),
    otherNames(gene).join(", "),
    gene + 1,
    ...[...columns.values()].map((values) => values[gene]),
    Number(foldSwing(statistic("amplitude", gene)).toPrecision(5)),
    ...(study.stages[gene] ?? []),
    ...marks.map((name) => flagged(name, gene)),
  ];
  return [["gene", "aliases", "rank", ...columns.keys(), "swing", ...(study.stages.length ? ["stage", "stage_probability"] : []), ...marks], ...genes.map(line)];
}
