/** What a user is told of NMO, whether the history or the traces show it. */

export const STRETCH =
  "NMO stretch lowers the frequencies of early times most, which hides loss: Q comes out too high, or negative";

export const PRESTACK_ROUTE = "Give seisq qestimate the gathers before NMO, with --velocity";
