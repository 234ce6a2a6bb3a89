/** Earth models as a tool's input and output, and as the options --earth, --vp, --qp and the rest. */
import { readEarth, writeEarth } from "../../formats/hdf5/earth-file.js";
import { checkDestination } from "../../formats/output.js";
import { openSource } from "../../formats/source.js";
import { assembleEarth, type FieldValue, type StatedGrid } from "../../src/earth/assemble.js";
import { checkEarth } from "../../src/data/earth-check.js";
import type { Dataset } from "../../src/data/dataset.js";
import { EARTH_FIELDS, type Earth, type EarthField } from "../../src/data/earth.js";
import { DataError, UsageError } from "../../src/data/errors.js";
import { group, inputFile, integer, looksNumeric, metres } from "../shell/options.js";
import type { Context, Flag, Group, Input, Output } from "../shell/tool.js";

async function loadEarth(path: string | undefined, context: Context): Promise<Earth> {
  const [, file, dataset] = /^(.+\.(?:h5|hdf5?)):(\/.*)$/i.exec(path ?? "") ?? [path, path];
  const source = await openSource(file);
  context.onEnd(() => source.close());
  return readEarth(source, dataset);
}

function adopt(value: Dataset): Earth {
  if (value.kind === "earth") return value;
  throw new DataError(`${value.name}: an earth model is needed here, not ${value.kind === "table" ? "a table" : "traces"}.`);
}

/** Any named arrays on a grid, unchecked. */
export function earthFile(): Input<Earth> & Output<Earth> {
  return {
    noun: "an earth model",
    reader: group({}, (_, context) => ([path]) => loadEarth(path, context)),
    adopt,
    writer: group({}, () => writeEarth),
    check(path) {
      if (/\.(se?gy|su|rsf|arrows?|csv|png|svg|html)$/i.test(path ?? "")) {
        throw new UsageError(`${path}: the result is an earth model, which is HDF5. Name a .h5 file; seisq convert makes other formats from it.`);
      }
      checkDestination(path, { binary: true });
    },
  };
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
  return group({ stated: gridOptions(), requests: group(flags, (requests) => requests) }, ({ requests, stated }, context) => ({
    giveGrid: stated.nx !== undefined || stated.nz !== undefined || typeof (requests.vp ?? 0) !== "number",
    async applyTo(base) {
      const values: Record<string, FieldValue> = {};
      for (const field of EARTH_FIELDS) {
        const request = requests[keyOf(field)];
        if (request === undefined) continue;
        values[field] = typeof request === "number" ? request : adopt(typeof request === "string" ? await loadEarth(request, context) : request);
      }
      return assembleEarth(base, values, stated);
    },
  }));
}

/** An input that may be absent: the tool says, by `needed`, whether to turn to standard input when no file is named. */
export function optionalEarthFile(): Input<(needed: boolean) => Promise<Earth | undefined>> {
  return {
    noun: "an earth model",
    reader: group({}, (_, context) => async ([path]) => async (needed) => (needed || path !== undefined ? loadEarth(path, context) : undefined)),
    adopt: (value) => async () => adopt(value),
  };
}

/** --earth with the options that give or replace its fields. The earth has passed `checkEarth`. */
export function earthOption(description = "the earth model"): Group<Earth> {
  return group({ earth: inputFile(earthFile(), description, { optional: true }), fields: fieldOptions() }, async ({ earth, fields }) => {
    const whole = await fields.applyTo(earth);
    checkEarth(whole);
    return whole;
  });
}
