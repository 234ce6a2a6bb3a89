/** A figure as a tool's output. `outputFile(picture(), ...)` makes a --plot option. */
import { checkDestination, writeWhole } from "../../formats/output.js";
import { UsageError } from "../../src/messages/errors.js";
import type { Figure } from "../../src/plot/figure.js";
import { group, integer, number } from "../declaration/options.js";
import type { Output } from "../declaration/tool.js";
import { formatOption } from "./file-options.js";

/** The first is the default. */
const FORMATS = ["png", "svg"] as const;
type Format = (typeof FORMATS)[number];

function formatOf(path: string | undefined, stated?: string): Format {
  const extension = /\.(\w+)$/.exec(path ?? "")?.[1].toLowerCase();
  const [named, asked] = [extension, stated?.toLowerCase()].map((name) =>
    FORMATS.find((format) => format === name),
  );
  if (named && asked && named !== asked)
    throw new UsageError(`${path}: its name contradicts --format ${asked}. Leave --format out.`);
  if (extension && !named && !asked)
    throw new UsageError(`${path}: a picture is PNG or SVG. End its name in .png or .svg.`);
  return named ?? asked ?? FORMATS[0];
}

const SIZE = { inferred: "fitted to the panels", min: 150, max: 6000 } as const;

export function picture(): Output<Figure> {
  const options = {
    width: integer("width of the picture in pixels", SIZE),
    height: integer("height of the picture in pixels", SIZE),
    zoom: number("enlarge the whole picture, text included, for print and high-resolution screens", {
      default: 1,
      min: 0.5,
      max: 4,
    }),
    format: formatOption(FORMATS),
  };
  return {
    noun: "a picture",
    kind: "picture",
    check: (path, given) =>
      checkDestination(path, { binary: formatOf(path, given.format as string | undefined) === "png" }),
    writer: group(
      options,
      ({ width, height, zoom, format }) =>
        async (figure: Figure, path: string | undefined) => {
          const { drawSvg } = await import("../../src/plot/svg.js");
          const svg = await drawSvg(
            { ...figure, width: width ?? figure.width, height: height ?? figure.height },
            zoom,
          );
          if (formatOf(path, format) === "svg") return writeWhole(path, `${svg}\n`);
          const { renderPng } = await import("../../formats/picture/png.js");
          return writeWhole(path, await renderPng(svg));
        },
    ),
  };
}
