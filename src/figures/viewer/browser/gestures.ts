/** The mouse, fingers and the wheel, turned into viewports, readings and strokes. */
import { clamp } from "../../../math/range.js";
import type { Span } from "../../../plot/ranges.js";
import { pixelOf, placeOf, type Box, type Pixel, type View } from "./box.js";
import type { Place, Viewport } from "./choices.js";
import type { Editor } from "./editing.js";
import { isWithin } from "./scene.js";

interface Watcher {
  readonly current: () => View & { readonly marker?: Place; readonly editing: boolean };
  /** No viewport means the whole frame. */
  readonly move: (viewport?: Viewport) => void;
  readonly select: (box?: Box) => void;
  readonly point: (place: Place) => void;
  readonly editor: Editor;
}

/** The span made `factor` times as long, with the value `about` staying where it is on the screen. */
export const scaledSpan = ([low, high]: Span, factor: number, about = (low + high) / 2): Span => [
  about + (low - about) * factor,
  about + (high - about) * factor,
];

/** All in CSS pixels. A press that moves less than the first is a tap. */
const MIN_DRAG = 6;
const REACH = { mouse: 8, finger: 22 };
/** Fingers that are closer than this along an axis do not zoom it, so a pinch can stretch time alone. */
const MIN_PINCH = 30;

const distance = (a: Pixel, b: Pixel): number => Math.hypot(a.x - b.x, a.y - b.y);

/** The viewport in which what lay under one or two pointers at `from` lies under them at `to`. */
function followed(view: View, from: readonly Pixel[], to: readonly Pixel[]): Viewport {
  const middle = ([a, b = a]: readonly Pixel[]): Place =>
    placeOf({ x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 }, view);
  const [x, y] = (["x", "y"] as const).map((side): Span => {
    const [before, after] = [from, to].map(([a, b = a]) => Math.abs(a[side] - b[side]));
    const factor = Math.max(before, MIN_PINCH) / Math.max(after, MIN_PINCH);
    const [held, now] = [middle(from)[side], middle(to)[side]];
    const [low, high] = scaledSpan(view.viewport[side], factor, now);
    return [low + held - now, high + held - now];
  });
  return { x, y };
}

interface Drag {
  readonly action: "pan" | "select" | "point" | "draw";
  readonly view: View;
  readonly from: readonly Pixel[];
  readonly path: Place[];
  readonly reach: number;
  moved: boolean;
}

/** `mouse` tells what the mouse is over now, until it leaves the picture or is forgotten. */
export function watchGestures(
  canvas: HTMLCanvasElement,
  { current, move, select, point, editor }: Watcher,
): { mouse: () => Place | undefined; forgetMouse: () => void } {
  const pressed = new Map<number, Pixel>();
  let drag: Drag | undefined;
  let mouse: Pixel | undefined;

  const pixelAt = (event: MouseEvent): Pixel => {
    const { left, top } = canvas.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  };
  const begin = (action: Drag["action"], reach = 0): Drag => {
    const view = current();
    const perPixel = (view.viewport.x[1] - view.viewport.x[0]) / view.box.width;
    return { action, view, from: [...pressed.values()], path: [], reach: reach * perPixel, moved: false };
  };
  function follow(at: Pixel, { action, view, from, path, reach, moved }: Drag): void {
    const place = placeOf(at, current());
    if (action === "pan" && moved) move(followed(view, from, [...pressed.values()]));
    if (action === "select") {
      const [left, top] = [Math.min(at.x, from[0].x), Math.min(at.y, from[0].y)];
      select({ left, top, width: Math.abs(at.x - from[0].x), height: Math.abs(at.y - from[0].y) });
    }
    if (action === "draw" && isWithin(place, current().viewport)) {
      path.push(place);
      editor.draw(path, reach);
    }
    if (action === "draw" || action === "point") point(place);
  }

  canvas.addEventListener("pointerdown", (event) => {
    const [at, now] = [pixelAt(event), current()];
    if ((event.button === 2 && !now.editing) || pressed.size > 1) return;
    pressed.set(event.pointerId, at);
    canvas.setPointerCapture(event.pointerId);
    const byMouse = event.pointerType === "mouse";
    const reach = byMouse ? REACH.mouse : REACH.finger;
    mouse = byMouse ? at : undefined;
    // The first finger of a pinch must leave no pick.
    if (drag?.action === "draw") editor.abandon();
    if (pressed.size > 1) drag = { ...begin("pan"), moved: true };
    else if (event.button !== 0) drag = begin("pan");
    else if (event.shiftKey) drag = begin("select");
    else if (now.editing && isWithin(placeOf(at, now), now.viewport)) drag = begin("draw", reach);
    else
      drag = begin(
        !byMouse && now.marker && distance(at, pixelOf(now.marker, now)) < reach ? "point" : "pan",
      );
    follow(at, drag);
  });

  canvas.addEventListener("pointermove", (event) => {
    const at = pixelAt(event);
    if (event.pointerType === "mouse") mouse = at;
    if (drag && pressed.has(event.pointerId)) {
      pressed.set(event.pointerId, at);
      drag.moved ||= distance(at, drag.from[0]) >= MIN_DRAG;
      follow(at, drag);
    } else if (!drag) point(placeOf(at, current()));
  });

  const release = (event: PointerEvent): void => {
    if (!pressed.delete(event.pointerId) || !drag) return;
    const [at, { action, view, from, moved }, lifted] = [pixelAt(event), drag, event.type === "pointerup"];
    drag = pressed.size > 0 ? { ...begin("pan"), moved: true } : undefined;
    if (action === "draw") (lifted ? editor.finish : editor.abandon)();
    if (action === "pan" && lifted && !moved) point(placeOf(at, view));
    if (action !== "select") return;
    select();
    if (!lifted || Math.min(Math.abs(at.x - from[0].x), Math.abs(at.y - from[0].y)) < MIN_DRAG) return;
    const [a, b] = [placeOf(from[0], view), placeOf(at, view)];
    move({ x: [Math.min(a.x, b.x), Math.max(a.x, b.x)], y: [Math.min(a.y, b.y), Math.max(a.y, b.y)] });
  };
  canvas.addEventListener("pointerup", release);
  canvas.addEventListener("pointercancel", release);
  canvas.addEventListener("pointerleave", () => (mouse = undefined));
  canvas.addEventListener("dblclick", () => current().editing || move());
  canvas.addEventListener("contextmenu", (event) => void (current().editing && event.preventDefault()));

  const zoom = (event: WheelEvent): void => {
    event.preventDefault();
    const [at, view] = [pixelAt(event), current()];
    const [{ viewport, box }, about] = [view, placeOf(at, view)];
    // Some browsers count a wheel's turn in lines rather than pixels. A pinch on a touchpad comes in small steps, with Ctrl.
    const pixels = event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 3 : 1);
    const factor = 2 ** clamp(pixels / 300, -1, 1);
    mouse = at;
    move({
      x: at.x < box.left ? viewport.x : scaledSpan(viewport.x, factor, about.x),
      y: at.y > box.top + box.height ? viewport.y : scaledSpan(viewport.y, factor, about.y),
    });
  };
  canvas.addEventListener("wheel", zoom, { passive: false });
  return { mouse: () => mouse && placeOf(mouse, current()), forgetMouse: () => (mouse = undefined) };
}
