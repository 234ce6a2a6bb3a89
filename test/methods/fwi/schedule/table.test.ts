import { expect, it } from "vitest";
import { parseTable } from "../../../../formats/table/read.js";
import { readSchedule, scheduleLines } from "../../../../src/methods/fwi/schedule/table.js";

const read = (...lines) => readSchedule(parseTable(new TextEncoder().encode(lines.join("\n")), "s.csv"));

it("a printed schedule reads back as the same stages", () => {
  const stages = [
    {
      low: 2,
      high: 3.5,
      spacing: 70,
      iterations: 4,
      optimiser: "l-bfgs",
      holdOut: true,
      weights: { vp: Infinity },
    },
    {
      low: 0,
      high: 14,
      iterations: 0,
      optimiser: "gauss-newton",
      holdOut: false,
      weights: { qp: 0, vp: 0.0075 },
    },
  ];
  expect(read(...scheduleLines(stages))).toEqual(stages);
});

it.each([
  ["low,high,iterations,q", "2,5,3,1", 'has no column "q"'],
  ["low,high,iterations,qp", "5,2,3,1", "line 2: the band from 5 to 2 Hz is empty"],
  ["low,high,iterations,qp", "2,5,3,", "line 2: the stage has no unknown"],
  ["low,high,iterations,qp", "2,5,2.5,1", "whole number"],
  ["low,high,iterations,qp", "2,5,3,-1", "at least 0"],
  ["low,high,iterations,qp,optimiser", "2,5,3,1,adam", "l-bfgs or gauss-newton"],
])("%s with %s is refused", (header, row, message) => expect(() => read(header, row)).toThrow(message));
