/** A tool for the executors' tests: it sends numbers through the probe task, as `model` sends shots through the solver. */
import { tableFrom } from "../../../../src/data/table.js";
import { integer, number, numbers } from "../../../../tools/declaration/options.js";
import { defineTool } from "../../../../tools/declaration/tool.js";
import { table } from "../../../../tools/kinds/table.js";
import { executorOption } from "../../../../tools/options/executor.js";
import { resumeOption } from "../../../../tools/options/resume.js";
import { runToolOnWords, statusOf } from "../../../../tools/shell/command-line.js";
import { probe } from "./task.js";

const driver = defineTool({
  name: "driver",
  summary: "",
  example: "",
  output: table(),
  options: {
    seconds: numbers("how long each job takes"),
    scale: number("", { default: 10 }),
    fail: integer("", { optional: true }),
    executor: executorOption(),
    resume: resumeOption(),
  },
  async run(_, { seconds, scale, fail, executor, resume }) {
    const jobs = seconds.map((time, i) => ({
      values: Float32Array.of(i + 1),
      seconds: time,
      fault: i + 1 === fail ? `job ${fail} is bad.` : "",
    }));
    const results = [];
    for await (const result of (await resume.keepResults(executor)).map(probe, { scale }, jobs))
      results.push(result);
    return tableFrom({
      value: results.map(({ values }) => values[0]),
      place: results.map(({ place }) => place),
    });
  },
});

process.exitCode = await statusOf("driver", () => runToolOnWords(driver, "driver", process.argv.slice(2)));
