/**
 * The arithmetic that users type, such as `abs(gx - sx) > 500 ? 2 : 1`, evaluated over whole columns. It is parsed
 * here and never handed to JavaScript. From loosest to tightest: ?:  ||  &&  comparisons  + -  * / %  - !  ^.
 */
import { UsageError } from "../messages/errors.js";

/** A number stands for a column in which every value is the same. */
export type Operand = ArrayLike<number> | number;

export interface Arithmetic {
  readonly text: string;
  /** The variables that it uses, as typed. */
  readonly names: readonly string[];
  /** `lookUp` gives each variable's `count` values. The result may hold NaN or infinities, for the caller to judge. */
  evaluate(lookUp: (name: string) => Operand, count: number): Float64Array;
}

/** Gives an array of its own, which the caller may overwrite. */
type Term = Arithmetic["evaluate"];
type Formula = (...values: number[]) => number;

const LONGEST_TEXT = 4000;
const DEEPEST_NESTING = 50;

const COMPARISONS: Record<string, Formula> = {
  "<": (a, b) => +(a < b),
  "<=": (a, b) => +(a <= b),
  ">": (a, b) => +(a > b),
  ">=": (a, b) => +(a >= b),
  "==": (a, b) => +(a === b),
  "!=": (a, b) => +(a !== b),
};
/** Loosest first. The remainder has the divisor's sign, so that it cycles evenly through zero. */
const BINARY_LEVELS: readonly Record<string, Formula>[] = [
  { "||": (a, b) => +(a !== 0 || b !== 0) },
  { "&&": (a, b) => +(a !== 0 && b !== 0) },
  COMPARISONS,
  { "+": (a, b) => a + b, "-": (a, b) => a - b },
  { "*": (a, b) => a * b, "/": (a, b) => a / b, "%": (a, b) => a - b * Math.floor(a / b) },
];

const choose: Formula = (test, yes, no) => (Number.isNaN(test) ? NaN : test !== 0 ? yes : no);
const { abs, sqrt, exp, log, log10, sin, cos, tan, asin, acos, atan, atan2, sinh, cosh, tanh } = Math;
const { floor, ceil, trunc, sign, pow, hypot, min, max } = Math;
/** Each takes as many arguments as its `length`. Angles are in radians; `round` takes halves away from zero. */
const FUNCTIONS = new Map<string, Formula>(
  Object.entries({
    ...{ abs, sqrt, exp, log, log10, sin, cos, tan, asin, acos, atan, atan2, sinh, cosh, tanh },
    ...{ floor, ceil, trunc, sign, pow, hypot, min, max },
    round: (a: number) => sign(a) * Math.round(abs(a)),
    clip: (a: number, low: number, high: number) => min(max(a, low), high),
    if: choose,
  }),
);

/** For a tool's help. */
export const ARITHMETIC_HELP =
  `Expressions take + - * / % ^, comparisons (1 or 0), && || !, TEST ? A : B, pi, ` +
  `and ${[...FUNCTIONS.keys()].join(", ")}.`;

function apply(formula: Formula, ...[first, second, third]: Term[]): Term {
  return (lookUp, count) => {
    const a = first(lookUp, count);
    const b = second?.(lookUp, count);
    const c = third?.(lookUp, count);
    if (c) for (let i = 0; i < count; i++) a[i] = formula(a[i], b[i], c[i]);
    else if (b) for (let i = 0; i < count; i++) a[i] = formula(a[i], b[i]);
    else for (let i = 0; i < count; i++) a[i] = formula(a[i]);
    return a;
  };
}

const column = (operand: Operand, count: number): Float64Array =>
  typeof operand === "number" ? new Float64Array(count).fill(operand) : new Float64Array(operand);

/** `label` is what messages call the text, such as the flag that gave it. */
export function parseArithmetic(text: string, label: string): Arithmetic {
  if (text.length > LONGEST_TEXT)
    throw new UsageError(`${label}: the expression is longer than ${LONGEST_TEXT} characters.`);
  const tokens = [...text.matchAll(/(\d+(?:\.\d*)?|\.\d+)(e[+-]?\d+)?|[a-z_]\w*|[<>=!]=|&&|\|\||\*\*|\S/giu)];
  const names = new Set<string>();
  let next = 0;
  let depth = 0;

  const peek = (): string => tokens[next]?.[0] ?? "";
  const take = (token: string): boolean => peek() === token && ++next > 0;
  function refuse(problem: string): never {
    throw new UsageError(`${label}: ${problem} in ${JSON.stringify(text)}.`);
  }
  function expected(wanted: string): never {
    const found =
      next < tokens.length
        ? `character ${tokens[next].index + 1}, not ${JSON.stringify(peek())},`
        : "the end";
    refuse(`expected ${wanted} at ${found}`);
  }
  function nested(parse: () => Term): Term {
    if (++depth > DEEPEST_NESTING) refuse(`there are more than ${DEEPEST_NESTING} levels of nesting`);
    const term = parse();
    depth--;
    return term;
  }

  function conditional(): Term {
    const test = binary(0);
    if (!take("?")) return test;
    const yes = nested(conditional);
    return take(":") ? apply(choose, test, yes, nested(conditional)) : expected('":"');
  }

  function binary(level: number): Term {
    if (level === BINARY_LEVELS.length) return unary();
    const operators = BINARY_LEVELS[level];
    let term = binary(level + 1);
    for (let seen = 0; Object.hasOwn(operators, peek()); seen++) {
      if (operators === COMPARISONS && seen > 0) refuse("comparisons do not chain; join them with &&");
      term = apply(operators[tokens[next++][0]], term, binary(level + 1));
    }
    return term;
  }

  function unary(): Term {
    if (take("-")) return apply((a) => -a, nested(unary));
    if (take("+")) return nested(unary);
    if (take("!")) return apply((a) => +(a === 0), nested(unary));
    const base = atom();
    return take("^") || take("**") ? apply(pow, base, nested(unary)) : base;
  }

  function atom(): Term {
    if (take("(")) {
      const inner = nested(conditional);
      return take(")") ? inner : expected('")"');
    }
    const token = peek();
    if (!/^(\w|\.\d)/.test(token)) expected("a number or a name");
    next++;
    if (token === "pi" || /^[\d.]/.test(token))
      return (_, count) => column(token === "pi" ? Math.PI : Number(token), count);
    if (take("(")) return call(token);
    names.add(token);
    return (lookUp, count) => column(lookUp(token), count);
  }

  function call(name: string): Term {
    const formula =
      FUNCTIONS.get(name) ?? refuse(`${name} is none of the functions (${[...FUNCTIONS.keys()].join(", ")})`);
    const terms = [nested(conditional)];
    while (take(",")) terms.push(nested(conditional));
    if (!take(")")) expected('")"');
    if (terms.length > 2 && (name === "min" || name === "max"))
      return terms.reduce((a, b) => apply(formula, a, b));
    if (terms.length !== formula.length)
      refuse(`${name} takes ${formula.length} value${formula.length > 1 ? "s" : ""}`);
    return apply(formula, ...terms);
  }

  const evaluate = conditional();
  if (next < tokens.length) expected(peek() === "=" ? '"=="' : "an operator");
  return { text, names: [...names], evaluate };
}

/** Expressions separated by commas. A comma between a function's arguments separates nothing. */
export function parseArithmeticList(text: string, label: string): Arithmetic[] {
  const items = [""];
  let depth = 0;
  for (const character of text) {
    depth += Number(character === "(") - Number(character === ")");
    if (character === "," && depth === 0) items.push("");
    else items[items.length - 1] += character;
  }
  return items.map((item) => parseArithmetic(item.trim(), label));
}
