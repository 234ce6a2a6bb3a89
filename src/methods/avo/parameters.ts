export const PARAMETERS = ["vp", "vs", "rho", "qp", "qs"] as const;
export type Parameter = (typeof PARAMETERS)[number];

/** One rock, in m/s and kg/m³. Velocities hold at the reference frequency; an infinite Q means no loss. */
export type Rock = Readonly<Record<Parameter, number>>;
export type Curves = Readonly<Record<Parameter, Float64Array>>;

/** A log as the inversion sees it: ln Vp, ln Vs, ln ρ, 1/Qp and 1/Qs of the first row, then of the second, and so on. */
export type Model = Float64Array;
export const [VP, VS, RHO, QP, QS] = [0, 1, 2, 3, 4];
/** The unknowns in one row of a model. */
export const ROW = PARAMETERS.length;

/** Of ln Vp, ln Vs, ln ρ, 1/Qp and 1/Qs, about a smooth start in sedimentary rock. */
export const USUAL_DEVIATIONS = [0.08, 0.14, 0.04, 0.015, 0.015];

export const isQuality = (parameter: Parameter): boolean => parameter === "qp" || parameter === "qs";

/** A fluid's Vs is taken as 1 mm/s, which has a logarithm and reflects alike. */
export const toUnknown = (parameter: Parameter, value: number): number =>
  isQuality(parameter) ? 1 / value : Math.log(Math.max(value, 1e-3));
const fromUnknown = (parameter: Parameter, unknown: number): number =>
  isQuality(parameter) ? 1 / unknown : Math.exp(unknown);

export const byParameter = <T>(make: (parameter: Parameter, index: number) => T): Record<Parameter, T> =>
  Object.fromEntries(PARAMETERS.map((parameter, index) => [parameter, make(parameter, index)])) as Record<
    Parameter,
    T
  >;

export const rockAt = (log: Curves, row: number): Rock => byParameter((parameter) => log[parameter][row]);

export function modelOf(log: Curves): Model {
  const model = new Float64Array(ROW * log.vp.length);
  PARAMETERS.forEach((parameter, p) =>
    log[parameter].forEach((value, row) => (model[ROW * row + p] = toUnknown(parameter, value))),
  );
  return model;
}

/** One unknown down the rows. */
export function seriesOf(model: Model, p: number): Float64Array {
  const series = new Float64Array(model.length / ROW);
  for (let row = 0; row < series.length; row++) series[row] = model[ROW * row + p];
  return series;
}

export const curvesOf = (model: Model): Curves =>
  byParameter((parameter, p) => seriesOf(model, p).map((x) => fromUnknown(parameter, x)));
