/** Models seven shots through two lossy patches, inverts them for Q, and draws the result. It needs Node alone. */
import { spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../..", import.meta.url));
const folder = resolve(process.env.SEISQ_OUT ?? join(root, "out"), "quickstart");
mkdirSync(folder, { recursive: true });

function seisq(line: string): void {
  console.log(`seisq ${line}`);
  const { status } = spawnSync(process.execPath, [join(root, "dist", "seisq.js"), ...line.split(" ")], {
    cwd: folder,
    stdio: "inherit",
  });
  if (status !== 0) process.exit(status ?? 1);
}

seisq(
  "earth --nx 51 --nz 31 --dx 10 --vp 4000 --vs 2200 --rho 2000 --qp 100 --qs 100 --reference-frequency 25 --q-law sls -o start.h5",
);
seisq("earth start.h5 --gaussian 1/qp+=0.04@180,150,40 --gaussian 1/qs+=0.04@330,150,40 -o true.h5");
seisq("survey --x 10:80:490 --z 10 --angle 45 -o sources.csv");
seisq("survey --x 0:10:500 --z 290 -o receivers.csv");
seisq(
  "model --earth true.h5 --sources sources.csv --receivers receivers.csv --ricker 25 --dt 0.002 --nt 190 -o shots.sgy",
);
seisq("invert shots.sgy --earth start.h5 --for qp,qs --ricker 25 --iterations 40 -o result.h5");
seisq(
  "plot true.h5 start.h5 result.h5 --fields qp,qs --titles True,Start,Recovered --sources sources.csv --receivers receivers.csv -o q.png",
);
console.log(`\nThe true, starting and recovered Q are in ${join(folder, "q.png")}`);
