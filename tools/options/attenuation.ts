/** Options that several of the attenuation tools have in common. */
import { UsageError } from "../../src/messages/errors.js";
import { FIT_METHODS } from "../../src/methods/attenuation/interfaces/event-fit.js";
import { SMOOTHINGS } from "../../src/methods/attenuation/interfaces/lateral.js";
import {
  choice,
  hertz,
  inputFile,
  integer,
  looksNumeric,
  number,
  parsed,
  seconds,
  text,
  toggle,
} from "../declaration/options.js";
import type { Flag } from "../declaration/tool.js";
import { traces } from "../kinds/traces.js";

export function countOrAuto(description: string, least: number): Flag<number | "auto"> {
  const parse = (given: string, flag: string): number | "auto" => {
    if (given.toLowerCase() === "auto") return "auto";
    if (looksNumeric(given) && Number.isInteger(Number(given)) && Number(given) >= least)
      return Number(given);
    throw new UsageError(`${flag} must be auto or a whole number from ${least}, not "${given}".`);
  };
  return parsed(description, "N|auto", parse, { default: "auto" });
}

export const neighbourhoodOptions = {
  radius: seconds("reach of the smoothing in time; by default two dominant periods", {
    optional: true,
    above: 0,
  }),
  traceRadius: integer("its reach in traces; 1 treats each alone, and more holds a gather in memory", {
    default: 1,
    min: 1,
  }),
  key: text("smooth only across traces that agree in this header; by default the file is one gather", {
    optional: true,
    placeholder: "KEY",
  }),
};

export const windowOption = seconds(
  "length of the window round the direct arrival; by default 7 periods, or less before a near reflection",
  {
    optional: true,
    above: 0,
  },
);

export const waveletOptions = {
  wavelet: inputFile(
    traces(),
    "direct arrivals on the data's axis, one for each trace or one for all; by default each trace's own",
    {
      optional: true,
    },
  ),
  window: windowOption,
};

export const thresholdOption = number("the weakest reflection to pick, as a share of the strongest", {
  default: 0.003,
  min: 0,
  max: 1,
});

export const fitOptions = {
  method: choice(
    "fit delay and Ψ together; also let each event rotate in phase; or fit one after the other",
    FIT_METHODS,
    {
      default: "joint",
    },
  ),
  neighbours: integer(
    "fit Ψ along each reflector over up to this many neighbours on each side; 0 treats each trace alone",
    {
      default: 20,
      min: 0,
    },
  ),
  smoothing: choice(
    "use fewer where Ψ bends by more than noise explains, or always all, to average out diffractions",
    SMOOTHINGS,
    {
      default: "adaptive",
    },
  ),
};

export const layerOptions = {
  referenceFrequency: hertz("the frequency at whose velocity the interfaces' times are given", { above: 0 }),
  interfaces: countOrAuto("how many Q interfaces each trace has", 0),
  onReflector: number(
    "the prior probability that an interface lies on a reflector; 0 leaves each where the regression puts it",
    {
      default: 0.5,
      min: 0,
      max: 0.99,
    },
  ),
  freeIntercept: toggle(
    "let Ψ miss 0 at the direct arrival, where that is not quite the wavelet of the reflections",
  ),
  psiError: seconds("an error that every Ψ has besides noise; by default 1/2000 of a period", {
    optional: true,
    above: 0,
  }),
};
