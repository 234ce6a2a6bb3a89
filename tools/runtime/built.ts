import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** The path of a file in dist/. This code runs from there once bundled, and from its source in tests and benchmarks. */
export function builtFile(name: string): string {
  const beside = fileURLToPath(new URL(name, import.meta.url));
  return existsSync(beside) ? beside : fileURLToPath(new URL(`../../dist/${name}`, import.meta.url));
}

export const builtText = (name: string): string => readFileSync(builtFile(name), "utf8");
