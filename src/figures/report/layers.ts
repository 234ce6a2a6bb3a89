/** The chapter on the layers that dispersion-invert finds. */
import { findColumn, numberColumn } from "../../data/columns.js";
import type { Table } from "../../data/table.js";
import { labelled } from "../../plot/conventions.js";
import type { Panel, PanelAxis } from "../../plot/figure.js";
import { numeral } from "../../plot/ticks.js";
import { CURVE_STYLES, type Chapter } from "./chapter.js";

export const holdsLayers = (table: Table): boolean =>
  ["top", "vs", "vs_error"].every((name) => findColumn(table, name));

const TEXT =
  "Errors are one standard deviation, and the band is two. The last layer is a half-space.\n" +
  'Use Q only where the status is ok. "unresolved" Q serves only as a start, and "one end" includes any trend in the receivers\' coupling.';

export function layersChapter(table: Table): Chapter {
  const column = (name: string): Float64Array =>
    numberColumn(table, name, { optional: true, gaps: true, infinite: true }) ??
    numberColumn(table, "top").map(() => NaN);
  const tops = column("top");
  const statuses = findColumn(table, "status")?.values;
  const bottom = 1.2 * tops[tops.length - 1] || 1;
  const at = [...tops].flatMap((top, i) => [top, tops[i + 1] ?? bottom]);
  const y = { label: "Depth", unit: "m", downward: true, min: 0, max: bottom };
  // The errors are those of logarithms.
  function track(name: string, x: PanelAxis, shown: (value: number, layer: number) => number): Panel {
    const [values, errors] = [column(name), column(`${name}_error`)];
    const shifted = (times: number): number[] =>
      [...values].flatMap((value, i) =>
        new Array<number>(2).fill(shown(value, i) * Math.exp((times * errors[i]) / value || 0)),
      );
    const band = { at, low: shifted(-2), high: shifted(2), label: "two deviations" };
    return {
      x,
      y,
      marks: [
        { kind: "band", along: "y", ...band, ...CURVE_STYLES.Result },
        { kind: "line", x: shifted(0), y: at, ...CURVE_STYLES.Result },
      ],
    };
  }
  const tracks = [
    track("vs", labelled("vs"), (vs) => vs),
    track("qs", { label: "1/Qs", min: 0 }, (q, layer) => (statuses?.[layer] === "unresolved" ? NaN : 1 / q)),
  ];
  const cells = ["vp", "vs", "qp", "qs"].map((name) => {
    const errors = column(`${name}_error`);
    return Array.from(column(name), (value, i) =>
      Number.isNaN(value) ? "" : numeral(value, 4) + (errors[i] > 0 ? ` ± ${numeral(errors[i], 2)}` : ""),
    );
  });
  const rows = Array.from(tops, (top, i) => [
    numeral(top, 4),
    ...cells.map((each) => each[i]),
    String(statuses?.[i] ?? "not known"),
  ]);
  return {
    heading: "Layers",
    text: TEXT,
    table: [["Top (m)", "Vp (m/s)", "Vs (m/s)", "Qp", "Qs", "Status"], ...rows],
    figures: [{ rows: [tracks], height: 480, notes: ["1/Qs is left blank where it is unresolved."] }],
  };
}
