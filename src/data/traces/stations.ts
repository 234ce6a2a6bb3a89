/** The places on the map where a stream's sources and receivers stood. */
import { DataError } from "../../messages/errors.js";
import { MapPlaces, obliqueSurvey, PROJECT_TRACES } from "../positions/line.js";
import { isDead } from "../survey.js";
import { isAuxiliary } from "./faults.js";
import { positionsOf } from "./geometry.js";
import { headerColumn } from "./headers.js";
import { atEnd } from "./streams.js";
import { mapBatches, type TraceBatch, type TraceMetadata, type Traces } from "./traces.js";

/** Every row but those of dead and auxiliary traces that were given no receiver, which would seem to be at the map's origin. */
export function placedRows(batch: TraceBatch): number[] {
  const [trid, gx, gy] = ["trid", "gx", "gy"].map((key) => headerColumn(batch, key));
  const [sx, sy] = ["sx", "sy"].map((key) => headerColumn(batch, key));
  const unplaced = (row: number): boolean =>
    gx[row] === 0 &&
    gy[row] === 0 &&
    (isAuxiliary(trid[row]) || (isDead(trid[row]) && sx[row] === 0 && sy[row] === 0));
  return [...trid.keys()].filter((row) => !unplaced(row));
}

export class Stations {
  readonly sources = new MapPlaces();
  readonly receivers = new MapPlaces();

  add(batch: TraceBatch, metadata: TraceMetadata): void {
    const at = positionsOf(batch, metadata);
    for (const row of placedRows(batch)) {
      this.sources.add(at.sourceX[row], at.sourceY[row]);
      this.receivers.add(at.receiverX[row], at.receiverY[row]);
    }
  }

  /** Says how far the line is from the x axis, if it is a line and that matters. */
  obliqueness(): string | undefined {
    return obliqueSurvey(this.sources.points, this.receivers.points);
  }
}

/** The same traces, which fail at their end if the survey as a whole is oblique. One shot may be too small to show it. */
export function alongX(input: Traces): Traces {
  const stations = new Stations();
  const watched = mapBatches(input, (batch) => {
    stations.add(batch, input.metadata);
    return batch;
  });
  return atEnd(watched, () => {
    const fault = stations.obliqueness();
    if (fault) throw new DataError(`${input.name}: ${fault}, ${PROJECT_TRACES}`);
  });
}
