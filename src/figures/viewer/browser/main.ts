/** The viewer's script: it holds the choices and the marker, and redraws when they change. */
import { unpacked, withSamples, type Content } from "../content.js";
import { boxOf, type Box } from "./box.js";
import { firstChoices, historyOf, type Choices, type LayerName, type Place } from "./choices.js";
import { byId, setText, showControls, watchControls, type Viewer } from "./controls.js";
import { counterpartsOf } from "./counterparts.js";
import { editorOf, isUnsaved } from "./editing.js";
import { watchGestures } from "./gestures.js";
import { watchKeys } from "./keys.js";
import { layerOf, type Point } from "./layers.js";
import { paint } from "./paint.js";
import { fillTable, headerRows, measured, valueRows, type Row } from "./readout.js";
import { isWithin, sampleAt, sceneOf, type Sample, type Scene } from "./scene.js";

const canvas = byId<HTMLCanvasElement>("picture");

/** Labelled traces stand where numbered ones do. */
const axesOf = ({ frame, layout: { xAxis } }: Scene): string[] =>
  [xAxis.relabel ? frame.xAxis : xAxis, frame.yAxis].map(({ label, unit }) => `${label} ${unit}`);

function start(content: Content, { kept, keep }: ReturnType<typeof historyOf>): void {
  const counterparts = counterpartsOf(content.files);
  const { picks, mute } = content.overlays;
  const layers = { picks: picks && layerOf(picks, counterparts), mute: mute && layerOf(mute, counterparts) };
  let choices = kept ?? firstChoices(content);
  let scene = sceneOf(counterparts, choices);
  let cursor: Place | undefined;
  let selection: Box | undefined;
  let waiting = false;

  const current: Viewer["current"] = () => ({ choices, scene });
  const marker = (): Sample | undefined =>
    cursor && isWithin(cursor, scene.viewport) ? sampleAt(scene, cursor) : undefined;
  const pointsOf = (name: LayerName, kind: "points" | "corners" = "points"): Point[] =>
    (choices.overlaid && scene.frame.headers && layers[name]?.[kind](scene, choices.edits[name])) || [];

  function showCursor(): void {
    const sample = marker();
    const times = (["picks", "mute"] as const).flatMap((name): Row[] => {
      const time = (sample && pointsOf(name).find(({ x }) => x === sample.x)?.y) ?? NaN;
      return Number.isNaN(time)
        ? []
        : [[name === "picks" ? "Pick" : "Mute", measured(time, scene.frame.yAxis, 6)]];
    });
    const rows = sample ? [...valueRows(counterparts, scene, sample), ...times] : [];
    fillTable(byId("values"), rows);
    fillTable(byId("headers"), sample ? headerRows(scene.frame, sample) : []);
    setText(
      "reading",
      rows.map((row) => row.join(": ").replaceAll(" ", "\u00a0")).join(" · ") ||
        "Tap the picture, or press ↓, to read a value.",
    );
  }

  function redraw(): void {
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      const overlaid = {
        picks: pointsOf("picks"),
        mute: pointsOf("mute"),
        corners: pointsOf("mute", "corners"),
      };
      paint(canvas, scene, { ...overlaid, marker: marker(), selection });
    });
  }

  // The last reading stays when the mouse leaves, so that a long list of headers can be scrolled.
  function point(place: Place | undefined): void {
    if (place && isWithin(place, scene.viewport)) cursor = place;
    showCursor();
    redraw();
  }

  function choose(changes: Partial<Choices>): void {
    const before = axesOf(scene);
    choices = { ...choices, ...changes };
    scene = sceneOf(counterparts, choices);
    // A zoom means nothing on another axis.
    const [sameX, sameY] = axesOf(scene).map((axis, i) => axis === before[i]);
    if (!sameX || !sameY) {
      const timesKept = sameY && scene.frame.headers && choices.viewport;
      choices = { ...choices, viewport: timesKept ? { x: scene.layout.whole.x, y: timesKept.y } : undefined };
      scene = sceneOf(counterparts, choices);
      cursor = undefined;
    }
    keep(choices);
    showControls(viewer);
    point(gestures.mouse());
  }

  const editor = editorOf(layers, current, choose);
  const viewer: Viewer = { counterparts, layers, editor, current, choose };
  const gestures = watchGestures(canvas, {
    current: () => ({
      viewport: scene.viewport,
      box: boxOf(canvas, scene),
      marker: marker(),
      editing: Boolean(choices.editing && scene.frame.headers),
    }),
    move: (viewport) => choose({ viewport }),
    select(box) {
      selection = box;
      redraw();
    },
    point,
    editor,
  });
  watchKeys(viewer, watchControls(viewer), {
    place: marker,
    put(place) {
      gestures.forgetMouse();
      cursor = place;
    },
  });
  addEventListener("beforeunload", (event) => {
    if (isUnsaved(choices, "picks") || isUnsaved(choices, "mute")) event.preventDefault();
  });
  new ResizeObserver(() => point(gestures.mouse())).observe(canvas);
  choose({});
}

const text = byId("content").textContent;
const content = JSON.parse(text) as Content<string>;
withSamples(content.files, unpacked)
  .then((files) => start({ ...content, files }, historyOf(text)))
  .catch((error: unknown) =>
    setText("name", `This page needs a browser from 2023 or later. ${String(error)}`),
  );
