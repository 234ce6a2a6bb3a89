/**
 * Traces in Arrow are one row each. Whatever the numbers need is in columns, since other programs drop metadata.
 * The two units are there only if they are not seconds and metres. Every other column is a header.
 */
export const OWN_COLUMNS = ["samples", "sample_interval", "first_time", "axis_unit", "length_unit"];
export const METADATA_KEY = "seisq.metadata";
