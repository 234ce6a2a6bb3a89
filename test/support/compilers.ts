import { chooseCompiler } from "../../tools/runtime/native.js";

export const bestCompiler = chooseCompiler("auto");

/** For `describe.each(BACK_ENDS)("$name", ({ compiler, missing }) => it.skipIf(missing)(...))`. */
export const BACK_ENDS = [
  { name: "wasm", compiler: chooseCompiler("wasm"), missing: false },
  { name: "native", compiler: bestCompiler, missing: bestCompiler.name !== "native" },
];
