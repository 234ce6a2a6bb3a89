/** Earth models in HDF5: float32 [nx, nz] datasets at the root, on the dimension scales /x and /z. */
import { AXIS_TOLERANCE, axisValues, tidy, type Axis } from "../../src/data/axis.js";
import {
  EARTH_FIELDS,
  FIELD_UNITS,
  Q_LAWS,
  type Attachment,
  type Earth,
  type Grid,
} from "../../src/data/earth.js";
import { parseUnit } from "../../src/data/units.js";
import { DataError } from "../../src/messages/errors.js";
import { formatCount, formatNumber } from "../../src/messages/words.js";
import type { Hdf5Dataset, Hdf5File } from "./library.js";
import {
  asFloats,
  attributeOf,
  datasetAt,
  datasetsIn,
  holdsNumbers,
  setAttribute,
  writeScale,
} from "./library.js";

const VERSION = 1;
const OWN_ATTRIBUTES = ["seisq_earth_version", "dx", "dz", "ox", "oz", "reference_frequency", "q_law"];
/** A small compressed file can declare any shape, so sizes are limited before anything is allocated. */
const MAX_VALUES = 2 ** 28;
const MAX_VALUES_IN_FILE = 2 ** 30;

const sizeOf = (dataset: Hdf5Dataset): number =>
  (dataset.shape ?? [0]).reduce((product, count) => product * count, 1);

function fieldName(path: string): string {
  const name = path.toLowerCase();
  return name === "density" ? "rho" : (EARTH_FIELDS.find((field) => field === name) ?? path);
}

const isKnownField = (path: string): boolean => EARTH_FIELDS.some((field) => field === fieldName(path));
const isPlane = (dataset: Hdf5Dataset): boolean => holdsNumbers(dataset) && dataset.shape?.length === 2;

/** Whether the file is an earth model, rather than traces or something else. */
export function holdsEarth(file: Hdf5File): boolean {
  if (attributeOf(file, "seisq_earth_version") !== undefined) return true;
  const keys = file.keys();
  if (keys.includes("traces")) return false;
  const hasGrid = (keys.includes("x") && keys.includes("z")) || attributeOf(file, "dz") !== undefined;
  return keys.some((key) => (hasGrid || isKnownField(key)) && datasetAt(file, key)?.shape?.length === 2);
}

function unitSize(dataset: Hdf5Dataset, wanted: string | undefined): number {
  const stated = parseUnit(String(attributeOf(dataset, "units") ?? attributeOf(dataset, "unit") ?? ""));
  return stated && stated.unit === wanted ? stated.size : 1;
}

function axisFromScale(scale: Hdf5Dataset, statedStep: number, name: string): Axis {
  // A section in time has seconds down its second axis.
  const unit = parseUnit(String(attributeOf(scale, "units")))?.unit === "s" ? "s" : "m";
  const size = unitSize(scale, unit);
  const values = asFloats(scale.value, Float64Array).map((value) => value * size);
  const count = values.length;
  const measured = count > 1 ? (values[count - 1] - values[0]) / (count - 1) : statedStep;
  const step =
    Math.abs(measured - statedStep) * count <= AXIS_TOLERANCE * statedStep ? statedStep : tidy(measured);
  const slack = (value: number): number =>
    AXIS_TOLERANCE * step + (scale.metadata.size < 8 ? 2 ** -22 * Math.abs(value) : 0);
  const stray = values.findIndex((value, i) => !(Math.abs(value - values[0] - i * step) <= slack(value)));
  if (count > 1 && !(step > 0 && stray < 0)) {
    const at = Math.max(stray, 0);
    throw new DataError(
      `${name}: ${scale.path} must rise in even steps, but its value ${at + 1} is ${formatNumber(values[at])}. Resample the model evenly.`,
    );
  }
  return { count, step, first: values[0], ...(unit === "s" ? { unit } : {}) };
}

/** The grid of one dataset, and whether that is stored as [nz, nx], which only scales can tell. */
function gridOf(file: Hdf5File, dataset: Hdf5Dataset, name: string): { grid: Grid; transposed: boolean } {
  const shape = dataset.shape as number[];
  const attached = [0, 1].map((dimension) => dataset.get_attached_scales(dimension).at(0));
  const [x, z] = ["x", "z"]
    .map((path) => datasetAt(file, path))
    .map((scale) => (scale?.shape?.length === 1 ? scale : undefined));
  const transposed = attached[0]
    ? /\/(z|depth)$/i.test(attached[0])
    : shape[0] !== shape[1] && x?.shape?.[0] === shape[1] && z?.shape?.[0] === shape[0];
  const axis = (letter: "x" | "z", dimension: number, named: Hdf5Dataset | undefined): Axis => {
    const stated = (key: string): number | undefined => {
      const value = attributeOf(dataset, key) ?? attributeOf(file, key);
      if (value === undefined) return undefined;
      if (Number.isFinite(Number(value)) && (key[0] === "o" || Number(value) > 0)) return Number(value);
      throw new DataError(
        `${name}: the attribute ${key} is "${value}", and must be a ${key[0] === "d" ? "positive " : ""}number of metres.`,
      );
    };
    const path = attached[dimension];
    const scale = path ? datasetAt(file, path) : named;
    const step = stated(`d${letter}`) ?? NaN;
    if (!scale || !holdsNumbers(scale))
      return { count: shape[dimension], step, first: stated(`o${letter}`) ?? 0 };
    if (sizeOf(scale) === shape[dimension]) return axisFromScale(scale, step, name);
    throw new DataError(
      `${name}: ${dataset.path} is ${shape.join(" × ")}, but ${scale.path} has ${sizeOf(scale)} values. Fields are [nx, nz].`,
    );
  };
  return { grid: { x: axis("x", transposed ? 1 : 0, x), z: axis("z", transposed ? 0 : 1, z) }, transposed };
}

function readField(dataset: Hdf5Dataset, field: string, grid: Grid, transposed: boolean): Float32Array {
  const size = unitSize(dataset, FIELD_UNITS[field]);
  const stored = asFloats(dataset.value, Float32Array);
  const [nx, nz] = [grid.x.count, grid.z.count];
  return size === 1 && !transposed
    ? stored
    : stored.map((_, i) => size * stored[transposed ? (i % nz) * nx + Math.floor(i / nz) : i]);
}

function refuseOversize(datasets: readonly Hdf5Dataset[], name: string): void {
  const total = datasets.reduce((sum, dataset) => sum + sizeOf(dataset), 0);
  if (total <= MAX_VALUES_IN_FILE && datasets.every((dataset) => sizeOf(dataset) <= MAX_VALUES)) return;
  const limits = `${formatCount(MAX_VALUES)} in one array and ${formatCount(MAX_VALUES_IN_FILE)} in all`;
  throw new DataError(
    `${name}: it claims ${formatCount(total)} values, and the limits for an earth are ${limits}.`,
  );
}

function settingsOf(file: Hdf5File, name: string): Pick<Earth, "referenceFrequency" | "qLaw"> {
  const [version, frequency, law] = ["seisq_earth_version", "reference_frequency", "q_law"].map((key) =>
    attributeOf(file, key),
  );
  if (Number(version) > VERSION)
    throw new DataError(`${name}: this is version ${version} of the earth format. Upgrade seisq to read it.`);
  if (frequency !== undefined && !(Number(frequency) > 0 && Number(frequency) < Infinity)) {
    throw new DataError(
      `${name}: the attribute reference_frequency is "${frequency}", and must be a positive number of hertz.`,
    );
  }
  const qLaw = Q_LAWS.find((known) => known === law);
  if (law !== undefined && !qLaw)
    throw new DataError(`${name}: the attribute q_law is "${law}", and must be one of ${Q_LAWS.join(", ")}.`);
  return {
    ...(frequency === undefined ? {} : { referenceFrequency: Number(frequency) }),
    ...(qLaw ? { qLaw } : {}),
  };
}

/** Reads a whole earth or, given the path of a dataset, an earth with that one field. A step that the file lacks is NaN. */
export function earthFrom(file: Hdf5File, name: string, only?: string): Earth {
  const settings = settingsOf(file, name);
  const wanted = only?.replace(/^\/+/, "");
  const all = datasetsIn(file).filter(([, dataset]) => holdsNumbers(dataset) && dataset.shape !== null);
  const datasets = wanted === undefined ? all : all.filter(([path]) => path === wanted);
  const planes = datasets.filter(
    ([path, dataset]) => isPlane(dataset) && sizeOf(dataset) > 0 && (wanted || !path.includes("/")),
  );
  const leading = planes.find(([path]) => isKnownField(path)) ?? planes.at(0);
  if (!leading) {
    const has =
      all
        .slice(0, 12)
        .map(([path, dataset]) => `/${path} [${dataset.shape?.join(", ")}]`)
        .join(", ") || "no numbers";
    throw new DataError(
      `${name}: there is no [nx, nz] dataset ${wanted ? `/${wanted}` : "such as /vp"}; the file has ${has}.`,
    );
  }
  refuseOversize(
    datasets.map(([, dataset]) => dataset),
    name,
  );
  const { grid, transposed } = gridOf(file, leading[1], name);

  const fields: [string, Float32Array][] = [];
  const attachments: [string, Attachment][] = [];
  for (const [path, dataset] of datasets) {
    const shape = dataset.shape as number[];
    const field = fieldName(path.replace(/.*\//, ""));
    if ((wanted || !path.includes("/")) && String(shape) === String(leading[1].shape)) {
      fields.push([field, readField(dataset, field, grid, transposed)]);
    } else if (isKnownField(path)) {
      throw new DataError(
        `${name}: /${path} is [${shape.join(", ")}], but /${leading[0]} is [${leading[1].shape?.join(", ")}]. Fields share one grid.`,
      );
    } else if (path !== "x" && path !== "z" && dataset.get_scale_name() === null) {
      const Type = dataset.metadata.type === 1 && dataset.metadata.size === 4 ? Float32Array : Float64Array;
      attachments.push([
        path,
        { shape, values: sizeOf(dataset) > 0 ? asFloats(dataset.value, Type) : new Type(0) },
      ]);
    }
  }
  const rank = (field: string): number => EARTH_FIELDS.findIndex((known) => known === field) + 1 || Infinity;
  fields.sort(([a], [b]) => rank(a) - rank(b) || 0);
  const attributes = Object.keys(wanted ? {} : file.attrs)
    .filter((key) => !OWN_ATTRIBUTES.includes(key))
    .map((key) => [key, attributeOf(file, key)])
    .filter(([, value]) => value !== undefined);
  const [byName, byPath, byKey] = [fields, attachments, attributes].map((entries) =>
    Object.fromEntries(entries),
  );
  return { kind: "earth", name, grid, fields: byName, ...settings, attachments: byPath, attributes: byKey };
}

/** Writes an earth into a new, empty file. */
export function fillEarthFile(file: Hdf5File, earth: Earth): void {
  const { x, z } = earth.grid;
  writeScale(file, "x", axisValues(x), "m");
  writeScale(file, "z", axisValues(z), z.unit ?? "m");
  for (const [name, data] of Object.entries(earth.fields)) {
    if (!data) continue;
    const dataset = file.create_dataset({ name, data, shape: [x.count, z.count] });
    dataset.attach_scale(0, "/x");
    dataset.attach_scale(1, "/z");
    if (FIELD_UNITS[name]) setAttribute(dataset, "units", FIELD_UNITS[name]);
  }
  const groups = new Set<string>();
  for (const [path, attachment] of Object.entries(earth.attachments ?? {})) {
    if (!attachment) continue;
    for (const { index } of path.matchAll(/\//g)) {
      const group = path.slice(0, index);
      if (!groups.has(group)) file.create_group(group);
      groups.add(group);
    }
    file.create_dataset({ name: path, data: attachment.values, shape: [...attachment.shape] });
  }
  const own = {
    dx: x.step,
    dz: z.step,
    ox: x.first,
    oz: z.first,
    reference_frequency: earth.referenceFrequency,
    q_law: earth.qLaw,
  };
  for (const [key, value] of Object.entries({ ...earth.attributes, ...own, seisq_earth_version: VERSION })) {
    if (value !== undefined && !Number.isNaN(value)) setAttribute(file, key, value);
  }
}
