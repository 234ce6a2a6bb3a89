import { expect, it } from "vitest";
import { positionsOf } from "../../src/data/traces/geometry.js";
import { hasShared, shared } from "../support/outside.js";
import { run } from "./running.js";

it.skipIf(!hasShared)(
  "the Soda Lakes stations put geophones 2 m apart and each shot on one of them",
  async () => {
    const field = (name) => shared(`data/field/${name}`);
    const placed = await run("geometry", field("soda_lakes_nogeom.sgy"), {
      stations: field("soda_lakes_geometry.csv"),
    });
    const { offset } = positionsOf(placed);
    expect([offset[0], offset[96 + 23], offset[192 + 47], offset[288 + 57]]).toEqual([0, 0, 0, 0]);
    expect(Math.abs(offset[10])).toBeCloseTo(20, 2);
    expect((await run("geometry", placed.again(), { project: true })).warnings).toEqual([
      expect.stringContaining("far from one line"),
    ]);
  },
);
