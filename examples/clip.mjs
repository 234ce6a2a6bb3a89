#!/usr/bin/env node
// A tool of one's own. It reads and writes every format, stands in pipes and has --help, like those of seisq.
import { defineTool, mapBatches, option, runAsCommand, traces } from "seisq";

const clip = defineTool({
  name: "clip",
  summary: "Limit the size of samples.",
  input: traces(),
  output: traces(),
  options: { limit: option.number("the largest size that is kept", { above: 0 }) },
  example: "node clip.mjs shots.sgy --limit 1e-10 -o clipped.sgy",
  run: (input, { limit }) =>
    mapBatches(input, (batch) => ({
      ...batch,
      samples: batch.samples.map((value) => Math.max(-limit, Math.min(value, limit))),
    })),
});

await runAsCommand(clip);
