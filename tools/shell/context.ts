import { offerNative } from "../../src/kernel/tiering.js";
import { interruptibly } from "../../formats/interrupts.js";
import { clamp } from "../../src/math/range.js";
import { silent, type Progress } from "../../src/messages/reporter.js";
import { formatDuration } from "../../src/messages/words.js";
import type { Context } from "../declaration/tool.js";

offerNative(async () => (await import("../runtime/native.js")).chooseCompiler("native"));

/** Where a run's messages go. */
export interface Display {
  warn(speaker: string, message: string): void;
  note(speaker: string, message: string): void;
  print(lines: readonly string[]): void;
  /** Replaces the last line that was drawn. A log file cannot. */
  readonly redraw?: (line: string) => void;
}

const standardError: Display = {
  warn: (speaker, message) => say(speaker, `warning: ${message}`),
  note: say,
  print: (lines) => process.stderr.write(lines.map((line) => `${line}\n`).join("")),
  get redraw() {
    const { isTTY, columns } = process.stderr;
    return isTTY
      ? (line: string) => process.stderr.write(`\r${line.slice(0, (columns || 80) - 1)}\x1b[K`)
      : undefined;
  },
};

/** A terminal gets one line, redrawn; a log file gets a new line now and then. */
function showProgress(label: string, total: number, display: Display): Progress {
  const terminal = display.redraw !== undefined;
  const started = performance.now();
  let due = started + (terminal ? 500 : 2000);
  let drawn = false;
  // The rate is taken from the first update on, since compiling comes before it.
  let origin: { time: number; done: number } | undefined;
  return {
    update(done, detail) {
      const now = performance.now();
      if (done > 0) origin ??= { time: now, done };
      if (!origin || now < Math.max(due, origin.time + 400) || done <= origin.done) return;
      due = now + (terminal ? 200 : clamp((now - started) / 4, 5000, 60_000));
      const left = formatDuration(
        (((now - origin.time) / 1000) * Math.max(0, total - done)) / (done - origin.done),
      );
      const parts = Number.isNaN(total)
        ? [detail ?? `${Math.floor(done)} done`, `${formatDuration((now - started) / 1000)} so far`]
        : [`${Math.floor((100 * done) / total)}%`, detail, `${left} left`];
      const line = `${label}: ${parts.filter(Boolean).join(", ")}`;
      if (display.redraw) display.redraw(line);
      else display.print([line]);
      drawn = terminal;
    },
    finish() {
      if (drawn) display.redraw?.("");
      drawn = false;
    },
  };
}

/** Prints one line to standard error. Control characters from a file's name or contents cannot reach the terminal. */
export function say(speaker: string, message: string): void {
  process.stderr.write(
    `${process.stderr.isTTY ? "\r\x1b[K" : ""}${speaker}: ${message.replace(/\p{Cc}+/gu, " ")}\n`,
  );
}

interface Run {
  readonly speaker: string;
  readonly command: string;
  readonly outputPath?: string;
  readonly quiet: boolean;
  readonly display?: Display;
}

/** A context that reports on standard error, or on the run's own display. `end` releases what was registered with it. */
export function openContext(run: Run): { context: Context; end(succeeded: boolean): Promise<void> } {
  const { display = standardError } = run;
  const warnings: string[] = [];
  const releases: ((succeeded: boolean) => void | Promise<void>)[] = [];
  const context: Context = {
    command: run.command,
    outputPath: run.outputPath,
    warnings,
    warn(message) {
      if (warnings.includes(message)) return;
      warnings.push(message);
      display.warn(run.speaker, message);
    },
    note(message) {
      if (!run.quiet) display.note(run.speaker, message);
    },
    list(lines) {
      if (!run.quiet) display.print(lines);
    },
    progress: (label, total) =>
      run.quiet ? silent.progress(label, total) : showProgress(`${run.speaker}: ${label}`, total, display),
    interruptibly,
    onEnd: (release) => void releases.push(release),
  };
  async function end(succeeded: boolean): Promise<void> {
    const release = releases.pop();
    if (!release) return;
    try {
      await release(succeeded);
    } finally {
      await end(succeeded);
    }
  }
  return { context, end };
}

export async function withContext<T>(run: Run, work: (context: Context) => Promise<T>): Promise<T> {
  const { context, end } = openContext(run);
  let succeeded = false;
  try {
    const result = await work(context);
    succeeded = true;
    return result;
  } finally {
    await end(succeeded);
  }
}
