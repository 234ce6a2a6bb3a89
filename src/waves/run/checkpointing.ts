/**
 * Checkpointing. A gradient needs the forward field in reverse order. If its frames (the stored strain rates of one
 * step) do not fit in memory, the run is cut into segments that do, and each is recomputed from a checkpoint. With too
 * few checkpoints for one to each segment, they are placed by Griewank's binomial rule. Recomputing gives the same
 * bits, so the gradient does not depend on the memory.
 */

export interface CheckpointPlan {
  readonly framesPerSegment: number;
  readonly segments: number;
  readonly checkpoints: number;
}

/**
 * Sizes are in words. `room` is for frames and checkpoints together, and `frameRoom` for frames alone. Segments are
 * `compact`, which needs the least memory, or as `long` as fits, which recomputes the least.
 */
export function planCheckpoints(
  frames: number,
  frameWords: number,
  stateWords: number,
  room: number,
  frameRoom: number,
  segments: "compact" | "long" = "compact",
): CheckpointPlan | undefined {
  if (frames * frameWords <= Math.min(room, frameRoom))
    return { framesPerSegment: frames, segments: 1, checkpoints: 0 };
  // One more state is the adjoint's, saved while a segment is recomputed.
  const withSegmentsOf = (framesPerSegment: number): CheckpointPlan => ({
    framesPerSegment,
    segments: Math.ceil(frames / framesPerSegment),
    checkpoints: Math.floor((room - framesPerSegment * frameWords) / stateWords) - 1,
  });
  const longest = Math.floor(Math.min(room, frameRoom) / frameWords);
  // Short segments keep the frames in the cache and the memory small, so start from the length that needs least.
  const mostCompact = Math.min(longest, Math.ceil(Math.sqrt((frames * stateWords) / frameWords)));
  for (let length = segments === "long" ? longest : mostCompact; length >= 1; length--) {
    const plan = withSegmentsOf(length);
    if (plan.checkpoints >= plan.segments - 2) return plan;
  }
  const plan = withSegmentsOf(Math.max(1, Math.min(mostCompact, Math.floor(longest / 4))));
  return plan.checkpoints >= MIN_CHECKPOINTS && longest >= 1 ? plan : undefined;
}

/** With fewer, recomputing would take tens of times as long as the run. */
const MIN_CHECKPOINTS = 3;

/** A `room` with which `planCheckpoints` always succeeds. */
export const minCheckpointWords = (frameWords: number, stateWords: number): number =>
  frameWords + (4 / 3) * (MIN_CHECKPOINTS + 1) * stateWords;

type CheckpointAction =
  /** Puts the forward field back as a checkpoint holds it; number −1 is the field at rest. */
  | { readonly op: "restore" | "save"; readonly checkpoint: number }
  | { readonly op: "advance"; readonly from: number; readonly to: number }
  /** Steps forward through the segment, keeping its frames, and then takes the adjoint back through it. */
  | { readonly op: "reverse"; readonly segment: number };

/** The segments that can be reversed with this many states held, if none is run more than `repeats` times over. */
function capacity(states: number, repeats: number): number {
  let count = 1;
  for (let i = 1; i <= repeats; i++) count = (count * (states + i)) / i;
  return count;
}

export function checkpointActions({ segments, checkpoints }: CheckpointPlan): CheckpointAction[] {
  const actions: CheckpointAction[] = [];
  /** The field is at the start of `from`, which checkpoint `held` also has. */
  function reverse(from: number, to: number, held: number): void {
    const free = checkpoints - held - 1;
    for (; to - from > 1; actions.push({ op: "restore", checkpoint: held })) {
      let repeats = 1;
      while (capacity(free + 1, repeats) < to - from) repeats++;
      const split = from + Math.max(1, to - from - (free > 0 ? capacity(free, repeats) : 1));
      actions.push({ op: "advance", from, to: split });
      if (to - split > 1) actions.push({ op: "save", checkpoint: held + 1 });
      reverse(split, to, held + 1);
      to = split;
    }
    actions.push({ op: "reverse", segment: from });
  }
  reverse(0, segments, -1);
  return actions;
}
