/** Takes the place of the product's table of tasks in the probe's build. */
import { TASKS as PRODUCT_TASKS } from "../../../../tools/runtime/tasks.js";
import { probe } from "./task.js";

export const TASKS: typeof PRODUCT_TASKS = { ...PRODUCT_TASKS, probe: async () => probe };
