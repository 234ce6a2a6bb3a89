/** What an option accepts, as plain data. The help and fixtures/tools.json are made from it. */

/** Logs travel as a table, as traces or as an earth; `page` is HTML; `words` are operands that name no file. */
type DataKind = "traces" | "earth" | "table" | "logs" | "picture" | "page" | "text" | "words";

/** One kind of data, or any of several. */
export type Kind = DataKind | readonly DataKind[];

/** `min` and `max` are included; `above` is not. */
export interface Range {
  readonly min?: number;
  readonly max?: number;
  readonly above?: number;
}

/** How many items a list may have. */
export interface Length {
  readonly min: number;
  readonly max?: number;
}

export interface Schema extends Range {
  /**
   * The type of the value or, in a list, of each item. A `size` is in bytes, and may be typed as 500M. An `expression` is
   * arithmetic. An `assignment` is NAME=..., in the form that the flag's placeholder shows.
   */
  readonly type:
    | "switch"
    | "number"
    | "integer"
    | "size"
    | "choice"
    | "text"
    | "expression"
    | "assignment"
    | "file"
    | "folder";
  readonly unit?: string;
  /** Present if the value is a list, which is typed with commas. */
  readonly length?: Length;
  /** Each item of the list must be above the one before it. */
  readonly rising?: true;
  /** The names that a `choice` takes. */
  readonly choices?: readonly string[];
  /** Words that may replace the whole value, such as auto or inf. */
  readonly keywords?: readonly string[];
  /** Present if the option is typed as KEY=VALUE. The rest of the schema then describes the VALUE. */
  readonly keys?: readonly string[];
  /** The file that a `file` names. With another type, such a file may replace the value. */
  readonly file?: { readonly direction: "read" | "write"; readonly kind?: Kind };
  /** The value that is used if the option is left out. */
  readonly default?: string | number | readonly (string | number)[];
  /** In words, a default that follows from the data or from other options. */
  readonly defaultRule?: string;
}
