/** The values that generated code computes with. An expression is evaluated wherever a statement uses it. */

/**
 * `int` and `float` are 32-bit scalars; `ints` and `floats` are vectors of them, whose width the back end chooses.
 * An `address` is a signed integer that can span the heap: 64 bits in C and 32 in WebAssembly. Arithmetic on an
 * address and an `int` gives an address. A `double` takes two words, and a vector of `doubles` has half as many lanes;
 * they have arithmetic, `splat` and `lane`, and the scalar has `sqrt`.
 */
export type ValueType = "address" | "int" | "float" | "ints" | "floats" | "double" | "doubles";

export type Operator =
  "add" | "sub" | "mul" | "div" | "min" | "max" | "and" | "or" | "xor" | "less" | "equal";

type Node =
  | { readonly op: "constant"; readonly value: number }
  | { readonly op: "local"; readonly index: number }
  | { readonly op: "load" | "loadHalves"; readonly address: Value; readonly offset: number }
  | { readonly op: Operator; readonly left: Value; readonly right: Value }
  | { readonly op: "shiftLeft" | "shiftRight"; readonly operand: Value; readonly bits: number }
  | {
      readonly op: "widen" | "splat" | "sqrt" | "convert" | "reinterpret" | "swapBytes";
      readonly operand: Value;
    }
  | { readonly op: "lane"; readonly operand: Value; readonly lane: number }
  | {
      readonly op: "shuffle";
      readonly left: Value;
      readonly right: Value;
      readonly lanes: readonly number[];
    };

export type Operand = Value | number;

export const isVector = (type: ValueType): boolean =>
  type === "ints" || type === "floats" || type === "doubles";
export const isDouble = (type: ValueType): boolean => type === "double" || type === "doubles";
export const isReal = (type: ValueType): boolean => type === "float" || type === "floats" || isDouble(type);
const vectorOf = (type: ValueType): ValueType =>
  isDouble(type) ? "doubles" : isReal(type) ? "floats" : "ints";
const OTHER_KIND: Record<ValueType, ValueType> = {
  address: "float",
  int: "float",
  float: "int",
  ints: "floats",
  floats: "ints",
  double: "int",
  doubles: "ints",
};

export function constant(type: ValueType, value: number): Value {
  if (isReal(type))
    return new Value(type, { op: "constant", value: isDouble(type) ? value : Math.fround(value) });
  if (type === "address" ? !Number.isSafeInteger(value) : (value | 0) !== value)
    throw new Error(`a kernel's constant ${value} does not fit in its type, ${type}`);
  return new Value(type, { op: "constant", value });
}

/** Makes an operand of the wanted type: a number becomes a constant, an int an address, and a scalar a vector. */
export function coerce(operand: Operand, type: ValueType): Value {
  if (typeof operand === "number") return constant(type, operand);
  if (operand.type === type) return operand;
  const allowed = type === "address" ? operand.type === "int" : type === vectorOf(operand.type);
  if (!allowed) throw new Error(`a kernel uses ${operand.type} as ${type}`);
  return operand.known === undefined
    ? new Value(type, { op: type === "address" ? "widen" : "splat", operand })
    : constant(type, operand.known);
}

/** Reads memory. Addresses count 4-byte words from the start of the heap, and need no alignment. */
export function load(type: ValueType, address: Operand, offset = 0): Value {
  if (typeof address === "number") return load(type, constant("address", 0), address + offset);
  return new Value(type, { op: "load", address: coerce(address, "address"), offset });
}

/** Reads a vector of unsigned 16-bit integers, which take half a word each. */
export const loadHalves = (address: Value, offset = 0): Value =>
  new Value("ints", { op: "loadHalves", address, offset });

/** Multiplying by 0 or 1 and adding 0 cost nothing, so that a uniform field can simply be a number. */
function combine(op: Operator, first: Value, second: Operand): Value {
  const widens =
    typeof second !== "number" &&
    (isVector(second.type) || (second.type === "address" && first.type === "int"));
  const type = widens ? second.type : first.type;
  const left = coerce(first, type);
  const right = coerce(second, type);
  if (op === "mul" && (left.known === 0 || right.known === 1)) return left;
  if (op === "mul" && (right.known === 0 || left.known === 1)) return right;
  if ((op === "add" || op === "sub") && right.known === 0) return left;
  if (op === "add" && left.known === 0) return right;
  const compares = op === "less" || op === "equal";
  return new Value(compares ? (isVector(type) ? "ints" : "int") : type, { op, left, right });
}

export class Value {
  constructor(
    readonly type: ValueType,
    readonly node: Node,
  ) {}

  /** The value of a constant. */
  get known(): number | undefined {
    return this.node.op === "constant" ? this.node.value : undefined;
  }

  plus(other: Operand): Value {
    return combine("add", this, other);
  }
  minus(other: Operand): Value {
    return combine("sub", this, other);
  }
  times(other: Operand): Value {
    return combine("mul", this, other);
  }
  /** Not for `ints`. */
  over(other: Operand): Value {
    return combine("div", this, other);
  }
  /** For vectors. */
  min(other: Operand): Value {
    return combine("min", this, other);
  }
  /** For vectors. */
  max(other: Operand): Value {
    return combine("max", this, other);
  }
  sqrt(): Value {
    return new Value(this.type, { op: "sqrt", operand: this });
  }

  /** A comparison gives 1 or 0 for scalars, and all bits or none in each lane of a vector. Integers are signed. */
  less(other: Operand): Value {
    return combine("less", this, other);
  }
  equals(other: Operand): Value {
    return combine("equal", this, other);
  }

  and(other: Operand): Value {
    return combine("and", this, other);
  }
  or(other: Operand): Value {
    return combine("or", this, other);
  }
  xor(other: Operand): Value {
    return combine("xor", this, other);
  }
  shiftLeft(bits: number): Value {
    return new Value(this.type, { op: "shiftLeft", operand: this, bits });
  }
  /** Shifts zeros in. */
  shiftRight(bits: number): Value {
    return new Value(this.type, { op: "shiftRight", operand: this, bits });
  }

  /** Integers to floats, or floats in range to integers (towards zero). */
  convert(): Value {
    return new Value(OTHER_KIND[this.type], { op: "convert", operand: this });
  }
  /** The same bits, as floats if they were integers and the other way round. For vectors. */
  reinterpret(): Value {
    return new Value(OTHER_KIND[this.type], { op: "reinterpret", operand: this });
  }
  /** The four bytes of each lane in the opposite order. For `ints`. */
  swapBytes(): Value {
    return new Value("ints", { op: "swapBytes", operand: coerce(this, "ints") });
  }
  /** A vector with this scalar in every lane. */
  splat(): Value {
    return coerce(this, vectorOf(this.type));
  }
  lane(lane: number): Value {
    return new Value(isDouble(this.type) ? "double" : isReal(this.type) ? "float" : "int", {
      op: "lane",
      operand: this,
      lane,
    });
  }
  /** Picks one lane for each of the result's, counting through this vector and then the other. */
  shuffle(other: Value, lanes: readonly number[]): Value {
    return new Value(this.type, { op: "shuffle", left: this, right: other, lanes });
  }
}
