/** Routines of loops and stores, written once and compiled to C or to WebAssembly. */
import { coerce, constant, Value, type Operand, type ValueType } from "./expression.js";

export type Statement =
  | { readonly op: "assign"; readonly local: number; readonly value: Value }
  | {
      readonly op: "store" | "storeHalves";
      readonly address: Value;
      readonly offset: number;
      readonly value: Value;
    }
  | { readonly op: "prefetch"; readonly address: Value; readonly offset: number }
  | { readonly op: "while" | "if"; readonly condition: Value; readonly body: readonly Statement[] }
  | { readonly op: "call"; readonly routine: number; readonly integers: readonly Value[] };

export interface Routine {
  readonly name: string;
  /** The first `arity` locals are the arguments. */
  readonly arity: number;
  readonly locals: readonly ValueType[];
  readonly body: readonly Statement[];
}

export const MAX_ARGUMENTS = 15;

/** Collects the statements of one routine, in the order in which they run. */
export class Code {
  readonly locals: ValueType[] = [];
  statements: Statement[] = [];

  declare(type: ValueType): Value {
    return new Value(type, { op: "local", index: this.locals.push(type) - 1 });
  }

  /** Evaluates now, into a variable that `set` may change. */
  let(value: Value): Value {
    const variable = this.declare(value.type);
    this.set(variable, value);
    return variable;
  }

  set(variable: Value, value: Operand): void {
    if (variable.node.op !== "local") throw new Error("a kernel assigns to an expression");
    this.statements.push({ op: "assign", local: variable.node.index, value: coerce(value, variable.type) });
  }

  /** Writes at the word `address + offset`. */
  store(address: Operand, offset: number, value: Value): void {
    if (value.type === "address") throw new Error("a kernel stores an address, which only the host may do");
    this.statements.push({ op: "store", address: coerce(address, "address"), offset, value });
  }

  /** Writes a vector of integers from 0 to 65535, in half a word each. */
  storeHalves(address: Value, offset: number, value: Value): void {
    this.statements.push({ op: "storeHalves", address, offset, value: coerce(value, "ints") });
  }

  /** A hint that the word `address + offset` will soon be read. It need not be in the heap. WebAssembly has no such hint. */
  prefetch(address: Value, offset: number): void {
    this.statements.push({ op: "prefetch", address, offset });
  }

  /** Runs the body for index = from, from + step, ... while index < to. The index is of type `address`. */
  loop(from: Operand, to: Operand, step: Operand, body: (index: Value) => void): void {
    const index = this.let(coerce(from, "address"));
    const end = typeof to === "number" ? constant("address", to) : this.let(to);
    this.nest("while", index.less(end), () => {
      body(index);
      this.set(index, index.plus(step));
    });
  }

  when(condition: Value, body: () => void): void {
    this.nest("if", condition, body);
  }

  /** Calls a routine by the number that `Program.routine` gave. */
  call(routine: number, ...integers: Operand[]): void {
    this.statements.push({
      op: "call",
      routine,
      integers: integers.map((integer) => coerce(integer, "address")),
    });
  }

  private nest(op: "while" | "if", condition: Value, fill: () => void): void {
    const outer = this.statements;
    const body = (this.statements = []);
    fill();
    this.statements = outer;
    outer.push({ op, condition, body });
  }
}

export class Program {
  readonly routines: Routine[] = [];

  /** `lanes` is the compiler's, or any smaller power of two from 4. */
  constructor(readonly lanes: number) {}

  /** Adds a routine of `arity` arguments, all of type `address`, and gives its number. */
  routine(name: string, arity: number, write: (code: Code, integers: Value[]) => void): number {
    if (arity > MAX_ARGUMENTS) throw new Error(`the kernel ${name} has too many arguments`);
    const code = new Code();
    write(
      code,
      Array.from({ length: arity }, () => code.declare("address")),
    );
    return this.routines.push({ name, arity, locals: code.locals, body: code.statements }) - 1;
  }
}
