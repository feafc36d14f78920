// Tells whether a change to a schema breaks existing data.

import { productOf } from "./call.js";
import { isRecord, readString } from "./config.js";
import type { Diagnostic } from "./diagnostics.js";
import { diagnosticOf, guarded, toJson, usageError } from "./faults.js";
import { addon, type Versions } from "./native.js";

const DIRECTIONS = ["narrowing", "widening", "both"] as const;

export interface DiffOptions {
  /**
   * Which changes are breaks: those after which old data does not fit (`narrowing`, the default), those after which new
   * data does not fit old readers (`widening`), or `both`. For `diffAgainst` it overrides the config's `direction`.
   */
  direction?: (typeof DIRECTIONS)[number];
}

export interface DiffAgainstOptions extends DiffOptions {
  /** The config, or its folder. The default is `schemas.toml` in the current folder. */
  config?: string;
}

/** What a change to a schema means for existing data. */
export interface Comparison {
  /** Whether there is a break that the config does not allow. */
  isBreaking: boolean;
  /** An error for each break, with its `witness`. A warning for each allowed one, and where we cannot tell. */
  reports: Diagnostic[];
  /** The changes that break nothing, in words. */
  compatible: string[];
  /** The outputs that the revision does not have. */
  uncommitted: string[];
  /** All of it in a line. */
  summary: string;
}

function checkKeys(options: unknown, known: string[]): void {
  if (!isRecord(options)) throw usageError("the options must be an object");
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined) throw usageError(`unknown option \`${unknown}\``);
}

function compare(versions: Versions, { direction }: DiffOptions): Comparison {
  if (direction !== undefined && !DIRECTIONS.includes(direction)) {
    throw usageError(`\`direction\` must be one of ${DIRECTIONS.join(", ")}`);
  }
  const request = toJson([versions, direction ?? null], "a schema");
  const native = addon();
  const step = guarded(() => native.compare(request));
  return { ...(JSON.parse(productOf(step, "json")) as Comparison), reports: step.reports.map(diagnosticOf) };
}

/** Compares two schemas, in any dialect. A break is a result; only what is no schema throws. */
export function diff(before: object | boolean, after: object | boolean, options: DiffOptions = {}): Comparison {
  checkKeys(options, ["direction"]);
  return compare({ schemas: [before, after] }, options);
}

/** The same for two files, in JSON or YAML, which the reports point into. */
export function diffFiles(before: string, after: string, options: DiffOptions = {}): Comparison {
  checkKeys(options, ["direction"]);
  return compare({ files: [readString(before, "a path"), readString(after, "a path")] }, options);
}

/** Compares what a `schemas.toml` gives now with the outputs at a git revision. Reports point into the TypeScript. */
export function diffAgainst(revision: string, options: DiffAgainstOptions = {}): Comparison {
  checkKeys(options, ["direction", "config"]);
  const config = readString(options.config ?? "schemas.toml", "`config`");
  return compare({ against: { config, revision: readString(revision, "the revision") } }, options);
}
