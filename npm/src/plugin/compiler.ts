// From an import such as `./order.ts?schema=Order` to the code of its module, for any bundler.

import { existsSync } from "node:fs";
import path from "node:path";

import { run, schemaOf } from "../call.js";
import { readConfig, readNames } from "../config.js";
import { type Diagnostic, GenSchemasError } from "../diagnostics.js";
import { diagnosticOf, fault, toJson } from "../faults.js";
import type { Inputs, Request } from "../native.js";
import type { Options } from "../types.js";

export const NAME = "gen-schemas";

/** The ids that are ours. esbuild reads it with Go's engine. */
export const SCHEMA_QUERY = /\?([^?]*&)?schema=/;

/** The file, and the query with its `?`. */
export function splitId(id: string): [string, string] {
  const at = id.lastIndexOf("?");
  return [id.slice(0, at), id.slice(at)];
}

/** A bundler resolves a package to its JavaScript, whose types stand beside it. */
function typesOf(file: string): string {
  const declarations = file.replace(/\.([cm]?)js$/, ".d.$1ts");
  return existsSync(declarations) ? declarations : file;
}

export interface Compiled {
  /** Absent where there is an error. */
  code?: string;
  errors: Diagnostic[];
  warnings: Diagnostic[];
  /** Also after an error, so that mending it rebuilds. */
  inputs: Inputs | undefined;
}

export class Compiler {
  private readonly request: Request;

  constructor(private readonly options: Options) {
    this.request = readConfig(options);
    const misplaced = ["path", "type", "onWarning"].filter((key) => key in options);
    if (misplaced.length > 0) {
      const help = "each import names its file and type, and warnings go to the bundler";
      throw new GenSchemasError(misplaced.map((key) => fault("config", `the plugin has no option \`${key}\``, help)));
    }
  }

  /** `id` is an absolute path with its query. */
  async compile(id: string): Promise<Compiled> {
    const [file, query] = splitId(id);
    const names = new URLSearchParams(query).getAll("schema").filter((name) => name !== "");
    const request = { ...this.request, paths: [typesOf(path.resolve(file))], keepsInputs: true };
    const { json, reports, inputs } = await run(request, { schema: readNames(names) }, this.options.hook);
    const diagnostics = reports.map(diagnosticOf);
    const text = json && toJson(schemaOf(json, this.options.transform), "the result of `transform`");
    return {
      // In an object literal, a property called `__proto__` would set the prototype.
      code: text && `export default /* @__PURE__ */ JSON.parse(${JSON.stringify(text)});\n`,
      errors: diagnostics.filter(({ severity }) => severity === "error"),
      warnings: diagnostics.filter(({ severity }) => severity === "warning"),
      inputs,
    };
  }
}
