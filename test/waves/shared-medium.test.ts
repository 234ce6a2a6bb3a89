import { expect, it } from "vitest";
import { sharedMediumOf } from "../../src/waves/run/shared-medium.js";
import { mediumOf } from "../../src/waves/scheme/medium.js";
import { earthOf, experiment, machineOf } from "./cases.js";

it.each([
  ["another thread takes every row", (task, job) => task.prepare()(job)],
  ["no thread joins", () => undefined],
])("a shared medium is the plain one when %s", (_, shareWork) => {
  const earth = earthOf(
    { nx: 70, nz: 30, dx: 10 },
    {
      vp: (x, z) => 2000 + x + z,
      vs: (x, z) => (z > 40 + x / 20 ? 1000 + z : 0),
      rho: (x) => 2000 + x,
      qp: 50,
      qs: 30,
    },
  );
  const { plan } = experiment(earth, { frequency: 10, dt: 0.004, nt: 10, freeSurface: true });
  const plain = mediumOf(plan, earth, earth);
  const vp = new Float32Array(new SharedArrayBuffer(earth.fields.vp.byteLength));
  vp.set(earth.fields.vp);
  const inShared = { ...earth, fields: { ...earth.fields, vp } };
  const shared = sharedMediumOf(plan, inShared, inShared, { ...machineOf(), shareWork });
  expect(shared.coefficients.c33.buffer).toBeInstanceOf(SharedArrayBuffer);
  for (const [name, values] of Object.entries(plain.coefficients))
    expect(shared.coefficients[name].every((value, i) => value === values[i])).toBe(true);
  expect(shared.speeds()).toEqual(plain.speeds());
  expect(shared.rowAt(33)).toBe(plain.rowAt(33));
});
