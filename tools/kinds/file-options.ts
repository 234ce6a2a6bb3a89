/** The options that overrule what an input says of itself, and those that say how to write. */
import { SAMPLE_FORMATS, type SampleFormat } from "../../formats/samples.js";
import { FOOT } from "../../formats/segy/binary.js";
import {
  INPUT_FORMATS,
  MAX_SAMPLES,
  OUTPUT_FORMATS,
  type ReadSettings,
  type WriteSettings,
} from "../../formats/settings.js";
import {
  canonicalKey,
  SEGY_WORDS,
  WORD_BYTES,
  type HeaderWord,
  type WordType,
} from "../../src/data/traces/header-keys.js";
import { UsageError } from "../../src/messages/errors.js";
import {
  choice,
  group,
  integer,
  numbers,
  parsed,
  repeated,
  seconds,
  toggle,
} from "../declaration/options.js";
import type { Group } from "../declaration/tool.js";

const BYTE_ORDERS = ["big", "little"] as const;

function parseHeaderWord(text: string, flag: string): HeaderWord {
  const [, name, byte, stated] = /^([A-Za-z]\w*)=(\d+)(?::(\w+))?$/.exec(text) ?? [];
  const key = canonicalKey(name ?? "");
  const type = stated ?? SEGY_WORDS.find((word) => word.key === key)?.type ?? "int32";
  if (!name || Number(byte) < 1 || !Object.hasOwn(WORD_BYTES, type)) {
    throw new UsageError(
      `${flag} takes KEY=BYTE or KEY=BYTE:TYPE, as in iline=9, not "${text}". The types are ${Object.keys(WORD_BYTES).join(", ")}.`,
    );
  }
  return { key, byte: Number(byte), type: type as WordType };
}

function parseSampleFormat(text: string, flag: string): SampleFormat {
  const names = Object.keys(SAMPLE_FORMATS) as SampleFormat[];
  const typed = text.toLowerCase().replace(/^ieee$/, "float32");
  const format = names.find((name) => name === typed || String(SAMPLE_FORMATS[name].code) === typed);
  if (!format)
    throw new UsageError(
      `${flag} must be one of ${names.join(", ")}, or SEG-Y's code for one, not "${text}".`,
    );
  return format;
}

export const readingOptions = (): Group<ReadSettings> =>
  group(
    {
      inputFormat: choice("the input's format, if its bytes mislead", INPUT_FORMATS, { optional: true }),
      byteOrder: choice("the input's byte order", BYTE_ORDERS, { optional: true }),
      sampleFormat: parsed(
        "how the input stores samples: ibm, float32, int16, ...",
        "TYPE",
        parseSampleFormat,
        {
          optional: true,
        },
      ),
      inputSamples: integer("samples in each trace of the input", {
        optional: true,
        min: 1,
        max: MAX_SAMPLES,
      }),
      inputShape: numbers("read bare samples of this shape", {
        placeholder: "TRACES,SAMPLES",
        optional: true,
        min: 1,
      }),
      inputDt: seconds("the input's true sample interval", { optional: true, above: 0 }),
      inputT0: seconds("the true time of the input's first sample", { optional: true }),
      inputUnit: choice(
        "the unit of --input-dt and --input-t0, and what a SEG-Y header's milliseconds really are",
        ["s", "ms", "us", "ns", "m", "km", "ft", "hz"],
        { optional: true },
      ),
      lengthUnit: choice("the unit of the headers' lengths", ["m", "ft"], { optional: true }),
      headerByte: repeated(
        parsed(
          "read a SEG-Y or SU key from another byte, as in iline=9 or cdpx=73:float32",
          "KEY=BYTE",
          parseHeaderWord,
        ),
      ),
      complexPart: choice("what to read of complex RSF", ["real", "imaginary", "modulus"], {
        optional: true,
      }),
      variableLength: toggle("take each trace's length from its own header"),
      keepWholeTraces: toggle("read a file that is cut short, as far as it is whole"),
    },
    (
      { inputFormat, inputSamples, inputShape, inputDt, inputT0, inputUnit, lengthUnit, headerByte, ...same },
      context,
    ) => {
      if (inputShape && ((inputFormat ?? "raw") !== "raw" || !inputShape.every(Number.isSafeInteger))) {
        throw new UsageError("--input-shape takes two whole numbers, and is for raw files alone.");
      }
      return {
        ...same,
        format: inputShape ? "raw" : inputFormat,
        traces: inputShape?.[0],
        samples: inputShape?.[1] ?? inputSamples,
        step: inputDt,
        first: inputT0,
        unit: inputUnit,
        lengthUnit: lengthUnit && { m: 1, ft: FOOT }[lengthUnit],
        headerWords: headerByte,
        warn: (message) => context.warn(message),
      };
    },
  );

/** `strict` makes it an error, and not a warning, to leave a header out. */
export const writingOptions = (strict: boolean): Group<WriteSettings> =>
  group(
    {
      format: choice("the output's format, where no extension names it", OUTPUT_FORMATS, { optional: true }),
      ibm: toggle("write SEG-Y's samples as IBM floats"),
      outputByteOrder: choice("for SU and raw output, which are otherwise little-endian", BYTE_ORDERS, {
        optional: true,
      }),
      lossy: toggle("write even what the format cannot hold exactly"),
    },
    ({ outputByteOrder, ...same }, context) => ({
      ...same,
      byteOrder: outputByteOrder,
      strict,
      command: context.command,
      warn: (message) => context.warn(message),
    }),
  );
