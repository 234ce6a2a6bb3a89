import { regionOf } from "../../../src/earth/quantities.js";
import { withProvenance } from "../../../src/inversion/result.js";
import { geometricMean } from "../../../src/math/statistics.js";
import { DataError, UsageError } from "../../../src/messages/errors.js";
import { toDigits } from "../../../src/messages/words.js";
import { invertSpectra } from "../../../src/methods/ewi/ewi.js";
import { poseProblem, scoreAgainst } from "../../../src/methods/ewi/problem.js";
import { METHODS } from "../../../src/methods/ewi/sweep.js";
import {
  choice,
  choices,
  inputFile,
  integer,
  interval,
  metres,
  number,
  numbers,
  outputFile,
  toggle,
} from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { anyData } from "../../kinds/any.js";
import { earthFile, earthOption } from "../../kinds/earth.js";
import { receiversOption, sourcesOption } from "../../kinds/survey.js";
import { table } from "../../kinds/table.js";
import { region } from "../../options/earth-changes.js";
import { executorOption } from "../../options/executor.js";
import { helmholtzOptions, helmholtzSettings } from "../../options/helmholtz.js";
import { resumeOption } from "../../options/resume.js";
import { acquisitionOptions } from "../../options/waves.js";

export const ewi = defineTool({
  name: "ewi",
  summary: "Invert for velocity and Q together in the frequency domain, by efficient wavefield inversion.",
  details:
    "The input is what helmholtz writes, or time-domain shots, whose source is estimated for each shot and frequency. " +
    "Each iteration sweeps " +
    "the frequencies from low to high, and then denoises 1/Q. The penalty and the denoising follow the noise in the data. The result is " +
    "the starting earth with the unknowns replaced, coverage, and history/misfit: the share of the data's energy left unexplained. " +
    "Start low enough that the first frequency is within half a cycle at most offsets.",
  input: { ...anyData({ many: true }), noun: "shot records, or the table that helmholtz writes" },
  output: earthFile(),
  options: {
    earth: earthOption("the starting earth"),
    frequencies: numbers("in hertz, as FROM:STEP:TO; by default all that a table has", {
      optional: true,
      above: 0,
    }),
    iterations: integer("sweeps over the frequencies", { default: 10, min: 0 }),
    method: choice(
      "velocity and then Q in each sweep, both at once, or conventional waveform inversion",
      METHODS,
      {
        default: "sequential",
      },
    ),
    for: choices(
      "the unknowns, by default vp,qp; vp alone keeps Q fixed, and rho soaks up elastic amplitudes",
      ["vp", "qp", "rho"],
      {
        optional: true,
      },
    ),
    acoustic: toggle("ignore loss: drop the earth's qp, and invert for vp"),
    innerIterations: integer(
      "reconstructions of the wavefield at each visit; for fwi, steps of conjugate gradients",
      {
        default: 2,
        min: 1,
        max: 100,
      },
    ),
    penalty: number(
      "α², as a share of the largest eigenvalue of G·Gᴴ; by default chosen at each visit, from 0.01 to 10",
      {
        optional: true,
        min: 1e-4,
        max: 1e4,
      },
    ),
    totalVariation: metres("the weight of denoising 1/Q, or 0 for none; by default chosen after each sweep", {
      optional: true,
      min: 0,
    }),
    vpBounds: interval(
      "the lowest and highest vp; by default a factor of 1.4 beyond the start's range",
      "LO,HI",
      { above: 0 },
    ),
    qBounds: interval("the lowest and highest Q; by default 10,1000, widened to suit the start", "LO,HI", {
      min: 2,
    }),
    fixed: region("keep the start where this holds, as in 'z < 50'; water over rock is always kept"),
    offsets: interval("fit only traces within these absolute offsets", "MIN,MAX", { min: 0 }),
    source: choice(
      "that of helmholtz, or unknown; by default unit for a table and estimate for traces",
      ["unit", "estimate"],
      {
        optional: true,
      },
    ),
    sources: sourcesOption({ optional: true }),
    receivers: receiversOption({ optional: true }),
    acquisition: acquisitionOptions(),
    truth: inputFile(
      earthFile(),
      "only for scoring: add each sweep's share of the start's error in vp and 1/qp to the history",
      {
        optional: true,
      },
    ),
    estimatedSources: outputFile(
      table(),
      "write the factor by which a unit source fits each shot and frequency best",
    ),
    flags: helmholtzOptions(),
    executor: executorOption(),
    resume: resumeOption(),
  },
  example:
    "seisq survey --x 20:40:480 --z 10 -o shots.csv\n" +
    "seisq helmholtz --earth earth.h5 --sources shots.csv --receivers receivers.csv --frequencies 30:15:75 -o spectra.h5\n" +
    "seisq ewi spectra.h5 --earth start.h5 --iterations 3 -o found.h5",
  async run(data, options, context) {
    const { acoustic, executor, sources, receivers, truth } = options;
    if (data.kind === "earth")
      throw new DataError(
        `${data.name}: this is an earth model, and data are needed here. The start goes after --earth.`,
      );
    if (acoustic && options.for?.includes("qp"))
      throw new UsageError("--acoustic ignores loss, so --for cannot name qp.");
    if (options.penalty !== undefined && options.method === "fwi")
      throw new UsageError("--method fwi has no penalty. Leave --penalty out.");
    const frequencies = options.frequencies && [...new Set(options.frequencies)].sort((a, b) => a - b);
    if (data.kind === "traces") {
      if (!frequencies)
        throw new UsageError("give --frequencies FROM:STEP:TO, within the band of the shots.");
      if (sources || receivers || options.source === "unit")
        throw new UsageError("--sources, --receivers and --source unit are for tables, not traces.");
    }
    const earth = acoustic
      ? {
          ...options.earth,
          fields: Object.fromEntries(Object.entries(options.earth.fields).filter(([name]) => name !== "qp")),
        }
      : options.earth;
    // Recorded waves are dispersive, whether or not the user says where the velocities hold.
    const settings = helmholtzSettings(
      earth,
      options.flags,
      data.kind === "traces" && frequencies ? toDigits(geometricMean(frequencies), 3) : undefined,
    );
    const request = {
      ...options,
      frequencies,
      settings,
      stations: { sources, receivers },
      fields: options.for ?? (acoustic ? (["vp"] as const) : (["vp", "qp"] as const)),
      fixed: options.fixed && regionOf(earth, options.fixed),
    };
    const score = truth && scoreAgainst(truth, earth);
    const problem = await poseProblem(data, earth, request, executor, context);
    if (
      settings.referenceFrequency !== (options.flags.referenceFrequency ?? earth.referenceFrequency) &&
      !acoustic
    ) {
      context.warn(
        `without --reference-frequency, the velocities are taken to hold at ${settings.referenceFrequency} Hz, in the middle of the band.`,
      );
    }
    const checkpoints = await options.resume.checkpoints({
      "the data": { ...problem.spectra, name: "" },
      "the starting earth": earth,
      "the options": [
        settings,
        problem.strategy,
        problem.unknowns.bounds,
        problem.unknowns.held,
        truth?.fields,
      ],
    });
    const result = await invertSpectra(problem, options.iterations, {
      executor,
      reporter: context,
      checkpoints,
      score,
    });
    await options.estimatedSources?.(result.sources);
    return withProvenance(result.earth, context, [data.name, earth.name]);
  },
});
