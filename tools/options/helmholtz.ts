/** The options that the frequency-domain tools share. */
import { Q_LAWS, type Earth, type QLaw } from "../../src/data/earth.js";
import { DEFAULT_BORDER } from "../../src/helmholtz/mesh.js";
import type { HelmholtzSettings } from "../../src/helmholtz/setting.js";
import { UsageError } from "../../src/messages/errors.js";
import { choice, group, hertz, integer, toggle } from "../declaration/options.js";
import type { Group } from "../declaration/tool.js";
import { mediumSettings } from "./waves.js";

const MIN_BORDER = 5;

interface Flags {
  readonly referenceFrequency?: number;
  readonly qLaw?: QLaw;
  readonly freeSurface: boolean;
  readonly border?: number;
}

/** Without a reference frequency from the flags, the earth or `fallback`, the velocity can only be the same at all frequencies. */
export function helmholtzSettings(earth: Earth, flags: Flags, fallback?: number): HelmholtzSettings {
  const { freeSurface, border = DEFAULT_BORDER } = flags;
  if (border < MIN_BORDER)
    throw new UsageError(`--border must be at least ${MIN_BORDER} in the frequency domain, not ${border}.`);
  const { qLaw, referenceFrequency = qLaw === "nondispersive" ? undefined : fallback } = mediumSettings(
    earth,
    flags,
  );
  if (referenceFrequency !== undefined) return { qLaw, referenceFrequency, freeSurface, border };
  const stated = flags.qLaw ?? earth.qLaw ?? "nondispersive";
  if (stated !== "nondispersive")
    throw new UsageError(`the Q law "${stated}" needs --reference-frequency, where the velocities hold.`);
  return { qLaw: stated, freeSurface, border };
}

export const helmholtzOptions = (): Group<Flags> =>
  group(
    {
      referenceFrequency: hertz("where the velocities and Q hold, if the earth does not say", {
        optional: true,
        above: 0,
      }),
      qLaw: choice(
        "Q at other frequencies; by default constant, or nondispersive if there is no reference frequency",
        Q_LAWS,
        {
          optional: true,
        },
      ),
      freeSurface: toggle("the top row of the grid has zero pressure"),
      border: integer("cells in the absorbing border, outside the grid", {
        default: DEFAULT_BORDER,
        max: 1000,
      }),
    },
    (flags) => flags,
  );
