/** What a viewer's page holds. It travels as JSON, with the samples of each frame packed into a text. */
import type { Axis } from "../../data/axis.js";
import type { ColourScale, PanelAxis, PointMark, RuleMark } from "../../plot/figure.js";
import { base64, deflated } from "../../plot/markup.js";

/** A header's value on each column, or the one value that all have. */
export type HeaderValues = number | string | readonly (number | string)[];

/** One gather or one field. */
export interface Frame<Samples = Float32Array> {
  /** Flipping to another file keeps to the frame with the same label. */
  readonly label: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly xAxis: PanelAxis;
  readonly yAxis: PanelAxis;
  readonly scale: ColourScale;
  readonly values: Samples;
  /** For earths: sources, receivers, and where other slices cross. */
  readonly marks?: readonly (RuleMark | PointMark)[];
  /** For traces: pairs of a key and its values. */
  readonly headers?: readonly (readonly [string, HeaderValues])[];
}

export interface ViewedFile<Samples = Float32Array> {
  readonly title: string;
  readonly kind: "traces" | "earth";
  readonly summary: string;
  /** What was left out to keep the page small. */
  readonly decimation?: string;
  /** The file's text header and the commands that made it. */
  readonly about: string;
  readonly frames: readonly Frame<Samples>[];
}

/** Lossless: the bytes are shuffled into four planes before deflating, since signs and exponents then compress well. */
export async function packed(values: Float32Array): Promise<string> {
  const words = new Uint32Array(values.buffer, values.byteOffset, values.length);
  const planes = new Uint8Array(4 * words.length);
  for (let plane = 0; plane < 4; plane++) {
    for (let i = 0; i < words.length; i++) planes[plane * words.length + i] = words[i] >>> (8 * plane);
  }
  return base64(await deflated(planes));
}

export async function unpacked(text: string): Promise<Float32Array> {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const words = new Uint32Array(planes.length / 4);
  for (let plane = 0; plane < 4; plane++) {
    for (let i = 0; i < words.length; i++) words[i] |= planes[plane * words.length + i] << (8 * plane);
  }
  return new Float32Array(words.buffer);
}

/** The same files with each frame's samples in another form. */
export function withSamples<From, To>(
  files: readonly ViewedFile<From>[],
  convert: (values: From) => Promise<To>,
): Promise<ViewedFile<To>[]> {
  const converted = async (file: ViewedFile<From>): Promise<ViewedFile<To>> => {
    const frames: Frame<To>[] = [];
    for (const frame of file.frames) frames.push({ ...frame, values: await convert(frame.values) });
    return { ...file, frames };
  };
  return Promise.all(files.map(converted));
}
