/** Where the bounds cross, the upper one wins. NaN stays NaN. */
export const clamp = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);
