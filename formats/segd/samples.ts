/** SEG-D's ways of storing a sample, by format code. All are big-endian. */
import { decodeSamples, SAMPLE_FORMATS, type PrecisionLoss, type SampleFormat } from "../samples.js";

export interface SampleCode {
  /** The length of so many samples. */
  bytes(count: number): number;
  decode(data: DataView, target: Float32Array): PrecisionLoss;
  /** Its name, if it is a type that other formats have too. */
  readonly format?: SampleFormat;
}

const plain = (format: SampleFormat): SampleCode => ({
  format,
  bytes: (count) => count * SAMPLE_FORMATS[format].bytes,
  decode: (data, target) => decodeSamples(data, 0, format, false, target),
});

/**
 * A sign, an exponent and a fraction. A quaternary exponent has 3 bits, and its negative fractions are in one's
 * complement. A hexadecimal one has 2 bits, and its fractions are magnitudes.
 */
function ranged(size: 1 | 2, base: 4 | 16): SampleCode {
  const signBit = 1 << (8 * size - 1);
  const bits = 8 * size - (base === 4 ? 4 : 3);
  const mask = (1 << bits) - 1;
  return {
    bytes: (count) => count * size,
    decode(data, target) {
      for (let i = 0; i < target.length; i++) {
        const word = size === 1 ? data.getUint8(i) : data.getUint16(2 * i);
        const fraction = word < signBit ? word & mask : base === 4 ? (word & mask) - mask : 0 - (word & mask);
        target[i] = (fraction / (mask + 1)) * base ** ((word & (signBit - 1)) >> bits);
      }
      return "none";
    },
  };
}

/** Ten bytes hold four samples: four binary exponents, first highest, then four fractions in one's complement. */
const TWENTY_BITS: SampleCode = {
  bytes: (count) => 10 * Math.ceil(count / 4),
  decode(data, target) {
    for (let i = 0; i < target.length; i++) {
      const group = 10 * (i >> 2);
      const fraction = data.getInt16(group + 2 + 2 * (i & 3));
      const exponent = (data.getUint16(group) >> (12 - 4 * (i & 3))) & 15;
      target[i] = (fraction < 0 ? fraction + 1 : fraction) * 2 ** (exponent - 15);
    }
    return "none";
  },
};

export const SAMPLE_CODES: Partial<Record<number, SampleCode>> = {
  8015: TWENTY_BITS,
  8022: ranged(1, 4),
  8024: ranged(2, 4),
  8036: plain("int24"),
  8038: plain("int32"),
  8042: ranged(1, 16),
  8044: ranged(2, 16),
  8048: plain("ibm"),
  8058: plain("float32"),
  8080: plain("float64"),
};
