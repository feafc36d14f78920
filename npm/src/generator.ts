import { productOf, run, runSync, schemaOf } from "./call.js";
import { readConfig, readNames, readString } from "./config.js";
import type { Diagnostic } from "./diagnostics.js";
import { diagnosticOf } from "./faults.js";
import type { Request, Step } from "./native.js";
import type { Config, Expansion, GeneratedModule, Schema, Validator } from "./types.js";
import { wrapValidator } from "./validator.js";

function printingEachOnce(): (warning: Diagnostic) => void {
  const printed = new Set<string>();
  return ({ report }) => {
    if (!printed.has(report)) process.emitWarning(report, "GenSchemasWarning");
    printed.add(report);
  };
}

/**
 * Makes schemas from the files of one config. Each call sees the files as they are then, and parses only those that
 * have changed. A failure throws a `GenSchemasError`; what a callback throws is passed on as it is.
 */
export class SchemaGenerator {
  private readonly request: Request;
  private readonly hook: Config["hook"];
  private readonly transform: Config["transform"];
  private readonly onWarning: (warning: Diagnostic) => void;
  /** For each list of names that has been asked for, the last result if it may serve again. */
  private readonly results = new Map<string, Step | undefined>();

  constructor(config: Config) {
    this.request = readConfig(config);
    this.hook = config.hook;
    this.transform = config.transform;
    this.onWarning = config.onWarning ?? printingEachOnce();
  }

  /** One schema for these names or type expressions. `"*"`, or no name, stands for every exported type. */
  createSchema(names?: string | readonly string[]): Schema {
    const task = { schema: readNames(names) };
    const key = JSON.stringify(task.schema);
    const last = this.results.get(key);
    // Most names are asked for only once, and a hook may answer otherwise next time.
    const keepsInputs = this.results.has(key) && !this.hook;
    const step = last?.inputs?.areCurrent() ? last : runSync({ ...this.request, keepsInputs }, task, this.hook);
    this.results.set(key, keepsInputs ? step : undefined);
    return this.finish(step);
  }

  /** The same on another thread. Only the callbacks run on this one. */
  async createSchemaAsync(names?: string | readonly string[]): Promise<Schema> {
    return this.finish(await run(this.request, { schema: readNames(names) }, this.hook));
  }

  /**
   * The code of a module for these types, which is to be saved at `path`. A path that ends in `.js` gives JavaScript
   * and a `.d.ts`. Nothing is written.
   */
  createModule(names?: string | readonly string[], path = "checks.ts"): GeneratedModule {
    const task = { module: { types: readNames(names), path: readString(path, "the path") } };
    const step = runSync(this.request, task, this.hook);
    const json = productOf(step, "json");
    step.reports.forEach((report) => this.onWarning(diagnosticOf(report)));
    return JSON.parse(json) as GeneratedModule;
  }

  /** A validator for one type. Make it once, and use it many times. */
  validator(name: string): Validator {
    const step = runSync(this.request, { validator: readString(name, "the type") }, this.hook);
    return wrapValidator(productOf(step, "validator"));
  }

  /** One type with everything in it worked out, as TypeScript and as a list of members. */
  expand(name: string): Expansion {
    const step = runSync(this.request, { expand: readString(name, "the type") }, this.hook);
    return JSON.parse(productOf(step, "json")) as Expansion;
  }

  private finish(step: Step): Schema {
    const json = productOf(step, "json");
    step.reports.forEach((report) => this.onWarning(diagnosticOf(report)));
    return schemaOf(json, this.transform);
  }
}
