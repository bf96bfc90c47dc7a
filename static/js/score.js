// The update form's preview of edstatus/county/scores.py, in exact fractions. Tests hold both to the same answers.

/** Of "3/4", or of a number with up to two decimals. */
function fraction(given) {
  if (typeof given === "number") return [BigInt(Math.round(given * 100)), 100n];
  const [top, bottom = 1] = given.split("/");
  return [BigInt(top), BigInt(bottom)];
}

const plus = ([a, b], [c, d]) => [a * d + c * b, b * d];
const times = ([a, b], [c, d]) => [a * c, b * d];
const over = (top, [c, d]) => times(top, [d, c]);
// Halves go up. No score is below zero, so it does not matter that division cuts towards it.
const rounded = ([top, bottom]) => Number((2n * top + bottom) / (2n * bottom));

function ofCounts({ full, weights, multipliers }, census) {
  const volume = Object.entries(weights).map(([name, weight]) => times(fraction(weight), fraction(census[name]))).reduce(plus);
  return rounded(times(volume, fraction(multipliers[census.staffed_beds - 1] ?? `${full}/${census.staffed_beds}`)));
}

function ofFormula({ constant, terms, least, most }, census) {
  const term = ({ weight, input, per }) => over(times(fraction(weight), fraction(census[input])), fraction(per ? census[per] : 1));
  return Math.min(Math.max(rounded(terms.map(term).reduce(plus, fraction(constant))), least), most);
}

export const overloadScore = (rules, census) => (rules.terms ? ofFormula : ofCounts)(rules, census);

/** What was typed in one box, or NaN if the portal would refuse it. */
export function figure({ least, most, decimals }, typed) {
  const number = /^\s*(\d+\.?\d*|\.\d+)\s*$/.test(typed) ? Number(typed) : Number.NaN;
  return number >= least && number <= most && Number(number.toFixed(decimals)) === number ? number : Number.NaN;
}
