/** Earth models as a tool's input and output, and as the options --earth, --vp, --qp and the rest. */
import { statSync } from "node:fs";
import { checkDestination } from "../../formats/output.js";
import { openDataset } from "../../formats/read.js";
import type { Dataset } from "../../src/data/dataset.js";
import { checkEarth } from "../../src/data/earth-check.js";
import { EARTH_FIELDS, type Earth, type EarthField } from "../../src/data/earth.js";
import { assembleEarth, type FieldValue, type StatedGrid } from "../../src/earth/assemble.js";
import { DataError, UsageError } from "../../src/messages/errors.js";
import { formatNumber } from "../../src/messages/words.js";
import {
  choice,
  group,
  inputFile,
  integer,
  looksNumeric,
  metres,
  pointToConvert,
} from "../declaration/options.js";
import type { Context, Flag, Group, Input, Output } from "../declaration/tool.js";

/** A file that has exactly the bytes of a grid of this `shape` holds bare floats. */
async function load(
  path: string | undefined,
  context: Context,
  shape: readonly (number | undefined)[] = [],
): Promise<Dataset> {
  const [traces = NaN, samples = NaN] = shape;
  const bare =
    traces * samples > 0 &&
    !/\.(h5|hdf5?|gz)$/i.test(path ?? "") &&
    statSync(path ?? "", { throwIfNoEntry: false })?.size === 4 * traces * samples;
  const { value, close } = await openDataset(path, {
    ...(bare ? { format: "raw", traces, samples } : {}),
    warn: context.warn,
  }).catch(pointToConvert);
  context.onEnd(close);
  return value;
}

/** A table whose rows fill a grid in x and z is an earth too. */
async function asEarth(value: Dataset): Promise<Earth> {
  const earth =
    value.kind === "table" ? (await import("../../src/data/reshape.js")).earthInTable(value) : value;
  if (earth?.kind === "earth") return earth;
  if (!earth)
    throw new DataError(
      `${value.name}: this is a table, and an earth model is needed here. seisq earth --layers makes one from layers.`,
    );
  throw new DataError(
    `${value.name}: these are traces, and an earth model is needed here. seisq earth --vp FILE makes one from a section.`,
  );
}

/** Any named arrays on a grid, unchecked. */
export function earthFile(): Input<Earth> & Output<Earth> {
  const format = choice("an earth is HDF5; seisq convert makes other formats from it", ["hdf5"], {
    optional: true,
  });
  return {
    noun: "an earth model",
    reader: group(
      {},
      (_, context) =>
        async ([path]) =>
          asEarth(await load(path, context)),
    ),
    adopt: asEarth,
    writer: group({ format }, async () => (await import("../../formats/hdf5/earth-file.js")).writeEarth),
    check(path) {
      if (/\.(se?gy|su|rsf|arrows?|csv|bin|png|svg|html)$/i.test(path ?? "")) {
        throw new UsageError(
          `${path}: the result is an earth model, which is HDF5. Name a .h5 file; seisq convert makes other formats from it.`,
        );
      }
      checkDestination(path, { binary: true });
    },
  };
}

/** Traces are a section of the field. SEG-Y has no word for a depth step, so where the grid is `known` its interval is ignored. */
async function asField(value: Dataset, field: string, known: boolean, context: Context): Promise<Earth> {
  if (value.kind !== "traces") return asEarth(value);
  const earth = await (await import("../../src/data/section.js")).earthFromSection(value, field);
  const { x, z } = earth.grid;
  if (value.time.unit !== undefined || !(z.step > 0)) return earth;
  if (known) return { ...earth, grid: { x, z: { ...z, step: NaN } } };
  context.warn(
    `${value.name}: its sample interval is read as a depth step of ${formatNumber(z.step)} m. State --dz to confirm or change that.`,
  );
  return earth;
}

const MEANINGS: Record<EarthField, string> = {
  vp: "vertical P velocity in m/s: a number, a file or FILE.h5:/DATASET, as for each field below",
  vs: "vertical S velocity in m/s; 0 or absent is a fluid",
  rho: "density in kg/m3",
  epsilon: "Thomsen's epsilon",
  delta: "Thomsen's delta",
  qp: "Q of vertical P waves; inf or absent is no loss",
  qs: "Q of vertical S waves",
  epsilon_q: "anisotropy of P attenuation: (1 + epsilon_q)/qp is 1/Q of horizontal P waves",
  delta_q: "anisotropy of P attenuation near the vertical",
};

/** A file is read later, when it is known whether the grid's size was stated. */
type FieldRequest = number | string | Dataset;

const fieldFlag = (field: EarthField): Flag<FieldRequest | undefined> => ({
  description: MEANINGS[field],
  placeholder: "VALUE|FILE",
  required: false,
  read(given) {
    if (typeof given !== "string") return given as FieldRequest | undefined;
    return looksNumeric(given) ? Number(given) : /^inf(inity)?$/i.test(given) ? Infinity : given;
  },
});

const keyOf = (field: EarthField): string => field.replace("_q", "Q");

const gridOptions = (): Group<StatedGrid> =>
  group(
    {
      nx: integer("nodes across, where no file gives the grid", { optional: true, min: 1 }),
      nz: integer("nodes down", { optional: true, min: 1 }),
      dx: metres("spacing across; overrules a file's", { optional: true, above: 0 }),
      dz: metres("spacing down; by default a file's, or else --dx", { optional: true, above: 0 }),
      ox: metres("x of the first node", { optional: true }),
      oz: metres("z of the first node", { optional: true }),
    },
    (stated) => stated,
  );

interface FieldOptions {
  /** Whether they make an earth without a file to start from. */
  readonly giveGrid: boolean;
  applyTo(base: Earth | undefined): Promise<Earth>;
}

/** --vp, --qp and the rest, with the grid's options. */
export function fieldOptions(): Group<FieldOptions> {
  const flags = Object.fromEntries(EARTH_FIELDS.map((field) => [keyOf(field), fieldFlag(field)]));
  return group(
    { stated: gridOptions(), requests: group(flags, (requests) => requests) },
    ({ requests, stated }, context) => ({
      giveGrid: stated.nx !== undefined || stated.nz !== undefined || typeof (requests.vp ?? 0) !== "number",
      async applyTo(base) {
        const values: Record<string, FieldValue> = {};
        const shape = [stated.nx ?? base?.grid.x.count, stated.nz ?? base?.grid.z.count];
        const known = (stated.dz ?? base?.grid.z.step ?? 0) > 0;
        for (const field of EARTH_FIELDS) {
          const request = requests[keyOf(field)];
          if (request === undefined) continue;
          const value = typeof request === "string" ? await load(request, context, shape) : request;
          values[field] = typeof value === "number" ? value : await asField(value, field, known, context);
        }
        return assembleEarth(base, values, stated);
      },
    }),
  );
}

/** An input that may be absent: the tool says, by `needed`, whether to turn to standard input when no file is named. */
export function optionalEarthFile(): Input<(needed: boolean) => Promise<Earth | undefined>> {
  return {
    noun: "an earth model",
    reader: group({}, (_, context) => async ([path]) => async (needed) => {
      if (path !== undefined) return asEarth(await load(path, context));
      const advise = (error: Error): never => {
        if (/it is empty|name an input/.test(error.message))
          error.message += " A new earth needs --nx, --nz and --dx.";
        throw error;
      };
      return needed ? asEarth(await load(path, context).catch(advise)) : undefined;
    }),
    adopt: (value) => () => asEarth(value),
  };
}

/** --earth with the options that give or replace its fields. The earth has passed `checkEarth`. */
export function earthOption(description = "the earth model"): Group<Earth> {
  return group(
    { earth: inputFile(earthFile(), description, { optional: true }), fields: fieldOptions() },
    async ({ earth, fields }) => {
      const whole = await fields.applyTo(earth);
      checkEarth(whole);
      return whole;
    },
  );
}
