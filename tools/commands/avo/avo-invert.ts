import { tracesFrom } from "../../../src/data/traces/traces.js";
import { logFigure } from "../../../src/figures/logs.js";
import { withProvenance } from "../../../src/inversion/result.js";
import { logEarth } from "../../../src/logs/sections.js";
import type { WellLog } from "../../../src/logs/well-log.js";
import { UsageError } from "../../../src/messages/errors.js";
import { angleGathers } from "../../../src/methods/avo/gathers.js";
import {
  memberTable,
  modelledGather,
  startGradient,
  withHistory,
} from "../../../src/methods/avo/inversion/inspection.js";
import { invertSection, logOf } from "../../../src/methods/avo/inversion/section.js";
import { QP } from "../../../src/methods/avo/parameters.js";
import { choice, inputFile, integer, numbers, outputFile, toggle } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import {
  asOutput,
  asTracesOption,
  LOG_OUTPUT_HELP,
  logData,
  oneTimeLog,
  peek,
  timeLogs,
  writesHdf5,
  writesTraces,
  type PlacedLog,
} from "../../kinds/logs.js";
import { picture } from "../../kinds/picture.js";
import { table } from "../../kinds/table.js";
import { traces } from "../../kinds/traces.js";
import { referenceFrequencyOption, selectionOption, waveletOption } from "../../options/angle-gathers.js";
import { inversionOptions } from "../../options/avo-inversion.js";
import { executorOption } from "../../options/executor.js";

export const avoInvert = defineTool({
  name: "avo-invert",
  summary: "Invert angle gathers for Vp, Vs, density, Qp and Qs, with their posterior deviations.",
  details:
    "A gather alone does not fix Q: a small change of velocity reflects the same. Q comes from the blocky prior, where the earth is " +
    "a few uniform layers, or from known velocities (--for qp,qs); otherwise it stays near the start, and a warning says so. A " +
    "deviation is one standard deviation in the parameter's unit; that of Q is Q² times that of 1/Q, and that of a held parameter " +
    `is 0. Gathers stream through all cores. --fit, --gradient, --members and --plot show the first. ${LOG_OUTPUT_HELP}`,
  input: traces(),
  output: logData(),
  options: {
    start: inputFile(
      logData(),
      "the starting log in two-way time; of several logs, each gather takes that at its cdp or one in between",
    ),
    wavelet: waveletOption(),
    referenceFrequency: referenceFrequencyOption,
    settings: inversionOptions(),
    loss: toggle(
      "model the loss from the top of the starting log and back, for data that were not Q-compensated",
    ),
    reflectivity: choice("printed is the paper's equation 1, which lacks Q's phase", ["linear", "printed"], {
      default: "linear",
    }),
    bands: numbers(
      "centres in hertz of bands, in each of which Qp is then sought alone; they add columns such as qp_30hz",
      {
        optional: true,
        above: 0,
      },
    ),
    ensemble: integer(
      "also invert from this many random starts (75 in the paper), and add each parameter's _spread",
      {
        optional: true,
        min: 2,
        max: 10_000,
      },
    ),
    ensembleLog: inputFile(
      logData(),
      "a well whose departure from the start gives the random starts' covariance; by default the prior's",
      {
        optional: true,
      },
    ),
    seed: integer("seed of the random starts", { default: 1 }),
    selection: selectionOption(),
    fit: outputFile(traces(), "the gather that the result predicts"),
    gradient: outputFile(table(), "the gradient of half the squared misfit at the start"),
    members: outputFile(table(), "the result from each random start"),
    plot: outputFile(picture(), "picture of the result beside the start"),
    asTraces: asTracesOption,
    executor: executorOption(),
  },
  example:
    "seisq avo-invert gather.sgy --start start-log.csv --ricker 30 --reference-frequency 30 --prior blocky --plot " +
    "result.png -o result.csv",
  async run(input, { wavelet, referenceFrequency, loss, settings, ...options }, context) {
    const bands = [...new Set(options.bands)].sort((a, b) => a - b);
    if (options.bands && (bands.length < 2 || !settings.free.includes(QP)))
      throw new UsageError("--bands takes two or more frequencies, and needs qp in --for.");
    if (options.bands && writesTraces(options.asTraces, context))
      throw new UsageError("traces have no place for --bands. Write .csv or .h5.");
    if ((options.members || options.ensembleLog) && !options.ensemble)
      throw new UsageError("--members and --ensemble-log go with --ensemble N.");
    const experiment = { wavelet, referenceFrequency, loss, printed: options.reflectivity === "printed" };
    const well = options.ensembleLog && (await oneTimeLog(options.ensembleLog, context));
    const ensemble = options.ensemble ? { count: options.ensemble, seed: options.seed, well } : undefined;
    const plan = { starts: await timeLogs(options.start, context), experiment, settings, bands, ensemble };
    const { first, all } = await peek(
      invertSection(angleGathers(input, options.selection, context), plan, options.executor, context),
    );

    await options.fit?.(tracesFrom(first.gather.time, [modelledGather(first, experiment)]));
    await options.gradient?.(startGradient(first, experiment));
    await options.members?.(memberTable(first));
    await options.plot?.(
      logFigure(first.log, "result", [
        { log: logOf(first, first.job.start), label: "start", colour: "#e08a1e" },
      ]),
    );

    const starts: WellLog[] = [];
    async function* logs(): AsyncGenerator<PlacedLog> {
      for await (const done of all) {
        if (writesHdf5(context)) starts.push(logOf(done, done.job.start));
        yield { log: done.log, headers: done.gather.headers };
      }
    }
    const result = await asOutput(logs(), options.asTraces, context);
    if (result.kind !== "earth") return result;
    return withProvenance(withHistory(result, logEarth(starts), first, experiment), context, [
      input.name,
      options.start.name,
      wavelet.name,
    ]);
  },
});
