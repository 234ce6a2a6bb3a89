import { expect, it } from "vitest";
import { workspace } from "../support/command.js";

const { attempt } = workspace();

it("decon, radon and fk give the same bytes on one thread and on three", () => {
  const { status, stderr } = attempt(`set -e
    seisq wavelet --ricker 25 --dt 0.004 --nt 1000 -o wavelet.su
    for i in $(seq 60); do cat wavelet.su; done > gather.su
    for i in $(seq 100); do cat gather.su; done | seisq noise --rms 0.2 --seed 1 |
      seisq sethead --set 'fldr=floor((trace - 1) / 60)' --set 'offset=10 * (trace - 60 * floor((trace - 1) / 60))' -o line.su
    for tool in 'decon --length 0.6' 'fk --reject-below 1000' 'radon --key fldr --moveout -0.05,0.1 --cut 0.04 --fmax 40'; do
      seisq $tool line.su --threads 1 -o one.su
      seisq $tool line.su --threads 3 -o three.su
      cmp one.su three.su
      if cmp -s one.su line.su; then exit 1; fi
    done`);
  expect(status, stderr).toBe(0);
}, 120_000);
