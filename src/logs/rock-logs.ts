/** Rock physics along a log, and for one rock against saturation and frequency. */
import { tableFrom, type Table } from "../data/table.js";
import { complex, over, squareRoot, type Complex } from "../math/complex.js";
import { clamp } from "../math/range.js";
import { median } from "../math/statistics.js";
import { DataError } from "../messages/errors.js";
import type { Reporter } from "../messages/reporter.js";
import { formatCount } from "../messages/words.js";
import { interpolateLinearly } from "../signal/interpolation.js";
import { usualStep } from "./edit.js";
import * as rock from "./rock-physics.js";
import { bandCurve, neededCurve, type WellLog } from "./well-log.js";

export const ROCK_METHODS = ["waters", "dvorkin-mavko", "white", "gassmann", "shear-q"] as const;
type RockMethod = (typeof ROCK_METHODS)[number];

interface RockSettings extends rock.Fluids {
  readonly method: RockMethod;
  /** Bulk and shear moduli of the grains and of clay. */
  readonly mineral: readonly number[];
  readonly clayMineral: readonly number[];
  readonly permeability: number;
  /** The thickness of a pair of White's layers. */
  readonly period: number;
  readonly frequencies: readonly number[];
  /** The thickness over which differences in the frame's stiffness drive fluid flow. */
  readonly window: number;
  /** The Q of all other causes. */
  readonly backgroundQ: number;
  /** Constants that stand in for curves. */
  readonly porosity?: number;
  readonly saturation?: number;
  /** For Gassmann's fluid substitution: the new saturation and fluid. */
  readonly newSaturation: number;
  readonly newHydrocarbon: rock.Fluid;
}

/** Below this the pores hold too little to matter, and inverting Gassmann's equation is unstable. */
const MIN_POROSITY = 0.02;
/** The Qs relation falls to zero at a Vp/Vs of √2. */
const MIN_QS = 5;

interface Porous extends rock.Frame {
  readonly mineralModulus: number;
  readonly saturation: number;
  readonly density: number;
}

const fraction = (value: number): number => clamp(value, 0, 1);

/** Each row's dry frame, from its velocities with the fluids that it has; undefined where there is none. */
function framesOf(log: WellLog, settings: RockSettings, reporter: Reporter): (Porous | undefined)[] {
  const [vp, vs, rho] = (["vp", "vs", "rho"] as const).map((curve) => neededCurve(log, curve));
  const curveOr = (curve: "porosity" | "saturation", constant?: number): Float64Array =>
    constant === undefined ? neededCurve(log, curve, `, or give --${curve}`) : vp.map(() => constant);
  const [porosities, saturations] = [
    curveOr("porosity", settings.porosity),
    curveOr("saturation", settings.saturation),
  ];
  let unfit = 0;
  const frames = Array.from(vp, (_, row) => {
    const [porosity, saturation] = [Math.min(porosities[row], 0.9), fraction(saturations[row])];
    if (!(porosity >= MIN_POROSITY) || Number.isNaN(vp[row] + vs[row] + rho[row] + saturation))
      return undefined;
    const [mineralBulk, mineralShear] = [0, 1].map((k) =>
      rock.hill(fraction(log.curves.clay?.[row] || 0), settings.clayMineral[k], settings.mineral[k]),
    );
    const shear = rho[row] * vs[row] ** 2;
    const fluid = rock.reuss(saturation, settings.water.bulk, settings.hydrocarbon.bulk);
    const dryBulk = rock.dryModulus(rho[row] * vp[row] ** 2 - (4 * shear) / 3, mineralBulk, fluid, porosity);
    if (!(dryBulk > 0 && dryBulk < mineralBulk)) return void unfit++;
    return {
      dryBulk,
      shear,
      mineralBulk,
      porosity,
      mineralModulus: mineralBulk + (4 * mineralShear) / 3,
      saturation,
      density: rho[row],
    };
  });
  if (unfit > 0) {
    reporter.warn(
      `${log.name}: on ${formatCount(unfit)} of ${formatCount(vp.length)} rows no dry frame fits the velocities, ` +
        "porosity and minerals; fluids have no effect there.",
    );
  }
  return frames;
}

function substitute(
  frame: Porous,
  from: rock.Fluids,
  to: rock.Fluids,
  saturation: number,
): { vp: number; vs: number; rho: number } {
  const rho =
    frame.density +
    frame.porosity * (rock.fluidDensity(to, saturation) - rock.fluidDensity(from, frame.saturation));
  return {
    vp: Math.sqrt(rock.relaxedModulus(frame, to, saturation) / rho),
    vs: Math.sqrt(frame.shear / rho),
    rho,
  };
}

/**
 * In rows. A wider window changes little from one row to the next, so it is evaluated at just this many places in each
 * half of its length, and interpolated. The cost then follows the rows alone.
 */
const MAX_HALF_WINDOW = 100;

/** The loss of wet rock from flow between its softer and stiffer parts, over a window about each row. */
function frameLoss(
  log: WellLog,
  frames: readonly (Porous | undefined)[],
  { window, water }: RockSettings,
): Float64Array {
  const metres =
    usualStep(log, "the frame's loss") *
    (log.domain === "time" ? median(neededCurve(log, "vp").filter(Number.isFinite)) / 2 : 1);
  const reach = clamp(Math.round(window / metres / 2), 1, frames.length);
  const dry = (frame: Porous): number => frame.dryBulk + (4 * frame.shear) / 3;
  function lossAt(row: number): number {
    const near = frames
      .slice(Math.max(0, row - reach), row + reach + 1)
      .filter((frame) => frame !== undefined);
    if (near.length < 2) return 0;
    const mean = (value: (frame: Porous) => number): number =>
      near.reduce((sum, frame) => sum + value(frame), 0) / near.length;
    const mineral = mean((frame) => frame.mineralModulus);
    const relaxed = rock.gassmann(
      1 / mean((frame) => 1 / dry(frame)),
      mineral,
      water.bulk,
      mean((frame) => frame.porosity),
    );
    return rock.peakLoss(
      relaxed,
      1 / mean((frame) => 1 / rock.gassmann(dry(frame), mineral, water.bulk, frame.porosity)),
    );
  }
  const stride = Math.ceil(reach / MAX_HALF_WINDOW);
  const rows = Array.from({ length: Math.ceil((frames.length - 1) / stride) + 1 }, (_, k) =>
    Math.min(k * stride, frames.length - 1),
  );
  const losses = rows.map(lossAt);
  return Float64Array.from(
    stride === 1 ? losses : frames.map((_, row) => interpolateLinearly(rows, losses, row)),
  );
}

function newCurves(log: WellLog, settings: RockSettings, reporter: Reporter): WellLog["curves"] {
  const { method, backgroundQ } = settings;
  const vp = neededCurve(log, "vp");
  // Adding 0 × vp carries the log's gaps into the result.
  const withBackground = (losses: Float64Array): Float64Array =>
    losses.map((loss, row) => 1 / (loss + 1 / backgroundQ) + 0 * vp[row]);
  if (method === "waters") {
    const [qp, qs] = [vp, log.curves.vs].map((speeds) =>
      speeds?.map((speed) => 1 / ((speed === 0 ? 0 : 1 / rock.watersQ(speed)) + 1 / backgroundQ)),
    );
    return { qp, qs };
  }
  const vs = neededCurve(log, "vs");
  const shearQ = (qp: number, vpOverVs: number): number =>
    qp === Infinity ? qp : Math.max(MIN_QS, qp * rock.shearQRatio(Math.min(vpOverVs, 1e6)));
  if (method === "shear-q")
    return { qs: neededCurve(log, "qp").map((qp, row) => shearQ(qp, vp[row] / vs[row])) };

  const frames = framesOf(log, settings, reporter);
  const along = (
    value: (frame: Porous) => number,
    otherwise: (row: number) => number = () => 0,
  ): Float64Array => Float64Array.from(frames, (frame, row) => (frame ? value(frame) : otherwise(row)));
  if (method === "gassmann") {
    const to = { water: settings.water, hydrocarbon: settings.newHydrocarbon };
    const changed = (curve: "vp" | "vs" | "rho"): Float64Array =>
      along(
        (frame) => substitute(frame, settings, to, settings.newSaturation)[curve],
        (row) => neededCurve(log, curve)[row],
      );
    const saturation = along(
      () => settings.newSaturation,
      (row) => settings.saturation ?? neededCurve(log, "saturation")[row],
    );
    return { vp: changed("vp"), vs: changed("vs"), rho: changed("rho"), saturation };
  }
  if (method === "white") {
    const logs = settings.frequencies.map((frequency) => {
      const loss = ({ re, im }: Complex): number => im / re;
      return withBackground(
        along((frame) =>
          loss(
            rock.whiteModulus(
              frame,
              settings,
              frame.saturation,
              settings.permeability,
              settings.period,
              frequency,
            ),
          ),
        ),
      );
    });
    const mean = vp.map((_, row) => logs.length / logs.reduce((sum, qp) => sum + 1 / qp[row], 0));
    return {
      qp: mean,
      ...(logs.length > 1 &&
        Object.fromEntries(settings.frequencies.map((frequency, k) => [bandCurve(frequency), logs[k]]))),
    };
  }
  const fluid = along((frame) =>
    rock.peakLoss(
      rock.relaxedModulus(frame, settings, frame.saturation),
      rock.patchyModulus(frame, settings, frame.saturation),
    ),
  );
  const frame = frameLoss(log, frames, settings);
  const wet = (porous: Porous): number => Math.sqrt(rock.relaxedModulus(porous, settings, 1) / porous.shear);
  const qs = withBackground(
    along(wet, (row) => vp[row] / vs[row]).map((vpOverVs, row) => 1 / shearQ(1 / frame[row], vpOverVs)),
  );
  return {
    qp: withBackground(fluid.map((loss, row) => loss + frame[row])),
    qs,
    qp_fluid: fluid.map((loss) => 1 / loss),
    qp_frame: frame.map((loss) => 1 / loss),
  };
}

/** The log with the curves that the method makes or changes. */
export function applyRockPhysics(log: WellLog, settings: RockSettings, reporter: Reporter): WellLog {
  const made = Object.entries(newCurves(log, settings, reporter)).filter(([, values]) => values);
  // Qp by frequency would overrule a new Qp from another method.
  const kept = Object.entries(log.curves).filter(
    ([curve]) => !(curve.startsWith("qp_") && made.some(([name]) => name === "qp")),
  );
  return { ...log, curves: Object.fromEntries([...kept, ...made]) };
}

/** One row for each saturation and, for White's model, each frequency. */
export function sweepRock(
  frame: rock.Frame,
  mineralDensity: number,
  saturations: readonly number[],
  settings: RockSettings,
): Table {
  if (frame.dryBulk >= frame.mineralBulk * (1 - frame.porosity)) {
    throw new DataError(
      "--dry-bulk is more than a rock of this porosity and mineral can have. Moduli are in pascals.",
    );
  }
  const { method } = settings;
  const rows = saturations.flatMap((saturation) =>
    (method === "white" ? settings.frequencies : [NaN]).map((frequency) => {
      const [relaxed, unrelaxed] = [rock.relaxedModulus, rock.patchyModulus].map((limit) =>
        limit(frame, settings, saturation),
      );
      const modulus =
        method === "white"
          ? rock.whiteModulus(frame, settings, saturation, settings.permeability, settings.period, frequency)
          : complex(relaxed);
      const rho =
        (1 - frame.porosity) * mineralDensity + frame.porosity * rock.fluidDensity(settings, saturation);
      const loss = method === "white" ? modulus.im / modulus.re : rock.peakLoss(relaxed, unrelaxed);
      return {
        saturation,
        ...(method === "white" && { frequency }),
        vp: 1 / squareRoot(over(complex(rho), modulus)).re,
        vs: Math.sqrt(frame.shear / rho),
        rho,
        ...(method !== "gassmann" && {
          qp: 1 / (loss + 1 / settings.backgroundQ),
          inverse_qp: loss + 1 / settings.backgroundQ,
        }),
        ...(method === "white" && { modulus_re: modulus.re, modulus_im: modulus.im }),
        low_limit: relaxed,
        high_limit: unrelaxed,
      } as Record<string, number>;
    }),
  );
  return tableFrom(
    Object.fromEntries(Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])])),
  );
}
