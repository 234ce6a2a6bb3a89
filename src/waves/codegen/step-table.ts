/** The tables that tell the generated program what to do: the step table, and the lists of point weights that it names. */
import { ADDRESS_WORDS } from "../../kernel/heap.js";
import { POINT_NODES } from "../scheme/domain.js";

/**
 * Where each item is in a row of the step table, in words. An address is 0 where there is nothing to do.
 * In a scattered run, `stiffness` and `mass` are not correlated with: they drive the field.
 */
export const STEP = {
  /** The Box to update, as six ints: see BOX. */
  box: 0,
  /** The Box of the image that is stored or correlated. */
  imageBox: 6,
  /** Addresses of forward strain rates: to store them, to square them, and to correlate them for stiffness and for loss. */
  store: 12,
  illumination: 14,
  stiffness: 16,
  loss: 18,
  /** Each is two addresses: of a list of point weights, and of this step's values for its slots. */
  forces: 20,
  stressSources: 24,
  velocityReceivers: 28,
  pressureReceivers: 32,
  /** In these lists the slots are addresses: of the shear stress, of its strain's correction, and of a velocity's image. */
  slipForces: 36,
  slipStrains: 40,
  mirrors: 44,
  /** Addresses of forward accelerations, the change of each velocity in one step: to store them, and to correlate them. */
  accelerations: 48,
  mass: 50,
  words: 52,
} as const;

/** The order of a Box's words. A 2D program does not read the lines. */
export const BOX = ["rowFrom", "rowTo", "columnFrom", "columnTo", "lineFrom", "lineTo"] as const;

/**
 * An entry in a list of point weights: an address in a field, a slot (as wide as an address), and weights for the
 * words from that address on. A list starts with the address of each pillar's first entry, and then that of its own end.
 */
export const ENTRY = {
  field: 0,
  slot: ADDRESS_WORDS,
  weights: 2 * ADDRESS_WORDS,
  words: 2 * ADDRESS_WORDS + POINT_NODES,
} as const;

/** An entry in the list of mirrors has no weights. */
export const MIRROR_WORDS = ENTRY.weights;
