/** The options of avo-invert that shape the inverse problem. */
import { UsageError } from "../../src/messages/errors.js";
import { USUAL_DEVIATIONS, type InversionSettings } from "../../src/methods/avo/inversion/invert.js";
import { isQuality, PARAMETERS, ROW, toUnknown, type Parameter } from "../../src/methods/avo/parameters.js";
import {
  choice,
  choices,
  group,
  integer,
  number,
  numbers,
  parsed,
  parseNumber,
  repeated,
  seconds,
} from "../declaration/options.js";
import type { Group } from "../declaration/tool.js";

const BOUNDS = { vp: [200, 9000], vs: [50, 5500], rho: [900, 6000], qp: [3, 1000], qs: [3, 1000] };
const SHOWN_BOUNDS = PARAMETERS.map((name) => `${name}=${BOUNDS[name]}`).join(" ");

function parseBounds(given: string, flag: string): [Parameter, number[]] {
  const [name, range = ""] = given.split("=");
  const parameter = PARAMETERS.find((each) => each === name.trim().toLowerCase());
  const ends = range.split(",");
  if (!parameter || ends.length !== 2)
    throw new UsageError(`${flag} takes a parameter and its range, as qp=10,500; not "${given}".`);
  const low = parseNumber(ends[0], flag, { above: 0 });
  return [parameter, [low, parseNumber(ends[1], flag, { above: low })]];
}

export const inversionOptions = (): Group<InversionSettings> =>
  group(
    {
      for: choices("the parameters to seek, while the others are held at the start", PARAMETERS, {
        default: PARAMETERS,
      }),
      prior: choice("blocky favours a few uniform layers, whose boundaries it finds", ["smooth", "blocky"], {
        default: "smooth",
      }),
      method: choice(
        "lbfgs is the paper's: velocities and density first, then Q, with plain damping",
        ["gauss-newton", "lbfgs"],
        {
          default: "gauss-newton",
        },
      ),
      noise: number("root mean square of the gather's noise; by default it is estimated", {
        optional: true,
        above: 0,
      }),
      deviations: numbers(
        `prior deviations of ln vp, ln vs, ln rho, 1/qp and 1/qs; usually ${USUAL_DEVIATIONS}`,
        {
          optional: true,
          min: 1e-6,
          max: 2,
          placeholder: "VP,VS,RHO,QP,QS",
        },
      ),
      tikhonov: numbers("weight of the prior's damping: one number, or one for each of the five parameters", {
        default: [1],
        min: 0,
        max: 1e9,
      }),
      correlationTime: seconds("time over which the prior's changes stay alike", {
        default: 0.01,
        above: 0,
        max: 10,
      }),
      shearCorrelation: number(
        "prior correlation of the changes of vp and vs; about 0.7 in brine-filled sediments",
        {
          default: 0,
          min: -0.99,
          max: 0.99,
        },
      ),
      trend: number(
        "how strongly the smoothed result is tied to the start: 0 if its trend is not to be trusted",
        {
          default: 1,
          min: 0,
          max: 1000,
        },
      ),
      bounds: repeated(parsed(`range of a parameter; by default ${SHOWN_BOUNDS}`, "NAME=LO,HI", parseBounds)),
      iterations: integer(
        "most iterations; by default 15, 24 with the blocky prior, or 500 a stage for lbfgs",
        {
          optional: true,
          min: 1,
        },
      ),
    },
    ({ for: sought, bounds, tikhonov, ...given }) => {
      if (given.method === "lbfgs" && given.prior === "blocky")
        throw new UsageError("the blocky prior needs --method gauss-newton.");
      if (tikhonov.length !== 1 && tikhonov.length !== ROW)
        throw new UsageError("--tikhonov takes one weight, or five: VP,VS,RHO,QP,QS.");
      if (given.method !== "lbfgs" && tikhonov.includes(0))
        throw new UsageError("only --method lbfgs runs with a --tikhonov weight of 0.");
      const ranges = { ...BOUNDS, ...Object.fromEntries(bounds) };
      // The unknown is 1/Q, which turns a range round.
      const end = (upper: boolean): number[] =>
        PARAMETERS.map((name) => toUnknown(name, ranges[name][Number(upper !== isQuality(name))]));
      const free = PARAMETERS.flatMap((name, p) => (sought.includes(name) ? p : []));
      return {
        ...given,
        free,
        lower: end(false),
        upper: end(true),
        tikhonov: PARAMETERS.map((_, p) => tikhonov[p] ?? tikhonov[0]),
      };
    },
  );
