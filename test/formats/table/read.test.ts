import fc from "fast-check";
import { expect, it } from "vitest";
import { parseTable } from "../../../formats/table/read.js";
import { csvText } from "../../../formats/table/write.js";
import { numberColumn, textColumn } from "../../../src/data/columns.js";
import { tableFrom } from "../../../src/data/table.js";
import { DataError } from "../../../src/messages/errors.js";

const read = (content) => parseTable(Buffer.from(content), "t.csv");
const points = (content) =>
  ["x", "z"].map((name, i) => [...numberColumn(read(content), name, { unit: "m", position: i + 1 })]);

it.each([
  ["plain CSV", "x,z\n1200.5,-3\n2,40.25\n"],
  ["a byte-order mark and CRLF", "\ufeffx,z\r\n1200.5,-3\r\n2,40.25"],
  ["old Mac line ends", "x,z\r1200.5,-3\r2,40.25\r"],
  ["UTF-16 with tabs", Buffer.from("\ufeffX\tZ\r\n1200.5\t-3\r\n2\t40.25\r\n", "utf16le")],
  ["Windows-1252", Buffer.from("Profil Süd\nx;z\n1200,5;-3\n2;40,25\n", "latin1")],
  ["semicolons with decimal commas", "x;z\n1200,5;-3\n2;40,25\n"],
  ["marks between thousands", "x;z\n1.200,5;-3\n2;40,25\n"],
  ["quoted decimal commas", 'x,z\n"1200,5",-3\n2,"40,25"\n'],
  ["Excel's sep= line", "sep=|\nx|z\n1200.5|-3\n2|40.25\n"],
  ["aligned columns", "     X      Z\n1200.5     −3\n     2  40.25\n"],
  ["blanks with decimal commas", "x z\n1200,5 -3\n2 40,25\n"],
  ["a title and empty rows", "Line 7, spring 2024\n\nx,z\n\n1200.5,-3\n,\n2,40.25\n\n"],
  ["a title padded by a spreadsheet", "Receivers,,\nDate,2024,\n,,\nx,z,\n1200.5,-3,\n2,40.25,\n"],
  ["a units row", "x,z\nkm,[m]\n1.2005,-3\n0.002,40.25\n"],
  ["a units row of dashes", "x,z\n-,-\n1200.5,-3\n2,40.25\n"],
  ["units in the names", "x (km)  z [m]\n1.2005 -3\n0.002 40.25\n"],
  ["units as suffixes", "x_km,z_m\n1.2005,-3\n0.002,40.25\n"],
  ["NumPy's commented header", "# z x\n-3.0e+00 1.2005e+03\n4.025D+01 2.0e+00\n"],
  ["pandas' index", ",x,z\n0,1200.5,-3\n1,2,40.25\n"],
  ["no header", "1200.5 -3\n2 40.25\n"],
  ["a title and no header", "Receivers of the north line\n1200.5 -3\n2 40.25\n"],
  ["a column of text", 'name,x,z\n"Shot 1, north\n# end",1200.5,-3\nShot 2,2,40.25\n'],
  ["a Markdown table", "| x | z |\n|---|---|\n| 1200.5 | -3 |\n| 2 | 40.25 |\n"],
])("%s gives the same points", (_, content) => {
  expect(points(content)).toEqual([
    [expect.closeTo(1200.5, 9), 2],
    [-3, 40.25],
  ]);
});

it.each([
  ["x,z\n1,2\n\n3,abc\n5,6\n", 't.csv: line 4: "abc" in column "z" is not a number.'],
  ["1,abc\n3,4\n5,6\n", 'line 1: "abc"'],
  ["x,z\n1,2\n3,\n", 'line 3: column "z" has no value'],
  ["x,z\n#DIV/0!,2\n3,4\n", 'line 2: "#DIV/0!"'],
  ["name,x,z\na,1,2\nb,3,4\nTotal,4,6\n", "line 4 sums up the others"],
  ["x,z\n1,2\n3\n", "line 3 has 1 cell where the header on line 1 has 2"],
  ["x,z\n1,5,2,5\n", "line 2 has 4 cells"],
  ["x\tz\n1,234\t2\n", '"1,234" in column "x" could be 1.234 or 1234'],
  ["x,y\n1,2\n", 'no column named "z"; its columns are x, y'],
  ["x,X,z\n1,2,3\n", '2 columns are named "x"'],
  ["x (s),z\n1,2\n", 'column "x" is in "s", which seisq cannot turn into m'],
  ['x,z\n1,"2\n3,4\n', "quotation mark"],
  ["\n\n", "the table is empty"],
])("%j is refused", (content, message) => {
  expect(() => points(content)).toThrow(message);
});

it("text that a spreadsheet would run is written as text, and read back as it was", () => {
  const names = ["=cmd()", "+1+x", "@sum", "-a", "'=b", 'say "hi", twice', "# one", "two\nlines", "a;b"];
  const text = csvText(tableFrom({ name: names, value: names.map((_, i) => -i - 1) }));
  expect(text).toContain("\n'=cmd(),-1\n'+1+x,-2\n'@sum,-3\n'-a,-4\n");
  expect(textColumn(read(text), "name")).toEqual(names);
});

it("numbers are written without binary noise, and gaps and units survive", () => {
  expect(csvText(tableFrom({ a: [0.1 + 0.2, Math.fround(0.1), NaN, Infinity, 6543210.125] }))).toBe(
    "a\n0.3\n0.1\nNaN\ninf\n6543210.125\n",
  );
  expect(csvText(read("Time,Q\nms,\n4,\n8,50\n"))).toBe("time (ms),q\n4,\n8,50\n");
});

it("any numbers survive writing and reading to seven digits", () => {
  const value = fc.double({ min: -1e30, max: 1e30, noNaN: true });
  fc.assert(
    fc.property(fc.array(fc.tuple(value, value), { minLength: 1 }), (rows) => {
      const [x, z] = points(
        csvText(tableFrom({ x: rows.map((row) => row[0]), z: rows.map((row) => row[1]) })),
      );
      return rows.every(
        ([a, b], i) =>
          Math.abs(x[i] - a) <= 1e-7 * Math.abs(a) + 1e-44 &&
          Math.abs(z[i] - b) <= 1e-7 * Math.abs(b) + 1e-44,
      );
    }),
  );
});

it("a mutated table is read with columns of one length, or refused as bad data", () => {
  const piece = fc.constantFrom(
    ..."\n\r\t ,;|\"'#.-e0(1)x\0é",
    "sep=;\n",
    "x,z\n",
    "1,2\n",
    "1.234,5",
    "m,m\n",
    "---",
  );
  const property = fc.property(fc.array(piece, { maxLength: 40, size: "max" }), (pieces) => {
    try {
      const { columns, lines } = read(pieces.join(""));
      return columns.every(({ values }) => values.length === lines.length);
    } catch (error) {
      return error instanceof DataError;
    }
  });
  fc.assert(property, { numRuns: Number(process.env.SEISQ_FUZZ_RUNS ?? 1500) });
});

it("names made of digits keep their zeros among other names", () => {
  expect(csvText(read("x,z,station\n1,0,007\n2,0,010\n3,0,010b\n"))).toBe(
    "x,z,station\n1,0,007\n2,0,010\n3,0,010b\n",
  );
});

it("a cell of a million digits and a letter is refused by its line, without trying every way to split the digits", () => {
  expect(() => points(`x,z\n1,2\n3,4\n${"7".repeat(1e6)}q,5\n`)).toThrow(/t\.csv.*line 4/);
});
