/** How a computation reports warnings and progress to its caller. */
export interface Reporter {
  /** Something that the user should know to trust the result. The same text is shown once. */
  warn(message: string): void;
  /** A line of progress, which --quiet drops. */
  note(message: string): void;
  /** Lines for the user to copy, so without the tool's name before each. --quiet drops them. */
  list?(lines: readonly string[]): void;
  /** Starts a count towards `total`, shown with the time left once the work has taken a while. NaN is an unknown total. */
  progress(label: string, total: number): Progress;
  /** Does one long calculation, which Ctrl-C may cut short. */
  interruptibly?<T>(work: () => T): Promise<T>;
}

export interface Progress {
  /** `done` may be fractional. */
  update(done: number, detail?: string): void;
  finish(): void;
}

export const silent: Reporter = {
  warn: () => undefined,
  note: () => undefined,
  progress: () => ({ update: () => undefined, finish: () => undefined }),
};

/** For work on a batch or a gather that can take a second or more, while the output is open. */
export const interruptibly = async <T>(reporter: Reporter, work: () => T): Promise<T> =>
  reporter.interruptibly ? reporter.interruptibly(work) : work();
