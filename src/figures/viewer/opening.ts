/** How a viewer's page first shows its traces. */
import { existingKey } from "../../data/traces/header-keys.js";
import { DataError } from "../../messages/errors.js";
import { agcWindow, needsAgc, type Scaling } from "../datasets/scaling.js";
import { tracesIn, type Frame, type Opening, type ViewedFile } from "./content.js";

const MAX_EXAMINED = 9;

/** The headers that can stand on the horizontal axis: numbers that change within some gather. */
export function axisKeys(files: readonly ViewedFile[]): string[] {
  const headers = files.flatMap(({ frames }) => frames.flatMap((frame) => frame.headers ?? []));
  const varying = headers.filter(([, values]) => typeof values === "object" && values.every(Number.isFinite));
  return [...new Set(varying.map(([key]) => key))];
}

/** Gathers have their own colour scales, so each is judged alone, and the most of them decide. */
function mostNeedAgc(frames: readonly Frame[]): boolean {
  const examined = frames.filter((_, i) => i % Math.ceil(frames.length / MAX_EXAMINED) === 0);
  return 2 * examined.filter(needsAgc).length >= examined.length;
}

export function viewerOpening(
  files: readonly ViewedFile[],
  { scaling, axis }: { readonly scaling?: Scaling; readonly axis?: string } = {},
): Opening | undefined {
  const traces = files.filter(({ frames }) => frames[0].headers);
  if (traces.length === 0) {
    if (!scaling && !axis) return undefined;
    throw new DataError(
      `${files[0].title}: it has no gathers or sections, which --${scaling ? "scaling" : "axis"} needs. Leave it out.`,
    );
  }
  const faint = traces.find(({ frames }) => mostNeedAgc(frames));
  const { headers } = tracesIn(traces.map(({ frames }) => frames[0]));
  const key = axis && existingKey(axis, headers, traces[0].title);
  if (key && !axisKeys(files).includes(key))
    throw new DataError(
      `${traces[0].title}: ${key} does not change within any gather. Give --axis one of ${axisKeys(files).slice(1, 12).join(", ") || "the headers that do"}, or choose other gathers with --key.`,
    );
  return {
    scaling: scaling ?? (faint ? "agc" : "none"),
    window: agcWindow((faint ?? traces[0]).frames[0]),
    axis: key,
  };
}
