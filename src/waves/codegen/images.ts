/** How the generated code reads and writes the planes that a gradient keeps. */
import { load, loadHalves, type Value } from "../../kernel/expression.js";
import type { Code } from "../../kernel/program.js";
import { is3d } from "../scheme/domain.js";
import { hasShortStrains, strainWords, type Layout } from "./layout.js";
import { PREFETCH_WORDS } from "./stencil.js";
import type { Images } from "./updates.js";

/** `stored` is the address of a frame's first plane, and `at` the cell's place in the image. */
export function imagesAt(code: Code, layout: Layout, stored: Value, at: Value): Images {
  const fetchAhead = (address: Value, offset: number): void => {
    if (is3d(layout)) code.prefetch(address, offset + 2 * PREFETCH_WORDS);
  };
  const whole: Images["strains"] = {
    read: (plane) => load("floats", at.plus(stored), plane * layout.imageWords),
    write: (plane, value) => code.store(at.plus(stored), plane * layout.imageWords, value),
  };
  const halfway = at.shiftRight(1).plus(stored);
  const known: Value[] = [];
  const short: Images["strains"] = {
    read(plane) {
      if (!known[plane]) fetchAhead(halfway, plane * strainWords(layout));
      return (known[plane] ??= code.let(
        loadHalves(halfway, plane * strainWords(layout))
          .shiftLeft(16)
          .reinterpret(),
      ));
    },
    write(plane, value) {
      fetchAhead(halfway, plane * strainWords(layout));
      // Adding half of the last bit that is kept rounds to the nearest.
      code.storeHalves(halfway, plane * strainWords(layout), value.reinterpret().plus(0x8000).shiftRight(16));
    },
  };
  const sum = (name: string): Value => {
    fetchAhead(at, layout.sums[name]);
    return load("floats", at, layout.sums[name]);
  };
  return {
    strains: hasShortStrains(layout) ? short : whole,
    accelerations: whole,
    sum,
    add: (name, products) =>
      code.store(
        at,
        layout.sums[name],
        products.reduce((total, [a, b]) => total.plus(a.times(b)), sum(name)),
      ),
  };
}
