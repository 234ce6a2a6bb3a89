/** The kinds of option that the library offers, as `option.seconds(...)`. */
export { inputFile } from "./files.js";
export {
  choice,
  degrees,
  hertz,
  integer,
  metres,
  number,
  numbers,
  seconds,
  text,
  toggle,
} from "./options.js";
