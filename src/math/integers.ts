/** The greatest common divisor of two whole numbers, by Euclid's algorithm. It is never negative. */
export const commonDivisor = (a: number, b: number): number => (b ? commonDivisor(b, a % b) : Math.abs(a));
