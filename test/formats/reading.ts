import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { openDataset, readSource } from "../../formats/read.js";
import { sourceOf } from "../../formats/source.js";
import { writeDataset } from "../../formats/write.js";
import { headerColumn } from "../../src/data/traces/headers.js";
import { collect, startTimes, tracesFrom } from "../../src/data/traces/traces.js";

async function whole(traces, warnings) {
  const gather = await collect(traces);
  return {
    ...gather,
    values: Array.from(gather.samples),
    starts: Array.from(startTimes(traces.time, gather)),
    column: (key) => Array.from(headerColumn(gather, key)),
    metadata: traces.metadata,
    warnings: [...warnings].join("\n"),
  };
}

async function readAs(bytes, settings, piped) {
  const warnings = new Set();
  const source = sourceOf(bytes, "made", piped);
  try {
    return await whole(
      await readSource(source, { ...settings, warn: (message) => warnings.add(message) }),
      warnings,
    );
  } finally {
    source.close();
  }
}

/** Reads bytes as a file and as a pipe, which have to agree, even in refusing. */
export async function read(bytes, settings = {}) {
  const [file, pipe] = await Promise.allSettled([
    readAs(bytes, settings, false),
    readAs(bytes, settings, true),
  ]);
  expect(pipe.status === "rejected" ? pipe.reason.name : "read").toBe(
    file.status === "rejected" ? file.reason.name : "read",
  );
  if (file.status === "rejected") throw file.reason;
  expect(pipe.value.time).toEqual(file.value.time);
  expect(
    Buffer.from(pipe.value.samples.slice().buffer).equals(Buffer.from(file.value.samples.slice().buffer)),
  ).toBe(true);
  return file.value;
}

export async function readPath(path, settings = {}) {
  const warnings = new Set();
  const { value, close } = await openDataset(path, { ...settings, warn: (message) => warnings.add(message) });
  try {
    return await whole(value, warnings);
  } finally {
    close();
  }
}

/** Three traces unless the headers have another number of values. */
export function someTraces(time = {}, headers = {}, metadata = {}) {
  const axis = { count: 8, step: 0.002, first: 0, ...time };
  const count = Object.values(headers)[0]?.length ?? 3;
  const samples = Float32Array.from({ length: count * axis.count }, (_, i) => Math.sin(i));
  return { ...tracesFrom(axis, [{ count, samples, headers }]), metadata };
}

/** Writes, and reads back. */
export async function through(path, traces, settings = {}) {
  const said = [];
  await writeDataset(traces, path, { ...settings, warn: (message) => said.push(message) });
  return { ...(await readPath(path)), bytes: readFileSync(path), said: said.join("\n") };
}
