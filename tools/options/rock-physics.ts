/** Minerals and fluids. The defaults are those of Table 1 in Ahmed and others; gas is at about the same depth. */
import type { Fluid } from "../../src/logs/rock-physics.js";
import { UsageError } from "../../src/messages/errors.js";
import { parseNumbers } from "../declaration/numbers.js";
import { numbers, parsed } from "../declaration/options.js";
import type { Flag } from "../declaration/tool.js";

const FLUIDS = {
  brine: { bulk: 2.55e9, density: 987, viscosity: 1e-3 },
  oil: { bulk: 1.04e9, density: 821, viscosity: 0.11 },
  gas: { bulk: 6e7, density: 180, viscosity: 2e-5 },
};

function parseFluid(given: string, flag: string): Fluid {
  const name = given.trim().toLowerCase();
  if (Object.hasOwn(FLUIDS, name)) return FLUIDS[name as keyof typeof FLUIDS];
  const [bulk, density, viscosity, ...more] = given.includes(",")
    ? parseNumbers(given, flag, { above: 0 })
    : [];
  if (viscosity && more.length === 0 && bulk >= 1e4) return { bulk, density, viscosity };
  throw new UsageError(
    `${flag} takes brine, oil, gas, or a bulk modulus, density and viscosity in SI units as 2.55e9,987,0.001; not "${given}".`,
  );
}

const FLUID_SCHEMA = {
  type: "number",
  above: 0,
  length: { min: 3, max: 3 },
  keywords: Object.keys(FLUIDS),
} as const;

export const fluidOption = (description: string, inferred?: string): Flag<Fluid | undefined> =>
  parsed(
    `${description}: ${FLUID_SCHEMA.keywords.join(", ")}, or BULK,DENSITY,VISCOSITY in SI units`,
    { placeholder: "FLUID", ...FLUID_SCHEMA },
    parseFluid,
    { optional: true, inferred },
  );

const fluidOr = (description: string, name: keyof typeof FLUIDS): Flag<Fluid> => ({
  ...fluidOption(description),
  shownDefault: name,
  schema: { ...FLUID_SCHEMA, default: name },
  read: (given, flag) => parseFluid(String(given === undefined ? name : given), flag),
});

const moduli = (description: string, values: readonly number[]): Flag<readonly number[]> => ({
  ...numbers(`${description}, in pascals`, {
    default: values,
    placeholder: "BULK,SHEAR",
    min: 1e6,
    unit: "Pa",
  }),
  shownDefault: values.map((value) => `${value / 1e9}e9`).join(","),
});

export const materialOptions = {
  water: fluidOr("the water in the pores", "brine"),
  hydrocarbon: fluidOr("the other pore fluid", "oil"),
  mineral: moduli("moduli of the grains", [37e9, 44e9]),
  clayMineral: moduli("moduli of clay", [21e9, 7e9]),
};
