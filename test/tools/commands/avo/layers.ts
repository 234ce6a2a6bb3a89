import { readFileSync, writeFileSync } from "node:fs";
import { beforeAll } from "vitest";
import { samplesOf } from "../../../methods/avo/cases.js";
import { workspace } from "../../../support/command.js";
import { relativeError } from "../../../support/numbers.js";
import { columnsOf } from "../../../support/tables.js";

export const WAVE = "--ricker 25 --reference-frequency 25";
export const INVERT = "seisq avo-invert --threads 1";

export const samples = (file) => samplesOf(readFileSync(file));
const scored = (log, name) => (name.startsWith("q") ? log[name].map((q) => 1 / q) : log[name]);

/** A workspace with the logs of five layers, and their clean and noisy gathers. Call it outside any test. */
export function layersWorkspace() {
  const { run, attempt, path } = workspace();
  const table = (name) => columnsOf(readFileSync(path(name)));
  const errorLeft = (result, name, truth = table("true.csv"), start = table("start.csv")) =>
    relativeError(scored(result, name), scored(truth, name)) /
    relativeError(scored(start, name), scored(truth, name));

  beforeAll(() => {
    const layers = [
      "0,2400,1050,2240,110,70",
      "0.09,2750,1380,2180,45,35",
      "0.15,2330,1400,2100,16,50",
      "0.2,2900,1480,2330,90,28",
      "0.27,2700,1260,2390,40,60",
    ];
    writeFileSync(path("layers.csv"), `time,vp,vs,rho,qp,qs\n${layers.join("\n")}\n`);
    run(`seisq log layers.csv --tops --dt 0.004 --tmax 0.36 -o true.csv; seisq log true.csv --smooth 0.035 -o start.csv
    seisq avo-model true.csv --angles 2:6:32 ${WAVE} -o clean.sgy; seisq noise clean.sgy --snr 34 -o noisy.sgy`);
  });

  return { run, attempt, path, table, errorLeft };
}
