import { expect, it } from "vitest";
import { BACK_ENDS } from "../support/compilers.js";
import { relativeError } from "../support/numbers.js";
import { CASES, setUp } from "./cases-3d.js";

it.skipIf(BACK_ENDS[1].missing)("the native 3D gradient is WebAssembly's, for every parameter", () => {
  const experiment = CASES["a VTI solid under water"];
  const parameters = Object.keys(experiment.rock);
  const [wasm, native] = BACK_ENDS.map(({ compiler }) => {
    const { start, model, gradient } = setUp(experiment, compiler);
    return gradient(parameters, model(start)).gradient;
  });
  for (const parameter of parameters)
    expect(relativeError(native[parameter], wasm[parameter]), parameter).toBeLessThan(1e-3);
});
