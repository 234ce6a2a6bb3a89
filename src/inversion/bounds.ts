/** The lowest and highest Q, unless the user sets others. An inversion widens them to suit its starting earth. */
export const DEFAULT_Q_BOUNDS = [10, 1000];
