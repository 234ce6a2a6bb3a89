import { expect, it } from "vitest";
import { TYPE, type ColumnType } from "../../../formats/arrow/schema.js";
import { startArrow, storeColumn } from "../../../formats/arrow/writer.js";
import { readSource } from "../../../formats/read.js";
import { sourceOf } from "../../../formats/source.js";
import { workspace } from "../../support/command.js";
import { someTraces, through } from "../reading.js";

const { path } = workspace();
const DECIMAL = { id: TYPE.decimal, parameters: [10, 2, 128] };
const MILLISECONDS = { id: TYPE.duration, parameters: [1] };

async function arrowFile(columns: Record<string, [ColumnType, (bigint | null)[]]>): Promise<Buffer> {
  const parts: Buffer[] = [];
  const sink = {
    name: "t",
    write: async (...more: (Uint8Array | string)[]) =>
      void parts.push(...more.map((part) => Buffer.from(part))),
  };
  const writer = await startArrow(
    sink,
    "file",
    Object.entries(columns).map(([name, [type]]) => ({ name, type, children: [] })),
  );
  await writer.write(Object.values(columns).map(([type, values]) => storeColumn(type, values)));
  await writer.finish();
  return Buffer.concat(parts);
}

async function columnsIn(bytes: Uint8Array): Promise<unknown> {
  const source = sourceOf(bytes, "t.arrow", true);
  const table = await readSource(source, { warn: () => undefined }).finally(() => source.close());
  return table.kind === "table" && table.columns.map(({ unit, values }) => [unit, ...values]);
}

it("decimals have their scale, durations are seconds, and timestamps are dates", async () => {
  const bytes = await arrowFile({
    x: [DECIMAL, [1250n, null]],
    time: [MILLISECONDS, [-5n, 1500n]],
    when: [{ id: TYPE.timestamp, parameters: [2], timezone: "UTC" }, [-1n, 86_400_000_000n]],
  });
  expect(await columnsIn(bytes)).toEqual([
    [undefined, 12.5, NaN],
    ["s", -0.005, 1.5],
    [undefined, "1969-12-31T23:59:59.999999Z", "1970-01-02T00:00:00Z"],
  ]);
});

it("a file may have its schema only in the footer", async () => {
  const bytes = await arrowFile({ x: [DECIMAL, [1250n]] });
  const bare = Buffer.concat([bytes.subarray(0, 8), bytes.subarray(16 + bytes.readUInt32LE(12))]);
  expect(await columnsIn(bare)).toEqual([[undefined, 12.5]]);
});

it("such columns of traces leave in the types that they came in", async () => {
  const columnTypes = { price: DECIMAL, pick: MILLISECONDS };
  const headers = { price: Float64Array.of(12.5, -0.07, NaN), pick: Float64Array.of(0.001, 2, 0) };
  const got = await through(path("scaled.arrows"), someTraces({}, headers, { columnTypes }));
  expect([got.headers, got.metadata.columnTypes]).toMatchObject([headers, columnTypes]);
});
