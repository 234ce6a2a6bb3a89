/**
 * Traces in HDF5: float32 /traces [trace, sample] on the dimension scale /time, and /headers/KEY. /first_time is there
 * if the traces start at different times. Root attributes repeat the axis exactly, and carry the metadata.
 */
export const VERSION_ATTRIBUTE = "seisq_traces_version";
export const VERSION = 1;
export const METADATA_ATTRIBUTE = "seisq_metadata";
/** The unit of /time when the sample interval is unknown, and the scale holds sample numbers. */
export const COUNTING_UNIT = "sample";

/** Each read or write of a dataset has a fixed cost, and there are a hundred headers, so they go in long runs. */
export const HEADER_RUN = 16384;

/** A dataset's name cannot be empty or a dot, nor hold a slash. */
export const datasetName = (key: string): string => key.replace(/[/\0]/g, "_").replace(/^\.?$/, "_");
