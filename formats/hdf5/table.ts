/** Tables in HDF5: one dataset at the root for each column. */
import type { Table, TableColumn } from "../../src/data/table.js";
import { DataError } from "../../src/messages/errors.js";
import { outputName, writeThroughFile } from "../output.js";
import { statedUnit, unpacker } from "./conventions.js";
import {
  attributeOf,
  holdsNumbers,
  setAttribute,
  withHdf5,
  type Hdf5Dataset,
  type Hdf5File,
} from "./library.js";
import { datasetName } from "./trace-layout.js";

export const TABLE_VERSION_ATTRIBUTE = "seisq_table_version";
const VERSION = 1;

/** `datasets` are one-dimensional and of one length. The attribute `column` gives their order, which HDF5 does not keep. */
export function tableFromDatasets(file: Hdf5File, datasets: readonly Hdf5Dataset[], name: string): Table {
  const version = Number(attributeOf(file, TABLE_VERSION_ATTRIBUTE));
  if (version > VERSION)
    throw new DataError(
      `${name}: this is version ${version} of seisq's layout for tables. Upgrade seisq to read it.`,
    );
  const place = (dataset: Hdf5Dataset): number => Number(attributeOf(dataset, "column")) || 0;
  const column = (dataset: Hdf5Dataset): TableColumn => {
    const [unit, stored] = [statedUnit(dataset), dataset.shape?.[0] ? dataset.value : new Float64Array(0)];
    const values = holdsNumbers(dataset)
      ? unpacker(dataset, Float64Array)(stored)
      : Array.from(stored as ArrayLike<unknown>, String);
    return {
      name: String(attributeOf(dataset, "heading") ?? dataset.path.slice(1)).toLowerCase(),
      values,
      ...(unit ? { unit } : {}),
    };
  };
  return { kind: "table", name, columns: datasets.toSorted((a, b) => place(a) - place(b)).map(column) };
}

function fillTableFile(file: Hdf5File, table: Table): void {
  const taken = new Set<string>();
  table.columns.forEach(({ name: heading, unit, values }, i) => {
    const name = taken.has(datasetName(heading)) ? `${datasetName(heading)}_${i + 1}` : datasetName(heading);
    taken.add(name);
    const data =
      values instanceof Float64Array || values.length === 0
        ? new Float64Array(values as Float64Array)
        : [...values];
    const dataset = file.create_dataset({ name, data, shape: [data.length] });
    setAttribute(dataset, "column", i + 1);
    if (name !== heading) setAttribute(dataset, "heading", heading);
    if (unit) setAttribute(dataset, "units", unit);
  });
  setAttribute(file, TABLE_VERSION_ATTRIBUTE, VERSION);
}

export const writeHdf5Table = (table: Table, path: string | undefined): Promise<void> =>
  writeThroughFile(path, (temporary) =>
    withHdf5(temporary, "w", outputName(path), (file) => fillTableFile(file, table)),
  );
