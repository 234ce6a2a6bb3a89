import { expect, it } from "vitest";
import { workspace } from "../../../support/command.js";
import { rowsOf } from "../../../support/tables.js";

const { run } = workspace();

it("from a start that is over half a cycle late, FWI skips a cycle and EWI does not", () => {
  run(`seisq earth --nx 49 --nz 61 --dx 50 --vp 2000 --qp 100 -o start.h5
    seisq earth start.h5 --set 'vp=hypot(x - 1200, z - 1500) < 650 ? 2400 : 2000' -o true.h5
    (echo x,z; seq -f 50,%g 100 250 2900) > sources.csv
    (echo x,z; seq -f 2350,%g 50 50 2950) > receivers.csv
    seisq helmholtz --earth true.h5 --sources sources.csv --receivers receivers.csv --frequencies 5,6 --threads 1 -o data.h5`);
  const [ewi, fwi] = ["sequential", "fwi"].map((method) =>
    rowsOf(
      run(`seisq ewi data.h5 --earth start.h5 --truth true.h5 --for vp --method ${method} --iterations 3 --threads 1 --quiet |
        seisq profile --history`),
    ).at(-1),
  );
  expect(fwi.vp_error_left).toBeGreaterThan(1);
  expect(ewi.vp_error_left).toBeLessThan(0.7);
  expect(ewi.misfit).toBeLessThan(0.02);
});
