/** The keyboard. */
import { valueAt } from "../../../data/axis.js";
import { clamp } from "../../../math/range.js";
import type { Span } from "../../../plot/ranges.js";
import type { Place } from "./choices.js";
import type { Actions, Viewer } from "./controls.js";
import { scaledSpan } from "./gestures.js";
import { sampleAt } from "./scene.js";

/** The marker: where it is, if in view, and how to put it somewhere. */
export interface Cursor {
  readonly place: () => Place | undefined;
  readonly put: (place: Place) => void;
}

const slid = ([low, high]: Span, by: number): Span => [low + by, high + by];
/** The span, slid no more than it takes to hold the value with a margin. */
function holding([low, high]: Span, value: number): Span {
  const margin = (high - low) / 20;
  return slid([low, high], value < low + margin ? value - low - margin : Math.max(0, value - high + margin));
}

/** Whether the control that has the focus needs this key itself. */
function isTaken({ target, key }: KeyboardEvent): boolean {
  const { type, tagName } = target as HTMLInputElement;
  if (type === "number") return true;
  if (type === "range") return /^(Arrow|Page)/.test(key);
  if (tagName === "SELECT" && /^Arrow(Up|Down)$/.test(key)) return true;
  return key === "Enter" && tagName !== "CANVAS" && tagName !== "BODY";
}

export function watchKeys(
  { counterparts: { files }, layers, editor, current, choose }: Viewer,
  actions: Actions,
  cursor: Cursor,
): void {
  /** The first press shows the marker, in the middle. While editing, it goes to each trace's own time. */
  function moveMarker(across: number, down: number): void {
    const { scene, choices } = current();
    const { layout, frame, viewport } = scene;
    const place = cursor.place();
    const from = sampleAt(
      scene,
      place ?? { x: (viewport.x[0] + viewport.x[1]) / 2, y: (viewport.y[0] + viewport.y[1]) / 2 },
    );
    const beyond = layout.places.filter((x, i) => layout.columns[i] >= 0 && (x - from.x) * across > 0);
    const x = (place && beyond.at(across > 0 ? 0 : -1)) ?? from.x;
    const row = from.row + (place ? (frame.yAxis.downward ? down : -down) : 0);
    const { editing, edits } = choices;
    const own =
      editing && (across || !place)
        ? layers[editing]?.points(scene, edits[editing]).find((each) => each.x === x)
        : undefined;
    const wanted = own && Number.isFinite(own.y) ? sampleAt(scene, own).row : row;
    const y = valueAt(frame.y, clamp(wanted, 0, frame.y.count - 1));
    cursor.put({ x, y });
    choose({ viewport: choices.viewport && { x: holding(viewport.x, x), y: holding(viewport.y, y) } });
  }
  function pan(across: number, down: number): void {
    const {
      viewport: { x, y },
      frame,
    } = current().scene;
    const rise = frame.yAxis.downward ? down : -down;
    choose({
      viewport: { x: slid(x, (across * (x[1] - x[0])) / 4), y: slid(y, (rise * (y[1] - y[0])) / 4) },
    });
  }
  function zoom(factor: number): void {
    const [{ x, y }, about] = [current().scene.viewport, cursor.place()];
    choose({ viewport: { x: scaledSpan(x, factor, about?.x), y: scaledSpan(y, factor, about?.y) } });
  }
  function mark(erasing: boolean): void {
    const place = cursor.place();
    if (!place) return moveMarker(0, 0);
    editor.draw([place], 0, erasing);
    editor.finish();
  }
  const sideways =
    (by: number) =>
    (shift: boolean): void =>
      shift || current().choices.editing ? moveMarker(by, 0) : actions.step(by);
  const amplify = (by: number) => (): void => actions.setGain(current().choices.gain + by);

  type Keys = Readonly<Record<string, (shift: boolean) => void>>;
  const always: Keys = {
    arrowleft: sideways(-1),
    arrowright: sideways(1),
    arrowup: (shift) => moveMarker(0, shift ? -10 : -1),
    arrowdown: (shift) => moveMarker(0, shift ? 10 : 1),
    pageup: () => actions.step(-1),
    pagedown: () => actions.step(1),
    i: () => pan(0, -1),
    j: () => pan(-1, 0),
    k: () => pan(0, 1),
    l: () => pan(1, 0),
    z: () => zoom(1 / 2),
    x: () => zoom(2),
    f: () => choose({ file: (current().choices.file + 1) % files.length }),
    w: () => choose({ display: current().choices.display === "image" ? "wiggles" : "image" }),
    p: () => actions.edit("picks"),
    m: () => actions.edit("mute"),
    "+": amplify(3),
    "=": amplify(3),
    "-": amplify(-3),
    0: () => choose({ viewport: undefined }),
    ...Object.fromEntries(files.slice(0, 9).map((_, file) => [file + 1, () => choose({ file })])),
  };
  const whileEditing: Keys = {
    enter: () => mark(false),
    delete: () => mark(true),
    backspace: () => mark(true),
    u: () => editor.undo(),
    r: () => editor.redo(),
    s: () => editor.save(),
    escape: () => actions.edit(),
    "ctrl+z": (shift) => (shift ? editor.redo() : editor.undo()),
    "ctrl+y": () => editor.redo(),
    "ctrl+s": () => editor.save(),
  };
  addEventListener("keydown", (event) => {
    const name = (event.ctrlKey || event.metaKey ? "ctrl+" : "") + event.key.toLowerCase();
    const act = (current().choices.editing && whileEditing[name]) || always[name];
    if (!act || event.altKey || isTaken(event)) return;
    event.preventDefault();
    act(event.shiftKey);
  });
}
