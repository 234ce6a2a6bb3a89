// Runs typical commands, then saves the bytecode that they needed beside each of the command's scripts.
const { mkdtempSync, rmSync, writeFileSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");

// A cache holds only under the flags that V8 had when it was written.
require("node:v8").setFlagsFromString = () => undefined;

const COMMANDS = [
  "wavelet --ricker 30 --dt 0.002 -o a.sgy",
  "bandpass a.sgy --low 10 --high 60 -o b.arrows",
  "window b.arrows --tmin 0.01 -o c.su",
  "gain c.su --agc 0.02 -o d.sgy",
  "envelope d.sgy -o e.arrows",
  "info d.sgy -o info.txt",
  "headers d.sgy --keys tracl -o headers.csv",
];

async function warmUp(name) {
  const { script, run } = require("../dist/seisq.js").loadScript(name);
  const folder = mkdtempSync(join(tmpdir(), "seisq-"));
  try {
    for (const command of COMMANDS)
      await run(command.split(" ").map((word) => (/\.[a-z]+$/.test(word) ? join(folder, word) : word)));
    writeFileSync(join(__dirname, `../dist/${name}.cache`), script.createCachedData());
  } finally {
    rmSync(folder, { recursive: true });
  }
}

warmUp("pipe-tools").then(() => warmUp("all-tools"));
