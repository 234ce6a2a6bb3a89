/** The WebAssembly back end: encodes a program as a module with 128-bit vectors. */
import { DataError } from "../messages/errors.js";
import { formatBytes } from "../messages/words.js";
import type { Compiler, Kernel } from "./compiler.js";
import {
  constant,
  isDouble,
  isReal,
  isVector,
  type Operator,
  type Value,
  type ValueType,
} from "./expression.js";
import { Heap, PAGE_WORDS, pagesFor } from "./heap.js";
import type { Program, Routine, Statement } from "./program.js";

function unsigned(value: number): number[] {
  return value < 128 ? [value] : [(value % 128) + 128, ...unsigned(Math.floor(value / 128))];
}
function signed(value: number): number[] {
  return value >= -64 && value < 64 ? [value & 127] : [(value & 127) + 128, ...signed(value >> 7)];
}
const simd = (code: number): number[] => [0xfd, ...unsigned(code)];
const list = (items: number[][]): number[] => unsigned(items.length).concat(items.flat());
const block = (bytes: number[]): number[] => unsigned(bytes.length).concat(bytes);
const label = (text: string): number[] => block([...new TextEncoder().encode(text)]);

/** WebAssembly's addresses are 32-bit integers. */
type WasmType = Exclude<ValueType, "address">;
const narrowed = (type: ValueType): WasmType => (type === "address" ? "int" : type);

type Opcodes = Partial<Record<WasmType, number[]>>;
const TYPE: Record<WasmType, number> = {
  int: 0x7f,
  float: 0x7d,
  ints: 0x7b,
  floats: 0x7b,
  double: 0x7c,
  doubles: 0x7b,
};
/** By the type of the operands. */
const OPCODES: Record<
  | Operator
  | "load"
  | "store"
  | "shiftLeft"
  | "shiftRight"
  | "widen"
  | "splat"
  | "sqrt"
  | "convert"
  | "reinterpret"
  | "swapBytes"
  | "lane",
  Opcodes
> = {
  add: { int: [0x6a], float: [0x92], ints: simd(174), floats: simd(228), double: [0xa0], doubles: simd(240) },
  sub: { int: [0x6b], float: [0x93], ints: simd(177), floats: simd(229), double: [0xa1], doubles: simd(241) },
  mul: { int: [0x6c], float: [0x94], ints: simd(181), floats: simd(230), double: [0xa2], doubles: simd(242) },
  div: { int: [0x6d], float: [0x95], floats: simd(231), double: [0xa3], doubles: simd(243) },
  min: { ints: simd(182), floats: simd(234) },
  max: { ints: simd(184), floats: simd(235) },
  and: { int: [0x71], ints: simd(78) },
  or: { int: [0x72], ints: simd(80) },
  xor: { int: [0x73], ints: simd(81) },
  less: { int: [0x48], float: [0x5d], ints: simd(57), floats: simd(67) },
  equal: { int: [0x46], float: [0x5b], ints: simd(55), floats: simd(65) },
  load: { int: [0x28], float: [0x2a], ints: simd(0), floats: simd(0), double: [0x2b], doubles: simd(0) },
  store: { int: [0x36], float: [0x38], ints: simd(11), floats: simd(11), double: [0x39], doubles: simd(11) },
  shiftLeft: { int: [0x74], ints: simd(171) },
  shiftRight: { int: [0x76], ints: simd(173) },
  widen: { int: [] },
  splat: { int: simd(17), float: simd(19), double: simd(20) },
  sqrt: { float: [0x91], floats: simd(227), double: [0x9f] },
  convert: { int: [0xb2], float: [0xfc, 0], ints: simd(250), floats: simd(248) },
  reinterpret: { ints: [], floats: [] },
  // A swizzle by a constant vector.
  swapBytes: { ints: [...simd(12), ...Array.from({ length: 16 }, (_, byte) => byte ^ 3), ...simd(14)] },
  lane: { ints: simd(27), floats: simd(31), doubles: simd(33) },
};

/** v128.load16x4_u, i16x8.narrow_i32x4_u and v128.store64_lane. */
const [LOAD_HALVES, NARROW, STORE_LANE] = [4, 134, 91].map(simd);

function opcode(op: keyof typeof OPCODES, type: ValueType): number[] {
  const code = OPCODES[op][narrowed(type)];
  if (!code) throw new Error(`a kernel applies ${op} to ${type}`);
  return code;
}

function literal(type: ValueType, value: number): number[] {
  if (narrowed(type) === "int") {
    if ((value | 0) !== value) throw new Error(`a kernel's address ${value} is beyond WebAssembly's 32 bits`);
    return [0x41, ...signed(value)];
  }
  if (isDouble(type)) {
    const bytes = new Uint8Array(new Float64Array(isVector(type) ? 2 : 1).fill(value).buffer);
    return [...(isVector(type) ? simd(12) : [0x44]), ...bytes];
  }
  const words = new (isReal(type) ? Float32Array : Int32Array)(isVector(type) ? 4 : 1).fill(value);
  return [...(isVector(type) ? simd(12) : [0x43]), ...new Uint8Array(words.buffer)];
}

function encodeRoutine(routine: Routine): number[] {
  const out = list(routine.locals.slice(routine.arity).map((type) => [1, TYPE[narrowed(type)]]));

  /** Pushes a byte address, and gives the instruction's own offset, which cannot be negative. */
  function address(words: Value, offset: number): number[] {
    expression((offset < 0 ? words.plus(offset) : words).shiftLeft(2));
    return [2, ...unsigned(4 * Math.max(offset, 0))];
  }

  function expression({ type, node }: Value): void {
    if (node.op === "constant") out.push(...literal(type, node.value));
    else if (node.op === "local") out.push(0x20, ...unsigned(node.index));
    else if ("address" in node)
      out.push(
        ...(node.op === "load" ? opcode("load", type) : LOAD_HALVES),
        ...address(node.address, node.offset),
      );
    else if ("operand" in node) {
      expression(node.operand);
      if ("bits" in node) expression(constant("int", node.bits));
      out.push(...opcode(node.op, node.operand.type), ...("lane" in node ? [node.lane] : []));
    } else {
      expression(node.left);
      expression(node.right);
      if (node.op === "shuffle")
        out.push(...simd(13), ...node.lanes.flatMap((lane) => [0, 1, 2, 3].map((byte) => 4 * lane + byte)));
      else out.push(...opcode(node.op, node.left.type));
    }
  }

  function statement(step: Statement): void {
    if (step.op === "assign") {
      expression(step.value);
      out.push(0x21, ...unsigned(step.local));
    } else if (step.op === "store") {
      const immediate = address(step.address, step.offset);
      expression(step.value);
      out.push(...opcode("store", step.value.type), ...immediate);
    } else if (step.op === "storeHalves") {
      const immediate = address(step.address, step.offset);
      expression(step.value);
      expression(constant("ints", 0));
      out.push(...NARROW, ...STORE_LANE, ...immediate, 0);
    } else if (step.op === "call") {
      step.integers.forEach(expression);
      out.push(0x10, ...unsigned(step.routine));
    } else if ("body" in step) {
      // if (condition) { loop { body; br_if (condition) } }: one branch in each iteration.
      expression(step.condition);
      out.push(0x04, 0x40, ...(step.op === "while" ? [0x03, 0x40] : []));
      step.body.forEach(statement);
      if (step.op === "while") {
        expression(step.condition);
        out.push(0x0d, 0, 0x0b);
      }
      out.push(0x0b);
    }
  }

  routine.body.forEach(statement);
  out.push(0x0b);
  return block(out);
}

function encodeWasm({ routines }: Program, shared: boolean): Uint8Array<ArrayBuffer> {
  const section = (id: number, items: number[][]): number[] => [id].concat(block(list(items)));
  const memory = [0x02, shared ? 0x03 : 0x01, 0, ...unsigned(65536)];
  return Uint8Array.from(
    [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0].concat(
      section(
        1,
        routines.map(({ arity }) => [0x60, ...block(Array<number>(arity).fill(TYPE.int)), 0]),
      ),
      section(2, [[...label("heap"), ...label("memory"), ...memory]]),
      section(
        3,
        routines.map((_, index) => unsigned(index)),
      ),
      section(
        7,
        routines.map(({ name }, index) => [...label(name), 0, ...unsigned(index)]),
      ),
      section(10, routines.map(encodeRoutine)),
    ),
  );
}

/** 4 GiB, less the spare page. Node 20 has no 64-bit WebAssembly. */
const MAX_HEAP_WORDS = 2 ** 30 - PAGE_WORDS;

export const wasmCompiler: Compiler = {
  name: "wasm",
  lanes: 4,
  maxHeapWords: MAX_HEAP_WORDS,
  createHeap(words, { shared = false } = {}) {
    if (words > MAX_HEAP_WORDS) {
      throw new DataError(
        `the work needs ${formatBytes(4 * words)} in one piece, and WebAssembly's limit is 4G. Use a smaller grid or record.`,
      );
    }
    const pages = pagesFor(words);
    return new Heap({
      storage: new WebAssembly.Memory({ initial: pages, maximum: pages, shared }),
      byteOffset: 0,
    });
  },
  load(program, heap) {
    const memory = heap.memory.storage;
    if (!(memory instanceof WebAssembly.Memory))
      throw new Error("a WebAssembly kernel was given a native heap");
    const module = new WebAssembly.Module(encodeWasm(program, memory.buffer instanceof SharedArrayBuffer));
    const instance = new WebAssembly.Instance(module, { heap: { memory } });
    return instance.exports as Record<string, Kernel>;
  },
};
