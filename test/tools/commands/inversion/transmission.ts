import { beforeAll } from "vitest";
import { workspace } from "../../../support/command.js";
import { rowsOf } from "../../../support/tables.js";

export const INVERT = "--ricker 30 --source-angle 90 --threads 1 --quiet";
export const MODEL =
  "seisq model --earth true.h5 --sources sources.csv --receivers receivers.csv --dt 0.002 --nt 225 --threads 1";

/** A workspace with the papers' transmission experiment, on a grid twice as coarse as the recipes'. Call it outside any test. */
export function transmissionWorkspace() {
  const space = workspace();
  const { run } = space;
  beforeAll(() =>
    run(`
    seisq earth --nx 51 --nz 31 --dx 10 --vp 4000 --vs 2000 --rho 2000 --epsilon 0.15 --delta 0.1 --qp 100 --qs 100 \\
      --epsilon-q -0.2 --delta-q -0.4 --reference-frequency 30 --q-law sls -o start.h5
    seisq earth start.h5 --gaussian 1/qs+=0.04@250,150,40 -o true.h5
    seisq survey --x 50:50:450 --z 10 --angle 90 -o sources.csv
    seisq survey --x 0:10:500 --z 290 -o receivers.csv
    ${MODEL} --ricker 30 -o shots.sgy
  `),
  );

  /** Inverts, and scores the result against the truth. */
  function recover(data, options) {
    run(`seisq invert ${data} ${options} ${INVERT} -o result.h5`);
    const [ap0, as0] = rowsOf(
      run("seisq compare result.h5 --with true.h5 --start start.h5 --fields ap0,as0"),
    );
    return {
      peak: as0.peak,
      errorLeft: as0.error_left,
      leak: ap0.leak,
      history: rowsOf(run("seisq profile result.h5 --history")),
    };
  }

  return { ...space, recover };
}
