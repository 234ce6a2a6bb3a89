import { expect, it } from "vitest";
import { runCase, TARGETS } from "./targets.js";

it.each(Object.keys(TARGETS))(
  "damaged input to the %s parser is read or refused, and never breaks it",
  async (name) => {
    const outcomes = [];
    for (let index = 0; index < 150; index++) outcomes.push({ index, ...(await runCase(name, index)) });
    expect(outcomes.filter(({ fault }) => fault).map(({ index, fault }) => [index, fault])).toEqual([]);
    // Damage that is always fatal, or never is, tests little.
    expect(new Set(outcomes.map(({ refused }) => refused)).size).toBe(2);
  },
);
