/** Changes to the picks and the mute: strokes, undoing them, and saving. */
import type { Choices, Edits, LayerName, Place } from "./choices.js";
import type { Layer } from "./layers.js";
import { sampleAt, type Scene } from "./scene.js";

export type Layers = Readonly<Partial<Record<LayerName, Layer>>>;

export interface Editor {
  /** Shows what a stroke would do. It may be drawn on until it is finished or abandoned. */
  draw(path: readonly Place[], reach: number, erasing?: boolean): void;
  finish(): void;
  abandon(): void;
  undo(): void;
  redo(): void;
  save(): void;
  state(): { canUndo: boolean; canRedo: boolean; advice: string };
}

export const isUnsaved = ({ edits, saved }: Choices, name: LayerName): boolean =>
  JSON.stringify(edits[name]) !== JSON.stringify(saved[name]);

const ADVICE = {
  "--picks":
    "Click or drag to set times; two fingers or the right button pan. Keys: arrows, Enter, Delete, U, R, S.",
  "--corners":
    "Click to add a corner for all gathers, or drag one; two fingers or the right button pan. Keys: arrows, Enter, Delete, U, R, S.",
} as Readonly<Record<string, string>>;

export function editorOf(
  layers: Layers,
  current: () => { choices: Choices; scene: Scene },
  choose: (changes: Partial<Choices>) => void,
): Editor {
  // Edits that outlived a reload can be undone as one.
  const stacks = (name: LayerName): Record<"past" | "future", Edits[]> => ({
    past: Object.keys(current().choices.edits[name]).length > 0 ? [{}] : [],
    future: [],
  });
  const histories = { picks: stacks("picks"), mute: stacks("mute") };
  let before: Edits | undefined;
  let remark: { name: LayerName; text?: string } | undefined;

  /** Gives an action that does nothing unless a layer is being edited. */
  const onLayer =
    <Given extends unknown[]>(act: (name: LayerName, layer: Layer, edits: Edits, ...given: Given) => void) =>
    (...given: Given): void => {
      const { editing, edits } = current().choices;
      if (editing && layers[editing]) act(editing, layers[editing], edits[editing], ...given);
    };
  const set = (name: LayerName, edits: Edits): void =>
    choose({ edits: { ...current().choices.edits, [name]: edits } });
  const travel = (from: "past" | "future", to: "past" | "future"): (() => void) =>
    onLayer((name, _, edits) => {
      const next = before ? undefined : histories[name][from].pop();
      if (!next) return;
      histories[name][to].push(edits);
      remark = undefined;
      set(name, next);
    });

  return {
    draw: onLayer((name, layer, edits, path: readonly Place[], reach: number, erasing?: boolean) => {
      const { scene, choices } = current();
      before ??= edits;
      const { column } = sampleAt(scene, path[path.length - 1]);
      remark = { name, text: column < 0 ? "There is no trace here." : layer.refusal(scene, column) };
      set(name, layer.stroked(scene, before, { path, reach, erasing: erasing ?? choices.erasing ?? false }));
    }),
    finish: onLayer((name, _, edits) => {
      if (before && JSON.stringify(before) !== JSON.stringify(edits))
        histories[name] = { past: [...histories[name].past, before], future: [] };
      before = undefined;
      choose({});
    }),
    abandon: onLayer((name, _, edits) => {
      const restored = before ?? edits;
      before = undefined;
      set(name, restored);
    }),
    undo: travel("past", "future"),
    redo: travel("future", "past"),
    save: onLayer((name, layer, edits) => {
      const text = layer.csv(edits);
      remark = { name, text: "There is nothing to save yet." };
      if (!text.trimEnd().includes("\n")) return choose({});
      const link = document.createElement("a");
      link.href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
      link.download = layer.saveAs;
      link.click();
      remark = { name, text: `${layer.saveAs} is with your downloads. seisq mute ${layer.flag} reads it.` };
      choose({ saved: { ...current().choices.saved, [name]: edits } });
    }),
    state() {
      const { editing = "picks" } = current().choices;
      const { past, future } = histories[editing];
      const advice = (remark?.name === editing && remark.text) || ADVICE[layers[editing]?.flag ?? "--picks"];
      return { canUndo: past.length > 0, canRedo: future.length > 0, advice };
    },
  };
}
