/** How far what is said of a tool's main input, with --input-dt and its kin, holds for the traces that an option names. */
import { withOverrides } from "../../formats/overrides.js";
import { openDataset } from "../../formats/read.js";
import type { ReadSettings } from "../../formats/settings.js";
import { sameAxis, type Axis } from "../../src/data/axis.js";
import type { Traces } from "../../src/data/traces/traces.js";
import type { Context } from "../declaration/tool.js";

interface MainInput {
  readonly settings: ReadSettings;
  /** Its axis before the settings overruled it. */
  stated?: Axis;
}

/** By the options of one run of a tool. */
const mainInputs = new WeakMap<object, MainInput>();

/**
 * A file with no interval takes the one given. One given to --with takes it also if it states the same wrong interval
 * as the main input, as another record of that recorder does. Any other interval is its own: a trace that seisq cut
 * from the main input already has the true one.
 */
function withMainAxis(traces: Traces, { settings, stated }: MainInput, option: string | undefined): Traces {
  const { time } = traces;
  const { step, first, unit } = settings;
  if (!stated || (step === undefined && unit === undefined)) return traces;
  const sameFault =
    option === "--with" && time.unit === stated.unit && Math.abs(time.step / stated.step - 1) < 1e-6;
  if (!sameFault && !(Number.isNaN(time.step) && step !== undefined)) return traces;
  return withOverrides(traces, {
    step,
    unit,
    first: option === "--with" && sameAxis(time, stated) ? first : undefined,
  });
}

/** Opens the main input, and remembers what was said of it, or opens a file that an option names. */
export async function openInput(
  path: string | undefined,
  settings: ReadSettings,
  context: Context,
): ReturnType<typeof openDataset> {
  const { given = {}, fileOption } = context;
  if (fileOption === undefined) {
    const main = mainInputs.get(given) ?? { settings };
    mainInputs.set(given, main);
    return openDataset(path, { ...settings, onStatedAxis: (axis) => (main.stated ??= axis) });
  }
  const main = mainInputs.get(given);
  if (!main) return openDataset(path, settings);
  const { value, close } = await openDataset(path, settings).catch((error: unknown) => {
    // Beside raw traces, a file of no known format holds more of them.
    const { format, samples, sampleFormat, byteOrder } = main.settings;
    const raw =
      fileOption === "--with" && format === "raw" && path !== "-" && /--input-shape/.test(String(error));
    if (!raw) throw error;
    return openDataset(path, { ...settings, format, samples, sampleFormat, byteOrder });
  });
  return { value: value.kind === "traces" ? withMainAxis(value, main, fileOption) : value, close };
}
