import fc from "fast-check";
import { expect, it } from "vitest";
import { isLas, parseLas } from "../../formats/las/read.js";
import { lasText } from "../../formats/las/write.js";
import { tableFrom } from "../../src/data/table.js";
import { wellLogsOf } from "../../src/logs/well-log.js";
import { DataError } from "../../src/messages/errors.js";
import { silent } from "../../src/messages/reporter.js";

const HEAD = `~Version
VERS. 2.0 : version
WRAP. NO :
~Well
STRT.M 7 : wrong, as it often is
NULL. -999.2500 :
WELL. North 1 : well
~Curve
DEPT.M : depth
DT  .US/F : at 12:30
RHOB.G/C3 :
`;
const PLAIN = `${HEAD}~A DEPT DT RHOB\n100.0 80.5 2.25\n100.5 1.5 -999.25\n`;
const WRAPPED = `${HEAD.replace("NO", "YES")}~A\n100.0\n80.5 2.25\n100.5\n1.5\n-999.25\n`;
const parse = (text, encoding = "utf8") => parseLas(Buffer.from(text, encoding), "a.las");
const contents = ({ columns }) => columns.map(({ name, unit, values }) => [name, unit, ...values]);
const EXPECTED = [
  ["dept", "M", 100, 100.5],
  ["dt", "US/F", 80.5, 1.5],
  ["rhob", "G/C3", 2.25, NaN],
];

it.each(
  Object.entries({
    "a plain file": PLAIN,
    "a wrapped file": WRAPPED,
    "CRLF and a final Ctrl-Z": `${PLAIN.replaceAll("\n", "\r\n")}\x1a`,
    "a byte-order mark, comments and tabs": `\ufeff# exported\n${PLAIN.replaceAll(" ", "\t").replace("100.5", "# run 2\n100.5")}`,
    "numbers that touch": PLAIN.replace("1.5 -999", "1.5-999"),
    "sections in lower case": PLAIN.replace(/~\w+/g, (title) => title.toLowerCase()),
    "a vendor's section": PLAIN.replace("~A", "~Core\nPLUG.M 3 :\n~A"),
    "a vendor's section above the curves": PLAIN.replace(
      "~Curve",
      "~Core\nTOP.M 3 :\n~Annotations\nnone\n~Curve",
    ),
    "one decimal comma": PLAIN.replace("2.25", "2,250"),
    "a dot before a mnemonic": PLAIN.replace("DT  .", ".DT."),
    "a blank before a unit": PLAIN.replace("DEPT.M", "DEPT. M"),
    "a rule among the curves": PLAIN.replace("~A", "-----\n DEPT DT RHOB\n~A"),
    "(null)": PLAIN.replace("1.5 -999.25", "1.5 (null)"),
    "-1.#IND": PLAIN.replace("1.5 -999.25", "1.5 -1.#IND0000"),
    "commas between values": PLAIN.replace(/(\d) (?=-?\d)/g, "$1, "),
    "version 3": PLAIN.replace("2.0 :", "3.0 :\nDLM. COMMA :")
      .replace("~Curve", "~Log_Definition")
      .replace(/~A.*/, "~Log_Data | Log_Definition")
      .replace(/(\d) (?=-?\d)/g, "$1,"),
    "no NULL line": PLAIN.replace(/NULL.*\n/, ""),
    "decimal commas": PLAIN.replace(/(\d)\.(\d)/g, "$1,$2"),
  }),
)("%s gives the same curves", (_, text) => {
  expect(isLas(Buffer.from(text))).toBe(true);
  expect(contents(parse(text))).toEqual(EXPECTED);
});

it("version 1.2 has the well's name after the colon, and may be in Latin-1", () => {
  const table = parse(
    PLAIN.replace("2.0 :", "1.2 :").replace("North 1 : well", "WELL : Bjørn 2").replace("US/F", "µs/ft"),
    "latin1",
  );
  expect([table.title, table.columns[1].unit]).toEqual(["Bjørn 2", "µs/ft"]);
});

it.each([
  ["GR.1.API :", "gr.1", "API"],
  ["GR.A .API :", "gr.a", "API"],
  ["Cond..MS/M :", "cond.", "MS/M"],
  ["RES.OHM.M :", "res", "OHM.M"],
  ["TVD..1IN :", "tvd", ".1IN"],
  ["TVD.0.1 IN :", "tvd", "0.1 IN"],
  ["DEN.G/C3:at 12:30", "den", "G/C3"],
])("the line %s names a curve and its unit", (line, name, unit) =>
  expect(parse(PLAIN.replace("RHOB.G/C3 :", line)).columns[2]).toMatchObject({ name, unit }),
);

it("depths in tenths of an inch become metres", () => {
  const table = parse(`${HEAD.replace("DEPT.M", "DEPT..1IN")}~A\n120000 100 2.3\n120060 100 2.3`);
  expect(wellLogsOf(table, {}, silent)[0].index[0]).toBeCloseTo(304.8, 9);
});

it("values that run together are cut at the columns of the other lines", () => {
  const table = parse(`${HEAD}~A\n 1.0 80.5  2.25\n 2.0 80.5112.25\n 3.0       2.25\n 4.0 80.5  2.25`);
  expect(contents(table).slice(1)).toEqual([
    ["dt", "US/F", 80.5, 80.5, NaN, 80.5],
    ["rhob", "G/C3", 2.25, 112.25, 2.25, 2.25],
  ]);
});

it("a curve that the data lacks is named, by the ~A line if it can be", () => {
  const warnings = [];
  const table = parseLas(Buffer.from(`${HEAD}~A DEPT RHOB\n1 2.2\n2 2.3`), "a.las", (text) =>
    warnings.push(text),
  );
  expect([table.columns.map(({ name }) => name), warnings]).toEqual([
    ["dept", "rhob"],
    [expect.stringMatching(/taken to be DT\./)],
  ]);
});

it("infinity, and a value equal to the usual NULL, are not written as gaps", () => {
  const text = lasText(
    tableFrom({ depth: [1, 2, 3], "qp_2.5hz": [20, Infinity, NaN], sp: [-999.25, -Infinity, 1] }),
  );
  expect(text).not.toMatch(/Infinity/);
  expect(contents(parse(text)).slice(1)).toEqual([
    ["qp_2.5hz", undefined, 20, Infinity, NaN],
    ["sp", undefined, -999.25, -Infinity, 1],
  ]);
});

it("a repeated mnemonic is numbered", () => {
  expect(parse(PLAIN.replace("RHOB.", "DT.")).columns.map(({ name }) => name)).toEqual([
    "dept",
    "dt",
    "dt_2",
  ]);
});

it.each([
  [PLAIN.replace(" 2.25", ""), /line 13 has 2 values where the ~C section lists 3/],
  [WRAPPED.replace("80.5 2.25", "80.5").replace("1.5\n", "1.5 "), /depth step at line 13 has 2 values/],
  [`${PLAIN}101 8O.1 2\n`, /line 15: "8O.1" in curve DT is not a number/],
  [HEAD, /no values/],
  [PLAIN + PLAIN, /second ~C/],
])("a damaged file is refused with its place (%#)", (text, message) =>
  expect(() => parse(text)).toThrow(message),
);

it("what is written is read back, with gaps, units and awkward text", () => {
  const written = {
    ...tableFrom({ depth: [1.25, 2.5], vp: [NaN, 3000.123456], "rock: type": ['fine "sand"', "~A"] }),
    title: "A\n~A: 1",
  };
  const table = parse(lasText(written));
  expect(contents(table)).toEqual([
    ["depth", "m", 1.25, 2.5],
    ["vp", "m/s", NaN, 3000.123456],
    ["rock_type", undefined, 'fine "sand"', "~A"],
  ]);
  expect(table.title).toBe("A ~A  1");
});

it("a file with bytes changed, lost or repeated is read whole or refused in one line", () => {
  const edit = fc.tuple(
    fc.nat(),
    fc.nat(12),
    fc.oneof(
      fc.constantFrom("~", ".", ":", "\n", "-", '"', " ", "~A\n", "1e999"),
      fc.string({ unit: "binary", maxLength: 3 }),
    ),
  );
  const outcomes = new Set();
  const check = (base, edits) => {
    const text = edits.reduce(
      (sofar, [at, lost, added]) =>
        sofar.slice(0, at % (sofar.length + 1)) + added + sofar.slice((at % (sofar.length + 1)) + lost),
      base,
    );
    try {
      const table = parse(text);
      expect(table.columns.map(({ values }) => values.length)).toEqual(
        table.columns.map(() => table.lines.length),
      );
      for (const { index } of wellLogsOf(table, {}, silent)) expect(index.every(Number.isFinite)).toBe(true);
      outcomes.add("read");
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      expect(error.message).toMatch(/^a\.las: [^\n]+$/);
      outcomes.add("refused");
    }
  };
  fc.assert(
    fc.property(fc.constantFrom(PLAIN, WRAPPED), fc.array(edit, { minLength: 1, maxLength: 4 }), check),
    { numRuns: 2000 },
  );
  expect(outcomes.size).toBe(2);
});
