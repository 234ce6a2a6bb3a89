import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { applyRockPhysics } from "../../src/logs/rock-logs.js";
import * as rock from "../../src/logs/rock-physics.js";
import { syntheticWell } from "../../src/logs/synthetic-well.js";
import { silent } from "../../src/messages/reporter.js";
import { reference } from "../support/fixtures.js";
import { relativeError } from "../support/numbers.js";

const frame = { dryBulk: 8e9, shear: 7e9, mineralBulk: 37e9, porosity: 0.26 };
const fluids = {
  water: { bulk: 2.55e9, density: 987, viscosity: 1e-3 },
  hydrocarbon: { bulk: 6e7, density: 180, viscosity: 2e-5 },
};
const materials = { ...fluids, mineral: [37e9, 44e9], clayMineral: [21e9, 7e9] };
const well = (saturation) =>
  syntheticWell(
    { count: 200, step: 0.5, first: 2000 },
    { ...materials, bed: 10, reservoir: [2040, 2060], saturation, seed: 2 },
  );
const settings = {
  ...materials,
  permeability: 5e-14,
  period: 0.7,
  frequencies: [],
  window: 5,
  backgroundQ: Infinity,
};

it("White's modulus is Gassmann's with Wood's fluid at low frequency, and the patchy one at high", () => {
  const at = (frequency) => rock.whiteModulus(frame, fluids, 0.9, 5e-14, 0.7, frequency).re;
  expect(at(1e-5) / rock.relaxedModulus(frame, fluids, 0.9)).toBeCloseTo(1, 7);
  expect(at(1e12) / rock.patchyModulus(frame, fluids, 0.9)).toBeCloseTo(1, 5);
});

it("pores filled with the mineral itself give the mineral's modulus", () => {
  expect(rock.gassmann(8e9, 37e9, 37e9, 0.26) / 37e9).toBeCloseTo(1, 12);
});

it("peak loss is that of a standard linear solid", () => {
  const [relaxed, unrelaxed] = [18, 22];
  const losses = Array.from(
    { length: 4000 },
    (_, k) => ((unrelaxed - relaxed) * (k / 1000)) / (relaxed + unrelaxed * (k / 1000) ** 2),
  );
  expect(rock.peakLoss(relaxed, unrelaxed)).toBeCloseTo(Math.max(...losses), 6);
});

it("putting brine into a gas sand gives the well that was made with brine", () => {
  const { curves } = applyRockPhysics(
    well(0.5),
    { ...settings, method: "gassmann", newSaturation: 1, newHydrocarbon: fluids.hydrocarbon },
    silent,
  );
  expect(relativeError(well(0.5).curves.vp, curves.vp)).toBeGreaterThan(0.02);
  for (const name of ["vp", "vs", "rho"])
    expect(relativeError(curves[name], well(1).curves[name])).toBeLessThan(1e-12);
});

it("patches lose energy only where there are two fluids, and a uniform frame loses none", () => {
  const gassy = well(0.8);
  const { curves } = applyRockPhysics(gassy, { ...settings, method: "dvorkin-mavko" }, silent);
  expect([...curves.qp_fluid].map(Number.isFinite)).toEqual(
    [...gassy.curves.saturation].map((water) => water < 1),
  );
  expect(Math.min(...curves.qp_frame)).toBeLessThan(500);
  const uniform = {
    ...gassy,
    curves: Object.fromEntries(
      Object.entries(gassy.curves).map(([name, values]) => [name, values.map(() => values[0])]),
    ),
  };
  expect(
    Math.min(...applyRockPhysics(uniform, { ...settings, method: "dvorkin-mavko" }, silent).curves.qp),
  ).toBe(Infinity);
});

it("White, Waters, Dvorkin and Mavko match the reference values", () => {
  const known = JSON.parse(readFileSync(reference("avo/rockphysics.json"), "utf8"));
  for (const each of known.white) {
    const dry = {
      dryBulk: each.dry_bulk,
      shear: each.dry_shear,
      mineralBulk: each.mineral_bulk,
      porosity: each.porosity,
    };
    const [water, hydrocarbon] = [0, 1].map((k) => ({
      bulk: each.fluid_bulk[k],
      viscosity: each.viscosity[k],
      density: 1,
    }));
    const period = each.thickness[0] + each.thickness[1];
    const common = [dry, { water, hydrocarbon }, each.thickness[0] / period];
    const moduli = each.frequencies.map((frequency) =>
      rock.whiteModulus(...common, each.permeability, period, frequency),
    );
    expect(
      relativeError(
        moduli.map(({ re }) => re),
        each.modulus_re,
      ),
    ).toBeLessThan(1e-12);
    expect(
      relativeError(
        moduli.map(({ im }) => im),
        each.modulus_im,
      ),
    ).toBeLessThan(1e-10);
    expect(rock.peakLoss(rock.relaxedModulus(...common), rock.patchyModulus(...common))).toBeCloseTo(
      each.inverse_q_a2_corrected,
      12,
    );
  }
  for (const { vp_over_vs: ratio, qs_over_qp: expected } of known.a3_corrected)
    expect(rock.shearQRatio(ratio)).toBeCloseTo(expected, 12);
  for (const { velocity, q } of known.waters_corrected) expect(rock.watersQ(velocity)).toBeCloseTo(q, 10);
});
