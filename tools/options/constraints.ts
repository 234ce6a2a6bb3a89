/** The limits on the model and on the data that several inversions share. */
import { DEFAULT_Q_BOUNDS } from "../../src/inversion/bounds.js";
import { interval } from "../declaration/options.js";
import type { Flag } from "../declaration/tool.js";
import { condition } from "./expressions.js";

type Interval = Flag<readonly number[] | undefined>;

export const qBoundsOption = interval(
  "the lowest and highest Q; the default is widened to suit the starting earth",
  "LO,HI",
  { min: 2, assumed: DEFAULT_Q_BOUNDS },
);

/** `inferred` says how the tool bounds the velocity otherwise, if it does. */
export const velocityBoundsOption = (field: "vp" | "vs", inferred?: string): Interval =>
  interval(`the lowest and highest ${field}, in m/s`, "LO,HI", { above: 0, unit: "m/s", inferred });

export const fixedOption = condition(
  "keep the starting values at the nodes that pass this test, as in 'z < 50'; water above rock is always kept",
);

export const offsetsOption = interval(
  "fit only the traces within these absolute offsets, in metres",
  "MIN,MAX",
  { min: 0, unit: "m" },
);
