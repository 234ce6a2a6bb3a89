/** A program as C, with the vector types that GCC and Clang share. tools/runtime/native.ts compiles and loads it. */
import { isDouble, isReal, isVector, type Operator, type Value, type ValueType } from "./expression.js";
import { MAX_ARGUMENTS, type Program, type Routine, type Statement } from "./program.js";

// An int is held in a long, so that adding it to an address takes no widening instruction.
const TYPE: Record<ValueType, string> = {
  address: "long",
  int: "long",
  float: "float",
  ints: "ints",
  floats: "floats",
  double: "double",
  doubles: "doubles",
};
const STORED: Record<ValueType, string> = {
  address: "stored_address",
  int: "stored_int",
  float: "stored_float",
  ints: "stored_ints",
  floats: "stored_floats",
  double: "stored_double",
  doubles: "stored_doubles",
};
const SYMBOL: Record<Exclude<Operator, "min" | "max">, string> = {
  add: "+",
  sub: "-",
  mul: "*",
  div: "/",
  and: "&",
  or: "|",
  xor: "^",
  less: "<",
  equal: "==",
};

const preamble = (lanes: number): string => `
typedef float floats __attribute__((vector_size(${4 * lanes})));
typedef int ints __attribute__((vector_size(${4 * lanes})));
typedef unsigned naturals __attribute__((vector_size(${4 * lanes})));
typedef float stored_floats __attribute__((vector_size(${4 * lanes}), aligned(4), may_alias));
typedef int stored_ints __attribute__((vector_size(${4 * lanes}), aligned(4), may_alias));
typedef unsigned short halves __attribute__((vector_size(${2 * lanes}), aligned(4), may_alias));
typedef double doubles __attribute__((vector_size(${4 * lanes})));
typedef double stored_doubles __attribute__((vector_size(${4 * lanes}), aligned(4), may_alias));
typedef double stored_double __attribute__((aligned(4), may_alias));
typedef float stored_float __attribute__((may_alias));
typedef int stored_int __attribute__((may_alias));
typedef long stored_address __attribute__((aligned(4), may_alias));
_Static_assert(sizeof(long) == 8, "addresses need a 64-bit long");
#define SPLAT(type, scalar, x) ({ const scalar s = (x); (type){${Array(lanes).fill("s").join(",")}}; })
#define SPLAT_DOUBLE(x) ({ const double s = (x); (doubles){${Array(lanes / 2)
  .fill("s")
  .join(",")}}; })
#define PICK(type, x, y, test) ({ const type a = (x), b = (y); const ints m = (test); (type)(((ints)b & m) | ((ints)a & ~m)); })
#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (ints){__VA_ARGS__})
#endif
typedef unsigned char bytes __attribute__((vector_size(${4 * lanes})));
#ifdef __clang__
#define REORDER(a, ...) __builtin_shufflevector(a, a, __VA_ARGS__)
#else
#define REORDER(a, ...) __builtin_shuffle(a, (bytes){__VA_ARGS__})
#endif
static inline ints swapBytes(ints x) { return (ints)REORDER((bytes)x, ${Array.from({ length: 4 * lanes }, (_, byte) => byte ^ 3).join(",")}); }
static inline floats root(floats x) { for (int i = 0; i < ${lanes}; i++) x[i] = __builtin_sqrtf(x[i]); return x; }
`;

function scalar(type: ValueType, value: number): string {
  if (!isReal(type)) return `(${value}${type === "address" ? "L" : ""})`;
  if (Number.isFinite(value))
    return isDouble(type) ? `(${value.toExponential(17)})` : `(${value.toExponential(9)}f)`;
  return Number.isNaN(value) ? '__builtin_nanf("")' : `(${value < 0 ? "-" : ""}__builtin_inff())`;
}
const splat = (type: ValueType, text: string): string =>
  isDouble(type) ? `SPLAT_DOUBLE(${text})` : `SPLAT(${type}, ${isReal(type) ? "float" : "int"}, ${text})`;
const place = (type: ValueType, address: Value, offset: number): string =>
  `*(${STORED[type]} *)(heap + ${expression(address)} + ${offset})`;

function expression({ type, node }: Value): string {
  switch (node.op) {
    case "constant":
      return isVector(type) ? splat(type, scalar(type, node.value)) : scalar(type, node.value);
    case "local":
      return `v${node.index}`;
    case "load":
      return `(${place(type, node.address, node.offset)})`;
    case "loadHalves":
      return `__builtin_convertvector(*(halves *)(heap + ${expression(node.address)} + ${node.offset}), ints)`;
    case "widen":
      return `((long)${expression(node.operand)})`;
    case "splat":
      return splat(type, expression(node.operand));
    case "sqrt":
      return `${isVector(type) ? "root" : isDouble(type) ? "__builtin_sqrt" : "__builtin_sqrtf"}(${expression(node.operand)})`;
    case "convert":
      return isVector(type)
        ? `__builtin_convertvector(${expression(node.operand)}, ${type})`
        : `((${TYPE[type]})${expression(node.operand)})`;
    case "reinterpret":
      return `((${type})${expression(node.operand)})`;
    case "swapBytes":
      return `swapBytes(${expression(node.operand)})`;
    case "lane":
      return `${expression(node.operand)}[${node.lane}]`;
    case "shiftLeft":
    case "shiftRight": {
      const shift = `${expression(node.operand)} ${node.op === "shiftLeft" ? "<<" : ">>"} ${node.bits}`;
      if (type === "address") return `((long)((unsigned long)${shift}))`;
      return isVector(type) ? `((ints)((naturals)${shift}))` : `((long)(int)((unsigned)${shift}))`;
    }
    case "shuffle":
      return `SHUFFLE(${expression(node.left)}, ${expression(node.right)}, ${node.lanes.join(",")})`;
    case "min":
    case "max":
      // The operands are named first, since either may hold another PICK.
      return `({ const ${type} pair[2] = {${expression(node.left)}, ${expression(node.right)}}; PICK(${type}, pair[0], pair[1], ${node.op === "min" ? "b < a" : "a < b"}); })`;
    default:
      return `(${expression(node.left)} ${SYMBOL[node.op]} ${expression(node.right)})`;
  }
}

function statement(step: Statement): string {
  switch (step.op) {
    case "assign":
      return `v${step.local} = ${expression(step.value)};`;
    case "store":
      return `${place(step.value.type, step.address, step.offset)} = ${expression(step.value)};`;
    case "storeHalves":
      return `*(halves *)(heap + ${expression(step.address)} + ${step.offset}) = __builtin_convertvector(${expression(step.value)}, halves);`;
    case "prefetch":
      return `__builtin_prefetch(heap + ${expression(step.address)} + ${step.offset});`;
    case "call":
      return `routine${step.routine}(${["heap", ...step.integers.map(expression)].join(", ")});`;
    default:
      return `${step.op} (${expression(step.condition)}) {\n${step.body.map(statement).join("\n")}\n}`;
  }
}

function definition({ name, arity, locals, body }: Routine, index: number): string {
  const declared = locals.map((type, local) => `${TYPE[type]} v${local}`);
  return [
    `/* ${name} */`,
    `static __attribute__((noinline)) void routine${index}(${["float *heap", ...declared.slice(0, arity)].join(", ")}) {`,
    ...declared.slice(arity).map((local) => `${local};`),
    ...body.map(statement),
    "}",
  ].join("\n");
}

// Denormal numbers can be a hundred times slower, so they are flushed to zero while a kernel runs. JavaScript shares
// the control register, so the mode is restored on leaving. -ffast-math would set it for good, and is not used.
const FLUSH = `
#if defined(__x86_64__)
#define GET_MODE(mode) mode = __builtin_ia32_stmxcsr()
#define SET_MODE(mode) __builtin_ia32_ldmxcsr(mode)
#define FLUSH 0x8040
#elif defined(__aarch64__)
#define GET_MODE(mode) __asm__ volatile("mrs %0, fpcr" : "=r"(mode))
#define SET_MODE(mode) __asm__ volatile("msr fpcr, %0" : : "r"(mode))
#define FLUSH (1UL << 24)
#else
#define GET_MODE(mode) mode = 0
#define SET_MODE(mode)
#define FLUSH 0
#endif
`;

/** C that defines `void enter(float *heap, int routine, const long *integers)`, and needs no header or library. */
export function emitC(
  { lanes, routines }: Pick<Program, "lanes" | "routines">,
  keepDenormals = false,
): string {
  const cases = routines.map(({ arity }, index) => {
    const integers = Array.from({ length: arity }, (_, i) => `, integers[${i}]`).join("");
    return `case ${index}: routine${index}(heap${integers}); break;`;
  });
  return [
    preamble(lanes),
    ...routines.map(definition),
    FLUSH,
    `#define MAX_ARGUMENTS ${MAX_ARGUMENTS}`,
    "static void enter(float *heap, int routine, const long *integers) {",
    `unsigned long mode; GET_MODE(mode); SET_MODE(mode${keepDenormals ? "" : " | FLUSH"});`,
    `switch (routine) {\n${cases.join("\n")}\n}`,
    "SET_MODE(mode);\n}\n",
  ].join("\n");
}
