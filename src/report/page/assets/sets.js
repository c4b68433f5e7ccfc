// The gene sets that page/gene_sets.rs wrote: their table, the chosen set's genes, and the clock face's links.

const MOST_SET_ROWS = 500;

function startSets(openGene) {
  const { fdr, sets, targets } = JSON.parse(byId("set-data").textContent);
  const groups = new Map(sets.map(({ leader }) => [leader, []]));
  sets.forEach(({ leader }, index) => groups.get(leader).push(index));
  const others = (index) => (sets[index].leader === null ? [] : groups.get(sets[index].leader).filter((other) => other !== index));
  const qValue = (q) => (q === null ? muted("–") : q < fdr ? html("b", {}, probability(q)) : muted(probability(q)));
  const chips = (title, buttons) =>
    buttons.length ? [html("h4", {}, `${title} (${thousands(buttons.length)})`), html("p", { class: "chips" }, buttons)] : [];
  const rows = byId("set-table").tBodies[0];

  function showSet(index) {
    const set = sets[index];
    const listed = set.genes.filter((gene) => gene < study.names.length);
    const peak = (gene) => statistic("peak_time", gene);
    // From half a cycle before the set's peak, so that a cluster at midnight stays together.
    const lag = (gene) => modulo(peak(gene) - set.peak + reference.period / 2, reference.period);
    const periodic = listed.filter((gene) => flagged("periodic", gene)).sort((a, b) => lag(a) - lag(b));
    const rest = listed.filter((gene) => !flagged("periodic", gene)).sort((a, b) => a - b);
    const fact = (term, ...value) => html("div", {}, html("dt", {}, term), html("dd", {}, value));
    const chip = (gene, ...extra) => button([study.names[gene], ...extra], () => openGene(gene));
    byId("set").replaceChildren(
      html("h3", {}, set.name),
      html("p", { class: "note" }, set.description),
      html("dl", {},
        fact("Periodic genes", `${thousands(set.periodic)} of ${thousands(set.genes.length)}`, muted(` (${decimals(set.expected, 1)} expected)`)),
        fact(timed("Peak time"), clockTime(set.peak ?? NaN)),
        fact("Concentration", decimals(set.concentration ?? NaN, 2))),
      ...chips("Periodic, by peak time", periodic.map((gene) => chip(gene, muted(` ${clockTime(peak(gene))}`)))),
      ...chips("Sets with nearly the same periodic genes", others(index).map((other) => button(sets[other].name, () => showSet(other)))),
      ...chips("Not called", rest.map((gene) => chip(gene))),
    );
    byId("set").scrollTop = 0;
    for (const row of rows.rows) row.ariaCurrent = Number(row.dataset.set) === index ? "true" : null;
  }

  function row(index, grouped) {
    const set = sets[index];
    const alike = grouped && others(index).length;
    const name = html("button", { type: "button" }, set.name, alike && muted(` +${alike} alike`));
    const cells = [`${set.periodic}/${set.genes.length}`, qValue(set.enrichmentQ), clockTime(set.peak ?? NaN), qValue(set.peakQ)];
    const node = html("tr", { "data-set": index }, html("td", { class: "text" }, name), cells.map((cell) => html("td", {}, cell)));
    node.addEventListener("click", () => showSet(index));
    return node;
  }

  function list() {
    const words = byId("set-search").value.toLowerCase().split(/\s+/).filter(Boolean);
    const matches = ({ name, description }) => words.every((word) => `${name} ${description}`.toLowerCase().includes(word));
    const found = range(sets.length).filter((index) => (words.length ? matches(sets[index]) : (sets[index].leader ?? index) === index));
    const shown = found.slice(0, MOST_SET_ROWS);
    rows.replaceChildren(...shown.map((index) => row(index, !words.length)));
    byId("set-matches").textContent = `${thousands(shown.length)} of ${thousands(sets.length)} sets, best first. A q-value in bold passes.`;
    if (shown.length) showSet(shown[0]);
    else byId("set").replaceChildren(html("p", { class: "muted" }, "No set matches."));
  }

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
  byId("set-search").addEventListener("input", list);
  list();
}
