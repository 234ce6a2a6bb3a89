/** The sine-squared (Hann) ramp: 0 up to a `share` of 0, and 1 from a `share` of 1 on. */
export const hannRamp = (share: number): number =>
  share <= 0 ? 0 : share >= 1 ? 1 : Math.sin((Math.PI / 2) * share) ** 2;

/** A Hann window, which is 0 at the shares 0 and 1 of its length and 1 half way. */
export const hannWindow = (share: number): number => hannRamp(2 * Math.min(share, 1 - share));
