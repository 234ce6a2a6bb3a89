/** The Damerau-Levenshtein distance: swapping two adjacent letters counts as one edit. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    rows[i] = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped =
        i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? rows[i - 2][j - 2] + 1 : Infinity;
      rows[i][j] = Math.min(
        rows[i - 1][j] + 1,
        rows[i][j - 1] + 1,
        rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped,
      );
    }
  }
  return rows[a.length][b.length];
}

/** The name nearest to what was typed, if any is near. */
export function likelyName(typed: string, names: readonly string[]): string | undefined {
  const word = typed.toLowerCase().slice(0, 40);
  const isPrefix = (name: string): boolean =>
    word.length > 2 && (name.startsWith(word) || word.startsWith(name));
  const costs = names.map((name) =>
    Math.min(distance(word, name.toLowerCase()), isPrefix(name) ? 1.5 : Infinity),
  );
  const least = Math.min(...costs);
  return least <= Math.max(word.length > 3 ? 1.5 : 1, word.length / 3)
    ? names[costs.indexOf(least)]
    : undefined;
}

/** Madagascar's programs begin with sf, and Seismic Unix's with su. */
export const likelyTool = (typed: string, names: readonly string[]): string | undefined =>
  likelyName(typed, names) ?? likelyName(typed.replace(/^s[fu]/, ""), names);
