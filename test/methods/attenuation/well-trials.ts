/**
 * How often qestimate's errors cover the truth in a borehole:
 * npx tsx test/methods/attenuation/well-trials.ts [TRIALS] [FIRST_SEED] [CASE]
 * Prints the mean number of layers, the share of them within one error and within two, and the median error as a share of 1/Q.
 */
import { median } from "../../../src/math/statistics.js";
import { silent } from "../../../src/messages/reporter.js";
import { estimateFromVsp } from "../../../src/methods/attenuation/vsp.js";
import { ROCKS, recordOf, trialCases, trueInverseQ } from "./wells.js";

const [trials = 100, firstSeed = 1001] = process.argv.slice(2, 4).map(Number);
const tops = ROCKS.map(([top]) => top);

for (const [name, { method = "ratio", layers = tops, levelsFor }] of Object.entries(trialCases())) {
  if (!name.includes(process.argv[4] ?? "")) continue;
  const [misses, errors] = [[], []];
  for (let seed = firstSeed; seed < firstSeed + trials; seed++) {
    const { intervals } = await estimateFromVsp(recordOf(levelsFor(seed)), { method, layers }, silent);
    intervals.forEach(({ from, to, inverseQ, error }) => {
      const truth = trueInverseQ(from, to);
      misses.push(Math.abs(inverseQ - truth) / error);
      errors.push(error / truth);
    });
  }
  const shares = [1, 2].map((limit) => misses.filter((miss) => miss < limit).length / misses.length);
  console.log(
    [
      name,
      `${errors.length / trials} layers`,
      ...[...shares, median(errors)].map((share) => `${Math.round(100 * share)}%`),
    ].join(" | "),
  );
}
