/** The report's style sheet. Text in a figure cannot reflow, so each figure is drawn for three widths, and one is shown. */
import { PAGE_WIDTH } from "./chapter.js";

/** In pixels: a phone's column; a tablet's, or a sheet of paper's; and a desktop's. */
export const WIDTHS = { narrow: 358, medium: 700, wide: PAGE_WIDTH };
export type Size = keyof typeof WIDTHS;

/** A figure shrinks to no less than 0.88 of its width, before the next smaller one takes its place. */
const [NARROW, MEDIUM, WIDE] = [
  "screen and (max-width: 679.9px)",
  "print, (min-width: 680px) and (max-width: 1119.9px)",
  "screen and (min-width: 1120px)",
];

export const STYLE = `
:root { color-scheme: light; --ink: #24292f; --paper: white; --faint: #57606a; --rule: #d0d7de; --link: #0a58a3; --caution: #fff8c5; }
@media screen and (prefers-color-scheme: dark) {
  :root { color-scheme: dark; --ink: #e6e9ed; --paper: #14181d; --faint: #a3adb8; --rule: #39414b; --link: #7fb8f0; --caution: #3a3110; }
}
body { max-width: ${PAGE_WIDTH + 48}px; margin: auto; padding: 24px 24px 60px; font-size: 15px; color: var(--ink); background: var(--paper); overflow-wrap: anywhere; }
h1 { margin: 0 0 14px; font-size: 26px; }
h2 { margin: 30px 0 8px; padding-bottom: 4px; font-size: 19px; border-bottom: 1px solid var(--rule); break-after: avoid; }
p { max-width: 60em; margin: 6px 0; }
dl { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: 5px 22px; margin: 0; align-items: baseline; }
dt, summary, figcaption { color: var(--faint); }
dd { margin: 0; }
nav { display: flex; flex-wrap: wrap; gap: 0 20px; margin-top: 14px; }
nav a { min-width: 24px; padding: 4px 0; color: var(--link); }
:focus-visible { outline: 2px solid var(--link); outline-offset: 2px; }
.warnings { margin: 18px 0; padding: 10px 16px; background: var(--caution); border-left: 4px solid #d4a72c; }
.warnings h2 { margin: 0; border: 0; font-size: 16px; }
.warnings ul { margin: 2px 0; padding-left: 20px; }
.verdict { margin: 0 0 22px; }
.verdict > :is(h2, p) { margin: 0; padding: 3px 0 3px 14px; border: 0; border-left: 4px solid #0072b2; }
.verdict h2 { font-size: 22px; }
summary { padding: 11px 0; cursor: pointer; }
th, td { padding: 3px 0 3px 20px; text-align: right; border-bottom: 1px solid var(--rule); }
tr > :first-child { padding-left: 0; text-align: left; }
.rows dl { grid-template-columns: repeat(auto-fill, minmax(100px, 1fr)); gap: 6px 12px; padding: 8px 0; border-bottom: 1px solid var(--rule); align-items: end; }
.rows dl > :first-child { font-weight: bold; }
.rows dt { font-size: 13px; }
tr, .rows dl, figure > svg { break-inside: avoid; }
figure { margin: 10px 0; }
/* The colours of the scales and curves are chosen for white, in either theme. */
figure > svg { display: block; max-width: 100%; height: auto; background: white; }
figcaption { font-size: 13px; }
@media (pointer: coarse) { nav a { min-width: 44px; padding: 12px 0; } }
@media ${NARROW} {
  body { padding: 16px 16px 40px; }
  h1 { font-size: 22px; }
  body > dl { display: block; }
  body > dl > dt { margin-top: 8px; }
  figure > svg { width: min(100%, 480px); }
  .sized:not(.narrow) { display: none; }
}
@media screen and (max-width: 359.9px) { figure { margin-inline: -16px; } figcaption { padding: 0 16px; } }
@media ${MEDIUM} { .sized:not(.medium) { display: none; } }
@media ${WIDE} { .sized:not(.wide) { display: none; } }
@media print {
  body { padding: 0; font-size: 13px; }
  nav, details:not([open]) { display: none; }
  p { break-after: avoid; }
}
`;
