/** A place that a diagnostic is about. */
export interface Label {
  /** Relative to the current folder. */
  file: string;
  /** Counted from 1. */
  line: number;
  /** In characters, counted from 1. */
  column: number;
  /** The column after the marked text, on the same line. */
  endColumn: number;
  label: string;
}

/** An error or a warning, as `--message-format json` prints it. */
export interface Diagnostic {
  /** A stable name, such as `unknown-name`. */
  code: string;
  severity: "error" | "warning";
  message: string;
  /** The first is where the fault is. */
  labels: Label[];
  help: string | null;
  /** For a fault in data, the keys and indices that lead to the wrong, missing or unknown member. */
  path?: (string | number)[];
  /** For a break, a whole document that only one of the two schemas accepts. */
  witness?: unknown;
  /** The type that the witness is of, where it has a name. */
  root?: string | null;
  /** The diagnostic as the command prints it. */
  report: string;
}

/** Everything that went wrong in one call. Its message is the reports. */
export class GenSchemasError extends Error {
  /** The errors, and the warnings found beside them. */
  declare readonly diagnostics: Diagnostic[];

  constructor(diagnostics: Diagnostic[], options?: { cause?: unknown }) {
    super(diagnostics.map(({ report }) => report).join("\n\n"), options);
    // Node prints an uncaught error's enumerable properties, which would say everything twice.
    Object.defineProperty(this, "diagnostics", { value: diagnostics });
  }
}
GenSchemasError.prototype.name = "GenSchemasError";
