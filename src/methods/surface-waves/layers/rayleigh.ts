/** The fundamental Rayleigh mode of flat layers with constant Q: its complex wavenumber, and how each layer moves it. */
import { stiffnessGrowth } from "../../../earth/q-law.js";
import { complex, minus, modulus, over, plus, scaled, times, type Complex } from "../../../math/complex.js";
import {
  changeOf,
  displacementsUnder,
  forcesOn,
  isPositiveDefinite,
  product,
  stiffnessOf,
  workOn,
  type Pair,
  type Slab,
  type Stiffness,
} from "./stiffness.js";

/** The values hold at the reference frequency. The last layer is the half-space. */
export interface Layer {
  readonly top: number;
  readonly vp: number;
  readonly vs: number;
  readonly rho: number;
  readonly inverseQp: number;
  readonly inverseQs: number;
}

/** The wavenumber's derivatives by one layer's ln vp, ln vs, 1/Qp and 1/Qs. */
type Sensitivity = Record<"vp" | "vs" | "inverseQp" | "inverseQs", Complex>;

export interface Mode {
  /** The wave is exp(−ikx), so k = ω/c − iα. */
  readonly wavenumber: Complex;
  sensitivities(): Sensitivity[];
}

/** Layers at one frequency. `order` names the slab of each row of the matrix, since thick layers are cut into equal parts. */
interface Column {
  readonly slabs: readonly Slab[];
  readonly order: readonly number[];
}

interface Root {
  readonly k: Complex;
  readonly u: readonly Pair[];
}

/** The relative step of the finite differences, and the relative error at which a root is accepted. */
const [STEP, TOLERANCE] = [1e-6, 1e-7];
/** A slab with fixed faces resonates only if S waves turn by π across it. Below that its stiffness has no poles. */
const MAX_PHASE = 2.5;
/** The most that 1/Q grows in one step, as a root is followed from the elastic layers to the lossy ones. */
const LOSS_STEP = 0.02;

function columnAt(layers: readonly Layer[], frequency: number, logRatio: number): Column {
  const omega2 = (2 * Math.PI * frequency) ** 2;
  const modulusOf = (rho: number, velocity: number, inverseQ: number): Complex =>
    scaled(complex(1, inverseQ), rho * velocity ** 2 * stiffnessGrowth(inverseQ, logRatio));
  const whole = layers.map(({ top, vp, vs, rho, inverseQp, inverseQs }, i) => ({
    thickness: (layers[i + 1]?.top ?? Infinity) - top,
    inertia: rho * omega2,
    shear: modulusOf(rho, vs, inverseQs),
    longitudinal: modulusOf(rho, vp, inverseQp),
  }));
  const least = shearWavenumber(whole[whole.length - 1]);
  const parts = whole.map((slab) => {
    const phase = slab.thickness * Math.sqrt(shearWavenumber(slab) ** 2 - least ** 2);
    return Math.ceil(phase / MAX_PHASE) || 1;
  });
  return {
    slabs: whole.map((slab, i) => ({ ...slab, thickness: slab.thickness / parts[i] })),
    order: parts.flatMap((count, i) => new Array<number>(count).fill(i)),
  };
}

const shearWavenumber = ({ inertia, shear }: Slab): number => Math.sqrt(inertia / shear.re);

function withLoss({ slabs, order }: Column, share: number): Column {
  const part = ({ re, im }: Complex): Complex => complex(re, share * im);
  return {
    order,
    slabs: slabs.map((slab) => ({ ...slab, shear: part(slab.shear), longitudinal: part(slab.longitudinal) })),
  };
}

function stackAt({ slabs, order }: Column, k: Complex): Stiffness[] {
  const each = slabs.map((slab) => stiffnessOf(slab, k));
  return order.map((i) => each[i]);
}

/** The matrix, and its change when k grows by the share STEP. */
function stackAndSlope(column: Column, k: Complex): [Stiffness[], Stiffness[]] {
  const stack = stackAt(column, k);
  return [stack, stackAt(column, scaled(k, 1 + STEP)).map((layer, i) => changeOf(stack[i], layer))];
}

/** The matrix of elastic layers is positive definite exactly where no mode is slower than this wavenumber. */
function hasSlowerMode(elastic: Column, k: number): boolean {
  const least = shearWavenumber(elastic.slabs[elastic.slabs.length - 1]) * (1 + 1e-9);
  return !isPositiveDefinite(stackAt(elastic, complex(Math.max(k, least))));
}

/** Bisection on that test cannot step over a pair of close roots, as a search for a change of sign can. */
function slowestRoot(elastic: Column): number | undefined {
  const wavenumbers = elastic.slabs.map(shearWavenumber);
  let [low, high] = [wavenumbers[wavenumbers.length - 1], 1.2 * Math.max(...wavenumbers)];
  if (!hasSlowerMode(elastic, low)) return undefined;
  for (let tries = 0; hasSlowerMode(elastic, high); tries++, high *= 1.5) if (tries > 10) return undefined;
  while (high - low > TOLERANCE * high) {
    const middle = (low + high) / 2;
    if (hasSlowerMode(elastic, middle)) low = middle;
    else high = middle;
  }
  return high * (1 + TOLERANCE);
}

/** Inverse iteration, which is Newton's method for the root and its displacements together. */
function refine(column: Column, start: Complex, shape?: readonly Pair[]): Root | undefined {
  let [k, u] = [start, shape];
  for (let iteration = 0; iteration < 20; iteration++) {
    const [stack, slope] = stackAndSlope(column, k);
    u ??= displacementsUnder(
      stack,
      stack.map((): Pair => [complex(0.3), complex(1)]),
    );
    const forces = forcesOn(slope, u);
    const next = displacementsUnder(stack, forces);
    const steps = over(product(forces, u), product(forces, next));
    const change = STEP * modulus(steps);
    if (!(change < 0.5)) return undefined;
    k = minus(k, times(k, scaled(steps, STEP)));
    u = next.map(([x, z]): Pair => [times(x, steps), times(z, steps)]);
    // The error that is left is about the square of the last change.
    if (change < 30 * TOLERANCE) return { k, u };
  }
  return undefined;
}

function rootFromScratch(column: Column): Root | undefined {
  const elastic = withLoss(column, 0);
  const start = slowestRoot(elastic);
  let root = start === undefined ? undefined : refine(elastic, complex(start));
  const losses = column.slabs.flatMap(({ shear, longitudinal }) => [shear, longitudinal]);
  const count = Math.ceil(Math.max(...losses.map(({ re, im }) => im / re)) / LOSS_STEP);
  for (let step = 1; root && step <= count; step++) {
    const [lossy, { k, u }] = [withLoss(column, step / count), root as Root];
    // Perturbation theory carries the root along with its neighbours, so that it is not taken for one of them.
    const [value, slope] = stackAndSlope(lossy, k).map((stack) => product(u, forcesOn(stack, u)));
    root = refine(lossy, minus(k, times(k, scaled(over(value, slope), STEP))), u);
  }
  return root;
}

/** The root near a guess, if it is the slowest. Loss moves the real part only in the second order. */
function rootNear(column: Column, guess: Complex): Root | undefined {
  const [root, elastic] = [refine(column, guess), withLoss(column, 0)];
  if (!root || !(root.k.re > 0)) return undefined;
  const slack = 0.002 + 2 * (root.k.im / root.k.re) ** 2;
  const isSlowest =
    !hasSlowerMode(elastic, root.k.re * (1 + slack)) && hasSlowerMode(elastic, root.k.re * (1 - slack));
  return isSlowest ? root : undefined;
}

/** At a root uᵀKu is stationary in u, so each layer's derivative needs only its own stiffness. */
function sensitivitiesAt(
  layers: readonly Layer[],
  column: Column,
  { k, u }: Root,
  logRatio: number,
): Sensitivity[] {
  const [stack, slope] = stackAndSlope(column, k);
  const factor = over(scaled(k, -1), product(u, forcesOn(slope, u)));
  const byLogOf = (name: "shear" | "longitudinal"): Complex[] => {
    const slabs = column.slabs.map((slab) => ({ ...slab, [name]: scaled(slab[name], 1 + STEP) }));
    const sums = layers.map(() => complex(0));
    stackAt({ slabs, order: column.order }, k).forEach((stiffer, row) => {
      const i = column.order[row];
      sums[i] = plus(sums[i], workOn(changeOf(stack[row], stiffer), u[row], u[row + 1]));
    });
    return sums.map((work) => times(factor, work));
  };
  // The derivative of ln((f/f₀)^2γ·(1 + i/Q)) by 1/Q.
  const byLoss = (q: number): Complex => scaled(complex((2 / Math.PI) * logRatio + q, 1), 1 / (1 + q * q));
  const [p, s] = [byLogOf("longitudinal"), byLogOf("shear")];
  return layers.map(({ inverseQp, inverseQs }, i) => ({
    vp: scaled(p[i], 2),
    vs: scaled(s[i], 2),
    inverseQp: times(p[i], byLoss(inverseQp)),
    inverseQs: times(s[i], byLoss(inverseQs)),
  }));
}

/** Undefined where the layers trap no mode, because it would be faster than the half-space's S waves. A `guess` saves time. */
export function fundamentalMode(
  layers: readonly Layer[],
  frequency: number,
  referenceFrequency: number,
  guess?: Complex,
): Mode | undefined {
  const logRatio = Math.log(frequency / referenceFrequency);
  const column = columnAt(layers, frequency, logRatio);
  const root = (guess && rootNear(column, guess)) ?? rootFromScratch(column);
  return root && { wavenumber: root.k, sensitivities: () => sensitivitiesAt(layers, column, root, logRatio) };
}
