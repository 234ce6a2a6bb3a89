/** What one core can do at best, to judge the kernels by: `npx tsx bench/limits.ts`. */
import { constant, load } from "../src/kernel/expression.js";
import { Program } from "../src/kernel/program.js";
import { chooseCompiler } from "../tools/runtime/native.js";
import { cpuSeconds, machineName, race } from "./measure.js";

/** Enough independent sums to hide the latency of a multiplication and an addition. */
const CHAINS = 12;
const ITERATIONS = 5e7;
const MIB = 2 ** 18;

console.log(machineName());
for (const kernel of ["native", "wasm"] as const) {
  const compiler = chooseCompiler(kernel);
  const program = new Program(compiler.lanes);
  program.routine("arithmetic", 1, (code, [iterations]) => {
    const factor = code.let(load("floats", 0));
    const sums = Array.from({ length: CHAINS }, (_, k) => code.let(constant("floats", k)));
    code.loop(0, iterations, 1, () => sums.forEach((sum) => code.set(sum, sum.times(factor).plus(factor))));
    sums.forEach((sum, k) => code.store(0, k * compiler.lanes, sum));
  });
  // Three reads and a write, as in the wave kernel.
  program.routine("stream", 2, (code, [words, passes]) =>
    code.loop(0, passes, 1, () =>
      code.loop(0, words, compiler.lanes, (at) =>
        code.store(
          at,
          0,
          load("floats", at).plus(
            load("floats", at.plus(words)).times(load("floats", at.plus(words.times(2)))),
          ),
        ),
      ),
    ),
  );
  const heap = compiler.createHeap(300 * MIB);
  heap.clear(0, heap.words);
  const { arithmetic, stream } = compiler.load(program, heap);
  const streaming = (mebibytes: number) => (): number => {
    const [words, passes] = [mebibytes * MIB + 1040, Math.ceil(1000 / mebibytes)];
    return (16e-9 * words * passes) / cpuSeconds(() => stream(words, passes));
  };
  const best = race({
    "Gflop/s": () => (2e-9 * CHAINS * compiler.lanes * ITERATIONS) / cpuSeconds(() => arithmetic(ITERATIONS)),
    "GB/s within 6 MB": streaming(2),
    "GB/s from memory": streaming(96),
  });
  console.log(
    `${kernel}: ${Object.entries(best)
      .map(([unit, value]) => `${value.toFixed(0)} ${unit}`)
      .join(", ")}`,
  );
}
