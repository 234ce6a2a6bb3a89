/** What a user says of the axis and the units, applied to traces of any format. */
import { tidy } from "../src/data/axis.js";
import { headerColumn, START_SHIFT } from "../src/data/traces/headers.js";
import { mapBatches, type TraceBatch, type Traces } from "../src/data/traces/traces.js";
import { parseUnit } from "../src/data/units.js";
import { wordsPerUnit } from "./segy/timing.js";
import type { ReadSettings } from "./settings.js";

export function withOverrides(traces: Traces, settings: Partial<ReadSettings>): Traces {
  const { step, first, unit, lengthUnit } = settings;
  settings.onStatedAxis?.(traces.time);
  if ([step, first, unit, lengthUnit].every((setting) => setting === undefined)) return traces;
  const stated = unit === undefined ? undefined : parseUnit(unit);
  const size = stated?.size ?? 1;
  // In SEG-Y and SU the unit is what the headers' milliseconds stand for.
  const inWords = ["segy", "su"].includes(String(traces.metadata.storage?.format));
  const factor = stated ? size * (inWords ? wordsPerUnit(traces.time) : 1) : 1;
  const axisUnit = stated?.unit ?? traces.time.unit ?? "s";
  const time = {
    count: traces.time.count,
    step: tidy(step === undefined ? traces.time.step * factor : step * size),
    first: tidy(first === undefined ? traces.time.first * factor : first * size),
    ...(axisUnit === "s" ? {} : { unit: axisUnit }),
  };
  if (step !== undefined && !stated && Math.abs(step / traces.time.step / 1000 - 1) < 1e-6)
    settings.warn?.(
      `${traces.name}: --input-dt ${step} is 1000 times the file's own interval. It is in seconds; for milliseconds add --input-unit ms.`,
    );
  const shifted = (batch: TraceBatch): TraceBatch => {
    if (!Object.hasOwn(batch.headers, START_SHIFT)) return batch;
    const shifts = Float64Array.from(headerColumn(batch, START_SHIFT), (shift) =>
      first === undefined ? shift * factor : 0,
    );
    return { ...batch, headers: { ...batch.headers, [START_SHIFT]: shifts } };
  };
  return {
    ...mapBatches(traces, shifted, time),
    metadata: { ...traces.metadata, ...(lengthUnit ? { lengthUnit } : {}) },
  };
}
