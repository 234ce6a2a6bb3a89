import { join } from "node:path";
import { ROOT } from "./command.js";

/** A file of fixtures/reference/: exact solutions and synthetic cases that were not made by seisq. */
export const reference = (path) => join(ROOT, "fixtures/reference", path);
