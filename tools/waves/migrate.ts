import { knownStep } from "../../src/data/axis.js";
import { UsageError } from "../../src/data/errors.js";
import { withProvenance } from "../../src/inversion/result.js";
import { acousticEarth, IMAGE_KINDS, migrateSurvey } from "../../src/waves/migration.js";
import { describePlan, planWaves } from "../../src/waves/plan.js";
import { helmholtzSettings } from "../helmholtz/helmholtz-options.js";
import { interval } from "../inversion/interval.js";
import { earthFile, earthOption } from "../kinds/earth.js";
import { traces } from "../kinds/traces.js";
import { executorOption } from "../runtime/executor-option.js";
import { resumeOption } from "../runtime/resume-option.js";
import { choice, integer, toggle } from "../shell/options.js";
import { defineTool } from "../shell/tool.js";
import { acquisitionOptions, waveletOption, waveOptions } from "./wave-options.js";

const ITERATIONS = 10;

export const migrate = defineTool({
  name: "migrate",
  summary: "Image shots by acoustic reverse-time migration, or by Q-compensated least squares.",
  details:
    "The result is an earth with the fields image and coverage. Only vp and rho are used, and they should be smooth. " +
    "Mute the direct arrival first. A rise in velocity with depth is positive. " +
    "--method least-squares also uses qp: it fits the data with Born waves that lose energy and disperse as Q says, so the image " +
    "regains what the loss took. It works in the frequency domain; with --image velocity and the true wavelet, its image is δv/v.",
  input: traces(),
  output: earthFile(),
  options: {
    method: choice("one pass backwards in time without loss, or conjugate gradients with it", ["reverse-time", "least-squares"], { default: "reverse-time" }),
    iterations: integer(`for least squares: steps of conjugate gradients; by default ${ITERATIONS}`, { optional: true, min: 1 }),
    band: interval("for least squares: the frequencies to fit, in hertz; by default the wavelet's band", "LO,HI", { above: 0 }),
    subtractBackground: toggle("for least squares: take the earth's own waves out of the data, in place of a mute; it needs the true wavelet"),
    earth: earthOption("the migration velocity"),
    wavelet: waveletOption(),
    acquisition: acquisitionOptions(),
    image: choice("peak on each interface, or give the plain adjoint, which peaks in a thin bed", IMAGE_KINDS, { default: "reflectivity" }),
    laplacian: toggle("filter the image by −∇², which removes the smooth noise from sharp contrasts and diving waves"),
    settings: waveOptions(),
    executor: executorOption(),
    resume: resumeOption(),
  },
  example:
    "seisq mute layered-shots.sgy --t0 0.14 --velocity 2400 | seisq migrate --earth layered-smooth.h5 --ricker 25 -o image.h5\n" +
    "seisq plot image.h5 --fields image -o image.png\n" +
    "seisq migrate layered-shots.sgy --earth layered-smooth.h5 --ricker 25 --method least-squares --subtract-background --iterations 3 -o fitted.h5",
  async run(data, { earth: given, wavelet, acquisition, image, laplacian, ...options }, context) {
    knownStep(data.time, data.name);
    const { method, iterations, band, subtractBackground } = options;
    if (method === "least-squares") {
      const { freeSurface, border, topography, qBand, spaceOrder, timeStep, ...law } = options.settings(given);
      if (topography || qBand || spaceOrder || timeStep || laplacian) {
        throw new UsageError("--topography, --q-band, --space-order, --time-step and --laplacian are for --method reverse-time.");
      }
      if (given.fields.qp && law.qLaw !== "nondispersive" && !law.referenceFrequency) throw new UsageError(`${given.name} has Q, so give --reference-frequency.`);
      const settings = helmholtzSettings(given, { ...(given.fields.qp && law), freeSurface: Boolean(freeSurface), border }, 1);
      const { migrateLeastSquares, poseMigration } = await import("../../src/helmholtz/least-squares-migration.js");
      const request = { settings, wavelet, acquisition, band, image, subtractBackground };
      const problem = await poseMigration(data, given, request, options.executor, context);
      const checkpoints = await options.resume.checkpoints({ "the data": { ...problem.spectra, name: "" }, "the earth": given, "the options": request });
      const fitted = await migrateLeastSquares(problem, iterations ?? ITERATIONS, { executor: options.executor, reporter: context, checkpoints });
      return withProvenance(fitted, context, [data.name, given.name]);
    }
    if (iterations || band || subtractBackground) throw new UsageError("--iterations, --band and --subtract-background are for --method least-squares.");
    const earth = acousticEarth(given);
    const plan = planWaves(earth, { ...options.settings(earth), time: data.time, wavelet }, context);
    context.note(describePlan(plan));
    const executor = await options.resume.keepResults(options.executor);
    const result = await migrateSurvey(data, { plan, earth, wavelet }, { ...acquisition, image, laplacian }, executor, context);
    return withProvenance(result, context, [data.name, given.name]);
  },
});
