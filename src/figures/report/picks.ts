/** The chapters on a fit to picks: travel times, or t*. */
import type { Earth } from "../../data/earth.js";
import { indexGroups } from "../../math/groups.js";
import { rangeOf } from "../../math/range.js";
import { median, rootMeanSquare } from "../../math/statistics.js";
import { formatCount } from "../../messages/words.js";
import type { Mark, Panel, PointMark } from "../../plot/figure.js";
import { numeral } from "../../plot/ticks.js";
import { FIT_HEADING, FLAGGED, MODELLED, OBSERVED, PAGE_WIDTH, stored, type Chapter } from "./chapter.js";

type Values = Float32Array | Float64Array;

interface Picks {
  readonly offsets: Values;
  readonly unit: string;
  /** In that unit. */
  readonly observed: Values;
  readonly modelled: Values;
  readonly residuals: Values;
  readonly errors?: Values;
  readonly outliers?: Values;
  /** The x and z of each pick's source. */
  readonly sources?: readonly [x: Values, z: Values];
}

export function picksOf(earth: Earth): Picks | undefined {
  const offsets = stored(earth, "fit/offset");
  const [picked, predicted, errors, outliers, x, z] = [
    "observed",
    "modelled",
    "error",
    "outlier",
    "source_x",
    "source_z",
  ].map((name) => {
    const values = stored(earth, `fit/${name}`);
    return values?.length === offsets?.length ? values : undefined;
  });
  if (!offsets || !picked || !predicted) return undefined;
  // Radar arrives in nanoseconds.
  const [unit, size] = rootMeanSquare(picked) < 1e-6 ? ["ns", 1e9] : ["ms", 1e3];
  const scaled = (seconds: Values): Float64Array => Float64Array.from(seconds, (value) => size * value);
  const [observed, modelled] = [picked, predicted].map(scaled);
  const residuals = observed.map((value, i) => value - modelled[i]);
  const sources = x && z && ([x, z] as const);
  return {
    offsets,
    unit,
    observed,
    modelled,
    residuals,
    errors: errors && scaled(errors),
    outliers,
    sources,
  };
}

export function assumedError({ errors, unit }: Picks): string {
  if (!errors) return "not known: the file does not hold it";
  const [least, most, middle] = [...rangeOf(errors), median(errors)].map((error) => numeral(error, 3));
  return least === most
    ? `${least} ${unit} for every pick`
    : `${least} to ${most} ${unit}, with a median of ${middle} ${unit}`;
}

export function residualSummary({ residuals, errors, outliers, unit }: Picks): string {
  const spread = (values: Values): string => numeral(rootMeanSquare(values), 3);
  const all = `The root-mean-square residual of the ${formatCount(residuals.length)} picks is ${spread(residuals)} ${unit}`;
  const inErrors = errors && residuals.map((residual, i) => residual / errors[i]);
  const against = (keep: (value: number, i: number) => boolean): string =>
    inErrors ? `, or ${spread(inErrors.filter(keep))} times their assumed error.` : ".";
  const isKept = (_: number, i: number): boolean => !outliers?.[i];
  const kept = residuals.filter(isKept);
  const count = residuals.length - kept.length;
  const without = ` Without the ${count > 1 ? `${formatCount(count)} outliers` : "one outlier"} it is ${spread(kept)} ${unit}${against(isKept)}`;
  return all + against(() => true) + (count > 0 && kept.length > 0 ? without : "");
}

/** Sources are placed along x, or by depth if they are in a well. */
function sourcesChapter({ sources, residuals, errors, unit }: Picks, byElevation: boolean): Chapter[] {
  if (!sources) return [];
  const [x, z] = [sources[0], sources[1].map((depth) => (byElevation ? -depth : depth))];
  const shots = indexGroups([...x.keys()], (i) => `${x[i]},${z[i]}`);
  if (shots.length < 2) return [];
  const spreads = shots.map((rows) => rootMeanSquare(rows.map((row) => residuals[row])));
  const worst = spreads.indexOf(rangeOf(spreads)[1]);
  const [row] = shots[worst] ?? [];
  if (row === undefined) return [];
  const vertical = byElevation ? "elevation" : "depth";
  const inWell = new Set(x).size < shots.length / 2;
  const places = shots.map(([first]) => (inWell ? z : x)[first]);
  const marks: Mark[] = [
    ...(errors ? [{ kind: "rules", y: [median(errors)], label: "median assumed error" } as const] : []),
    { kind: "points", x: places, y: spreads, colour: "#0072b2" },
    { kind: "points", x: [places[worst]], y: [spreads[worst]], label: "worst", ...FLAGGED },
  ];
  const panel: Panel = {
    x: { label: `Source ${inWell ? vertical : "x"}`, unit: "m" },
    y: { label: "RMS residual", unit, min: 0 },
    marks,
  };
  const text =
    `The worst of the ${formatCount(shots.length)} shots is at x = ${numeral(x[row], 7)} m, ${vertical} ${numeral(z[row], 5)} m, ` +
    `with a root-mean-square residual of ${numeral(spreads[worst], 3)} ${unit}. Outliers are counted.`;
  return [{ heading: "Misfit of each shot", text, figures: [{ rows: [[panel]], width: 620, height: 330 }] }];
}

/** `quantity` names what was measured at each pick, if not its travel time. */
export function picksChapters(picks: Picks, byElevation: boolean, quantity?: string): Chapter[] {
  const { offsets, unit, observed, modelled, residuals, errors, outliers } = picks;
  const x = { label: "Distance from the source", unit: "m" };
  const residualsOf = (wild: boolean): PointMark => {
    const isChosen = (_: number, i: number): boolean => Boolean(outliers?.[i]) === wild;
    return { kind: "points", x: offsets.filter(isChosen), y: residuals.filter(isChosen) };
  };
  const error = errors && median(errors);
  const panels: Panel[] = [
    {
      title: quantity ?? "Travel times",
      x,
      y: { label: quantity ?? "Time", unit },
      marks: [
        { kind: "points", x: offsets, y: observed, ...OBSERVED },
        { kind: "points", x: offsets, y: modelled, symbol: "cross", ...MODELLED },
      ],
    },
    {
      title: "Observed less modelled",
      x,
      y: { label: "Residual", unit },
      marks: [
        error
          ? { kind: "rules", y: [-error, error], label: "± median assumed error" }
          : { kind: "rules", y: [0] },
        { ...residualsOf(false), colour: "#0072b2" },
        ...(outliers?.includes(1) ? [{ ...residualsOf(true), label: "outlier", ...FLAGGED }] : []),
      ],
    },
  ];
  return [
    ...sourcesChapter(picks, byElevation),
    { heading: FIT_HEADING, text: residualSummary(picks), figures: [{ rows: [panels], width: PAGE_WIDTH }] },
  ];
}
