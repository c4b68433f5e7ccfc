// Each subject's own curve: the gene's, plus a level and a rhythm fitted to what it leaves of that subject's samples.

/** It counts as half a sample against each coefficient of the rhythm, so that two or three samples give no wild curve. */
const SUBJECT_RIDGE = 0.5;

let showsSubjects = true;

/** The curve of each subject of a series, or none while they are hidden. */
function subjectCurves({ samples, subjects, curve, angle }) {
  const curveOf = (name) => {
    const own = samples.filter((_, at) => subjects[at] === name);
    const rows = own.map(([elapsed, value]) => [Math.cos(angle(elapsed)), Math.sin(angle(elapsed)), value - curve(elapsed)]);
    const means = range(3).map((column) => rows.reduce((sum, row) => sum + row[column], 0) / rows.length);
    const product = (a, b) => rows.reduce((sum, row) => sum + (row[a] - means[a]) * (row[b] - means[b]), 0);
    const [cc, cs, ss] = [product(0, 0) + SUBJECT_RIDGE, product(0, 1), product(1, 1) + SUBJECT_RIDGE];
    const [cy, sy, determinant] = [product(0, 2), product(1, 2), cc * ss - cs * cs];
    const [x, y] = [(ss * cy - cs * sy) / determinant, (cc * sy - cs * cy) / determinant];
    return (elapsed) => curve(elapsed) + means[2] + x * (Math.cos(angle(elapsed)) - means[0]) + y * (Math.sin(angle(elapsed)) - means[1]);
  };
  return showsSubjects ? [...new Set(subjects)].map(curveOf) : [];
}

const subjectLine = (colour) => ({ class: "subject", stroke: colour, "stroke-width": 0.8, "stroke-opacity": 0.45 });

/** A box that shows or hides those curves, if any of the experiments has subjects. */
function subjectSwitch(experiments, redraw) {
  if (!experiments.some(({ subjects }) => subjects)) return "";
  const box = html("input", { type: "checkbox" });
  box.checked = showsSubjects;
  box.addEventListener("change", () => {
    showsSubjects = box.checked;
    redraw();
  });
  return html("label", { class: "switch" }, box, " Thin: each subject’s own curve. ");
}
