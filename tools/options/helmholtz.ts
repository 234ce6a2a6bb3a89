/** The options that the frequency-domain tools share. */
import { type Earth, type QLaw } from "../../src/data/earth.js";
import { DEFAULT_BORDER } from "../../src/helmholtz/mesh.js";
import type { HelmholtzSettings } from "../../src/helmholtz/setting.js";
import { UsageError } from "../../src/messages/errors.js";
import { group, integer, toggle, under } from "../declaration/options.js";
import type { Group } from "../declaration/tool.js";
import { DEFAULT_Q_LAW, mediumSettings, qLawOptions } from "./q-law.js";

const MIN_BORDER = 5;

interface Flags {
  readonly referenceFrequency?: number;
  readonly qLaw?: QLaw;
  readonly freeSurface: boolean;
  readonly border?: number;
}

/** Without a reference frequency from the flags, the earth or `fallback`, the law has to be nondispersive. */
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

/** `referenceFrequency` says what the tool uses if neither the flag nor the earth gives one. */
export const helmholtzOptions = (referenceFrequency?: string): Group<Flags> =>
  group(
    under("Wave propagation", {
      ...qLawOptions({
        referenceFrequency,
        qLaw: `${DEFAULT_Q_LAW}, or nondispersive without a reference frequency`,
      }),
      freeSurface: toggle("make the top of the grid a free surface (zero pressure), in place of a PML"),
      border: integer("thickness in cells of the absorbing boundary (PML), which lies outside the grid", {
        default: DEFAULT_BORDER,
        min: MIN_BORDER,
        max: 1000,
      }),
    }),
    (flags) => flags,
  );
