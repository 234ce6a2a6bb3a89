/**
 * Node-by-node work on blocks of wavefields. A block holds, for each node, one vector of real parts and then one of
 * imaginary parts, with a shot in each lane. A map holds one complex number for each node.
 */
import { constant, load, type Value } from "../../kernel/expression.js";
import type { Code, Program } from "../../kernel/program.js";
import {
  acrossLanes,
  product,
  read,
  squaredModulus,
  subtractProduct,
  write,
  type Pair,
  type Place,
} from "./complex-code.js";
import { LINKS, MATRIX_WORDS } from "./dissection.js";

export function addFieldKernels(program: Program): void {
  const { lanes } = program;
  const at = (block: Value, node: Value): Place => ({
    address: block.plus(node.times(2 * lanes)),
    gap: lanes,
  });
  const inMap = (map: Value, node: Value): Place => ({ address: map.plus(node.times(2)), gap: 1 });
  /** `sign` is 1, or −1 for the conjugate. */
  const signed = (code: Code, place: Place, sign: Value): Pair => {
    const { re, im } = read(code, "floats", place);
    return { re, im: code.let(im.times(sign.convert())) };
  };

  // Gives each lane's ‖right − A·solution‖² and then its ‖right‖², and the difference itself if `keep` is 1.
  program.routine("residual", 8, (code, [nodes, nz, matrix, solution, right, difference, keep, norms]) => {
    const sums = [0, 1].map(() => code.let(constant("floats", 0)));
    code.loop(0, nodes, 1, (node) => {
      const rest = read(code, "floats", at(right, node));
      code.set(sums[1], sums[1].plus(squaredModulus(rest)));
      LINKS.forEach(([x, z], link) => {
        const step = nz.times(x).plus(z);
        const entryOf = (owner: Value): Pair =>
          read(code, "float", { address: matrix.plus(owner.times(MATRIX_WORDS)), gap: 1, offset: 2 * link });
        subtractProduct(code, rest, entryOf(node), read(code, "floats", at(solution, node.plus(step))));
        if (link > 0)
          subtractProduct(
            code,
            rest,
            entryOf(node.minus(step)),
            read(code, "floats", at(solution, node.minus(step))),
          );
      });
      code.when(keep, () => write(code, at(difference, node), rest));
      code.set(sums[0], sums[0].plus(squaredModulus(rest)));
    });
    sums.forEach((sum, i) => code.store(norms, i * lanes, sum));
  });

  // to = map · from, or its conjugate.
  program.routine("scale", 5, (code, [nodes, to, map, from, sign]) =>
    code.loop(0, nodes, 1, (node) =>
      write(
        code,
        at(to, node),
        product(read(code, "float", inMap(map, node)), signed(code, at(from, node), sign)),
      ),
    ),
  );

  // to += weight · from, with a real weight for each lane.
  program.routine("add", 4, (code, [nodes, to, from, weights]) => {
    const weight = code.let(load("floats", weights));
    code.loop(0, nodes.times(2 * lanes), lanes, (word) =>
      code.store(
        to.plus(word),
        0,
        load("floats", to.plus(word)).plus(weight.times(load("floats", from.plus(word)))),
      ),
    );
  });

  // map += Σ weight · a · b over the lanes, with a or its conjugate.
  program.routine("correlate", 6, (code, [nodes, map, a, sign, b, weights]) => {
    const weight = code.let(load("floats", weights));
    code.loop(0, nodes, 1, (node) => {
      const { re, im } = product(signed(code, at(a, node), sign), read(code, "floats", at(b, node)));
      const sum = read(code, "float", inMap(map, node));
      const total = (part: Value): Value => acrossLanes(code, part.times(weight), lanes, "plus");
      write(code, inMap(map, node), { re: sum.re.plus(total(re)), im: sum.im.plus(total(im)) });
    });
  });
}
