import { SCALINGS } from "../../src/figures/datasets/scaling.js";
import { choice } from "../declaration/options.js";

export const scalingOption = choice("how traces are scaled for display", SCALINGS, {
  inferred: "agc for raw records that would be mostly flat grey, else none",
});
