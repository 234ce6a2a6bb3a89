/** The trace header's words: Seismic Unix's names, their places, and what segyio and Madagascar call them. */
import { DataError } from "../../messages/errors.js";
import { isZero, type HeaderColumn, type Headers } from "./headers.js";

export type WordType =
  "int16" | "uint16" | "int32" | "uint32" | "int64" | "uint64" | "float32" | "float64" | "ibm";

export interface HeaderWord {
  readonly key: string;
  /** Counted from 1, as the standard counts. */
  readonly byte: number;
  readonly type: WordType;
}

export const WORD_BYTES: Readonly<Record<WordType, number>> = {
  int16: 2,
  uint16: 2,
  int32: 4,
  uint32: 4,
  int64: 8,
  uint64: 8,
  float32: 4,
  float64: 8,
  ibm: 4,
};

/** Runs of words of one type, in the order of their bytes. Aliases follow a name after slashes. */
type Runs = readonly (readonly [WordType, string])[];

/** Bytes 1-180, on which SEG-Y and SU agree. */
const SHARED: Runs = [
  [
    "int32",
    `tracl/TRACE_SEQUENCE_LINE tracr/TRACE_SEQUENCE_FILE fldr/FieldRecord/ffid tracf/TraceNumber ep/EnergySourcePoint
    cdp cdpt/CDP_TRACE`,
  ],
  ["int16", "trid/TraceIdentificationCode nvs/NSummedTraces nhs/NStackedTraces duse/DataUse"],
  [
    "int32",
    `offset gelev/ReceiverGroupElevation selev/SourceSurfaceElevation sdepth/SourceDepth gdel/ReceiverDatumElevation
    sdel/SourceDatumElevation swdep/SourceWaterDepth gwdep/GroupWaterDepth`,
  ],
  ["int16", "scalel/ElevationScalar scalco/SourceGroupScalar"],
  ["int32", "sx/SourceX sy/SourceY gx/GroupX gy/GroupY"],
  [
    "int16",
    `counit/CoordinateUnits wevel/WeatheringVelocity swevel/SubWeatheringVelocity sut/SourceUpholeTime gut/GroupUpholeTime
    sstat/SourceStaticCorrection gstat/GroupStaticCorrection tstat/TotalStaticApplied laga/LagTimeA lagb/LagTimeB
    delrt/DelayRecordingTime muts/MuteTimeStart mute/MuteTimeEND`,
  ],
  ["uint16", "ns/TRACE_SAMPLE_COUNT dt/TRACE_SAMPLE_INTERVAL"],
  [
    "int16",
    `gain/GainType igc/InstrumentGainConstant igi/InstrumentInitialGain corr/Correlated sfs/SweepFrequencyStart
    sfe/SweepFrequencyEnd slen/SweepLength styp/SweepType stas/stat/SweepTraceTaperLengthStart stae/SweepTraceTaperLengthEnd
    tatyp/TaperType afilf/AliasFilterFrequency afils/AliasFilterSlope nofilf/NotchFilterFrequency nofils/NotchFilterSlope
    lcf/LowCutFrequency hcf/HighCutFrequency lcs/LowCutSlope hcs/HighCutSlope year/YearDataRecorded day/DayOfYear hour/HourOfDay
    minute/MinuteOfHour sec/SecondOfMinute timbas/TimeBaseCode trwf/TraceWeightingFactor grnors/GeophoneGroupNumberRoll1
    grnofr/GeophoneGroupNumberFirstTraceOrigField grnlof/GeophoneGroupNumberLastTraceOrigField gaps/GapSize otrav/OverTravel`,
  ],
];

/** Seismic Unix has no names for SEG-Y's bytes 181-240, so these are the ones that segyio gives in its style. */
const SEGY_TAIL: Runs = [
  ["int32", "cdpx/CDP_X cdpy/CDP_Y iline/INLINE_3D/inline xline/CROSSLINE_3D/crossline sp/ShotPoint/shnum"],
  ["int16", "scalsp/ShotPointScalar/shsca trunit/TraceValueMeasurementUnit/tval"],
  ["int32", "tdcm/TransductionConstantMantissa/tconst4"],
  [
    "int16",
    `tdcp/TransductionConstantPower/tconst2 tdunit/TransductionUnit/tunits triden/TraceIdentifier/device
    sctrh/ScalarTraceHeader/tscalar stype/SourceType`,
  ],
  ["int32", "sedm/SourceEnergyDirectionMantissa/sendir"],
  ["int16", "sede/SourceEnergyDirectionExponent/unknown"],
  ["int32", "smm/SourceMeasurementMantissa/smeas4"],
  ["int16", "sme/SourceMeasurementExponent/smeas2 smunit/SourceMeasurementUnit/smeasu"],
  ["int32", "uint1/UnassignedInt1/unass1 uint2/UnassignedInt2/unass2"],
];

const SU_TAIL: Runs = [
  ["float32", "d1 f1 d2 f2 ungpow unscale"],
  ["int32", "ntr"],
  ["int16", `mark shortpad ${Array.from({ length: 14 }, (_, i) => `spare${i + 1}`).join(" ")}`],
];

const CANONICAL = new Map<string, string>();
const plain = (name: string): string => name.trim().toLowerCase().replaceAll("_", "");

function wordsOf(runs: Runs): readonly HeaderWord[] {
  let next = 1;
  return runs.flatMap(([type, text]) =>
    text.split(/\s+/).map((spellings) => {
      const names = spellings.split("/");
      for (const name of names) CANONICAL.set(plain(name), names[0]);
      next += WORD_BYTES[type];
      return { key: names[0], byte: next - WORD_BYTES[type], type };
    }),
  );
}

/** The 91 words that fill SEG-Y's 240 bytes. Madagascar's header files hold the same, in this order. */
export const SEGY_WORDS = wordsOf([...SHARED, ...SEGY_TAIL]);
export const SU_WORDS = wordsOf([...SHARED, ...SU_TAIL]);
export const SEGY_KEYS: ReadonlySet<string> = new Set(SEGY_WORDS.map(({ key }) => key));

/** Writers store every SEG-Y key. Readers drop those that are all zeros, as an absent key means the same. */
export const isBlankKey = (key: string, column: HeaderColumn): boolean =>
  column instanceof Int32Array && SEGY_KEYS.has(key) && isZero(column);

/** Our name for a key, in any spelling or letter case. A name that is not standard comes back as it is. */
export const canonicalKey = (name: string): string => CANONICAL.get(plain(name)) ?? name;

export const isStandardKey = (key: string): boolean => CANONICAL.get(plain(key)) === key;

/** The key that a user typed, which must be standard or a column of these headers. `name` is the file's. */
export function existingKey(typed: string, headers: Headers, name: string): string {
  const key = Object.hasOwn(headers, typed) ? typed : canonicalKey(typed);
  if (isStandardKey(key) || Object.hasOwn(headers, key)) return key;
  const added = Object.keys(headers).filter((column) => !isStandardKey(column));
  const examples = [...added.slice(0, 8), "fldr", "tracf", "cdp", "offset", "sx", "gx"].join(", ");
  throw new DataError(
    `${name}: there is no header "${typed}". Keys have Seismic Unix's or segyio's names: ${examples}, ...`,
  );
}

/**
 * The column that holds each trace's coordinate on a further axis of a regular cube, as RSF has them: `axis2`,
 * `axis3`, ... It is in the file's own unit, which is what Madagascar's `min2=` means.
 */
export const axisKey = (dimension: number): string => `axis${dimension}`;
