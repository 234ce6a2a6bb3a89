/** `seisq ewi` with 12 shots, on one thread and on two: `npx tsx bench/ewi.ts`, on a quiet machine. */
import { mkdirSync } from "node:fs";
import { machineName, race, shellCost } from "./measure.js";

const FOLDER = "out/ewi";
mkdirSync(FOLDER, { recursive: true });

// Folded layers over a lossy body, on 301 × 101 nodes, at eight frequencies.
shellCost(
  `seisq earth --nx 301 --nz 101 --dx 25 --vp 1800 --set 'vp=vp+0.8*z' --qp 100 -o start.h5
   seisq earth start.h5 --set 'vp=vp*(1+0.06*sin((z+150*sin(x/900))/45))' --gaussian 1/qp+=0.04@3750,800,300 -o true.h5
   seisq survey --x 450:600:7050 --z 25 -o sources.csv
   seisq survey --x 0:50:7500 --z 25 -o receivers.csv
   seisq helmholtz --earth true.h5 --sources sources.csv --receivers receivers.csv --frequencies 3:1:10 --quiet -o data.h5`,
  FOLDER,
);

const timed = (threads: number) => (): number =>
  shellCost(
    `seisq ewi data.h5 --earth start.h5 --iterations 5 --threads ${threads} --quiet -o ${threads}.h5`,
    FOLDER,
  ).wall;
const { one, two } = race({ one: timed(1), two: timed(2) }, 3);
const [first, second] = [1, 2].map(
  (threads) => shellCost(`seisq profile ${threads}.h5 --x 0:250:7500 --fields vp,qp`, FOLDER).stdout,
);
console.log(machineName());
console.log("seconds_1_thread,seconds_2_threads,speed_up,same_result");
console.log([one.toFixed(2), two.toFixed(2), (one / two).toFixed(2), first === second].join(","));
