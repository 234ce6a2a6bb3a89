import { expect, it } from "vitest";
import { readSource } from "../../formats/read.js";
import { sniff } from "../../formats/sniff.js";
import { sourceOf } from "../../formats/source.js";
import { madeSu } from "./made-files.js";

const formatOf = (bytes: Uint8Array): Promise<unknown> => sniff(sourceOf(bytes, "made"), { warn() {} });
const starting = (text: string): Buffer => Buffer.concat([Buffer.from(text, "latin1"), Buffer.alloc(5000)]);

it.each([
  ["TDSm\x0e\0\0\0\x69\x12", /TDMS, which seisq does not read.*PRODML/],
  ["CDF\x01", /classic netCDF.*nccopy/],
  ["MATLAB 5.0 MAT-file, Platform: GLNXA64".padEnd(124), /MATLAB.*-v7\.3/],
  ["PAR1\x15\x04", /Parquet/],
  [`PK\x03\x04${"\0".repeat(26)}vp.npy`, /\.npz.*Unzip/],
  [`PK\x03\x04${"\0".repeat(26)}[Content_Types].xml`, /spreadsheet.*CSV/],
  [`PK\x03\x04${"\0".repeat(26)}line.sgy`, /a zip archive/],
  [`${"line.sgy".padEnd(257, "\0")}ustar`, /a tar archive/],
  ["   1V1.00RECORD 8192".padEnd(80), /DLIS/],
  ["VBS\0\x03", /ZGY/],
  [`${"MS\x03".padEnd(40, "\0")}FDSN:XX_STA`, /miniSEED 3/],
  [`${"\xff\0\0\x04\0\x02\x10".padEnd(52, "\0")}\x01`, /DZT/],
])("a format that is known and not read is named (%#)", async (start, message) => {
  await expect(formatOf(starting(start))).rejects.toThrow(message);
});

it("UTF-16 without a byte-order mark is a table, and so is text that starts like a signature", async () => {
  const little = Buffer.from("x,z,ε\n1,2,3\n".repeat(400), "utf16le");
  for (const bytes of [
    little,
    little.subarray(0, 24),
    Buffer.from(little).swap16(),
    Buffer.from("PAR1,PAR2\n1,2\n"),
    Buffer.from("000001D 5\n".repeat(9)),
  ])
    expect(await formatOf(bytes)).toBe("csv");
});

it.each([
  [0x8058, false],
  [0x15, false],
  [0x03534d, true],
  [0x01464443, true],
])("SU whose first trace has the number %d is still SU", async (tracl, little) => {
  expect(await formatOf(madeSu({ samples: 20, little, header: (trace) => ({ 1: tracl + trace }) }))).toBe(
    "su",
  );
});

it("an option that cannot overrule a format is named", async () => {
  const warnings = [];
  await readSource(sourceOf(Buffer.from("x,z\n1,2\n"), "made"), {
    byteOrder: "big",
    warn: (text) => warnings.push(text),
  });
  expect(warnings).toEqual(["made: --byte-order does not apply to csv, and is not used."]);
});
