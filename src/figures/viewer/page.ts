/** The viewer's page: its controls, its data, and the script of browser/ that runs them. */
import { PALETTE_NAMES } from "../../plot/figure.js";
import { htmlPage, textElement } from "../../plot/html.js";
import { packed, withSamples, type ViewedFile } from "./content.js";

const STYLE = `
body { height: 100vh; display: grid; grid-template: auto minmax(0, 1fr) / minmax(0, 1fr) 290px; }
header { grid-column: 1 / -1; display: flex; flex-wrap: wrap; gap: 8px 22px; padding: 9px 14px;
  background: #f6f8fa; border-bottom: 1px solid #d0d7de; }
header > *, label { display: flex; align-items: center; gap: 6px; }
#files { flex-wrap: wrap; }
button, select, input[type=number] { font: inherit; color: inherit; height: 28px; padding: 0 9px;
  background: white; border: 1px solid #c3cad2; border-radius: 6px; }
button, select { max-width: 230px; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; cursor: pointer; }
button:disabled { opacity: 0.4; cursor: default; }
button[aria-pressed=true] { color: white; background: #0072b2; border-color: #0072b2; }
input[type=number] { width: 84px; appearance: textfield; }
#frames { width: 140px; }
output { min-width: 52px; }
[hidden] { display: none !important; }
main { display: grid; grid-template: auto minmax(0, 1fr) / minmax(0, 1fr); }
#notice { margin: 0; padding: 5px 14px; background: #fff8c5; }
canvas { grid-row: 2; width: 100%; height: 100%; cursor: crosshair; touch-action: none; }
aside { overflow: auto; overflow-wrap: anywhere; padding: 10px 14px; border-left: 1px solid #d0d7de; font-size: 13px; }
h1 { margin: 0; font-size: 15px; }
aside p { margin: 2px 0 10px; color: #57606a; }
aside table { width: 100%; margin-bottom: 10px; }
th { padding-right: 10px; text-align: left; font-weight: normal; color: #57606a; }
td { text-align: right; }
#values td { font-weight: 600; }
#keys td { text-align: left; }
summary { margin: 6px 0; cursor: pointer; }
aside pre { overflow: auto; white-space: pre; font-size: 11px; }
@media (max-width: 760px) { body { grid-template: auto minmax(0, 1fr) 30vh / minmax(0, 1fr); } }
`;

const KEYS = [
  ["drag", "pan"],
  ["wheel", "zoom; over an axis, only along it"],
  ["shift, drag", "zoom to a box"],
  ["0", "show all"],
  ["← →", "step"],
  ["F, 1–9", "flip between files"],
  ["+ −", "gain"],
  ["W", "wiggles"],
];

const options = (names: readonly string[]): string =>
  names.map((name) => textElement("option", name)).join("");

const CONTROLS = `<header>
<nav id="files" aria-label="Files"></nav>
<div>
<button id="previous" aria-label="Previous">◀</button>
<select id="frames" aria-label="Gather or field"></select>
<button id="next" aria-label="Next">▶</button>
</div>
<label>Gain <input id="gain" type="range" min="-30" max="60" value="0"><output id="decibels"></output></label>
<div>
<label>Colours <select id="palette">${options(["automatic", ...PALETTE_NAMES])}</select></label>
<input id="min" type="number" step="any" placeholder="min" aria-label="Bottom of the colour bar">
<input id="max" type="number" step="any" placeholder="max" aria-label="Top of the colour bar">
</div>
<div id="for-traces">
<select id="display" aria-label="Display">${options(["image", "wiggles", "both"])}</select>
<label><input id="balance" type="checkbox">Balance traces</label>
</div>
<label id="for-several"><input id="shared" type="checkbox">One scale for all files</label>
<div>
<button id="zoom-in" aria-label="Zoom in">+</button>
<button id="zoom-out" aria-label="Zoom out">−</button>
<button id="reset">Show all</button>
</div>
</header>
<main><p id="notice" hidden></p><canvas id="picture" role="img"></canvas></main>
<aside>
<h1 id="name">Loading…</h1>
<p id="summary"><noscript>This page needs JavaScript.</noscript></p>
<table id="values"></table>
<table id="headers"></table>
<details id="about-box"><summary>Text header and history</summary><pre id="about"></pre></details>
<details open><summary>Mouse and keys</summary>
<table id="keys">${KEYS.map(([key, action]) => `<tr>${textElement("th", key)}${textElement("td", action)}</tr>`).join("")}</table>
</details>
</aside>`;

/** `script` is browser/main.ts, bundled. */
export async function viewerPage(files: readonly ViewedFile[], script: string): Promise<string> {
  // With no "<" in it, no text can end the element or open a comment.
  const data = JSON.stringify(await withSamples(files, packed)).replaceAll("<", "\\u003c");
  const body = `${CONTROLS}\n<script id="content" type="application/json">${data}</script>\n<script>${script}</script>`;
  return htmlPage(files.map((file) => file.title).join(", "), STYLE, body, { scripted: true });
}
