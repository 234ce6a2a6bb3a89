/** The viewer's script: it ties the page's controls to the choices, and redraws when they change. */
import { amplitudeAt } from "../../../plot/colour-range.js";
import { equalityKey, PALETTE_NAMES } from "../../../plot/figure.js";
import { unpacked, withSamples, type Frame, type ViewedFile } from "../content.js";
import { scaledSpan, watchGestures, type Place } from "./gestures.js";
import { boxOf, paint, type Box } from "./paint.js";
import { fillTable, headerRows, valueRows } from "./readout.js";
import { frameIndex, sceneOf, type Choices } from "./scene.js";

const byId = <Kind extends HTMLElement = HTMLInputElement>(id: string): Kind =>
  document.getElementById(id) as Kind;
const canvas = byId<HTMLCanvasElement>("picture");

/** Files before and after a gain have no scale in common, and one of them would look blank. */
function comparable(files: readonly ViewedFile[]): boolean {
  const amplitudes = files.flatMap((file) =>
    file.kind === "traces" ? [amplitudeAt([file.frames[0].values], 99)] : [],
  );
  return !(Math.max(...amplitudes) > 10 * Math.min(...amplitudes));
}

function start(files: readonly ViewedFile[]): void {
  let choices: Choices = {
    file: 0,
    stepped: { file: 0, frame: 0 },
    gain: 0,
    display: "image",
    balance: false,
    shared: comparable(files),
  };
  let scene = sceneOf(files, choices);
  let cursor: Place | undefined;
  let selection: Box | undefined;
  let listed: ViewedFile | undefined;
  let waiting = false;

  const tabs = files.map((file, i) => {
    const tab = byId("files").appendChild(document.createElement("button"));
    tab.textContent = tab.title = file.title;
    tab.addEventListener("click", () => choose({ file: i }));
    return tab;
  });

  function showControls(): void {
    const { file } = scene;
    const index = frameIndex(files, choices, choices.file);
    if (listed !== file)
      byId("frames").replaceChildren(...file.frames.map((frame) => new Option(frame.label)));
    listed = file;
    tabs.forEach((tab, i) => tab.setAttribute("aria-pressed", String(i === choices.file)));
    byId<HTMLSelectElement>("frames").selectedIndex = index;
    byId("previous").disabled = index === 0;
    byId("next").disabled = index === file.frames.length - 1;
    byId("gain").value = String(choices.gain);
    byId("decibels").value = `${choices.gain} dB`;
    byId("display").value = choices.display;
    byId("shared").checked = choices.shared;
    byId("for-traces").hidden = file.kind !== "traces";
    byId("for-several").hidden = files.length === 1;
    byId("about-box").hidden = file.about === "";
    const notice = file.decimation ?? "This file is whole.";
    for (const [id, text] of Object.entries({
      name: file.title,
      summary: file.summary,
      about: file.about,
      notice,
    }))
      byId(id).textContent = text;
    canvas.setAttribute("aria-label", `${file.title}: ${scene.frame.label}`);
  }

  /** The value in this frame, in a model's other fields, and in the same frame of the other files. */
  function showCursor(): void {
    const { file, frame } = scene;
    const inPlane = (other: Frame): boolean =>
      other.xAxis.label === frame.xAxis.label && other.yAxis.label === frame.yAxis.label;
    const own = (file.kind === "earth" ? file.frames.filter(inPlane) : [frame]).map(
      (each): [string, Frame] => [each.headers ? each.scale.label : each.label, each],
    );
    const others = files.flatMap((other, i): [string, Frame][] => {
      const counterpart = other.frames[frameIndex(files, choices, i)];
      return other !== file && counterpart.label === frame.label ? [[`in ${other.title}`, counterpart]] : [];
    });
    fillTable(byId("values"), cursor ? valueRows(frame, [...own, ...others], cursor) : []);
    fillTable(byId("headers"), cursor ? headerRows(frame, cursor) : []);
  }

  function redraw(): void {
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      paint(canvas, scene, selection);
    });
  }

  function choose(changes: Partial<Choices>): void {
    choices = { ...choices, ...changes };
    const [before, after] = [
      scene.frame,
      files[choices.file].frames[frameIndex(files, choices, choices.file)],
    ];
    // A zoom means nothing on other axes, nor do the ends of a colour bar for another quantity.
    if (
      equalityKey(before.xAxis) + equalityKey(before.yAxis) !==
      equalityKey(after.xAxis) + equalityKey(after.yAxis)
    ) {
      choices = { ...choices, viewport: undefined };
      cursor = undefined;
    }
    if (before.scale.label !== after.scale.label) {
      choices = { ...choices, min: undefined, max: undefined };
      byId("min").value = byId("max").value = "";
    }
    scene = sceneOf(files, choices);
    showControls();
    showCursor();
    redraw();
  }

  const stepTo = (frame: number): void =>
    void (scene.file.frames[frame] && choose({ stepped: { file: choices.file, frame } }));
  const step = (by: number): void => stepTo(frameIndex(files, choices, choices.file) + by);
  const zoom = (factor: number): void =>
    choose({
      viewport: { x: scaledSpan(scene.viewport.x, factor), y: scaledSpan(scene.viewport.y, factor) },
    });
  const amplify = (by: number): void =>
    choose({
      gain: Math.max(Number(byId("gain").min), Math.min(Number(byId("gain").max), choices.gain + by)),
    });
  const typed = (id: string): number | undefined =>
    Number.isFinite(byId(id).valueAsNumber) ? byId(id).valueAsNumber : undefined;

  const clicks: Record<string, () => void> = {
    previous: () => step(-1),
    next: () => step(1),
    "zoom-in": () => zoom(1 / 2),
    "zoom-out": () => zoom(2),
    reset: () => choose({ viewport: undefined }),
  };
  const inputs: Record<string, () => void> = {
    frames: () => stepTo(byId<HTMLSelectElement>("frames").selectedIndex),
    gain: () => choose({ gain: byId("gain").valueAsNumber }),
    palette: () => choose({ palette: PALETTE_NAMES.find((name) => name === byId("palette").value) }),
    min: () => choose({ min: typed("min") }),
    max: () => choose({ max: typed("max") }),
    display: () => choose({ display: byId("display").value as Choices["display"] }),
    balance: () => choose({ balance: byId("balance").checked }),
    shared: () => choose({ shared: byId("shared").checked }),
  };
  const keys: Record<string, () => void> = {
    arrowleft: clicks.previous,
    arrowright: clicks.next,
    f: () => choose({ file: (choices.file + 1) % files.length }),
    w: () => choose({ display: choices.display === "image" ? "wiggles" : "image" }),
    "+": () => amplify(3),
    "=": () => amplify(3),
    "-": () => amplify(-3),
    0: clicks.reset,
    ...Object.fromEntries(files.slice(0, 9).map((_, file) => [file + 1, () => choose({ file })])),
  };
  for (const [id, act] of Object.entries(clicks)) byId(id).addEventListener("click", act);
  for (const [id, act] of Object.entries(inputs)) byId(id).addEventListener("input", act);
  addEventListener("keydown", (event) => {
    const { type } = event.target as HTMLInputElement;
    const act = keys[event.key.toLowerCase()];
    if (
      !act ||
      event.ctrlKey ||
      event.metaKey ||
      event.altKey ||
      type === "number" ||
      (type === "range" && event.key.startsWith("Arrow"))
    )
      return;
    event.preventDefault();
    act();
  });

  watchGestures(canvas, {
    current: () => ({ viewport: scene.viewport, box: boxOf(canvas, scene) }),
    move: (viewport) => choose({ viewport }),
    select(box) {
      selection = box;
      redraw();
    },
    // The last reading stays when the cursor leaves, so that a long list of headers can be scrolled.
    hover(place) {
      const inside = (side: "x" | "y"): boolean =>
        place[side] >= scene.viewport[side][0] && place[side] <= scene.viewport[side][1];
      if (inside("x") && inside("y")) cursor = place;
      showCursor();
    },
  });
  // It stays for every file, so that the picture does not jump on a flip.
  byId("notice").hidden = files.every((file) => !file.decimation);
  new ResizeObserver(redraw).observe(canvas);
  choose({});
}

withSamples(JSON.parse(byId("content").textContent) as ViewedFile<string>[], unpacked)
  .then(start)
  .catch(
    (error: unknown) =>
      (byId("name").textContent = `This page needs a browser from 2023 or later. ${String(error)}`),
  );
