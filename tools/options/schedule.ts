/** `invert --schedule`, and the options that go with it. */
import type { Table } from "../../src/data/table.js";
import type { ScheduleSettings } from "../../src/methods/fwi/schedule/problem.js";
import { readSchedule } from "../../src/methods/fwi/schedule/table.js";
import { onlyWith } from "../declaration/conflicts.js";
import { outputFile, valueOrFile } from "../declaration/files.js";
import { choice, group, toggle, under } from "../declaration/options.js";
import type { Group } from "../declaration/tool.js";
import { table } from "../kinds/table.js";

export type ScheduleChoice = Pick<ScheduleSettings, "stages" | "pointSource" | "deviation">;

const stagesOption = valueOrFile(
  choice(
    "invert velocity, density and Q together, from low to high frequency: auto takes the wavelet, the bands, the penalties and " +
      "the iterations from the data; a file lists the stages as auto prints them",
    ["auto"],
    { optional: true },
  ),
  (text) => text.trim().toLowerCase() === "auto",
  table(),
);

const options = {
  schedule: stagesOption,
  pointSource: toggle(
    "the records are of point sources, as field records are: apply the 3D-to-2D correction, which a 2D earth needs",
  ),
  deviation: toggle("also estimate one standard deviation of each unknown, and say where Q is resolved"),
  saveSchedule: outputFile(table(), "write the stages that were run, for --schedule FILE"),
};

/** The value is undefined without --schedule. */
export const scheduleOptions = (): Group<
  { choice: ScheduleChoice; save?(stages: Table): Promise<void> } | undefined
> =>
  group(under("Schedule", options), ({ schedule, pointSource, deviation, saveSchedule }) => {
    onlyWith({ pointSource, deviation, saveSchedule }, { schedule });
    if (!schedule) return undefined;
    const stages = schedule === "auto" ? undefined : readSchedule(schedule);
    return { choice: { stages, pointSource, deviation }, save: saveSchedule };
  });
