/** The options that name quantities of an earth and changes to them. */
import { parseArithmetic } from "../../src/data/arithmetic.js";
import { evaluateOn, quantityOf } from "../../src/earth/quantities.js";
import { below, box, gaussian, type Change, type Operator, type Shape } from "../../src/earth/shapes.js";
import { isDeviationOrResolved } from "../../src/earth/deviations.js";
import { UsageError } from "../../src/messages/errors.js";
import { parseNumbers } from "../declaration/numbers.js";
import { parsed, repeated } from "../declaration/options.js";
import type { Flag } from "../declaration/tool.js";

export const QUANTITIES_HELP =
  "A FIELD may also be a reciprocal, such as 1/qp or 1/vp, or one of ap0 = 1/(2 qp), as0 = 1/(2 qs), " +
  "aph = (1 + epsilon_q) ap0 and apn = (1 + delta_q) ap0, and in 3D ash = (1 + gamma_q) as0.";

const normalised = (text: string): string => text.trim().toLowerCase().replaceAll("-", "_");

function parseQuantity(text: string, flag: string): string {
  const name = normalised(text);
  if (/^(1\/)?[a-z]\w*$/.test(name) && !/^(1\/)?(x|z|inf|history)$/.test(name)) return name;
  throw new UsageError(`${flag}: "${text}" cannot name a field. Write a name such as vp or 1/qp.`);
}

const parseQuantities = (text: string, flag: string): string[] => [
  ...new Set(text.split(",").map((name) => parseQuantity(name, flag))),
];

/** `inferred` says which the tool takes otherwise. */
export const quantities = (description: string, inferred: string): Flag<string[] | undefined> =>
  parsed(description, { placeholder: "LIST", type: "text", length: { min: 1 } }, parseQuantities, {
    inferred,
  });

/** The same, and also such paths as deviation/vp. */
export const quantitiesOrDeviations: typeof quantities = (description, inferred) =>
  parsed(
    description,
    { placeholder: "LIST", type: "text", length: { min: 1 } },
    (text, flag) => {
      const names = text.split(",").map((name) => {
        const path = normalised(name);
        return isDeviationOrResolved(path) ? path : parseQuantity(name, flag);
      });
      return [...new Set(names)];
    },
    { inferred },
  );

/** FIELDS=AMOUNT, FIELDS+=AMOUNT or FIELDS*=AMOUNT, as one change for each field. */
function parseChange(text: string, flag: string, form: string, whole = text): Change[] {
  const [, names, operator, amount] = /^([^=]*?)([+*]?=)(.*)$/s.exec(text) ?? [];
  if (!names || !amount.trim() || names.endsWith("-"))
    throw new UsageError(`${flag} takes ${form}, not "${whole}".`);
  const expression = parseArithmetic(amount, flag);
  const change = {
    text: `${flag} ${whole}`,
    operator: operator as Operator,
    amount: (earth) => evaluateOn(earth, expression),
  } satisfies Partial<Change>;
  return parseQuantities(names, flag).map((quantity) => ({ ...change, quantity }));
}

function changes(
  description: string,
  form: string,
  adapt: (change: Change) => Change = (change) => change,
): Flag<readonly Change[][]> {
  return repeated(
    parsed(description, { placeholder: form, type: "assignment" }, (text, flag) =>
      parseChange(text, flag, form).map(adapt),
    ),
  );
}

/** A change followed by @ and the numbers that place its shape. `shapeOf` returns false for numbers that describe no shape. */
function anomalies(
  description: string,
  form: string,
  shapeOf: (numbers: number[], text: string) => Shape | false,
): Flag<readonly Change[][]> {
  const parse = (text: string, flag: string): Change[] => {
    const [change, place, ...rest] = text.split("@");
    const shape =
      place !== undefined && rest.length === 0 && shapeOf(parseNumbers(place, flag), `${flag} ${text}`);
    if (!shape) throw new UsageError(`${flag} takes ${form}, not "${text}".`);
    return parseChange(change, flag, form, text).map((each) => ({ ...each, shape }));
  };
  return repeated(parsed(description, { placeholder: form, type: "assignment" }, parse));
}

function parseLayer(text: string, flag: string): Change[] {
  const form = "FIELD=VALUE,...@TOP";
  const [values, top, ...rest] = text.split("@");
  if (top === undefined || rest.length > 0 || /[,:]/.test(top))
    throw new UsageError(`${flag} takes ${form}, not "${text}".`);
  const shape = below(parseNumbers(top, flag)[0]);
  // Commas within an expression, as in max(a, b), are not followed by NAME=.
  const parts = values.split(/,(?=\s*[\w/]+[+*]?=[^=])/);
  return parts.flatMap((part) => parseChange(part, flag, form, text)).map((each) => ({ ...each, shape }));
}

/** In the order in which they are applied. */
export const changeOptions = {
  layer: repeated(
    parsed(
      "set values from a depth down, as in vp=2500,vs=1200@300",
      { placeholder: "FIELD=VALUE,...@TOP", type: "assignment" },
      parseLayer,
    ),
  ),
  scale: changes("multiply fields, as in vp,vs=0.97", "FIELDS=FACTOR", (change) => ({
    ...change,
    operator: "*=",
  })),
  gradient: changes(
    "add a vertical gradient, per metre below the grid's top, as in vp=0.6",
    "FIELDS=RATE",
    (change) => ({
      ...change,
      operator: "+=",
      amount(earth) {
        const rates = change.amount(earth) as Float64Array;
        return quantityOf(earth, "z").map((z, node) => rates[node] * (z - earth.grid.z.first));
      },
    }),
  ),
  set: changes("compute a field from x, y, z and other fields, as in 'vs=vp/1.8'", "FIELDS=EXPRESSION"),
  gaussian: anomalies(
    "a Gaussian anomaly with that value at its centre, as in 1/qs+=0.04@250,150,40; in 3D, @X,Y,Z,SIGMA[,SIGMAY,SIGMAZ]",
    "FIELDS=VALUE@X,Z,SIGMA[,SIGMAZ]",
    (n, text) => [3, 4, 6].includes(n.length) && n[n.length - 1] > 0 && gaussian(n, text),
  ),
  box: anomalies(
    "a rectangular anomaly, as in qp=20@100,200,50,80; in 3D, @XMIN,XMAX,YMIN,YMAX,ZMIN,ZMAX",
    "FIELDS=VALUE@XMIN,XMAX,ZMIN,ZMAX",
    (n, text) =>
      [4, 6].includes(n.length) && n.every((bound, i) => i % 2 === 0 || n[i - 1] <= bound) && box(n, text),
  ),
};
