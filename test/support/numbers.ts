export function dot(a, b) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** ‖actual − expected‖ / ‖expected‖. */
export function relativeError(actual, expected) {
  if (actual.length !== expected.length)
    throw new Error(`${actual.length} values against ${expected.length}`);
  let sum = 0;
  for (let i = 0; i < actual.length; i++) sum += (actual[i] - expected[i]) ** 2;
  return Math.sqrt(sum / dot(expected, expected));
}

/** Repeatable values, uniform in (−1, 1). */
export function noise(count, seed = 1) {
  let state = (seed * 48271 * 7919) % 2147483647;
  return Float32Array.from(
    { length: count },
    () => (2 * (state = (state * 48271) % 2147483647)) / 2147483647 - 1,
  );
}
