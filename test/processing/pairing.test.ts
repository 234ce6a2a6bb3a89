import { expect, it } from "vitest";
import { relativeError } from "../support/numbers.js";
import { made, run, times } from "./running.js";

/** Two shots, each with two components on four receivers. Every trace is one sample: its number. */
const SHOTS = {
  fldr: (row) => 5 + (row >> 3),
  trid: (row) => (row & 4 ? 12 : 14),
  offset: (row) => [-30, -10, 10, 30][row % 4],
};
const shots = (headers = SHOTS) =>
  made(
    times(16, (row) => [row + 1]),
    headers,
  );
const factors = (values, headers) =>
  made(
    values.map((value) => [value]),
    headers,
  );
const factorsUsed = async (other, input = shots()) =>
  (await run("convolve", input, { with: other })).rows.map(([value], row) => Math.round(value / (row + 1)));
const fourOfEach = (values) => values.flatMap((value) => [value, value, value, value]);

it("the reference is the first nearest trace of each shot and component", async () => {
  expect((await run("reference", shots(), { offset: 12 })).rows.flat()).toEqual([2, 6, 10, 14]);
  expect(
    (
      await run("reference", shots({ ...SHOTS, trid: (row) => (row % 2 ? 12 : 14) }), { offset: 30 })
    ).rows.flat(),
  ).toEqual([1, 4, 9, 12]);
});

it("a dead trace is no reference and no component of its own", async () => {
  const input = shots({ ...SHOTS, trid: (row) => (row === 1 ? 2 : SHOTS.trid(row)) });
  expect((await run("reference", input, { offset: 10 })).rows.flat()).toEqual([3, 6, 10, 14]);
});

it("one trace, one for each shot and component, and one for each trace are told apart", async () => {
  expect(await factorsUsed(factors([3]))).toEqual(fourOfEach([3, 3, 3, 3]));
  expect(await factorsUsed(factors([2, 3, 4, 5]))).toEqual(fourOfEach([2, 3, 4, 5]));
  expect(await factorsUsed(factors(times(16, (row) => 20 - row)))).toEqual(times(16, (row) => 20 - row));
});

it("partners that name their shot and component may come in any order, with others to spare", async () => {
  const labelled = factors([9, 5, 4, 3, 2], { fldr: [1, 6, 6, 5, 5], trid: [12, 12, 14, 12, 14] });
  expect(await factorsUsed(labelled)).toEqual(fourOfEach([2, 3, 4, 5]));
});

it("a shot number that comes back is a new shot", async () => {
  const input = shots({ fldr: (row) => (row >> 2) % 2 });
  expect(await factorsUsed(factors([2, 3, 4, 5], { fldr: [0, 1, 0, 1] }), input)).toEqual(
    fourOfEach([2, 3, 4, 5]),
  );
});

it.each([3, 5, 15, 17])("%i partners for 4 groups of 16 traces are refused", (count) =>
  expect(factorsUsed(factors(Array(count).fill(1)))).rejects.toThrow("It must have one, or one for each"),
);

it("start times add in a convolution and subtract in a correlation", async () => {
  const input = () =>
    made(
      [
        [0, 1, 0],
        [0, 1, 0],
      ],
      { start_shift: [0, 0.1] },
      { first: 1 },
    );
  const other = () =>
    made(
      [
        [1, 2],
        [1, 2],
      ],
      { start_shift: [0, 0.02] },
      { first: 0.2 },
    );
  const [convolved, correlated] = [
    await run("convolve", input(), { with: other() }),
    await run("correlate", input(), { with: other() }),
  ];
  expect([convolved.starts, correlated.starts]).toEqual([
    [1.2, 1.32],
    [0.796, 0.876],
  ]);
  expect(relativeError([...convolved.rows[0], ...correlated.rows[1]], [0, 1, 2, 0, 0, 2, 1, 0])).toBeLessThan(
    1e-6,
  );
});

it("another sample interval is refused, with the cure", () =>
  expect(run("convolve", shots(), { with: made([[1, 2]], {}, { step: 0.002 }) })).rejects.toThrow(
    "seisq resample --dt 0.004",
  ));

it("math sees each input, the time and the headers", async () => {
  const a = made(
    times(7, (row) => [row, 1]),
    { offset: (row) => 10 * row, start_shift: () => 0 },
    { first: 1, step: 0.5 },
  );
  const b = made([[100, 200]], {}, { first: 1, step: 0.5 });
  expect((await run("math", a, { with: [b], expression: "a + b * t + offset" })).rows).toEqual(
    times(7, (row) => [100 + 11 * row, 301 + 10 * row]),
  );
});

it("math takes three inputs of several traces, and still refuses one that has a trace too many", async () => {
  const rows = (count, size) => made(Array.from({ length: count }, (_, i) => [size * (i + 1), size]));
  const sum = (count) =>
    run("math", rows(2, 1), { with: [rows(count, 10), rows(2, 100)], expression: "a + b + c" });
  expect((await sum(2)).rows).toEqual([
    [111, 111],
    [222, 111],
  ]);
  await expect(sum(3)).rejects.toThrow(/it has more than 2 traces/);
});

it("math refuses a division by zero, a missing input and another axis", async () => {
  await expect(run("math", shots(), { expression: "1 / (a - 9)" })).rejects.toThrow(
    "trace 9 gets a NaN or infinite",
  );
  await expect(run("math", shots(), { expression: "a - b" })).rejects.toThrow("--with FILE");
  await expect(
    run("math", shots(), { with: [made([[1]], {}, { first: 1 })], expression: "a - b" }),
  ).rejects.toThrow("starts at 1");
});

it("diff measures the samples and names the headers that differ", async () => {
  const pair = () => [
    made(
      [
        [3, 0],
        [0, 5],
      ],
      { cdp: [1, 2], sx: [1, 1] },
    ),
    made(
      [
        [3, 0],
        [0, 4],
      ],
      { cdp: [1, 2], gx: [0, 7], sx: [1, 1] },
    ),
  ];
  const compare = (options = {}, [a, b] = pair()) => run("diff", a, { with: b, ...options });
  expect(await compare({ tolerance: 0.21 })).toMatchObject({
    name: ["samples", "gx"],
    differing: [1, 1],
    relative: [0.2, 1],
    largest: [1, 7],
    trace: [2, 2],
  });
  await expect(compare({ tolerance: 0.19 })).rejects.toThrow("differ by 0.2");
  await expect(compare({ sameHeaders: true })).rejects.toThrow("headers gx");
  await expect(compare({ tolerance: 9 }, [made([[NaN, 1]]), made([[0, 1]])])).rejects.toThrow(
    "differ by Infinity",
  );
  await expect(compare({}, [made([[1]]), made([[1], [1]])])).rejects.toThrow("has more");
});
