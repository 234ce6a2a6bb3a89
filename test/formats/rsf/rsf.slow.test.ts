import { expect, it } from "vitest";
import { hasShared, shared } from "../../support/outside.js";
import { readPath } from "../reading.js";

it.skipIf(!hasShared)(
  "Madagascar's own files hold the traces and headers of the SEG-Y that they were made from",
  async () => {
    const segy = await readPath(shared("reference/peers/gather.sgy"));
    for (const name of ["gather_raw.rsf", "gather.rsf", "gather.su"]) {
      const other = await readPath(shared(`reference/peers/${name}`));
      expect([other.time, other.values, other.column("gx"), other.column("offset")]).toEqual([
        segy.time,
        segy.values,
        segy.column("gx"),
        segy.column("offset"),
      ]);
    }
    expect((await readPath(shared("reference/peers/pair.rsf"))).column("offset")).toEqual([
      100, 150, 200, 250,
    ]);
  },
);
