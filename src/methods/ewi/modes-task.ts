/** Finds the modes of a survey's receivers at one frequency, with two solutions for each receiver. */
import type { Receiver } from "../../data/survey.js";
import type { Medium } from "../../helmholtz/medium.js";
import type { Mesh } from "../../helmholtz/mesh.js";
import { modesOf, type Modes } from "../../helmholtz/spectra/modes.js";
import { wavefieldsOn } from "../../helmholtz/wavefields.js";
import type { Task } from "../../parallel/executor.js";

interface Setting {
  readonly mesh: Mesh;
  readonly medium: Medium;
  /** 1 where the earth may change and 0 elsewhere: only there can it scatter. */
  readonly free: Float32Array;
  /** The different lists of receivers that shots have. */
  readonly spreads: readonly (readonly Receiver[])[];
  readonly tolerance: number;
}

export interface ReceiverModes {
  /** For each spread. */
  readonly modes: readonly Modes[];
  /** Σ|G|² over the receivers, at each node of the earth. */
  readonly illumination: Float32Array;
}

/** Every receiver once, and the indices of each spread's among them. */
export function mergeSpreads(spreads: Setting["spreads"]): { receivers: Receiver[]; places: number[][] } {
  const receivers: Receiver[] = [];
  const known = new Map<string, number>();
  const placeOf = (receiver: Receiver): number => {
    const key = `${receiver.x},${receiver.z},${receiver.component}`;
    if (!known.has(key)) known.set(key, receivers.push(receiver) - 1);
    return known.get(key) as number;
  };
  return { receivers, places: spreads.map((spread) => spread.map(placeOf)) };
}

export const modesTask: Task<Setting, number, ReceiverModes> = {
  name: "helmholtz-modes",
  prepare:
    ({ mesh, medium, free, spreads, tolerance }, machine) =>
    (frequency) => {
      const { receivers, places } = mergeSpreads(spreads);
      const waves = wavefieldsOn(mesh, machine.compiler).factorise(medium, frequency);
      const { solver } = waves;
      const [field, scratch] = solver.blocks;
      const [mask, energy] = [waves.toMap(solver.maps[0], free), solver.maps[1].fill(0)];
      const columns: Float32Array[] = [];
      for (const block of waves.inBlocks(receivers)) {
        waves.backPropagate(
          field,
          scratch,
          block.map((receiver) => ({ receivers: [receiver], values: [1, 0] })),
        );
        solver.correlate(energy, field, field, true);
        solver.scale(scratch, mask, field, true);
        solver.solve(field, scratch);
        columns.push(...block.map((_, lane) => Float32Array.from(waves.record(field, lane, receivers))));
        machine.report(columns.length / receivers.length);
      }
      const modes = places.map((spread) => {
        const matrix = new Float32Array(2 * spread.length ** 2);
        let word = 0;
        for (const column of spread) {
          for (const row of spread) {
            matrix[word++] = (columns[column][2 * row] + columns[row][2 * column]) / 2;
            matrix[word++] = (columns[column][2 * row + 1] - columns[row][2 * column + 1]) / 2;
          }
        }
        return modesOf(matrix, spread.length, tolerance);
      });
      return { modes, illumination: waves.fromMap(energy, 1) };
    },
};
