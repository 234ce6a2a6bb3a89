import { expect, it } from "vitest";
import { run } from "../../../index.js";
import { warnOfHistory } from "../../../tools/options/history.js";
import { streamOf } from "../../methods/attenuation/cases.js";

function warnings(
  history: readonly string[],
  measure: Parameters<typeof warnOfHistory>[1],
  command = "seisq qestimate",
) {
  const said: string[] = [];
  warnOfHistory({ name: "line", metadata: { history } }, measure, {
    command,
    warn: (text) => void said.push(text),
  });
  return said.join("\n");
}

it.each([
  ["nmo --velocity 2000; stack", "spectra with time", /NMO and a stack.*--velocity/],
  ["flow 'nmo --velocity 2000 | sort --key cdp' a.sgy", "spectra between traces", /through NMO\./],
  ["qfilter --inverse a.sgy --q 50", "spectra with time", /only the loss that it left/],
  ["qfilter --q 50 --only phase", "waveforms with time", /dispersion/],
  ["gain agc=0.2", "spectra with time", /AGC/],
  ["gain --power 2", "amplitudes between traces", /grows with time/],
  ["gain --balance rms", "waveforms between traces", /--balance/],
  ["decon --gap 0.02 --length 0.1", "spectra between traces", /decon trace by trace/],
  ["balance --remove source,offset", "waveforms between traces", /decay with offset/],
  ["fk --reject-below 800", "spectra with time and offset", /f-k/],
  [
    "time-to-depth --velocity v.csv; depth-to-time --velocity v.csv",
    "spectra with time",
    /between time and depth/,
  ],
] as const)("%s spoils %s", (steps, measure, message) => {
  expect(
    warnings(
      steps.split("; ").map((step) => `seisq ${step}`),
      measure,
    ),
  ).toMatch(message);
});

it.each([
  [
    "bandpass --low 5 --high 80; mute --velocity 1500; stack --key sx,gx; window nmo --tmax 1",
    "waveforms between traces",
  ],
  ["nmo --velocity 2000; nmo --inverse --velocity 2000", "spectra with time and offset"],
  ["gain --power 2 --balance rms; gain --velocity v.csv; statics; balance", "spectra with time and offset"],
  ["gain --balance rms --per shot; balance; decon --length 0.1 --per gather", "amplitudes between traces"],
  ["qfilter --q 50 --only=phase; decon --length 0.1 --per gather", "spectra with time"],
  ["constructor; sfspike 'n1=3 > x", "spectra with time"],
] as const)("%s does not spoil %s", (steps, measure) => {
  expect(
    warnings(
      steps.split("; ").map((step) => `seisq ${step}`),
      measure,
    ),
  ).toBe("");
});

it("earlier stages of a running flow count, and so do calls of the library", async () => {
  expect(warnings([], "spectra with time", "seisq flow 'gain --agc 0.5 | qestimate --times 1,2'")).toMatch(
    /AGC/,
  );
  const gained = await run("gain", streamOf([new Float32Array(100).fill(1)], 0.004), { agc: 0.1 });
  expect(warnings(gained.kind === "traces" ? gained.metadata.history! : [], "spectra with time")).toMatch(
    /AGC/,
  );
});
