/** What people call the columns that several tools read, and how to tell a name that was meant as one of them. */
import { editDistance } from "../messages/words.js";

/** Wherever a column is asked for by the first name, the others serve too, best first. */
export const ALIASES = {
  vp: ["velp", "pvel", "vel", "velocity", "p_velocity", "p_wave"],
  vs: ["vels", "svel", "s_velocity", "s_wave"],
  rho: ["rhob", "rhoz", "den", "dens", "density", "zden"],
  qp: ["q"],
  shot: ["fldr", "ffid"],
  channel: ["tracf", "chan"],
  cdp: ["cmp"],
} as const;

export const TIME_NAMES = ["time", "twt", "two way time", "t0", "t"];

/** Names that bear on a column but cannot stand for it: a slowness, a reciprocal, or a word with other meanings too. */
const RELATED: Readonly<Record<string, RegExp>> = {
  vp: /^(v|speed|alpha|vint|slowness|dt|dtc|dtco|dtp|sonic)$/,
  vs: /^(beta|vshear|shear(velocity)?|dts|dtsm|vp\/?vs|poisson.*)$/,
  rho: /^(ro|bulkdensity)$/,
  qp: /^(1\/qp?|inv(erse)?qp?|qp?inv|qfactor|quality(factor)?|attenuation|damping|qalpha)$/,
  qs: /^(1\/qs|inv(erse)?qs|qsinv|qbeta|qshear|qmu)$/,
  epsilon: /^eps$/,
  epsilonq: /^epsq$/,
  angle: /^(dip|theta|tilt|direction)$/,
  error: /^(err|sigma|std|stdev|uncertainty|deviation)$/,
  cdp: /^(ensemble|gather)$/,
  shot: /^(source|record|sp|shotpoint|file)(no|nr|number|id)?$/,
  elevation: /^(height|alt|altitude|topo|topography|ground|asl)$/,
  y: /^(yutm|utmy|utmn|utmnorthing|ycoord|ycoordinate|lat|latitude)$/,
};

/** Case, blanks, hyphens and underscores do not count. */
export const bare = (name: string): string => name.toLowerCase().replace(/[\s_-]+/g, "");

export const aliasesOf = (name: string): readonly string[] =>
  Object.hasOwn(ALIASES, name) ? ALIASES[name as keyof typeof ALIASES] : [];

/** Columns with a meaning of their own: qualifiers that seisq writes, positions, and numbers of traces and shots. */
const KNOWN_OTHERS =
  /[\s_](error|deviation|spread|[\d.]+hz)$|^(trac[eflr]|(shot|source|receiver)([\s_]?[xyz])?)$/;

/** Whether a column's name is a slip for the wanted one, that name cut short or with an unknown unit or more words, or a kindred word. */
export function resembles(found: string, wanted: string): boolean {
  const [own, target] = [bare(found), bare(wanted)];
  if (found.length > 100) return false;
  // A position's name may begin with its end, and then the two have to agree in that.
  const [, end = "", quantity] = /^(source|receiver|station)?(.+)$/s.exec(target) ?? [];
  const related = Object.hasOwn(RELATED, quantity) ? RELATED[quantity] : undefined;
  if (related?.test(own.startsWith(end) ? own.slice(end.length) : own)) return true;
  if (target.length < 2 || KNOWN_OTHERS.test(found)) return false;
  const firstWord = bare(found.split(/[\s_/.:,]/)[0]);
  if ([wanted, ...aliasesOf(wanted)].some((name) => bare(name) === firstWord)) return true;
  if (own.length >= 5 && target.startsWith(own) && /[\s_]/.test(found)) return true;
  // source_x is no slip for source_y, nor vp_gradient for vs_gradient.
  const family = (name: string): string => name.replace(/[xyz]$/, "*").replace(/^[vq][ps]/, "*");
  if (family(own) === family(target)) return false;
  if (target.length >= 5) return editDistance(own, target) <= (target.length >= 8 ? 2 : 1);
  return target.length >= 3 && own[0] === target[0] && [...own].sort().join() === [...target].sort().join();
}
