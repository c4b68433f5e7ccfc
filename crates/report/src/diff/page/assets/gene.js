// One gene: its class, its changes with their intervals, and its curves.

function geneHeading(gene, condition) {
  const name = inAWord(condition, gene);
  const badge = html("span", { class: "badge class" }, classKey(classOf(condition, gene)), isPair ? name : `${condition.name}: ${name}`);
  return geneTitle(gene, badge, condition);
}

function geneNumbers(gene, condition) {
  const estimate = (name, write) => withInterval((end) => write(value(condition, name + end, gene)), signed);
  const sides = (write) => [conditions[0], condition].map(write).join(" → ");
  const swing = (each) => significant(foldSwing(value(each, "wave_amplitude", gene)));
  const hasShift = !Number.isNaN(shiftOf(condition, gene));
  const peak = (each) => (hasShift || isPeriodic(each, gene) ? peakTime(value(each, "wave_peak_time", gene)) : "–");
  const [shift, earliest, latest] = ["", "_low", "_high"].map((end) => value(condition, `peak_shift${end}`, gene));
  const log2 = (change) => decimals(change, 2);
  return html("dl", {}, [
    entry("q-value", html("b", {}, probability(qValueOf(condition, gene)))),
    entry(study.signed ? "Swing" : "Fold swing", html("b", {}, sides(swing))),
    entry(timed("Peak"), html("b", {}, sides(peak))),
    hasShift && entry("Shift of the cosine", html("b", {}, shiftInWords(shift)), muted(` ${shiftRange(shift, earliest, latest)}`)),
    entry(`Change of the cosine’s amplitude${IN_LOG2}`, ...estimate("amplitude_change", log2)),
    entry(`Level change${IN_LOG2}`, ...estimate("level_change", log2)),
  ]);
}

function breadthNote(gene) {
  const names = conditions.filter((each) => isPeriodic(each, gene)).map(({ name }) => name);
  const verdict = value(study, "differs", gene) ? "Differs among the conditions" : "Not shown to differ among the conditions";
  const where = html("b", {}, `Periodic in ${names.length} of ${conditions.length}`);
  return html("p", { class: "note breadth" }, `${verdict} (q ${probability(qValueOf(study, gene))}). `, where, names.length ? `: ${names.join(", ")}.` : ".");
}

function showGene(container, gene, condition = chosen()) {
  const compared = !Number.isNaN(qValueOf(condition, gene));
  const absent = html("p", { class: "note" }, `${condition.name} or ${conditions[0].name} has no data to compare for this gene.`);
  container.replaceChildren(geneHeading(gene, condition), compared ? geneNumbers(gene, condition) : absent);
  if (!isPair) container.append(breadthNote(gene));
  if (!hasFits(gene)) {
    container.append(html("p", { class: "note" }, "This page has no room for this gene’s curves: cophase plot draws them."));
    return;
  }
  const picture = drawCurves(gene, condition, Math.max(300, container.clientWidth));
  const legend = "Swings and peaks are those of the curves. The test is of the cosine within each, and ranges are its 95% intervals. A dashed curve is not called periodic in that condition alone. ";
  const subjects = study.along
    ? `Each sample has the colour of its ${study.along}. `
    : subjectSwitch(conditions.flatMap((each) => each.experiments), () => showGene(container, gene, condition));
  container.append(picture, html("p", { class: "note" }, legend, openCirclesNote(picture), subjects, html("span", { class: "save" }, saveGeneButtons(gene, picture))));
}
