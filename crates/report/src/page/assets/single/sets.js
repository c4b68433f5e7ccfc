// The gene sets that page/gene_sets.rs wrote: their table, the chosen set's genes, and the clock face's links.

const geneChip = (gene, ...extra) => button([study.names[gene], ...extra], () => openGene(gene));

function setDetails(set, alike) {
  const listed = set.genes.filter((gene) => gene < study.names.length);
  const peak = (gene) => statistic("peak_time", gene);
  // From half a cycle before the set's peak, so that a cluster at midnight stays together.
  const lag = (gene) => modulo(peak(gene) - set.peak + reference.period / 2, reference.period);
  const periodic = listed.filter((gene) => flagged("periodic", gene)).sort((a, b) => lag(a) - lag(b));
  const rest = listed.filter((gene) => !flagged("periodic", gene)).sort((a, b) => a - b);
  return [
    html("dl", {},
      entry("Periodic genes", `${thousands(set.periodic)} of ${thousands(set.genes.length)}`, muted(` (${decimals(set.expected, 1)} expected)`)),
      entry(timed("Peak time"), set.together ? peakTime(set.peak) : "not shared"),
      entry("Concentration", decimals(set.concentration ?? NaN, 2))),
    ...chips("Periodic, by peak time", periodic.map((gene) => geneChip(gene, muted(` ${peakTime(peak(gene))}`)))),
    ...chips("Sets with nearly the same periodic genes", alike),
    ...chips("Not called", rest.map((gene) => geneChip(gene))),
  ];
}

function startSets() {
  const { fdr, sets, targets } = JSON.parse(byId("set-data").textContent);
  const cells = (set) => [`${set.periodic}/${set.genes.length}`, markedQ(set.enrichmentQ, fdr), set.together ? peakTime(set.peak) : muted("–"), markedQ(set.peakQ, set.together ? fdr : 0)];
  const showSet = startSetTable(sets, { cells, details: setDetails });
  const image = document.querySelector('[data-name="gene_sets"] img');
  if (image) {
    const links = targets.map(([index, box]) => {
      const link = button("", () => (showSet(index), byId("set").scrollIntoView({ block: "nearest" })));
      const style = ["left", "top", "width", "height"].map((side, at) => `${side}: ${100 * box[at]}%`).join("; ");
      return fill(link, { style, title: sets[index].name }, []);
    });
    const frame = html("div", { class: "linked" });
    image.replaceWith(frame);
    frame.append(image, ...links);
  }
}
