/** Where the bounds cross, the upper one wins. NaN stays NaN. */
export const clamp = (value: number, least: number, most: number): number =>
  Math.min(Math.max(value, least), most);

export function rangeOf(values: ArrayLike<number>): [least: number, most: number] {
  let [least, most] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    least = Math.min(least, values[i]);
    most = Math.max(most, values[i]);
  }
  return [least, most];
}
