import { lineThrough } from "../../src/data/positions/line.js";
import { UsageError } from "../../src/messages/errors.js";
import { numbers, refined } from "../declaration/options.js";

export const lineOption = refined(
  numbers("project onto the line through two points, with x = 0 at the first", {
    optional: true,
    placeholder: "X0,Y0,X1,Y1",
    unit: "m",
  }),
  (ends) => {
    if (ends[0] === ends[2] && ends[1] === ends[3])
      throw new UsageError("--line needs two different points.");
    return lineThrough(ends);
  },
);
