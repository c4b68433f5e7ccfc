// What the table of genes shows, filters and downloads, for the chosen condition.

const MARK = "A filled dot marks a loss, a gain or a change";
const isMarked = (gene) => DIFFERENT.includes(classOf(chosen(), gene));
const change = (title, hint, key, write) => ({ title, hint, width: 56, direction: -1, key, cell: (gene) => signed(write(key(gene))) });
const TABLE_COLUMNS = [
  geneColumn(MARK),
  {
    title: "q", hint: "The false discovery rate at which the difference would be called", width: 62, direction: 1,
    key: (gene) => value(chosen(), "q_value", gene),
    cell: (gene) => (Number.isNaN(qValueOf(chosen(), gene)) ? "–" : probability(qValueOf(chosen(), gene))),
  },
  {
    title: "Class", hint: "What became of the rhythm", width: 86, direction: 1,
    key: (gene) => [...DIFFERENT, "same", "unclear", "none"].indexOf(classOf(chosen(), gene)),
    cell: (gene) => [`${inAWord(chosen(), gene)} `, classKey(classOf(chosen(), gene))],
  },
  change("Ampl.", "The change of amplitude, in log2", (gene) => value(chosen(), "amplitude_change", gene), (it) => decimals(it, 2)),
  change("Shift", `${timed("The shift of the peak")}: positive is later`, (gene) => shiftOf(chosen(), gene), clockTime),
  change("Level", "The change of mean level, in log2", (gene) => value(chosen(), "level_change", gene), (it) => decimals(it, 2)),
  ...(isPair ? [] : [{ title: "In", hint: "The number of conditions in which it is periodic", width: 38, direction: -1, key: breadth, cell: (gene) => `${breadth(gene)}` }]),
];

function filter(genes) {
  const [condition, show, inWindow] = [chosen(), byId("show").value, peakWindow()];
  const rules = {
    "": () => true,
    different: isMarked,
    differs: (gene) => value(study, "differs", gene),
    level: (gene) => value(condition, "level_differs", gene) === 1,
    ...Object.fromEntries(conditions.map((each, index) => [`periodic-${index}`, (gene) => isPeriodic(each, gene)])),
    anywhere: breadth,
    everywhere: (gene) => breadth(gene) === conditions.length,
  };
  const isShown = rules[show] ?? ((gene) => classOf(condition, gene) === show);
  const owner = conditions[show.split("periodic-")[1]] ?? (show === "gain" ? condition : conditions[0]);
  byId("whose-peak").textContent = `Peak in ${owner.name},`;
  const hasPeak = (gene) => isPeriodic(owner, gene) || (owner === conditions[0] ? ["loss", "change", "same"] : ["gain"]).includes(classOf(condition, gene));
  const peak = (gene) => (hasPeak(gene) ? value(owner, "wave_peak_time", gene) : NaN);
  return genes.filter((gene) => isShown(gene) && inWindow(peak(gene)));
}

function listRows(genes, condition = chosen()) {
  const changes = ["amplitude_change", "peak_shift", "level_change"].flatMap((name) => [name, `${name}_low`, `${name}_high`]);
  const listed = new Set([conditions[0], condition, conditions[byId("show").value.split("periodic-")[1]] ?? condition]);
  const own = [...listed].flatMap((each) => ["amplitude", "peak_time", "wave_peak_time"].map((name) => [each, name]));
  const short = (number, digits) => Number(number.toPrecision(digits));
  const line = (gene) => [
    geneId(gene), otherNames(gene).join(", "), condition.name, conditions[0].name, classOf(condition, gene),
    short(qValueOf(condition, gene), 4),
    ...changes.map((name) => (name.startsWith("peak") && Number.isNaN(shiftOf(condition, gene)) ? NaN : short(value(condition, name, gene), 5))),
    breadth(gene),
    ...own.map(([each, name]) => short(value(each, name, gene), 5)),
  ];
  return [["gene", "aliases", "condition", "reference", "class", "q_value", ...changes, "periodic_in", ...own.map(([each, name]) => `${name}.${each.name}`)], ...genes.map(line)];
}
