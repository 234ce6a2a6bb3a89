/** Trace headers to positions in metres, and back. */
import { DataError } from "../../messages/errors.js";
import { formatNumber } from "../../messages/words.js";
import { PROJECT_TRACES, shotOffPlane } from "../positions/line.js";
import { isDead, TRACE_ID, type Component, type Point, type Shot, type Source } from "../survey.js";
import { isAuxiliary } from "./faults.js";
import { headerColumn, type Headers, type NumberColumn } from "./headers.js";
import { applyScalar, rawLengths, sizeOf } from "./scalars.js";
import type { TraceMetadata } from "./traces.js";

// Readers and writers take it from here.
export { applyScalar };

interface Headed {
  readonly count: number;
  readonly headers: Headers;
}

/** In metres, one value a trace. z is depth; `offset` is horizontal, and positive towards +x. */
export interface Positions {
  readonly sourceX: Float64Array;
  readonly sourceY: Float64Array;
  readonly sourceZ: Float64Array;
  readonly receiverX: Float64Array;
  readonly receiverY: Float64Array;
  readonly receiverZ: Float64Array;
  readonly offset: Float64Array;
}

export const sourceAt = (at: Positions, row: number): Point => ({
  x: at.sourceX[row],
  y: at.sourceY[row],
  z: at.sourceZ[row],
});

export const receiverAt = (at: Positions, row: number): Point => ({
  x: at.receiverX[row],
  y: at.receiverY[row],
  z: at.receiverZ[row],
});

/** From source to receiver, depth included. */
export const straightDistances = ({ offset, sourceZ, receiverZ }: Positions): Float64Array =>
  offset.map((across, row) => Math.hypot(across, receiverZ[row] - sourceZ[row]));

const METRES_PER_DEGREE = 111_195;

/** `unit` is the `counit` header: 2 is arc seconds, 3 degrees, and 4 the digits DDDMMSS. */
function inDegrees(value: number, unit: number): number {
  if (unit !== 4) return unit === 2 ? value / 3600 : value;
  const digits = Math.abs(value);
  return (
    Math.sign(value) *
    (Math.floor(digits / 1e4) + (Math.floor(digits / 100) % 100) / 60 + (digits % 100) / 3600)
  );
}

/**
 * Source x, y and receiver x, y in metres. `counit` is often wrong, so coordinates count as angles only if their
 * values are plausible as angles too.
 */
function inMetres(coordinates: number[], unit: number, statedOffset: number, lengthUnit: number): number[] {
  const distance = ([sx, sy, gx, gy]: number[]): number => Math.hypot(gx - sx, gy - sy);
  const lengths = coordinates.map((value) => value * lengthUnit);
  if (unit < 2 || unit > 4) return lengths;
  const angles = coordinates.map((value) => inDegrees(value, unit));
  if (angles.some((angle, i) => Math.abs(angle) > (i % 2 ? 90 : 360))) return lengths;
  const east = Math.cos((Math.PI / 180) * angles[1]);
  const projected = angles.map((angle, i) => angle * METRES_PER_DEGREE * (i % 2 ? 1 : east));
  const miss = (candidate: number[]): number => Math.abs(distance(candidate) - Math.abs(statedOffset));
  return statedOffset !== 0 && miss(lengths) <= miss(projected) ? lengths : projected;
}

/** Positions come from the coordinates where there are any, and else from `offset`. */
export function positionsOf(batch: Headed, metadata: TraceMetadata = {}): Positions {
  const lengthUnit = metadata.lengthUnit ?? 1;
  const [sx, sy, gx, gy, scalco, counit, sdepth, selev, gelev, scalel, stated] = [
    "sx",
    "sy",
    "gx",
    "gy",
    "scalco",
    "counit",
    "sdepth",
    "selev",
    "gelev",
    "scalel",
    "offset",
  ].map((key) => headerColumn(batch, key));
  const [sourceX, sourceY, sourceZ, receiverX, receiverY, receiverZ, offset] = Array.from(
    { length: 7 },
    () => new Float64Array(batch.count),
  );
  for (let i = 0; i < batch.count; i++) {
    const statedOffset = stated[i] * lengthUnit;
    const scaled = [sx[i], sy[i], gx[i], gy[i]].map((raw) => applyScalar(raw, scalco[i]));
    [sourceX[i], sourceY[i], receiverX[i], receiverY[i]] = inMetres(
      scaled,
      counit[i],
      statedOffset,
      lengthUnit,
    );
    const [east, north] = [receiverX[i] - sourceX[i], receiverY[i] - sourceY[i]];
    const distance = Math.hypot(east, north);
    // A source or receiver at (0, 0), or the two at one point, means unfilled coordinates if the stated offset
    // contradicts them.
    const contradicted =
      statedOffset !== 0 &&
      Math.abs(distance - Math.abs(statedOffset)) > 0.5 * Math.abs(statedOffset) + lengthUnit;
    const [noSource, noReceiver] = [sx[i] === 0 && sy[i] === 0, gx[i] === 0 && gy[i] === 0];
    if ((noSource && noReceiver) || ((noSource || noReceiver || distance === 0) && contradicted)) {
      if (noSource && !noReceiver) [sourceX[i], sourceY[i]] = [receiverX[i] - statedOffset, receiverY[i]];
      else [receiverX[i], receiverY[i]] = [sourceX[i] + statedOffset, sourceY[i]];
      offset[i] = statedOffset;
    } else offset[i] = distance * Math.sign(Math.abs(east) >= Math.abs(north) ? east : north);
    sourceZ[i] = applyScalar(sdepth[i] - selev[i], scalel[i]) * lengthUnit;
    receiverZ[i] = 0 - applyScalar(gelev[i], scalel[i]) * lengthUnit;
  }
  return { sourceX, sourceY, sourceZ, receiverX, receiverY, receiverZ, offset };
}

/** The component that a `trid` names, if it names one. */
export const componentOf = (trid: number): Component | undefined =>
  (Object.keys(TRACE_ID) as Component[]).find((name) => TRACE_ID[name] === trid);

/**
 * A modelled force is marked by a sweep type that SEG-Y does not define, and its direction is kept in the
 * sweep's two taper words: whole degrees, and ten-thousandths. SEG-Y's own words for the direction lie past byte
 * 180, which SU does not carry.
 */
const FORCE_SWEEP = -1;

/** The headers that say what the source was. */
export function sourceHeaders({ angle }: Source, count: number): Headers {
  const parts = Math.round(1e4 * ((angle ?? 0) % 360));
  const words = {
    styp: angle === undefined ? 0 : FORCE_SWEEP,
    stas: Math.trunc(parts / 1e4),
    stae: parts % 1e4,
  };
  return Object.fromEntries(
    Object.entries(words).map(([key, value]) => [key, new Int32Array(count).fill(value)]),
  );
}

function recordedAngle(gather: Headed): number | undefined {
  const [styp, stas, stae] = ["styp", "stas", "stae"].map((key) => headerColumn(gather, key)[0]);
  return styp === FORCE_SWEEP ? stas + stae / 1e4 : undefined;
}

/**
 * The shot that recorded a gather. `component` applies to traces whose `trid` names none. `angle` overrules the
 * headers, which mean an explosion unless seisq wrote them.
 */
export function shotOf(
  gather: Headed,
  metadata: TraceMetadata,
  name: string,
  stated: { component?: Component; angle?: number } = {},
): Shot {
  const at = positionsOf(gather, metadata);
  const trid = headerColumn(gather, "trid");
  const refuse = (i: number, problem: string): never => {
    throw new DataError(`${name}: shot ${headerColumn(gather, "fldr")[0]}, trace ${i + 1}: ${problem}`);
  };
  const source = { x: at.sourceX[0], z: at.sourceZ[0], angle: stated.angle ?? recordedAngle(gather) };
  // A centimetre is rounding in the field, but not on a bench.
  const slack = Math.min(0.01, straightDistances(at).reduce((a, b) => Math.max(a, b)) / 100);
  // Marking a trace dead overwrites its `trid`, so it takes the component of a neighbour.
  let previous = Array.from(trid, componentOf).find((component) => component !== undefined);
  const receivers = Array.from(trid, (id, i) => {
    const moved = Math.hypot(at.sourceX[i] - source.x, at.sourceZ[i] - source.z);
    if (moved > slack)
      refuse(
        i,
        `its source is ${formatNumber(moved, 3)} m from the first trace's. Give each shot its own fldr, with seisq sethead.`,
      );
    const component = componentOf(id) ?? stated.component ?? (isDead(id) ? previous : undefined);
    previous =
      component ?? refuse(i, `trid is ${id}, which names no component. Give --component p, vx or vz.`);
    return { x: at.receiverX[i], z: at.receiverZ[i], component: previous };
  });
  const live = [...trid.keys()].filter((i) => !isDead(trid[i]) && !isAuxiliary(trid[i]));
  const fault = shotOffPlane(
    sourceAt(at, live[0] ?? 0),
    live.map((i) => receiverAt(at, i)),
  );
  if (fault)
    throw new DataError(`${name}: shot ${headerColumn(gather, "fldr")[0]}: ${fault}, ${PROJECT_TRACES}`);
  return { source, receivers };
}

/** The divisor that stores these lengths in 32-bit words: centimetres if that is exact, else as fine as fits. */
function divisorFor(lengths: readonly number[]): number {
  const largest = lengths.reduce((most, length) => Math.max(most, Math.abs(length)), 0);
  const fitting = [1, 10, 100, 1000, 10000].filter((divisor) => largest * divisor < 2 ** 31);
  if (fitting.length === 0)
    throw new DataError(
      `a position of ${largest} m does not fit in a trace header. Positions are in metres.`,
    );
  const exact = (divisor: number): boolean =>
    lengths.every((length) => Math.abs(length * divisor - Math.round(length * divisor)) < 1e-6);
  return fitting.find((divisor) => divisor >= 100 && exact(divisor)) ?? fitting[fitting.length - 1];
}

/** The headers of a modelled shot. `shotNumber` counts from 1, as do each component's channels unless `numbers` are given. `size` is the whole survey's. */
export function shotHeaders(
  { source, receivers }: Shot,
  shotNumber: number,
  tracesBefore: number,
  { numbers, size = sizeOf([source, ...receivers]) }: { numbers?: readonly number[]; size?: number } = {},
): Headers {
  const along = divisorFor([source.x, ...receivers.map(({ x }) => x)]);
  const down = divisorFor([source.z, ...receivers.map(({ z }) => z)]);
  const column = (value: (i: number) => number): Int32Array =>
    Int32Array.from(receivers, (_, i) => Math.round(value(i)));
  const raw = (divisor: number, length: (i: number) => number): NumberColumn =>
    rawLengths(
      Float64Array.from(receivers, (_, i) => length(i)),
      -divisor,
      size,
    );
  const channels: Record<Component, number> = { p: 0, vx: 0, vz: 0 };
  return {
    tracl: column((i) => tracesBefore + i + 1),
    tracr: column((i) => tracesBefore + i + 1),
    fldr: column(() => shotNumber),
    tracf: column((i) => numbers?.[i % numbers.length] ?? ++channels[receivers[i].component]),
    trid: column((i) => TRACE_ID[receivers[i].component]),
    offset: column((i) => receivers[i].x - source.x),
    gelev: raw(down, (i) => -receivers[i].z),
    sdepth: raw(down, () => source.z),
    scalel: column(() => -down),
    scalco: column(() => -along),
    sx: raw(along, () => source.x),
    gx: raw(along, (i) => receivers[i].x),
    counit: column(() => 1),
    ...(source.angle === undefined ? {} : sourceHeaders(source, receivers.length)),
  };
}
