/** One frequency's part of the normal equations of least-squares migration. */
import { adjointBorn, imageOf, born, scatteringPotential, sensitivityOf } from "../../helmholtz/born.js";
import type { Medium } from "../../helmholtz/medium.js";
import type { Mesh } from "../../helmholtz/mesh.js";
import { multiplied, withoutMissing, type ShotSpectrum } from "../../helmholtz/spectra/residual.js";
import { wavefieldsOn } from "../../helmholtz/wavefields.js";
import { complex, over, times, type Complex } from "../../math/complex.js";
import { seededRandom } from "../../math/random.js";
import { addScaled, dot } from "../../math/vectors.js";
import type { Task } from "../../parallel/executor.js";

interface Migration {
  readonly mesh: Mesh;
  readonly medium: Medium;
  /** Given, the result is JᴴJ times this. Otherwise it is Jᴴ times the data. */
  readonly direction?: Float32Array;
  /** Whether the data still hold the background field, which the migration's own earth would give. */
  readonly subtractBackground: boolean;
  /** The factor that rotates the data's phase. */
  readonly rotation: Complex;
}

export interface MigrationJob {
  readonly frequency: number;
  /** `strength` turns the field of a unit source into the shot's. */
  readonly shots: readonly (ShotSpectrum & { readonly strength: Complex })[];
}

/** The last two come with Jᴴ times the data: their energy, and the diagonal of JᴴJ to within a factor. */
export const migrationTask: Task<
  Migration,
  MigrationJob,
  { image: Float32Array; energy: number; sensitivity?: Float64Array }
> = {
  name: "helmholtz-migration",
  prepare:
    ({ mesh, medium, direction, subtractBackground, rotation }, { compiler }) =>
    ({ frequency, shots }) => {
      const waves = wavefieldsOn(mesh, compiler).factorise(medium, frequency);
      const { solver } = waves;
      const [field, scratch, adjointField] = solver.blocks;
      const [map, sums, sourceEnergy, receiverEnergy] = solver.maps.map((each) => each.fill(0));
      if (direction) scatteringPotential(waves, map, "velocity", direction);
      const random = seededRandom(Math.round(1000 * frequency));
      let energy = 0;
      for (const block of waves.inBlocks(shots)) {
        waves.radiate(
          field,
          scratch,
          block.map(({ source }) => source),
        );
        const scattered = direction && born(waves, field, map, block);
        const lanes = block.map((shot, lane) => {
          const weight = shot.strength.re ** 2 + shot.strength.im ** 2;
          const values =
            scattered?.[lane] ??
            multiplied(shot.observed, weight > 0 ? over(rotation, shot.strength) : complex(0));
          if (!scattered && subtractBackground)
            addScaled(
              values,
              1,
              multiplied(waves.record(field, lane, shot.receivers), times(rotation, complex(-1))),
            );
          withoutMissing(shot, values);
          energy += weight * dot(values, values);
          return { receivers: shot.receivers, values, weight };
        });
        adjointBorn(waves, field, sums, lanes);
        if (direction) continue;
        // The energy of a field back-propagated from random signs is, on average, the sum of the receivers' illuminations.
        const signs = lanes.map(({ receivers, values }) => ({
          receivers,
          values: values.map(() => Math.sign(random.uniform() - 0.5)),
        }));
        waves.backPropagate(adjointField, scratch, signs);
        solver.correlate(
          receiverEnergy,
          adjointField,
          adjointField,
          true,
          lanes.map(() => 1 / shots.length),
        );
        solver.correlate(
          sourceEnergy,
          field,
          field,
          true,
          lanes.map(({ weight }) => weight),
        );
      }
      const sensitivity = direction
        ? undefined
        : sensitivityOf(waves.fromMap(sourceEnergy, 1), waves.fromMap(receiverEnergy, 1), medium.velocity);
      return {
        image: imageOf(waves, sums, "velocity"),
        energy,
        sensitivity: sensitivity?.map((value) => value * frequency ** 4),
      };
    },
};
