/** Every tool, by job. Each is loaded only when it is asked for. */
import { UsageError } from "../src/data/errors.js";
import type { Tool } from "./shell/tool.js";

export const CATALOGUE: Record<string, Record<string, () => Promise<Tool>>> = {
  "Files and headers": {
    info: async () => (await import("./files/info.js")).info,
    headers: async () => (await import("./files/headers.js")).headers,
    convert: async () => (await import("./files/convert.js")).convert,
  },
  "Signal processing": {
  },
  Attenuation: {
  },
  "Earth models and waves": {
    model: async () => (await import("./waves/model.js")).model,
    earth: async () => (await import("./earth/earth.js")).earth,
    survey: async () => (await import("./earth/survey.js")).survey,
    profile: async () => (await import("./earth/profile.js")).profile,
    compare: async () => (await import("./earth/compare.js")).compare,
  },
  Inversion: {
    invert: async () => (await import("./inversion/invert.js")).invert,
    checkerboard: async () => (await import("./inversion/checkerboard.js")).checkerboard,
    tomography: async () => (await import("./inversion/tomography.js")).tomography,
    linesource: async () => (await import("./inversion/linesource.js")).linesource,
  },
  "Logs, rock physics and AVO": {
  },
  Pictures: {
    plot: async () => (await import("./view/plot.js")).plot,
    view: async () => (await import("./view/view.js")).view,
    report: async () => (await import("./view/report.js")).report,
  },
  "The shell": {
    flow: async () => (await import("./shell/flow.js")).flow,
    completion: async () => (await import("./shell/completion.js")).completion,
  },
};

export const TOOL_NAMES = Object.values(CATALOGUE).flatMap((tools) => Object.keys(tools));

export async function loadTool(name: string): Promise<Tool> {
  const section = Object.values(CATALOGUE).find((tools) => Object.hasOwn(tools, name));
  if (section) return section[name]();
  const meant = (await import("./shell/spelling.js")).likelyTool(name, TOOL_NAMES);
  throw new UsageError(`there is no tool named "${name}". ${meant ? `Did you mean ${meant}? ` : ""}seisq --help lists them.`);
}
