import { expect, it } from "vitest";
import { isNormal } from "../../src/waves/physics/equations.js";
import { discretise } from "../../src/waves/run/propagator.js";
import { mediumOf, mediumPlanes } from "../../src/waves/scheme/medium.js";
import { earthOf, experiment } from "./cases.js";

it("a stress is normal only if it is staggered along no axis", () => {
  expect(isNormal({ name: "syy", staggered: [] })).toBe(true);
  expect(isNormal({ name: "syz", staggered: ["y", "z"] })).toBe(false);
});

it.each([
  ["a lossless fluid", { vp: 2000 }, "bvx bvz c33", 3, 1],
  ["a lossy solid", { vp: 2000, vs: 1000, qp: 50 }, "bvx bvz c55 c11 c13 c33 d55 d11 d13 d33", 12, 2],
])("%s has only the arrays and PML strips that its equation uses", (_, fields, names, planes, strips) => {
  const earth = earthOf({ nx: 21, nz: 21, dx: 5 }, fields);
  const { plan } = experiment(earth, { frequency: 30, dt: 0.002, nt: 50, qLaw: "sls" });
  const { medium, layout } = discretise(plan, mediumOf(plan, earth, earth));
  expect(Object.keys(medium.coefficients).join(" ")).toBe(names);
  expect(Object.keys(medium.coefficients).length + 2 * Object.keys(medium.shear).length).toBe(planes);
  expect(mediumPlanes(plan)).toBe(planes);
  const { x, z } = layout.pml;
  expect(x.strips.stresses - x.strips.velocities).toBe(strips * x.stripWords);
  expect(z.strips.velocities - x.strips.stresses).toBe(strips * x.stripWords);
});
