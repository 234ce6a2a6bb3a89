/** A made-up well of sands and shales that compact with depth, with hydrocarbon in the sands of one interval. */
import { axisValues, tidy, type Axis } from "../data/axis.js";
import { seededRandom } from "../math/random.js";
import { clamp } from "../math/range.js";
import { fluidDensity, hill, relaxedModulus, reuss, type Fluids } from "./rock-physics.js";
import type { WellLog } from "./well-log.js";

interface WellRecipe extends Fluids {
  readonly mineral: readonly number[];
  readonly clayMineral: readonly number[];
  /** The mean thickness of a bed, in metres. */
  readonly bed: number;
  /** The reservoir's top and bottom, and its water saturation. */
  readonly reservoir: readonly number[];
  readonly saturation: number;
  readonly seed: number;
}

const [QUARTZ_DENSITY, CLAY_DENSITY] = [2650, 2600];
/** Properties wander within a bed over about this many metres. */
const WANDER = 1.5;

export function syntheticWell(depth: Axis, recipe: WellRecipe): WellLog {
  const [beds, grain] = [seededRandom(recipe.seed, 0), seededRandom(recipe.seed, 1)];
  const index = axisValues(depth).map(tidy);
  const [vp, vs, rho, porosities, saturations, clays] = Array.from(
    { length: 6 },
    () => new Float64Array(depth.count),
  );
  const kept = Math.exp(-depth.step / WANDER);
  const wander = [0, 0];
  let bed = { base: -Infinity, sand: true, clay: 0, pores: 0 };
  index.forEach((z, row) => {
    if (z >= bed.base) {
      const sand = !bed.sand;
      const clay = sand ? 0.05 + 0.15 * beds.uniform() : 0.55 + 0.3 * beds.uniform();
      bed = {
        base: z + recipe.bed * (0.3 - 0.7 * Math.log(beds.uniform())),
        sand,
        clay,
        pores: 0.025 * beds.gaussian(),
      };
    }
    wander.forEach((value, k) => (wander[k] = kept * value + Math.sqrt(1 - kept ** 2) * grain.gaussian()));
    const inReservoir = z >= recipe.reservoir[0] && z < recipe.reservoir[1];
    const sand = bed.sand || inReservoir;
    const clay = clamp((sand ? Math.min(bed.clay, 0.12) : bed.clay) + 0.03 * wander[0], 0, 1);
    const porosity = clamp(
      (sand ? 0.4 : 0.28) * Math.exp(-z / 4500) + bed.pores + 0.012 * wander[1],
      0.03,
      0.38,
    );
    const saturation = inReservoir ? recipe.saturation : 1;
    const [mineralBulk, mineralShear] = [0, 1].map((k) =>
      hill(clay, recipe.clayMineral[k], recipe.mineral[k]),
    );
    // A soft frame: the mineral in series with a loose pack of grains at the critical porosity of 0.4.
    const pack = (sand ? 3.6e9 : 2e9) * Math.cbrt(Math.max(z, 50) / 2000);
    const frame = {
      dryBulk: reuss(porosity / 0.4, 1.2 * pack, mineralBulk),
      shear: reuss(porosity / 0.4, pack, mineralShear),
      mineralBulk,
      porosity,
    };
    rho[row] =
      (1 - porosity) * (clay * CLAY_DENSITY + (1 - clay) * QUARTZ_DENSITY) +
      porosity * fluidDensity(recipe, saturation);
    vp[row] = Math.sqrt(relaxedModulus(frame, recipe, saturation) / rho[row]);
    vs[row] = Math.sqrt(frame.shear / rho[row]);
    [porosities[row], saturations[row], clays[row]] = [porosity, saturation, clay];
  });
  const curves = { vp, vs, rho, porosity: porosities, saturation: saturations, clay: clays };
  return { name: "synthetic well", title: `Synthetic ${recipe.seed}`, domain: "depth", index, curves };
}
