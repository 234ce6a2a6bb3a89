import { expect, it } from "vitest";
import { START_SHIFT } from "../../src/data/traces/headers.js";
import { overviewOf } from "../../src/plot/overview.js";
import { makeTraces } from "./cases.js";

const roomy = { maxColumns: 100, maxRows: 100 };

it.each([1, 37, 1000])(
  "a column is the mean of its traces and has the first one's headers, in batches of %i",
  async (batch) => {
    const overview = await overviewOf(
      makeTraces(1000, 3, (trace, sample) => trace + 1000 * sample, { cdp: (i) => i + 1 }, { batch }),
      roomy,
    );
    expect(overview).toMatchObject({ count: 63, tracesPerColumn: 16, traceCount: 1000 });
    expect([...overview.values.subarray(3, 6)]).toEqual([23.5, 1023.5, 2023.5]);
    // The last column has only eight traces.
    expect(overview.values[62 * 3]).toBe(995.5);
    expect([...overview.headers.cdp]).toEqual(Array.from({ length: 63 }, (_, i) => 16 * i + 1));
  },
);

it("picked columns are real traces", async () => {
  const { values } = await overviewOf(
    makeTraces(1000, 1, (trace) => trace),
    { ...roomy, pick: true },
  );
  expect([...values]).toEqual(Array.from({ length: 63 }, (_, i) => 16 * i));
});

it("a long trace is filtered before it is thinned, and keeps its times", async () => {
  const { values, y } = await overviewOf(
    makeTraces(1, 1000, (_, i) => i + 50 * Math.cos((2 * Math.PI * i) / 10)),
    roomy,
  );
  expect(y).toMatchObject({ count: 100, step: 0.04, first: 0 });
  expect(values[40]).toBeCloseTo(400, 3);
});

it("traces that start at different times are drawn at their own times", async () => {
  const { values, y } = await overviewOf(
    makeTraces(2, 3, (_, i) => i + 1, { [START_SHIFT]: (trace) => -0.008 * trace }),
    roomy,
  );
  expect(y).toMatchObject({ count: 5, first: -0.008 });
  expect([...values]).toEqual([NaN, NaN, 1, 2, 3, 1, 2, 3, NaN, NaN]);
});

it("a window includes its bounds, and one that holds nothing is refused", async () => {
  const traces = () => makeTraces(1, 10, (_, i) => i);
  expect([...(await overviewOf(traces(), { ...roomy, tmin: 0.008, tmax: 0.016 })).values]).toEqual([2, 3, 4]);
  await expect(overviewOf(traces(), { ...roomy, tmin: 5 })).rejects.toThrow("The traces run from 0 to 0.036");
});
