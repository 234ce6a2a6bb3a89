import { fstatSync, readFileSync } from "node:fs";
import { errorCode, fileError } from "../../formats/file-errors.js";
import { writeWhole } from "../../formats/output.js";
import { DataError, DryRun, UsageError } from "../../src/messages/errors.js";
import { formatBytes } from "../../src/messages/words.js";
import { catalogue, loadTool, TOOL_NAMES } from "../catalogue.js";
import { parseArguments } from "../declaration/arguments.js";
import { invoke } from "../declaration/invoke.js";
import type { Tool } from "../declaration/tool.js";
import { quote } from "../declaration/words.js";
import { addressSpaceLimit } from "../runtime/address-space.js";
import { builtFile } from "../runtime/built.js";
import { say, withContext } from "./context.js";

const print = (text: string): Promise<void> => writeWhole(undefined, text);
const help = (): Promise<typeof import("./help.js")> => import("./help.js");

function explain(thrown: unknown): string {
  const { path, syscall } = (thrown ?? {}) as NodeJS.ErrnoException;
  // Translates the failure of a system call that no reader or writer caught.
  const error = syscall?.startsWith("spawn")
    ? thrown
    : fileError(thrown, path ?? "a file", /write|mkd|rename/.test(syscall ?? "") ? "write" : "read");
  if (error instanceof DataError || error instanceof UsageError) return error.message;
  const message = error instanceof Error ? error.message : String(error);
  if (
    /allocation failed|Invalid (typed )?array length|could not allocate|out of memory|Invalid string length/i.test(
      message,
    )
  ) {
    const limit = addressSpaceLimit();
    return limit < Infinity
      ? `the work does not fit in the ${formatBytes(limit)} of ulimit -v. Raise that, use fewer --threads, or update a Node older than 20.15.`
      : "the work does not fit in memory. Use a smaller input or grid, or fewer --threads.";
  }
  return `unexpected failure: ${message}. Set SEISQ_DEBUG=1 to see where.`;
}

/** Does the work and gives the exit status. A failure becomes one line on standard error. */
export async function statusOf(speaker: string, work: () => Promise<void>): Promise<number> {
  try {
    await work();
    return 0;
  } catch (error) {
    if (errorCode(error) === "EPIPE") return 0;
    if (error instanceof DryRun) {
      say(speaker, error.message);
      return 0;
    }
    if (process.env.SEISQ_DEBUG) console.error(error);
    say(speaker, explain(error));
    return error instanceof UsageError ? 2 : 1;
  }
}

/** `program` is how the user called the tool, as in "seisq mute". */
export async function runToolOnWords(tool: Tool, program: string, words: readonly string[]): Promise<void> {
  const options = words.slice(0, words.includes("--") ? words.indexOf("--") : undefined);
  if (options.includes("--help") || options.includes("-h"))
    return print((await help()).helpFor(tool, program));
  if (words.length === 0 && fstatSync(0).isCharacterDevice() && process.stdin.isTTY)
    throw new UsageError(`use it as ${(await help()).usageOf(tool, program)}. --help says more.`);
  const { paths, given, output, quiet } = parseArguments(tool, words);
  const command = [program, ...words.map(quote)].join(" ");
  await withContext({ speaker: program, command, outputPath: output, quiet }, (context) =>
    invoke(tool, paths, given, context),
  );
}

async function dispatch([name, ...words]: readonly string[]): Promise<void> {
  if (name === "--version" || name === "-V" || name === "version")
    return print(`${JSON.parse(readFileSync(builtFile("../package.json"), "utf8")).version}\n`);
  if (name === "--complete")
    return print(
      (await (await import("../commands/shell/completion.js")).completions(catalogue, words))
        .map((word) => `${word}\n`)
        .join(""),
    );
  if (name === undefined || ["--help", "-h", "help"].includes(name)) {
    return words[0]?.match(/^\w/) ? dispatch([words[0], "--help"]) : print(await (await help()).overview());
  }
  if (name.startsWith("-"))
    throw new UsageError(`the tool's name comes first: seisq TOOL ${name}. seisq --help lists the tools.`);
  if (words[0] === "--binding") return (await import("./binding.js")).serve(await loadTool(name), words[1]);
  await runToolOnWords(await loadTool(name), `seisq ${name}`, words);
}

/** Runs one command and gives its exit status. */
export const runCommandLine = (words: readonly string[]): Promise<number> =>
  statusOf(TOOL_NAMES.includes(words[0]) ? `seisq ${words[0]}` : "seisq", () => dispatch(words));
