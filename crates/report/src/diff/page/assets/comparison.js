// The data that diff/page/genes.rs wrote.

const { conditions } = study;
const isPair = conditions.length === 2;
const DIFFERENT = ["loss", "gain", "change"];

/** A column of a condition, or of the study, is decoded when it is first needed. */
function value(owner, name, gene) {
  if (typeof owner.columns[name] === "string") owner.columns[name] = new Float32Array(decoded(owner.columns[name]).buffer);
  return owner.columns[name][gene];
}

const conditionMenu = byId("condition");
/** The condition that the table sets against the reference. */
const chosen = () => conditions[conditionMenu.value];
const classOf = (condition, gene) => study.classes[value(condition, "class", gene)];
const qValueOf = (owner, gene) => 10 ** value(owner, "q_value", gene);
const isPeriodic = (condition, gene) => value(condition, "periodic", gene) === 1;
/** What is left of a lost rhythm may still be one, and is then only weaker. */
function inAWord(condition, gene) {
  const name = classOf(condition, gene);
  if (name === "loss" && isPeriodic(condition, gene)) return "weaker";
  return name === "gain" && isPeriodic(conditions[0], gene) ? "stronger" : name;
}
const breadth = (gene) => conditions.filter((condition) => isPeriodic(condition, gene)).length;
/** Only a gene with a rhythm on both sides has a peak that can shift. */
const shiftOf = (condition, gene) => (value(condition, "both", gene) ? value(condition, "peak_shift", gene) : NaN);
const signed = (text) => (/^[\d.]*[1-9]/.test(text) ? `+${text}` : text);
const classKey = (name) => html("i", { class: "key", style: `background: ${study.classColours[name]}` });
