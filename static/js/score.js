// The form's preview of edstatus/hospitals/score.py, in exact fractions. A test holds both to the policy's table.

function fraction(text) {
  const [top, bottom = 1] = text.split("/");
  return [BigInt(top), BigInt(bottom)];
}

export function overloadScore({ full, weights, multipliers }, census) {
  let [top, bottom] = [0n, 1n];
  for (const [name, weight] of Object.entries(weights)) {
    const [a, b] = fraction(weight);
    [top, bottom] = [top * b + a * BigInt(census[name]) * bottom, bottom * b];
  }
  const [a, b] = fraction(multipliers[census.staffed_beds - 1] ?? `${full}/${census.staffed_beds}`);
  return Number((2n * top * a + bottom * b) / (2n * bottom * b));
}
