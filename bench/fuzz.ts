/**
 * Feeds our parsers mutated input: npx tsx bench/fuzz.ts [CPU SECONDS EACH] [TARGET...]. Cases are numbered from
 * FIRST_CASE, and a number is always the same input. The current case's number is kept in a file, to identify one that hangs.
 */
import { closeSync, openSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { runCase, TARGETS } from "../test/fuzz/targets.js";

/** Every input is under 100 kB, so more time or memory than this means that a parser trusted a size in a header. */
const SLOW_SECONDS = 1;
const MAX_GROWTH_BYTES = 2 ** 27;

const [seconds = "60", ...named] = process.argv.slice(2);
const currentCase = join(tmpdir(), `seisq-fuzz-${process.pid}.txt`);
const log = openSync(currentCase, "wx");
const cpu = (): number => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;

for (const name of named.length > 0 ? named : Object.keys(TARGETS)) {
  const kinds = new Set<string>();
  const first = Number(process.env.FIRST_CASE ?? 0);
  let [index, refusals] = [first, 0];
  for (const end = cpu() + Number(seconds); cpu() < end; index++) {
    writeSync(log, `${name} ${index}`.padEnd(40), 0);
    const [started, held] = [cpu(), process.resourceUsage().maxRSS];
    const { refused, fault } = await runCase(name, index);
    if (refused) refusals++;
    const grew = 1024 * (process.resourceUsage().maxRSS - held) > MAX_GROWTH_BYTES;
    const problem = fault
      ? String((fault as Error).stack)
          .split("\n")
          .slice(0, 3)
          .join("\n")
      : cpu() - started > SLOW_SECONDS
        ? "slow"
        : grew && "too much memory";
    const kind = problem && problem.replace(/^.*/, (line) => line.slice(0, 30).replace(/\d+/g, ""));
    if (!kind || kinds.has(kind)) continue;
    kinds.add(kind);
    console.log(`${name}, case ${index}: ${problem}`);
    process.exitCode = 1;
  }
  console.log(`${name}: ${index - first} cases, ${refusals} refused, ${kinds.size} kinds of fault`);
}
closeSync(log);
rmSync(currentCase);
