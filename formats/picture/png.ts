/** SVG to PNG, with our own font so that a picture is the same on every machine. */
import { initWasm, Resvg } from "@resvg/resvg-wasm";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const packaged = (path: string): Buffer => readFileSync(createRequire(import.meta.url).resolve(path));

// The library refuses to be started twice.
let started: Promise<void> | undefined;

export async function renderPng(svg: string): Promise<Uint8Array> {
  await (started ??= initWasm(packaged("@resvg/resvg-wasm/index_bg.wasm")));
  const font = {
    fontBuffers: [packaged("dejavu-fonts-ttf/ttf/DejaVuSans.ttf")],
    defaultFontFamily: "DejaVu Sans",
  };
  const renderer = new Resvg(svg, { font });
  const image = renderer.render();
  try {
    return image.asPng();
  } finally {
    image.free();
    renderer.free();
  }
}
