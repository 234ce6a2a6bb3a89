import { choice } from "../declaration/options.js";

export const kernelOption = choice(
  "compiled C, or WebAssembly; auto takes C where there is a compiler",
  ["auto", "native", "wasm"],
  {
    default: "auto",
  },
);
