/**
 * The command's side of the Python package. `seisq TOOL --binding describe` prints the tool's declaration and help as JSON.
 * `seisq TOOL --binding call` reads a `Call` and its data from standard input, and answers in frames on standard output.
 * The words are parsed as typed ones are, and a failure ends it as it ends any command.
 */
import { historyWith } from "../../formats/carried.js";
import { receiveData, sendData } from "../../formats/frames/datasets.js";
import { readFrame, writeFrame } from "../../formats/frames/frame.js";
import { lend } from "../../formats/lent.js";
import { captureOutput, writeWhole } from "../../formats/output.js";
import { openPlainSource } from "../../formats/source.js";
import { isDataset, type Dataset } from "../../src/data/dataset.js";
import { UsageError } from "../../src/messages/errors.js";
import { parseArguments } from "../declaration/arguments.js";
import { invoke } from "../declaration/invoke.js";
import type { Caller, Tool } from "../declaration/tool.js";
import { quote } from "../declaration/words.js";
import { withContext, type Display } from "./context.js";
import { describeTool } from "./description.js";
import { helpFor } from "./help.js";

/** Raised when a package of the one before could no longer call. */
const PROTOCOL = 1;

/** What the caller knows the result by that a command would write to standard output. */
const MAIN_RESULT = "";

interface Call {
  /** What would be typed after the tool's name. */
  readonly words: readonly string[];
  /** How many frames of data follow. Their names stand among the words, in place of files. */
  readonly inputs: number;
  /** The words that stand for further outputs, which the caller takes in place of files. */
  readonly results: readonly string[];
  /** Whether the caller can redraw a line of progress. */
  readonly redraws: boolean;
}

function displayFor({ redraws }: Call): Display {
  const send = (kind: string, text: string): void =>
    writeFrame({ kind, text: text.replace(/\p{Cc}+/gu, " ") });
  return {
    warn: (speaker, message) => send("warning", `${speaker}: ${message}`),
    note: (speaker, message) => send("line", `${speaker}: ${message}`),
    print: (lines) => lines.forEach((line) => send("line", line)),
    redraw: redraws ? (line) => send("progress", line) : undefined,
  };
}

/** `command` joins the history of traces. */
const callerOf = ({ results }: Call, command: string | undefined): Caller => ({
  writerFor(path, output, write, given) {
    if (path !== undefined && !results.includes(path)) return undefined;
    const kinds = [output.kind].flat();
    if (given.format !== undefined && !kinds.includes("picture"))
      throw new UsageError("--format is for a file. Name one as the output, or leave the format out.");
    const name = path ?? MAIN_RESULT;
    return async (result) => {
      const value = output.inMemory ? await output.inMemory(result) : result;
      // A flow's own result: its last stage has written already.
      if (value === undefined) return;
      if (isDataset(value) && value.kind === "traces") {
        const history = historyWith(value.metadata, command);
        return sendData({ ...value, metadata: { ...value.metadata, history } }, name);
      }
      if (isDataset(value)) return sendData(value, name);
      const kind = given.json
        ? "json"
        : (kinds.find((each) => each === "picture" || each === "page") ?? "text");
      writeFrame({ kind, name }, [await captureOutput(() => write(result, undefined))]);
    };
  },
});

/** Ends the run, as a signal would, if the caller has died. Only a write can show that. */
function watchCaller(): void {
  setInterval(() => {
    try {
      writeFrame({ kind: "alive" });
    } catch {
      process.kill(process.pid, "SIGTERM");
    }
  }, 1000).unref();
}

export async function serve(tool: Tool, request: string | undefined): Promise<void> {
  if (request === "describe")
    return writeWhole(
      undefined,
      JSON.stringify({ ...describeTool(tool), help: helpFor(tool), protocol: PROTOCOL }),
    );
  if (request !== "call")
    throw new UsageError("--binding is for the Python package, and takes describe or call.");
  const source = openPlainSource(undefined);
  const [call] = await readFrame<Call>(source);
  const { paths, given, output, quiet } = parseArguments(tool, call.words);
  const speaker = `seisq ${tool.name}`;
  const command = [speaker, ...call.words.map(quote)].join(" ");
  // Reading alone changes nothing.
  const caller = callerOf(call, tool.name === "convert" ? undefined : command);
  watchCaller();
  await withContext(
    { speaker, command, outputPath: output, quiet, display: displayFor(call) },
    async (context) => {
      const data: Dataset[] = [];
      while (data.length < call.inputs)
        data.push(await receiveData(source, data.length === call.inputs - 1, context.warn));
      lend(data);
      await invoke(tool, paths, given, { ...context, caller });
    },
  );
}
