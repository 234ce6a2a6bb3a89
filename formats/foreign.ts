/** Formats that seisq knows by their first bytes and does not read, each with the way round it. */

const UNPACK = "Unpack it, and name the files in it";
const TO_NPY = "and save the array with numpy.save";
const PICTURE = "Name the data that it was drawn from";

/* eslint-disable no-control-regex -- signatures are bytes */
const FOREIGN: readonly (readonly [RegExp, string, string])[] = [
  [
    /^TDS[mh][^]\0\0\0[hi]\x12\0\0|^TDS[mh][^]\0\0\0\0\0\x12[hi]/,
    "National Instruments TDMS",
    `Export it as PRODML HDF5, or read it with npTDMS ${TO_NPY}`,
  ],
  [/^CDF[\x01\x02\x05]/, "classic netCDF", "Make it netCDF-4, which is HDF5, with nccopy -k nc4"],
  [/^MATLAB 5\.0 MAT-file/, "a MATLAB file of version 5 to 7", "Save it with -v7.3, which is HDF5"],
  [/^PAR1\x15/, "Parquet", "Write it as Arrow, with pyarrow.feather.write_feather, or as CSV"],
  [/^FEA1\0/, "Feather version 1", "Write it as version 2, which is Arrow"],
  [
    /^PK\x03\x04[^]{26}[ -~]{1,200}\.npy/,
    "NumPy's .npz, a zip of arrays",
    "Unzip it, and name one .npy file",
  ],
  [
    /^PK\x03\x04[^]*(\[Content_Types\]\.xml|xl\/|opendocument\.spreadsheet)/,
    "a spreadsheet or other office document",
    "Save it as CSV",
  ],
  [/^\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1/, "a spreadsheet or other office document", "Save it as CSV"],
  [/^PK\x03\x04/, "a zip archive", UNPACK],
  [/^[^]{257}ustar[\0 ]/, "a tar archive", UNPACK],
  [/^7z\xbc\xaf\x27\x1c/, "a 7-Zip archive", UNPACK],
  [/^Rar!\x1a\x07/, "a RAR archive", UNPACK],
  [/^BZh[1-9]1AY&SY/, "compressed with bzip2", "Pipe it in through bzip2 -dc"],
  [/^\xfd7zXZ\0/, "compressed with xz", "Pipe it in through xz -dc"],
  [/^\x28\xb5\x2f\xfd/, "compressed with Zstandard", "Pipe it in through zstd -dc"],
  [/^[ \d]{4}V1\.\d\dRECORD/, "a DLIS well log", "Export its curves as LAS or CSV, with dlisio for one"],
  [/^V[BC]S\0[\x01-\x04]\0\0\0/, "a ZGY cube", "Export it as SEG-Y, with OpenZGY for one"],
  [/^MS\x03[^]{37}(FDSN|XFDSN):/, "miniSEED 3", "Convert it to miniSEED 2, with mseedconvert -F 2"],
  [
    /^\xff[\0-\x0f](\0\x04|[\x01-\xff]\0|\0[\x08\x0c\x10])[^]{2}[\x08\x10\x20]\0[^]{44}[\x01-\x04]\0/,
    "GSSI's DZT radar format",
    `Export it as SEG-Y, or read it with readgssi ${TO_NPY}`,
  ],
  [/^\x0e\x03\x13\x01/, "HDF4", "Convert it with h4toh5"],
  [/^SQLite format 3\0/, "an SQLite database", "Export the table as CSV"],
  [
    /^\x80[\x04\x05]\x95[^]{4}\0{4}/,
    "a Python pickle, which seisq never loads",
    `Load it in Python, ${TO_NPY}`,
  ],
  [/^\x89PNG\r\n/, "a PNG picture", PICTURE],
  [/^\xff\xd8\xff[^]{3}(JFIF|Exif)/, "a JPEG picture", PICTURE],
  [/^%PDF-\d/, "a PDF document", PICTURE],
  [/^(II\*\0\x08\0\0\0|MM\0\*\0\0\0\x08)/, "a TIFF picture or grid", `Read a grid in Python, ${TO_NPY}`],
  [
    /^(?=[^]*-12345)([ \d.eE+-]{40,75}\r?\n){14}[ \d-]{9,50}\r?\n *-?\d+ +[67] /,
    "alphanumeric SAC",
    "Make it binary, with SAC's READ ALPHA and WRITE SAC",
  ],
  [/^WID2 \d{4}\/\d\d\/\d\d /, "GSE2", "Convert it to miniSEED, with ObsPy for one"],
];
/* eslint-enable no-control-regex */

/** What the file is and what to do about it, as sentences that follow its name. */
export function foreignFormat(head: Buffer): string | undefined {
  const text = head.toString("latin1");
  const [, what, advice] = FOREIGN.find(([signature]) => signature.test(text)) ?? [];
  return what && `it is ${what}${what.includes("seisq") ? "" : ", which seisq does not read"}. ${advice}.`;
}
