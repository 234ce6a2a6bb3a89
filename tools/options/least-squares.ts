/** The least-squares mode of `migrate`: its own options, and how it reads those that it shares with RTM. */
import type { Earth } from "../../src/data/earth.js";
import type { Traces } from "../../src/data/traces/traces.js";
import { DataError, UsageError } from "../../src/messages/errors.js";
import type { MigrationRequest } from "../../src/methods/migration/least-squares-problem.js";
import type { Executor } from "../../src/parallel/executor.js";
import { choice, group, integer, interval, toggle, under } from "../declaration/options.js";
import type { Group } from "../declaration/tool.js";
import { helmholtzSettings } from "./helmholtz.js";
import type { Resumption } from "./resume.js";
import type { WaveSettings } from "./waves.js";

const ITERATIONS = 10;

interface Shared extends Pick<MigrationRequest, "wavelet" | "acquisition" | "image"> {
  readonly earth: Earth;
  readonly waves: WaveSettings;
  readonly laplacian: boolean;
  readonly executor: Executor;
  readonly resume: Resumption;
}

/** The value is the function that migrates, or undefined for RTM. */
export function leastSquaresOptions(): Group<((data: Traces, shared: Shared) => Promise<Earth>) | undefined> {
  const options = {
    ...under("Imaging", {
      method: choice(
        "reverse-time is RTM, one pass without loss; least-squares fits the data by conjugate gradients, with loss",
        ["reverse-time", "least-squares"],
        { default: "reverse-time" },
      ),
    }),
    ...under("Only with --method least-squares", {
      iterations: integer("conjugate-gradient iterations", { assumed: ITERATIONS, min: 1 }),
      band: interval("the frequencies to fit, in hertz", "LO,HI", {
        min: 0,
        unit: "Hz",
        inferred: "the wavelet's band",
      }),
      subtractBackground: toggle(
        "subtract the waves modelled in the migration earth, such as the direct arrival, from the data, in place of a mute",
      ),
    }),
  };
  return group(options, ({ method, iterations, band, subtractBackground }, context) => {
    if (method === "reverse-time") {
      if (iterations || band || subtractBackground) {
        throw new UsageError(
          "--iterations, --band and --subtract-background are for --method least-squares.",
        );
      }
      return undefined;
    }
    return async (data, { earth, waves, laplacian, executor, resume, ...shots }) => {
      if (earth.grid.y)
        throw new DataError(
          `${earth.name}: it is a 3D earth, and --method least-squares is 2D, like the frequency-domain solver. Use --method reverse-time.`,
        );
      const {
        freeSurface = false,
        border,
        topography,
        qBand,
        spaceOrder,
        timeStep,
        qLaw,
        referenceFrequency,
      } = waves;
      if (topography || qBand || spaceOrder || timeStep || laplacian) {
        throw new UsageError(
          "--topography, --q-band, --space-order, --time-step and --laplacian are for --method reverse-time.",
        );
      }
      if (waves.aperture !== undefined || context.given?.dryRun)
        throw new UsageError("--aperture and --dry-run are for --method reverse-time.");
      // Without loss all the laws agree, and none needs a reference frequency.
      const lossy = earth.fields.qp?.some(Number.isFinite);
      const law = lossy ? { qLaw, referenceFrequency } : { referenceFrequency: referenceFrequency ?? 1 };
      const request = {
        ...shots,
        band,
        subtractBackground,
        settings: helmholtzSettings(earth, { ...law, freeSurface, border }),
      };
      const { poseMigration } = await import("../../src/methods/migration/least-squares-problem.js");
      const { migrateLeastSquares } = await import("../../src/methods/migration/least-squares.js");
      const problem = await poseMigration(data, earth, request, executor, context);
      const inputs = {
        "the data": { ...problem.spectra, name: "" },
        "the earth": earth,
        "the options": request,
      };
      const checkpoints = await resume.checkpoints(inputs);
      return migrateLeastSquares(problem, iterations ?? ITERATIONS, {
        executor,
        reporter: context,
        checkpoints,
      });
    };
  });
}
