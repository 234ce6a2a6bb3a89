/**
 * The exact dynamic stiffness of flat layers for P-SV waves of one wavenumber, and the block-tridiagonal matrix of a
 * stack of them. Depth enters only through tanh, so nothing overflows in thick layers or at high frequencies.
 */
import {
  complex,
  exponential,
  minus,
  over,
  plus,
  scaled,
  squareRoot,
  times,
  type Complex,
} from "../../../math/complex.js";

/** A layer at one frequency. The half-space has an infinite thickness. */
export interface Slab {
  readonly thickness: number;
  /** ρω². */
  readonly inertia: number;
  readonly shear: Complex;
  /** λ + 2μ. */
  readonly longitudinal: Complex;
}

/** Displacements or tractions on an interface: along the line, and a quarter of a wavelength later, down. */
export type Pair = readonly [Complex, Complex];

/** A symmetric 2 × 2 matrix. */
interface Block {
  readonly xx: Complex;
  readonly xz: Complex;
  readonly zz: Complex;
}

/** The tractions on a layer's lower face for displacements of that face, and for the mirror image of those of the upper. */
export interface Stiffness {
  readonly own: Block;
  readonly across: Block;
}

const [ZERO, ONE] = [complex(0), complex(1)];
const AT_REST: Pair = [ZERO, ZERO];
const NO_BLOCK: Block = { xx: ZERO, xz: ZERO, zz: ZERO };

const mirror = ([x, z]: Pair): Pair => [x, scaled(z, -1)];
const mirrored = ({ xx, xz, zz }: Block): Block => ({ xx, xz: scaled(xz, -1), zz });
const inner = (a: Pair, b: Pair): Complex => plus(times(a[0], b[0]), times(a[1], b[1]));
const add = (a: Pair, b: Pair): Pair => [plus(a[0], b[0]), plus(a[1], b[1])];
const subtract = (a: Pair, b: Pair): Pair => [minus(a[0], b[0]), minus(a[1], b[1])];

const apply = ({ xx, xz, zz }: Block, [x, z]: Pair): Pair => [
  plus(times(xx, x), times(xz, z)),
  plus(times(xz, x), times(zz, z)),
];

const sum = (a: Block, b: Block): Block => ({
  xx: plus(a.xx, b.xx),
  xz: plus(a.xz, b.xz),
  zz: plus(a.zz, b.zz),
});

const difference = (a: Block, b: Block): Block => ({
  xx: minus(a.xx, b.xx),
  xz: minus(a.xz, b.xz),
  zz: minus(a.zz, b.zz),
});

const block = (factor: Complex, xx: Complex, xz: Complex, zz: Complex): Block => ({
  xx: times(factor, xx),
  xz: times(factor, xz),
  zz: times(factor, zz),
});

const determinant = ({ xx, xz, zz }: Block): Complex => minus(times(xx, zz), times(xz, xz));
const inverse = (a: Block): Block => block(over(ONE, determinant(a)), a.zz, scaled(a.xz, -1), a.xx);

/** tanh(νd)/ν, from ν². It is even in ν, so no branch has to be chosen. */
function tanhOver(square: Complex, d: number): Complex {
  if ((Math.abs(square.re) + Math.abs(square.im)) * d * d < 1e-7)
    return scaled(minus(ONE, scaled(square, (d * d) / 3)), d);
  const nu = squareRoot(square);
  const fade = exponential(scaled(nu, -2 * d));
  return over(minus(ONE, fade), times(nu, plus(ONE, fade)));
}

export function stiffnessOf({ thickness, inertia, shear, longitudinal }: Slab, k: Complex): Stiffness {
  const k2 = times(k, k);
  const kappa = over(complex(inertia), shear);
  // The squares of the rates at which P and S waves fade with depth.
  const [p2, s2] = [minus(k2, over(complex(inertia), longitudinal)), minus(k2, kappa)];
  const coupling = (a: Complex, b: Complex): Complex => times(k, minus(times(plus(k2, s2), a), scaled(b, 2)));
  if (thickness === Infinity) {
    const [p, s] = [squareRoot(p2), squareRoot(s2)];
    const ps = times(p, s);
    const own = block(over(shear, minus(k2, ps)), times(kappa, p), coupling(ONE, ps), times(kappa, s));
    return { own, across: NO_BLOCK };
  }
  const [tp, ts] = [tanhOver(p2, thickness / 2), tanhOver(s2, thickness / 2)];
  const [pt, st] = [times(p2, tp), times(s2, ts)];
  const half = scaled(shear, 0.5);
  // Motions that are symmetric and antisymmetric about the middle of the layer do not couple.
  const even = block(
    over(half, minus(times(k2, ts), pt)),
    times(kappa, times(pt, ts)),
    coupling(ts, pt),
    kappa,
  );
  const odd = block(
    over(half, minus(times(k2, tp), st)),
    kappa,
    coupling(tp, st),
    times(kappa, times(tp, st)),
  );
  return { own: sum(even, odd), across: difference(even, odd) };
}

export const changeOf = (from: Stiffness, to: Stiffness): Stiffness => ({
  own: difference(to.own, from.own),
  across: difference(to.across, from.across),
});

/** The tractions on a layer's upper and lower faces. */
function tractions({ own, across }: Stiffness, top: Pair, bottom: Pair = AT_REST): [Pair, Pair] {
  const image = mirror(top);
  return [
    mirror(add(apply(own, image), apply(across, bottom))),
    add(apply(own, bottom), apply(across, image)),
  ];
}

/** One layer's share of uᵀKu. */
export function workOn(layer: Stiffness, top: Pair, bottom: Pair = AT_REST): Complex {
  const [above, below] = tractions(layer, top, bottom);
  return plus(inner(top, above), inner(bottom, below));
}

/** K·u, where u holds the displacements at the top of each layer. */
export function forcesOn(stack: readonly Stiffness[], u: readonly Pair[]): Pair[] {
  let carried = AT_REST;
  return stack.map((layer, i) => {
    const [above, below] = tractions(layer, u[i], u[i + 1]);
    const force = add(carried, above);
    carried = below;
    return force;
  });
}

/** Without conjugation, since K is symmetric and not Hermitian. */
export const product = (a: readonly Pair[], b: readonly Pair[]): Complex =>
  a.reduce((total, pair, i) => plus(total, inner(pair, b[i])), ZERO);

/** The inverted pivots of block elimination, from the half-space up. */
function pivotsOf(stack: readonly Stiffness[]): Block[] {
  const pivots = new Array<Block>(stack.length);
  let beneath = mirrored(stack[stack.length - 1].own);
  for (let i = stack.length - 1; i > 0; i--) {
    const { own, across } = stack[i - 1];
    pivots[i] = inverse(sum(own, beneath));
    const [x, z]: Pair[] = [
      [across.xx, across.xz],
      [across.xz, across.zz],
    ];
    const [px, pz] = [apply(pivots[i], x), apply(pivots[i], z)];
    beneath = mirrored(difference(own, { xx: inner(x, px), xz: inner(x, pz), zz: inner(z, pz) }));
  }
  pivots[0] = inverse(beneath);
  return pivots;
}

/** For a stack without loss. */
export const isPositiveDefinite = (stack: readonly Stiffness[]): boolean =>
  pivotsOf(stack).every((pivot) => pivot.xx.re > 0 && determinant(pivot).re > 0);

/** K⁻¹·forces. */
export function displacementsUnder(stack: readonly Stiffness[], forces: readonly Pair[]): Pair[] {
  const pivots = pivotsOf(stack);
  const u = [...forces];
  for (let i = u.length - 1; i > 0; i--)
    u[i - 1] = subtract(u[i - 1], mirror(apply(stack[i - 1].across, apply(pivots[i], u[i]))));
  for (let i = 0; i < u.length; i++)
    u[i] = apply(pivots[i], i === 0 ? u[0] : subtract(u[i], apply(stack[i - 1].across, mirror(u[i - 1]))));
  return u;
}
