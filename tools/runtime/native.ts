/** The native back end's second half: the C compiler, its cache, and loading the result into Node. */
import { spawnSync } from "node:child_process";
import { createHash, randomUUID } from "node:crypto";
import {
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
} from "node:fs";
import { cpus, homedir, tmpdir } from "node:os";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { emitC } from "../../src/kernel/c.js";
import type { Compiler, Kernel } from "../../src/kernel/compiler.js";
import { wasmCompiler } from "../../src/kernel/wasm.js";
import { DataError } from "../../src/messages/errors.js";

export type KernelChoice = "auto" | "native" | "wasm";

/** Node-API is a stable interface, so the few functions used are declared here and no headers are needed. */
const BINDING = `
typedef void *handle;
typedef __SIZE_TYPE__ size;
int napi_get_cb_info(handle, handle, size *, handle *, handle *, void **);
int napi_get_typedarray_info(handle, handle, int *, size *, void **, handle *, size *);
int napi_get_value_int32(handle, handle, int *);
int napi_create_function(handle, const char *, size, handle (*)(handle, handle), void *, handle *);
static handle call(handle env, handle info) {
  handle given[MAX_ARGUMENTS + 2];
  size count = MAX_ARGUMENTS + 2;
  int integers[MAX_ARGUMENTS + 1] = {0};
  void *heap;
  napi_get_cb_info(env, info, &count, given, 0, 0);
  napi_get_typedarray_info(env, given[0], 0, 0, &heap, 0, 0);
  for (size i = 1; i < count && i < MAX_ARGUMENTS + 2; i++) napi_get_value_int32(env, given[i], integers + i - 1);
  enter(heap, integers[0], integers + 1);
  return 0;
}
__attribute__((visibility("default"))) handle napi_register_module_v1(handle env, handle exports) {
  handle function;
  napi_create_function(env, "call", 4, call, 0, &function);
  return function;
}
`;
type Entry = (heap: Float32Array, routine: number, ...integers: number[]) => void;

const FLAGS = [
  "-O2",
  process.arch === "x64" ? "-march=native" : "-mcpu=native",
  "-ffp-contract=fast",
  "-fno-math-errno",
  "-shared",
  "-fPIC",
  ...(process.platform === "darwin" ? ["-undefined", "dynamic_lookup"] : []),
];
const CACHED_FILES = 500;

/** Tells processor types apart, for a cache in a home folder that a cluster's nodes share. */
function processor(): string {
  const info = existsSync("/proc/cpuinfo") ? readFileSync("/proc/cpuinfo", "latin1") : "";
  return `${process.arch} ${cpus()[0]?.model} ${/^(flags|Features).*/m.exec(info)?.[0] ?? ""} `;
}

/** The cache's folder, if it can be had and nobody else can put code into it. */
function privateCache(): string | undefined {
  try {
    const folder = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "seisq");
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const status = lstatSync(folder);
    return status.isDirectory() && status.uid === process.getuid?.() && (status.mode & 0o077) === 0
      ? folder
      : undefined;
  } catch {
    return undefined;
  }
}

function dropOldest(folder: string): void {
  const files = readdirSync(folder).map((name) => join(folder, name));
  if (files.length <= CACHED_FILES) return;
  const dated = files.map((path) => ({
    path,
    time: statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0,
  }));
  for (const { path } of dated.sort((a, b) => b.time - a.time).slice(CACHED_FILES / 2))
    rmSync(path, { force: true });
}

function open(path: string): Entry {
  const module = { exports: {} };
  process.dlopen(module, path);
  return module.exports as Entry;
}

function compile(command: readonly string[], source: string, path: string): void {
  const [program, ...flags] = command;
  const { error, status, stderr } = spawnSync(program, [...flags, "-x", "c", "-", "-o", path], {
    input: source,
    encoding: "utf8",
  });
  if (status === 0) return;
  if ((error as NodeJS.ErrnoException | undefined)?.code === "ENOENT")
    throw new Error(`there is no C compiler named ${program}`);
  throw new Error(
    `${program} failed: ${stderr?.split("\n").find((line) => /error/.test(line)) ?? `status ${status}`}`,
  );
}

function loadCached(command: readonly string[], source: string, folder: string, key: string): Entry {
  const path = join(folder, `${key}.node`);
  const partial = `${path}.${randomUUID()}`;
  try {
    if (!existsSync(path)) {
      dropOldest(folder);
      compile(command, source, partial);
      renameSync(partial, path);
    }
    return open(path);
  } catch (error) {
    rmSync(partial, { force: true });
    rmSync(path, { force: true });
    throw error;
  }
}

function loadUncached(command: readonly string[], source: string, key: string): Entry {
  const folder = mkdtempSync(join(tmpdir(), "seisq-"));
  try {
    return loadCached(command, source, folder, key);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function nativeCompiler(): Compiler {
  const command = [...(process.env.CC?.trim() || "cc").split(/\s+/), ...FLAGS];
  const machine = processor();
  const loaded = new Map<string, Entry>();
  function entryOf(source: string): Entry {
    const key = createHash("sha256")
      .update([machine, ...command, source].join("\n"))
      .digest("hex")
      .slice(0, 32);
    let entry = loaded.get(key);
    const cache = entry ? undefined : privateCache();
    try {
      if (cache) entry = loadCached(command, source, cache, key);
    } catch {
      // The cache may be full, read-only or damaged; a failure of the compiler itself recurs below.
    }
    entry ??= loadUncached(command, source, key);
    loaded.set(key, entry);
    return entry;
  }
  entryOf(emitC({ lanes: 4, routines: [] }) + BINDING);
  return {
    name: "native",
    lanes: / avx512f /.test(machine) ? 16 : / avx2 /.test(machine) ? 8 : 4,
    load(program, heap) {
      const entry = entryOf(emitC(program) + BINDING);
      return Object.fromEntries(
        program.routines.map(({ name }, index): [string, Kernel] => [
          name,
          entry.bind(undefined, heap.floats, index),
        ]),
      );
    },
  };
}

let native: Compiler | undefined;

/** Native code where there is a working C compiler (`CC`, or cc), and WebAssembly where there is none. */
export function chooseCompiler(choice: KernelChoice): Compiler {
  try {
    if (choice !== "wasm") return (native ??= nativeCompiler());
  } catch (error) {
    if (choice === "native")
      throw new DataError(
        `--kernel native: ${(error as Error).message}. Install one, set CC, or use --kernel wasm.`,
      );
  }
  // V8's quick first compiler would run a long loop to its end before the good one took over.
  setFlagsFromString("--no-liftoff");
  return wasmCompiler;
}
