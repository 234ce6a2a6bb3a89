import { describe, expect, it } from "vitest";
import { coerce, constant, load, loadHalves } from "../../src/kernel/expression.js";
import { ADDRESS_WORDS, writeAddress } from "../../src/kernel/heap.js";
import { Program } from "../../src/kernel/program.js";
import { wasmCompiler } from "../../src/kernel/wasm.js";
import { BACK_ENDS } from "../support/compilers.js";
import { noise } from "../support/numbers.js";

describe.each(BACK_ENDS)("$name kernels", ({ compiler, missing }) => {
  const a = noise(64, 1);
  const b = noise(64, 2);
  function apply(formula) {
    const heap = compiler.createHeap(1024);
    const program = new Program(compiler.lanes);
    program.routine("apply", 3, (code, [x, y, out]) =>
      code.loop(0, 64, program.lanes, (i) =>
        code.store(
          out.plus(i),
          0,
          formula(load("floats", x.plus(i)), load("floats", y.plus(i)), program.lanes),
        ),
      ),
    );
    const out = heap.allocate(64);
    compiler.load(program, heap).apply(heap.put(a), heap.put(b), out);
    return heap.view(out, 64).slice();
  }

  it.skipIf(missing).each([
    ["quotients", (x, y) => x.minus(y).over(y.plus(3)), (x, y) => Math.fround(x - y) / Math.fround(y + 3)],
    [
      "clips",
      (x, y) => x.min(y.max(-0.25)).max(-0.5),
      (x, y) => Math.max(Math.min(x, Math.max(y, -0.25)), -0.5),
    ],
    [
      "roots",
      (x) => x.reinterpret().shiftLeft(1).shiftRight(1).reinterpret().sqrt(),
      (x) => Math.sqrt(Math.abs(x)),
    ],
    [
      "truncations",
      (x) => x.times(64).convert().xor(5).or(64).convert(),
      (x) => (Math.trunc(64 * x) ^ 5) | 64,
    ],
    ["masks", (x, y) => x.less(y).and(7).convert(), (x, y) => (x < y ? 7 : 0)],
  ])("%s equal JavaScript's", (_, formula, expected) => {
    expect(apply(formula)).toEqual(a.map((x, i) => expected(x, b[i])));
  });

  it.skipIf(missing)("a shuffle counts lanes through both vectors", () => {
    const mixed = apply((x, y, lanes) =>
      x.shuffle(
        y,
        Array.from({ length: lanes }, (_, i) => (i % 2 ? lanes + i : i)),
      ),
    );
    expect(mixed).toEqual(a.map((x, i) => (i % 2 ? b[i] : x)));
  });

  it.skipIf(missing)("routines call each other, branch and read at a negative offset", () => {
    const heap = compiler.createHeap(1024);
    const program = new Program(compiler.lanes);
    const add = program.routine("add", 2, (code, [to, from]) =>
      code.store(to, 0, load("int", to).plus(load("int", from, -1))),
    );
    program.routine("sumOdd", 3, (code, [to, from, count]) => {
      code.store(to, 0, constant("int", -1000));
      code.loop(0, count, 1, (i) =>
        code.when(i.and(1).equals(1), () => code.call(add, to, from.plus(i).plus(1))),
      );
    });
    const out = heap.allocate(1);
    compiler.load(program, heap).sumOdd(out, heap.put(Int32Array.of(1, 20, 300, 4000, 50000)), 5);
    expect(heap.intView(out, 1)[0]).toBe(3020);
    // The kernel has left JavaScript's denormal numbers alone.
    expect(2e-310 / 2).toBeGreaterThan(0);
  });

  it.skipIf(missing)(
    "16-bit integers take half a word each, and a prefetch far outside the heap does no harm",
    () => {
      const heap = compiler.createHeap(1024);
      const program = new Program(compiler.lanes);
      program.routine("through", 3, (code, [from, halves, to]) =>
        code.loop(0, 32, program.lanes, (i) => {
          code.prefetch(i, 2 ** 28);
          code.storeHalves(halves.plus(i.shiftRight(1)), 0, load("ints", from.plus(i)));
          code.store(to.plus(i), 0, loadHalves(halves.plus(i.shiftRight(1))));
        }),
      );
      const values = Int32Array.from({ length: 32 }, (_, i) => 65535 - 2000 * i);
      const [halves, to] = [heap.allocate(32), heap.allocate(32)];
      compiler.load(program, heap).through(heap.put(values), halves, to);
      expect(heap.intView(to, 32)).toEqual(values);
      expect(heap.intView(halves + 15, 2)).toEqual(Int32Array.of(values[30] + 65536 * values[31], 0));
    },
  );

  it.skipIf(missing)("a kernel follows the addresses in a table", () => {
    const heap = compiler.createHeap(1024);
    const program = new Program(compiler.lanes);
    program.routine("copy", 1, (code, [table]) =>
      code.store(load("address", table), 0, load("float", load("address", table, ADDRESS_WORDS))),
    );
    // An address in a table need not be aligned to its own size.
    const [table, to, from] = [heap.allocate(5) + 1, heap.allocate(1), heap.put(Float32Array.of(7))];
    [to, from].forEach((address, i) => writeAddress(heap.intView(table, 4), i * ADDRESS_WORDS, address));
    compiler.load(program, heap).copy(table);
    expect(heap.view(to, 1)[0]).toBe(7);
  });
});

it("an integer constant that does not fit its type is refused, not wrapped", () => {
  for (const value of [2 ** 31, -(2 ** 31) - 1, 0.5, NaN])
    expect(() => constant("int", value)).toThrow(/does not fit/);
  expect(constant("address", 2 ** 40).known).toBe(2 ** 40);
  const program = new Program(4);
  program.routine("far", 0, (code) => code.store(2 ** 40, 0, constant("float", 0)));
  expect(() => wasmCompiler.load(program, wasmCompiler.createHeap(16))).toThrow(
    /beyond WebAssembly's 32 bits/,
  );
});

it("an int widens to an address, and an address never narrows to an int", () => {
  const [int, address] = [load("int", 0), load("address", 0)];
  expect([int.plus(address).type, address.times(int).type]).toEqual(["address", "address"]);
  expect(() => coerce(address, "int")).toThrow(/uses address as int/);
});
