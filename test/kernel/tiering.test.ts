import { afterAll, expect, it } from "vitest";
import { FloatBuffer } from "../../formats/segy/float-buffer.js";
import { offerNative } from "../../src/kernel/tiering.js";
import { zeroPhaseFilter } from "../../src/signal/butterworth.js";
import { BACK_ENDS } from "../support/compilers.js";
import { noise } from "../support/numbers.js";

const { compiler, missing } = BACK_ENDS.find(({ name }) => name === "native");
const bytesOf = (values) =>
  Buffer.from(Uint8Array.from(new Uint8Array(values.buffer, values.byteOffset, values.byteLength)));
afterAll(() => offerNative(undefined));

/** Repeats the work until it has been given native code, and gives its first result and its last. */
async function beforeAndAfter(work, programs, native = compiler) {
  let loaded = 0;
  offerNative(async () => ({ ...native, load: (...given) => (loaded++, native.load(...given)) }));
  const before = work();
  for (let turn = 0; loaded < programs && turn < 1000; turn++) await Promise.resolve(work());
  expect(loaded).toBe(programs);
  return [before, work()];
}

/** From 1 down into the denormal numbers. */
const fading = (count) => noise(count).map((value, i) => value * 2 ** -(i % 151));

it.skipIf(missing)("a long stream's filter keeps its bits when it turns native", async () => {
  const filter = zeroPhaseFilter({ low: 10, high: 200, poles: 3, notches: [50] }, 1501, 0.002);
  const samples = fading(1501 * 83).fill(0, 100, 3000);
  const [before, after] = await beforeAndAfter(() => {
    const copy = samples.slice();
    filter(copy);
    return bytesOf(copy);
  }, 1);
  expect(after.equals(before)).toBe(true);
});

it.skipIf(missing)("so do IBM floats, both ways, between headers that are no floats", async () => {
  const [count, length] = [130, 1501];
  const buffer = FloatBuffer.take(count * (240 + 4 * length));
  const samples = fading(count * length);
  const [before, after] = await beforeAndAfter(() => {
    buffer.records.fill(0xff);
    expect(buffer.encode("toBigIbm", samples, count, 240)).toBe(true);
    // The smallest IBM floats are denormal in IEEE's form.
    buffer.records.set([0x20, 0x12, 0x34, 0x56], 240);
    return Buffer.concat([buffer.records, bytesOf(buffer.decode("fromBigIbm", count, 240, length))]);
  }, 2);
  expect(after.equals(before)).toBe(true);
});

it("without a working C compiler the stream goes on in WebAssembly", async () => {
  const filter = zeroPhaseFilter({ high: 60, poles: 2 }, 1000, 0.002);
  const broken = {
    lanes: 8,
    load() {
      throw new Error("cc failed");
    },
  };
  const samples = noise(500_000);
  const [before, after] = await beforeAndAfter(
    () => {
      const copy = samples.slice();
      filter(copy);
      return bytesOf(copy);
    },
    1,
    broken,
  );
  expect(after.equals(before)).toBe(true);
});

it.skipIf(missing).each([
  [3, 8],
  [8, 8],
  [21, 4],
  [13, 16],
  [37, 16],
])("native code keeps within traces of %d samples, in vectors of %d", async (length, lanes) => {
  const filter = zeroPhaseFilter({ high: 60, poles: 2 }, length, 0.002);
  const count = 64 * 200;
  const buffer = FloatBuffer.take(count * (240 + 4 * length));
  const guarded = noise(count * length + 64);
  const [before, after] = await beforeAndAfter(
    () => {
      const copy = guarded.slice();
      const samples = copy.subarray(32, -32);
      filter(samples);
      buffer.encode("swap", samples, count, 240);
      expect(bytesOf(buffer.decode("swap", count, 240, length)).equals(bytesOf(samples))).toBe(true);
      return bytesOf(copy);
    },
    2,
    { ...compiler, lanes },
  );
  expect(after.equals(before)).toBe(true);
});
