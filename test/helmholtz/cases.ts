import { DEFAULT_BORDER } from "../../src/helmholtz/mesh.js";
import { settingOf } from "../../src/helmholtz/setting.js";
import { Wavefields } from "../../src/helmholtz/wavefields.js";
import { complex, exponential, over, plus, scaled, squareRoot, times } from "../../src/math/complex.js";
import { silent } from "../../src/messages/reporter.js";
import { bestCompiler } from "../support/compilers.js";

/** The factored operator of an earth, and a function from a source and receivers to interleaved complex values. */
export function operatorOf(earth, frequency, { compiler = bestCompiler, ...settings } = {}) {
  const setting = settingOf(
    earth,
    { qLaw: "nondispersive", border: DEFAULT_BORDER, freeSurface: false, ...settings },
    silent,
  );
  const waves = new Wavefields(setting.mesh, compiler).factorise(setting.medium, frequency);
  const field = (source, receivers) => {
    waves.radiate(waves.solver.blocks[0], waves.solver.blocks[1], [source]);
    return waves.record(
      waves.solver.blocks[0],
      0,
      receivers.map((receiver) => ({ component: "p", ...receiver })),
    );
  };
  return { setting, waves, field };
}

/** −(i/4)·H₀⁽²⁾(ωr/ṽ), by Hankel's expansion, which is good to 1e-5 beyond one wavelength. */
export function green(velocity, frequency, from, to) {
  const z = over(complex(2 * Math.PI * frequency * Math.hypot(to.x - from.x, to.z - from.z)), velocity);
  let [sum, term] = [complex(1), complex(1)];
  for (let k = 1; k < 9; k++)
    sum = plus(sum, (term = times(term, over(complex(0, (2 * k - 1) ** 2 / (8 * k)), z))));
  const wave = exponential(complex(z.im, Math.PI / 4 - z.re));
  return times(
    times(scaled(squareRoot(over(complex(2 / Math.PI), z)), 1 / 4), complex(0, -1)),
    times(wave, sum),
  );
}

export const interleaved = (values) => values.flatMap(({ re, im }) => [re, im]);

/** The largest error at one receiver, as a share of its amplitude. */
export const worstError = (actual, expected) =>
  Math.max(
    ...expected.map(
      ({ re, im }, i) => Math.hypot(actual[2 * i] - re, actual[2 * i + 1] - im) / Math.hypot(re, im),
    ),
  );
