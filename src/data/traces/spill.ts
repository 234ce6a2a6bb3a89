import type { TraceBatch } from "./traces.js";

/** Puts a batch aside, and gives the function that fetches it. */
export type Spill = <T extends TraceBatch>(batch: T) => Promise<() => Promise<T>>;
