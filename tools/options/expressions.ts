import { parseArithmetic, type Arithmetic } from "../../src/data/arithmetic.js";
import { parsed } from "../declaration/options.js";
import type { Flag } from "../declaration/tool.js";

/** An optional test of a trace's headers, or of a node's position and fields. */
export const condition = (description: string): Flag<Arithmetic | undefined> =>
  parsed(description, { placeholder: "TEST", type: "expression" }, parseArithmetic, { optional: true });
