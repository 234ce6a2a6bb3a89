/**
 * Feeds our parsers mutated input: npx tsx bench/fuzz.ts [CPU SECONDS EACH] [TARGET...]. Cases are numbered from
 * FIRST_CASE, and a number is always the same input. Each target runs in a process of its own, which the system holds to
 * MEMORY_MB of data and stops if it hangs. The current case's number is kept in a file, to identify one that kills it.
 */
import { spawnSync } from "node:child_process";
import { closeSync, existsSync, mkdtempSync, openSync, readFileSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { runCase, TARGETS } from "../test/fuzz/targets.js";

/** Every input is under 100 kB, so more time or memory than this means that a parser trusted a size in a header. */
const SLOW_SECONDS = 1;
const MAX_GROWTH_BYTES = 2 ** 27;
const MEMORY_MB = Number(process.env.MEMORY_MB ?? 1024);
/** The CPU time that a process may take beyond its share before it counts as hung. */
const GRACE_SECONDS = 30;

const cpu = (): number => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;

async function fuzz(name: string, seconds: number, currentCase: string): Promise<void> {
  const log = openSync(currentCase, "w");
  const kinds = new Set<string>();
  const first = Number(process.env.FIRST_CASE ?? 0);
  let [index, refusals] = [first, 0];
  for (const end = cpu() + seconds; cpu() < end; index++) {
    writeSync(log, String(index).padEnd(20), 0);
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
  const peak = `peak ${Math.round(process.resourceUsage().maxRSS / 1024)} MB of ${MEMORY_MB}`;
  console.log(`${name}: ${index - first} cases, ${refusals} refused, ${kinds.size} kinds of fault, ${peak}`);
  closeSync(log);
  rmSync(currentCase);
}

/** The limit is on data and not on address space, of which WebAssembly reserves gigabytes that it never touches. */
function fuzzUnderLimits(name: string, seconds: number): void {
  const folder = mkdtempSync(join(tmpdir(), "seisq-fuzz-"));
  const currentCase = join(folder, "case");
  const limits = `ulimit -c 0 && ulimit -d ${1024 * MEMORY_MB} && ulimit -t ${Math.ceil(seconds) + GRACE_SECONDS}`;
  const node = [process.execPath, ...process.execArgv, `--max-old-space-size=${MEMORY_MB >> 1}`];
  const { status, signal } = spawnSync(
    "sh",
    ["-c", `${limits} && exec "$@"`, "sh", ...node, process.argv[1], String(seconds), name],
    { stdio: "inherit", env: { ...process.env, CURRENT_CASE_FILE: currentCase } },
  );
  if (existsSync(currentCase))
    console.log(
      `${name}, case ${readFileSync(currentCase, "utf8").trim()}: the process ended with ${signal ?? status}`,
    );
  else if (signal) console.log(`${name}: the process ended with ${signal} before its first case`);
  if (status !== 0) process.exitCode = 1;
  rmSync(folder, { recursive: true });
}

const [seconds = "60", ...named] = process.argv.slice(2);
const unknown = named.find((name) => !Object.hasOwn(TARGETS, name));
if (unknown)
  throw new Error(`there is no target ${unknown}. The targets are ${Object.keys(TARGETS).join(", ")}.`);
if (process.env.CURRENT_CASE_FILE) await fuzz(named[0], Number(seconds), process.env.CURRENT_CASE_FILE);
else
  for (const name of named.length > 0 ? named : Object.keys(TARGETS)) fuzzUnderLimits(name, Number(seconds));
