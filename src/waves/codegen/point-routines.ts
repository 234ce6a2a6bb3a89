/** The generated routines that act on lists of point weights: sources, receivers, the sea floor and the free surface. */
import { constant, load, type Value } from "../../kernel/expression.js";
import { ADDRESS_WORDS } from "../../kernel/heap.js";
import type { Code, Program } from "../../kernel/program.js";
import { POINT_NODES } from "../scheme/domain.js";
import { ENTRY, MIRROR_WORDS } from "./step-table.js";

const OFFSETS = Array.from({ length: POINT_NODES }, (_, k) => k);

/** Adds routines of (list, values, first pillar, end pillar), and gives their numbers. */
export function addPointRoutines(
  program: Program,
): Record<"inject" | "record" | "clear" | "clearSlots" | "mirror", number> {
  const overEntries = (
    name: string,
    words: number,
    body: (code: Code, field: Value, slot: Value, weight: (k: number) => Value) => void,
  ): number =>
    program.routine(name, 4, (code, [list, values, from, to]) => {
      const firstEntry = (pillar: Value): Value => load("address", list.plus(pillar.times(ADDRESS_WORDS)));
      code.loop(firstEntry(from), firstEntry(to), words, (entry) =>
        body(
          code,
          code.let(load("address", entry, ENTRY.field)),
          code.let(values.plus(load("address", entry, ENTRY.slot))),
          (k) => load("float", entry, ENTRY.weights + k),
        ),
      );
    });
  return {
    inject: overEntries("inject", ENTRY.words, (code, field, slot, weight) => {
      const value = code.let(load("float", slot));
      for (const k of OFFSETS) code.store(field, k, load("float", field, k).plus(value.times(weight(k))));
    }),
    record: overEntries("record", ENTRY.words, (code, field, slot, weight) => {
      const sum = OFFSETS.reduce(
        (total, k) => total.plus(load("float", field, k).times(weight(k))),
        load("float", slot),
      );
      code.store(slot, 0, sum);
    }),
    clear: overEntries("clear", ENTRY.words, (code, field) =>
      OFFSETS.forEach((k) => code.store(field, k, constant("float", 0))),
    ),
    clearSlots: overEntries("clearSlots", ENTRY.words, (code, _, slot) =>
      code.store(slot, 0, constant("float", 0)),
    ),
    mirror: overEntries("mirror", MIRROR_WORDS, (code, field, image) => {
      const mean = code.let(load("float", field).plus(load("float", image)).times(0.5));
      code.store(field, 0, mean);
      code.store(image, 0, mean);
    }),
  };
}
