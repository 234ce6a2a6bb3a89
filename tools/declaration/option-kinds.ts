/** The kinds of option that the library offers, as `option.seconds(...)`. */
export {
  choice,
  degrees,
  hertz,
  inputFile,
  integer,
  metres,
  number,
  numbers,
  seconds,
  text,
  toggle,
} from "./options.js";
