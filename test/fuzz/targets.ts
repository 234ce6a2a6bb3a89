/** Every parser of our own, with sound input of our own making for it. A case is a target and a number. */
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { writeArrowTable } from "../../formats/arrow/table.js";
import { writeArrowTraces } from "../../formats/arrow/write-traces.js";
import type { ByteSink } from "../../formats/output.js";
import { readSource } from "../../formats/read.js";
import { writeSegy } from "../../formats/segy/write.js";
import type { InputFormat } from "../../formats/settings.js";
import { sourceOf } from "../../formats/source.js";
import { writeSu } from "../../formats/su/write.js";
import { csvText } from "../../formats/table/write.js";
import { parseArithmeticList } from "../../src/data/arithmetic.js";
import { earthInTable, tracesInTable } from "../../src/data/reshape.js";
import { summariseTraces } from "../../src/data/summary.js";
import { mapBatches, type Traces } from "../../src/data/traces/traces.js";
import { seededRandom, type Random } from "../../src/math/random.js";
import { DataError, UsageError } from "../../src/messages/errors.js";
import { loadTool } from "../../tools/catalogue.js";
import { parseArguments } from "../../tools/declaration/arguments.js";
import { splitPipeline } from "../../tools/declaration/words.js";
import { madeRsf, madeSeg2, madeSegy, madeSu, seg2Trace, type Words } from "../formats/made-files.js";
import {
  block,
  floatSet,
  madeMseed,
  madeNpy,
  madeSac,
  madeSegd,
  packed,
  SEGD_LABEL,
} from "../formats/made-recordings.js";
import { spsPoint, spsRelation } from "../formats/survey/made-files.js";
import { mutate, pick, type Specimen } from "./mutate.js";

interface Target {
  readonly textual: boolean;
  readonly specimens: readonly Specimen[];
  run(bytes: Buffer, random: Random): Promise<void>;
}

const quiet = { warn: () => undefined };
const nowhere: ByteSink = { name: "nowhere", write: async () => undefined };

/** Whatever a reader accepts must be sound, and every writer must be able to take it or refuse it. */
async function consume(traces: Traces, random: Random): Promise<void> {
  const { count, step, first } = traces.time;
  if (!(count >= 1) || step <= 0 || step === Infinity || !Number.isFinite(first))
    throw new Error(`the axis is ${count}, ${step}, ${first}`);
  const checked = mapBatches(traces, (batch) => {
    const uneven = Object.values(batch.headers).some((column) => column.length !== batch.count);
    if (uneven || batch.samples.length !== batch.count * count)
      throw new Error("a batch's parts differ in length");
    return batch;
  });
  const settings = { ...quiet, lossy: random.uniform() < 0.7, ibm: random.uniform() < 0.5 };
  const uses = [
    () => summariseTraces(checked),
    () => writeSegy(checked, nowhere, settings),
    () => writeSu(checked, nowhere, settings),
    () => writeArrowTraces(checked, nowhere, "file", settings),
  ];
  await pick(uses, random)();
}

const reading = (format: InputFormat, textual: boolean, specimens: readonly Specimen[]): Target => ({
  textual,
  specimens,
  async run(bytes, random) {
    const source = sourceOf(bytes, "mutant", random.uniform() < 0.3);
    const stated = {
      format: random.uniform() < 0.3 ? format : undefined,
      keepWholeTraces: random.uniform() < 0.3,
      complexPart: "real",
    } as const;
    try {
      const value = await readSource(source, { ...quiet, ...stated });
      if (value.kind === "traces") await consume(value, random);
      if (value.kind !== "table") return;
      csvText(value);
      await writeArrowTable([value], nowhere, "stream");
      earthInTable(value);
      tracesInTable(value);
    } finally {
      source.close();
    }
  },
});

const text = (...all: string[]): Specimen[] => all.map((each) => ({ bytes: Buffer.from(each) }));
const fixture = (name: string): Buffer => readFileSync(new URL(`../../fixtures/${name}`, import.meta.url));
const REV2: Words = {
  3501: 0x0200,
  3297: ["u32", 0x01020304],
  3269: ["u32", 12],
  3273: ["f64", 250.5],
  3513: ["u64", 5],
};
const LAYOUT =
  '((SEG:Layout:text/xml))<segy-layout><entry name="iline" byte="9" type="int4"/><entry name="dt" byte="21" type="ieee64"/>';
const SEGY_HOT = [
  [3216, 3226],
  [3254, 3300],
  [3468, 3532],
  [3600, 4100],
  [3706, 3718],
] as const;
const SEG2_STRINGS = [
  "DELAY -0.01",
  "SOURCE_LOCATION 1.5 2 3",
  "RECEIVER_LOCATION 40",
  "DESCALING_FACTOR 4.2E-005",
  "STACK 2",
];
const PACKED = gzipSync(new Int32Array(6 * 92).fill(3)).toString("base64url");

/** An Arrow file's structure is at its two ends; the metadata between them is only text. */
const arrow = (bytes: Buffer): Specimen => ({
  bytes,
  hot: [
    [0, 1500],
    [Math.max(0, bytes.length - 6000), bytes.length],
  ],
});

const WAVE = [3, -2, 40, 900, -20000, 7, 8, 9];
const NODE_BLOCKS = Array<Buffer>(4).fill(Buffer.alloc(32, 1));

export const TARGETS: Record<string, Target> = {
  segy: reading(
    "segy",
    false,
    [
      madeSegy({ samples: 12, format: 1, header: (trace) => ({ 109: trace, 215: -10, 101: 3 }) }),
      madeSegy({ samples: 11, format: 7, little: true, binary: { 3501: 0 } }),
      madeSegy({ lengths: [12, 7, 20], samples: 12, format: 3 }),
      madeSegy({
        samples: 12,
        binary: { ...REV2, 3507: 2, 3529: ["i32", 1] },
        trailers: 1,
        extra: (): Words[] => [{ 97: ["f64", 0.5], 157: 2 }, {}],
      }),
      madeSegy({ samples: 12, binary: { ...REV2, 3505: -1 }, extended: [LAYOUT, "((SEG: EndText))"] }),
    ].map((bytes) => ({ bytes, hot: SEGY_HOT })),
  ),
  su: reading(
    "su",
    false,
    [
      madeSu({ samples: 12, little: true, header: () => ({ 181: ["f32", 0.002], 185: ["f32", 0.0005] }) }),
      madeSu({ traces: 2, samples: 257 }),
      madeSu({ lengths: [12, 7, 20], header: () => ({ 29: 130, 117: 0, 181: ["f32", 5] }) }),
    ].map((bytes) => ({
      bytes,
      hot: [
        [0, 240],
        [106, 118],
        [180, 190],
      ],
    })),
  ),
  seg2: reading(
    "seg2",
    false,
    [true, false].map((little) => ({
      bytes: madeSeg2(
        [
          seg2Trace(0, { little, samples: 8, strings: SEG2_STRINGS }),
          { strings: [], format: 3, samples: 8, data: Buffer.alloc(20, 7) },
        ],
        ["UNITS FEET", "ACQUISITION_DATE 22/Mar/2022", "ACQUISITION_TIME 13:58:30"],
        little,
      ),
    })),
  ),
  segd: reading(
    "segd",
    false,
    [
      ...[0, 2.1, 3].map((revision) => {
        const sets = [
          floatSet([WAVE], { type: 2, subscans: 1 }),
          floatSet([WAVE, WAVE], { mp: -3, sensor: 2 }),
        ];
        return Buffer.concat([madeSegd(sets, { revision }), madeSegd(sets, { revision, file: 12345 })]);
      }),
      ...[
        [8015, 20],
        [8022, 8],
        [8036, 24],
        [8044, 16],
      ].map(([format, length]) =>
        Buffer.concat([
          SEGD_LABEL,
          madeSegd([{ traces: [Buffer.alloc(length, 0x93)], samples: 8 }], { format, trailers: 1 }),
        ]),
      ),
      madeSegd([floatSet([WAVE, WAVE], { extensions: NODE_BLOCKS })], {
        revision: 1.6,
        extended: block({ 51: 2 }, 96),
      }),
      madeSegd([floatSet([WAVE], { extensions: NODE_BLOCKS })], {
        manufacturer: 13,
        extended: block({ 4: packed([2000], "i4") }, 608),
      }),
    ].map((bytes) => ({ bytes })),
  ),
  mseed: reading(
    "mseed",
    false,
    [1, 2, 5, 10, 11].map((encoding) => ({
      bytes: Buffer.concat(
        [{}, { start: 0.08, microseconds: 5, exactRate: 100 }, { channel: "HHE" }, { start: 0.2 }].map(
          (rest) => madeMseed({ values: WAVE, encoding, little: encoding % 2 === 0, ...rest }),
        ),
      ),
      hot: [0, 512, 1024, 1536].map((at) => [at, at + 96]),
    })),
  ),
  sac: reading(
    "sac",
    false,
    [{ footer: { 0: 0.01 } }, { little: false }].map((rest) => ({
      bytes: madeSac(WAVE, { words: { 7: 1, 31: 10, 32: 20, 35: 11, 36: 21, 70: 2001, 71: 100 }, ...rest }),
      hot: [
        [0, 32],
        [124, 160],
        [280, 344],
        [600, 700],
      ],
    })),
  ),
  npy: reading(
    "npy",
    true,
    [
      madeNpy("<f4", "(2, 4)", packed(WAVE, "f4", true)),
      madeNpy(">i2", "(4, 2)", packed(WAVE, "i2"), { fortran: true, version: 2 }),
      madeNpy("<c16", "(2, 1, 2)", packed(WAVE, "f8", true)),
      madeNpy("<f2", "(8,)", packed(WAVE, "i2")),
    ].map((bytes) => ({ bytes })),
  ),
  rsf: reading(
    "rsf",
    true,
    [
      madeRsf('n2=3 d2=0.05 o2=0.1 label2=Offset unit2=km n3=2 d3=25 o3=1 label3="Shot" unit3="m" unit1=ms'),
      madeRsf("n1=2 n2=2 data_format=ascii_complex", Buffer.from("1 2i 3 4i\n5 6i 7e-1 8i\n")),
      madeRsf(`n1=20 data_format=xdr_short\nseisq-trace-headers 6 pick\nseisq-packed ${PACKED}`),
    ].map((bytes) => ({ bytes, hot: [[20, bytes.indexOf("\f\f\x04") + 3]] })),
  ),
  arrow: reading("arrow", false, [
    ...["traces-1.arrows", "traces-1.arrow"].map(fixture).map(arrow),
    ...["pyarrow-traces.arrows", "pyarrow-lz4.arrow"].map((name) => ({ bytes: fixture(name) })),
  ]),
  table: reading(
    "csv",
    true,
    text(
      "x,z,vp\n0,0,1500\n0,5,1600\n5,0,1700\n5,5,inf\n",
      '\ufeffA title\r\n\r\n"Time";Q;name\r\nms;;\r\n0,5;50;"a ""b"""\r\n1,5;1e2;c\r\n',
      "# picks\ntrace time amplitude\n1\t0.0 3\n1 0.5\t4\n2 0 5\n2 0.5 6\n",
    ),
  ),
  las: reading(
    "csv",
    true,
    ["NO", "YES"].flatMap((wrap) =>
      text(
        `~Version\nVERS. 2.0 : v\nWRAP. ${wrap} : w\n~Well\nNULL. -999.25 : n\n~Curves\nDEPT.FT : d\nDT .US/F : s\nRHOB.G/C3 : r\n~A\n100 80.5 2.3\n100.5-999.25 2.4\n`,
      ),
    ),
  ),
  sps: reading(
    "csv",
    true,
    ([0, 2.1] as const).flatMap((revision) =>
      text(
        `H20 Description of grid units   FEET;\n${[1, 2, 3].map((point) => spsPoint(revision, "R", { point, x: 25 * point })).join("\n")}\n`,
        [1, 2].map((shot) => spsRelation(revision, { shot, channels: [1, 3], receivers: [1, 3] })).join("\n"),
      ),
    ),
  ),
  sgt: reading(
    "csv",
    true,
    text(
      "3 # shot/geophone points\n#x y\n0 10\n4 11\n8 12\n2 # measurements\n#s g t\n1 2 0.004\n3 1 0.008\n",
      "2\n# x y z\n0 1 5\n4 2 6\n2\n# g s err/% t/ms valid\n2 1 3 4 1\n1 2 0 5 0\n0\n",
    ),
  ),
  arithmetic: {
    textual: true,
    specimens: text(
      "(gx - sx) / 2 + 1e3",
      "offset > 0 && !(cdp % 2) ? sqrt(abs(offset)) ^ 2 : -pi, max(1, min(a, b))",
    ),
    async run(bytes) {
      for (const expression of parseArithmeticList(bytes.toString(), "--set"))
        expression.evaluate(() => [1, -2, 0], 3);
    },
  },
  // Flows are parsed and never run.
  flow: {
    textual: true,
    specimens: text(
      "window in.sgy --tmin -0.2 n1=5 | bandpass --low 10 # why\n | sethead --set 'cdp=(sx + gx) / 2' -o \"a b.sgy\"",
    ),
    async run(bytes) {
      for (const [name = "", ...words] of splitPipeline(bytes.toString()))
        parseArguments(await loadTool(name), words);
    },
  },
};

/** A fault is anything but acceptance, or a refusal that a user can read. */
export async function runCase(name: string, index: number): Promise<{ refused: boolean; fault?: unknown }> {
  const target = TARGETS[name];
  const random = seededRandom(1, index);
  try {
    await target.run(mutate(pick(target.specimens, random), target.textual, random), random);
    return { refused: false };
  } catch (error) {
    const readable =
      (error instanceof DataError || error instanceof UsageError) &&
      !/\[object|\bundefined\b/.test(error.message);
    return { refused: true, fault: readable ? undefined : error };
  }
}
