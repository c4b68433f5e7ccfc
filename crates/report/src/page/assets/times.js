// Times and shifts as people write them, by the rules of times_in_words.rs.

const WHOLE_CYCLE = 0.99;

/** A length of time, with as many decimals as give the period three digits. */
const clockTime = (time) => decimals(time, Math.max(0, 2 - Math.floor(Math.log10(reference.period))));
/** A place in the cycle. Rounding never carries it onto the period. */
const peakTime = (time) => clockTime(clockTime(time) === clockTime(reference.period) ? 0 : time);

const peakRange = (low, high) =>
  (modulo(high - low, reference.period) > WHOLE_CYCLE * reference.period ? "any time" : `${peakTime(low)} to ${peakTime(high)}`);

const shiftLength = (shift) => (study.unit ? clockTime(Math.abs(shift)) : decimals((100 * Math.abs(shift)) / reference.period, 0));
const isNoShift = (shift) => shiftLength(shift) === shiftLength(0);
const shiftInWords = (shift) =>
  (isNoShift(shift) ? "no shift" : `${shiftLength(shift)}${study.unit || "% of a cycle"} ${shift < 0 ? "earlier" : "later"}`);

/** One that runs past half a cycle goes on counting. */
function shiftRange(mean, low, high) {
  if (low > high) [low, high] = mean >= low ? [low, high + reference.period] : [low - reference.period, high];
  const [near, far] = low + high < 0 ? [high, low] : [low, high];
  if (high - low > WHOLE_CYCLE * reference.period) return "any shift";
  if (isNoShift(far)) return shiftInWords(far);
  if (near * far > 0 || isNoShift(near)) return `${shiftLength(near)} to ${shiftInWords(far)}`;
  return `${shiftInWords(low)} to ${shiftInWords(high)}`;
}
