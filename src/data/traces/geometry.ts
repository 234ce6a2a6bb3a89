/** Trace headers to positions in metres, and back. */
import { DataError, UsageError } from "../../messages/errors.js";
import { formatNumber } from "../../messages/words.js";
import { PROJECT_TRACES, shotOffPlane } from "../positions/line.js";
import {
  isDead,
  pushesAlongY,
  sourceInPlane,
  TRACE_ID,
  type Component,
  type Point,
  type Shot,
  type Source,
} from "../survey.js";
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
  const angles = coordinates.map((value) => inDegrees(value, unit));
  if (angles.some((angle, i) => Math.abs(angle) > (i % 2 ? 90 : 360))) return lengths;
  const east = Math.cos((Math.PI / 180) * angles[1]);
  const projected = angles.map((angle, i) => angle * METRES_PER_DEGREE * (i % 2 ? 1 : east));
  const miss = (candidate: number[]): number => Math.abs(distance(candidate) - Math.abs(statedOffset));
  return statedOffset !== 0 && miss(lengths) <= miss(projected) ? lengths : projected;
}

/** The horizontal distance, with the sign of its larger part. */
const signedOffset = (east: number, north: number): number =>
  Math.hypot(east, north) * Math.sign(Math.abs(east) >= Math.abs(north) ? east : north);

/** One header of lengths, with its scalar and the file's unit applied. */
export function headerMetres(
  batch: Headed,
  key: string,
  scalarKey: "scalco" | "scalel",
  { lengthUnit = 1 }: TraceMetadata,
): Float64Array {
  const [values, scalars] = [new Float64Array(headerColumn(batch, key)), headerColumn(batch, scalarKey)];
  for (let row = 0; row < values.length; row++)
    values[row] = applyScalar(values[row], scalars[row]) * lengthUnit;
  return values;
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
    sourceX[i] = applyScalar(sx[i], scalco[i]) * lengthUnit;
    sourceY[i] = applyScalar(sy[i], scalco[i]) * lengthUnit;
    receiverX[i] = applyScalar(gx[i], scalco[i]) * lengthUnit;
    receiverY[i] = applyScalar(gy[i], scalco[i]) * lengthUnit;
    if (counit[i] >= 2 && counit[i] <= 4) {
      const scaled = [sx[i], sy[i], gx[i], gy[i]].map((raw) => applyScalar(raw, scalco[i]));
      [sourceX[i], sourceY[i], receiverX[i], receiverY[i]] = inMetres(
        scaled,
        counit[i],
        statedOffset,
        lengthUnit,
      );
    }
    const east = receiverX[i] - sourceX[i];
    const north = receiverY[i] - sourceY[i];
    const distance = Math.hypot(east, north);
    // A source or receiver at (0, 0), or the two at one point, means unfilled coordinates if the stated offset
    // contradicts them.
    const contradicted =
      statedOffset !== 0 &&
      Math.abs(distance - Math.abs(statedOffset)) > 0.5 * Math.abs(statedOffset) + lengthUnit;
    const noSource = sx[i] === 0 && sy[i] === 0;
    const noReceiver = gx[i] === 0 && gy[i] === 0;
    if ((noSource && noReceiver) || ((noSource || noReceiver || distance === 0) && contradicted)) {
      if (noSource && !noReceiver) [sourceX[i], sourceY[i]] = [receiverX[i] - statedOffset, receiverY[i]];
      else {
        receiverX[i] = sourceX[i] + statedOffset;
        receiverY[i] = sourceY[i];
      }
      offset[i] = statedOffset;
    } else offset[i] = signedOffset(east, north);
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
 * sweep's two taper words: whole degrees, and ten-thousandths. Its azimuth is likewise in the sweep's two
 * frequencies. SEG-Y's own words for the direction lie past byte 180, which SU does not carry.
 */
const FORCE_SWEEP = -1;
/** Marks a force that has an azimuth. Otherwise the frequencies may be those of a real sweep. */
const TURNED_FORCE_SWEEP = -2;

/** The headers that say what the source was. */
export function sourceHeaders({ angle, azimuth }: Source, count: number): Headers {
  const [parts, turn] = [angle, azimuth].map((degrees = 0) => Math.round(1e4 * (degrees % 360)));
  const words = {
    styp: angle === undefined ? 0 : azimuth ? TURNED_FORCE_SWEEP : FORCE_SWEEP,
    stas: Math.trunc(parts / 1e4),
    stae: parts % 1e4,
    ...(azimuth ? { sfs: Math.trunc(turn / 1e4), sfe: turn % 1e4 } : {}),
  };
  return Object.fromEntries(
    Object.entries(words).map(([key, value]) => [key, new Int32Array(count).fill(value)]),
  );
}

function recordedForce(gather: Headed): Pick<Source, "angle" | "azimuth"> {
  const [styp, stas, stae, sfs, sfe] = ["styp", "stas", "stae", "sfs", "sfe"].map(
    (key) => headerColumn(gather, key)[0],
  );
  const angle = stas + stae / 1e4;
  if (styp === TURNED_FORCE_SWEEP) return { angle, azimuth: sfs + sfe / 1e4 };
  return styp === FORCE_SWEEP ? { angle } : {};
}

export const AZIMUTH_WITHOUT_FORCE =
  "--source-azimuth is for a force, so give --source-angle too: 90 is a horizontal one.";

/** What the user says of recorded shots. */
export interface Acquisition {
  /** Applies to traces whose `trid` names no component. */
  readonly component?: Component;
  /** These overrule the headers, which mean an explosion unless seisq wrote them. */
  readonly angle?: number;
  readonly azimuth?: number;
  /** Whether the earth is 3D. If not, points lose their y, and a shot that leaves the plane of x and z is refused. */
  readonly in3d?: boolean;
}

/** The shot that recorded a gather. */
export function shotOf(
  gather: Headed,
  metadata: TraceMetadata,
  name: string,
  stated: Acquisition = {},
): Shot {
  const at = positionsOf(gather, metadata);
  const trid = headerColumn(gather, "trid");
  const refuse = (i: number, problem: string): never => {
    throw new DataError(`${name}: shot ${headerColumn(gather, "fldr")[0]}, trace ${i + 1}: ${problem}`);
  };
  const { in3d } = stated;
  const recorded = recordedForce(gather);
  const angle = stated.angle ?? recorded.angle;
  const azimuth = stated.azimuth ?? recorded.azimuth;
  if (azimuth !== undefined && angle === undefined) throw new UsageError(AZIMUTH_WITHOUT_FORCE);
  const source: Source = { ...sourceAt(at, 0), angle, ...(azimuth ? { azimuth } : {}) };
  if (!in3d && pushesAlongY(source))
    refuse(0, `its force, at azimuth ${azimuth}°, leaves the plane of a 2D earth. Use a 3D earth.`);
  const named = (id: number): Component | undefined =>
    in3d || id !== TRACE_ID.vy ? componentOf(id) : undefined;
  // A centimetre is rounding in the field, but not on a bench.
  const slack = Math.min(0.01, straightDistances(at).reduce((a, b) => Math.max(a, b)) / 100);
  // Marking a trace dead overwrites its `trid`, so it takes the component of a neighbour.
  let previous = Array.from(trid, named).find((component) => component !== undefined);
  const receivers = Array.from(trid, (id, i) => {
    const moved = Math.hypot(
      at.sourceX[i] - source.x,
      at.sourceZ[i] - source.z,
      in3d ? at.sourceY[i] - at.sourceY[0] : 0,
    );
    if (moved > slack)
      refuse(
        i,
        `its source is ${formatNumber(moved, 3)} m from the first trace's. Give each shot its own fldr, with seisq sethead.`,
      );
    const component = named(id) ?? stated.component ?? (isDead(id) ? previous : undefined);
    previous =
      component ??
      refuse(
        i,
        `trid is ${id}, which names no component${!in3d && id === TRACE_ID.vy ? " of a 2D earth" : ""}. Give --component p, vx${in3d ? ", vy" : ""} or vz.`,
      );
    return {
      ...(in3d ? receiverAt(at, i) : { x: at.receiverX[i], z: at.receiverZ[i] }),
      component: previous,
    };
  });
  if (in3d) return { source, receivers };
  const live = [...trid.keys()].filter((i) => !isDead(trid[i]) && !isAuxiliary(trid[i]));
  const fault = shotOffPlane(
    sourceAt(at, live[0] ?? 0),
    live.map((i) => receiverAt(at, i)),
  );
  if (fault)
    throw new DataError(`${name}: shot ${headerColumn(gather, "fldr")[0]}: ${fault}, ${PROJECT_TRACES}`);
  return { source: { angle, ...sourceInPlane(source) }, receivers };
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
  const along = divisorFor([source, ...receivers].flatMap(({ x, y = 0 }) => [x, y]));
  const down = divisorFor([source.z, ...receivers.map(({ z }) => z)]);
  const column = (value: (i: number) => number): Int32Array =>
    Int32Array.from(receivers, (_, i) => Math.round(value(i)));
  const raw = (divisor: number, length: (i: number) => number): NumberColumn =>
    rawLengths(
      Float64Array.from(receivers, (_, i) => length(i)),
      -divisor,
      size,
    );
  const channels: Record<Component, number> = { p: 0, vx: 0, vy: 0, vz: 0 };
  return {
    tracl: column((i) => tracesBefore + i + 1),
    tracr: column((i) => tracesBefore + i + 1),
    fldr: column(() => shotNumber),
    tracf: column((i) => numbers?.[i % numbers.length] ?? ++channels[receivers[i].component]),
    trid: column((i) => TRACE_ID[receivers[i].component]),
    offset: column((i) => signedOffset(receivers[i].x - source.x, (receivers[i].y ?? 0) - (source.y ?? 0))),
    gelev: raw(down, (i) => -receivers[i].z),
    sdepth: raw(down, () => source.z),
    scalel: column(() => -down),
    scalco: column(() => -along),
    sx: raw(along, () => source.x),
    gx: raw(along, (i) => receivers[i].x),
    ...(source.y === undefined
      ? {}
      : { sy: raw(along, () => source.y ?? 0), gy: raw(along, (i) => receivers[i].y ?? 0) }),
    counit: column(() => 1),
    ...(source.angle === undefined ? {} : sourceHeaders(source, receivers.length)),
  };
}
