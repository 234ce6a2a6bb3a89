import { expect, it } from "vitest";
import { invertWaveforms } from "../../../src/methods/fwi/invert.js";
import { relativeError } from "../../support/numbers.js";
import { context, cube, FLUID, mirroredBack, problemIn3d, recordings, WAVES } from "./cases-3d.js";

it("an inversion with offsets, mutes, reference traces, gains and total variation treats y as it does x", async () => {
  const stage = { unknowns: ["qp", "vp"], misfit: "source-independent", iterations: 2 };
  // What is left beyond the PML returns differently along x and y, by 0.2% of the traces at this thickness.
  const waves = { ...WAVES, border: 8 };
  const settings = {
    waves,
    totalVariation: 0.3,
    illumination: true,
    receiverGains: true,
    reference: { offset: 30 },
    weighting: { offsets: [12, 68], mute: { t0: 0.03, velocity: 3000 } },
  };
  const [one, other] = await Promise.all(
    [false, true].map((mirrored) => {
      const shots = recordings(FLUID, { shots: 2, mirrored, waves });
      return invertWaveforms(problemIn3d(shots, cube(FLUID, mirrored), stage, settings), context);
    }),
  );
  for (const name of ["qp", "vp", "coverage"]) {
    const change = (values) => values.map((value) => value - (FLUID[name] ?? 0));
    const found = change(mirroredBack(other.earth.fields[name]));
    expect(relativeError(found, change(one.earth.fields[name])), name).toBeLessThan(0.005);
  }
  expect(one.gains.columns.map(({ name, values }) => [name, values.length])).toEqual(
    ["x", "y", "z", "component", "gain"].map((name) => [name, 12]),
  );
  expect(one.earth.attachments["start/qp"].shape).toEqual([8, 10, 7]);
});
