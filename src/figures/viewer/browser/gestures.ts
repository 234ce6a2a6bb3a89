/** Dragging and the wheel, turned into viewports. */
import { clamp } from "../../../math/range.js";
import type { Span } from "../../../plot/ranges.js";
import type { Box } from "./paint.js";
import type { Viewport } from "./scene.js";

/** In the data's units. */
export interface Place {
  readonly x: number;
  readonly y: number;
}

interface Watcher {
  readonly current: () => { readonly viewport: Viewport; readonly box: Box };
  /** No viewport means the whole frame. */
  readonly move: (viewport?: Viewport) => void;
  readonly select: (box?: Box) => void;
  readonly hover: (place: Place) => void;
}

/** The span made `factor` times as long, with the value `about` staying where it is on the screen. */
export const scaledSpan = ([low, high]: Span, factor: number, about = (low + high) / 2): Span => [
  about + (low - about) * factor,
  about + (high - about) * factor,
];

const MIN_SELECTION_PIXELS = 6;

export function watchGestures(canvas: HTMLCanvasElement, { current, move, select, hover }: Watcher): void {
  let drag: { x: number; y: number; selecting: boolean; viewport: Viewport; box: Box } | undefined;

  const placeAt = (x: number, y: number, { viewport, box } = current()): Place => ({
    x: viewport.x[0] + ((x - box.left) / box.width) * (viewport.x[1] - viewport.x[0]),
    y:
      viewport.y[0] +
      ((box.upward ? box.top + box.height - y : y - box.top) / box.height) * (viewport.y[1] - viewport.y[0]),
  });
  const pointer = (event: MouseEvent): [number, number] => {
    const { left, top } = canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    const [x, y] = pointer(event);
    drag = { x, y, selecting: event.shiftKey, ...current() };
    canvas.setPointerCapture(event.pointerId);
  });

  canvas.addEventListener("pointermove", (event) => {
    const [x, y] = pointer(event);
    if (drag?.selecting) {
      select({
        left: Math.min(x, drag.x),
        top: Math.min(y, drag.y),
        width: Math.abs(x - drag.x),
        height: Math.abs(y - drag.y),
      });
    } else if (drag) {
      const [{ viewport }, from, to] = [drag, placeAt(drag.x, drag.y, drag), placeAt(x, y, drag)];
      const slid = (side: "x" | "y"): Span => [
        viewport[side][0] + from[side] - to[side],
        viewport[side][1] + from[side] - to[side],
      ];
      move({ x: slid("x"), y: slid("y") });
    } else hover(placeAt(x, y));
  });

  const release = (event: PointerEvent): void => {
    const [x, y] = pointer(event);
    if (
      drag?.selecting &&
      event.type === "pointerup" &&
      Math.min(Math.abs(x - drag.x), Math.abs(y - drag.y)) >= MIN_SELECTION_PIXELS
    ) {
      const [from, to] = [placeAt(drag.x, drag.y), placeAt(x, y)];
      const between = (side: "x" | "y"): Span => [
        Math.min(from[side], to[side]),
        Math.max(from[side], to[side]),
      ];
      move({ x: between("x"), y: between("y") });
    }
    if (drag?.selecting) select();
    drag = undefined;
  };
  canvas.addEventListener("pointerup", release);
  canvas.addEventListener("pointercancel", release);
  canvas.addEventListener("dblclick", () => move());

  const zoom = (event: WheelEvent): void => {
    event.preventDefault();
    const [[x, y], { viewport, box }] = [pointer(event), current()];
    // Some browsers count a wheel's turn in lines rather than pixels.
    const factor = 2 ** clamp((event.deltaY * (event.deltaMode ? 30 : 1)) / 300, -1, 1);
    const about = placeAt(x, y);
    move({
      x: x < box.left ? viewport.x : scaledSpan(viewport.x, factor, about.x),
      y: y > box.top + box.height ? viewport.y : scaledSpan(viewport.y, factor, about.y),
    });
  };
  canvas.addEventListener("wheel", zoom, { passive: false });
}
