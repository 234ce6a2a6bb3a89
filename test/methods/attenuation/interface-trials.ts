/**
 * How often qinterfaces, at its defaults, counts the interfaces rightly on lines of 41 noisy traces, and how often it says
 * that it cannot tell:
 *
 *   npx tsx test/methods/attenuation/interface-trials.ts [tuning|blind] [LINES]
 */
import { countTrials, SETS } from "./interface-cases.js";

const { firstSeed, cases } = SETS[process.argv[2] ?? "tuning"];
const percent = (share) => `${(100 * share).toFixed(1)}%`;
for (const [name, settings] of Object.entries(cases)) {
  for (const [snr, lines] of [
    [20, Number(process.argv[3] ?? 10)],
    [Infinity, 1],
  ]) {
    const { right, unsure, wrongButSure } = await countTrials(settings, snr, firstSeed, lines);
    console.log(
      `  ${name}, ${snr < Infinity ? `${snr} dB` : "no noise"}: right ${percent(right)}, unsure ${percent(unsure)}, wrong but sure ${percent(wrongButSure)}`,
    );
  }
}
