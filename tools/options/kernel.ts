import { choice } from "../declaration/options.js";

export const kernelOption = choice(
  "run the inner loops as compiled C (native) or as WebAssembly; auto takes C if there is a compiler",
  ["auto", "native", "wasm"],
  { default: "auto" },
);
