import { spawnSync } from "node:child_process";
import { expect, it } from "vitest";
import { drawSvg } from "../../src/plot/svg.js";
import { pythonWith } from "../support/outside.js";
import { HOSTILE } from "./cases.js";

it("an XML parser finds users' words as text, with no element of theirs", async ({ skip }) => {
  const python = pythonWith("xml.etree.ElementTree") ?? skip();
  const marks = [{ kind: "line", x: [0, 1], y: [0, 1], label: HOSTILE, colour: HOSTILE }];
  const svg = await drawSvg({
    title: `${HOSTILE}\0\ud800`,
    notes: [HOSTILE],
    rows: [[{ title: HOSTILE, x: { label: HOSTILE }, y: { label: "y" }, marks }]],
  });
  const script =
    "import sys, json, xml.etree.ElementTree as E; print(json.dumps([[e.tag.split('}')[1], e.text] for e in E.parse(sys.stdin.buffer).iter()]))";
  const nodes = JSON.parse(spawnSync(python, ["-c", script], { input: svg, encoding: "utf8" }).stdout);
  expect(new Set(nodes.map(([tag]) => tag))).toEqual(new Set(["svg", "rect", "text", "g", "path"]));
  expect(nodes.filter(([, text]) => text?.startsWith(HOSTILE))).toHaveLength(5);
});
