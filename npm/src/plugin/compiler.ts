// From an import such as `./order.ts?schema=Order` to the code of its module, for any bundler.

import { existsSync } from "node:fs";
import path from "node:path";

import { productOf, run, schemaOf } from "../call.js";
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

/** Whether an import is ours. One with a scheme, such as `https:` or `virtual:`, is not. */
export function isSchemaImport(id: string): boolean {
  return SCHEMA_QUERY.test(id) && !/^(\0|[a-z][\w+-]+:)/i.test(id);
}

/** The types that an id's query names. */
function namesOf(query: string): string[] {
  return new URLSearchParams(query).getAll("schema").filter((name) => name !== "");
}

export function notFound(specifier: string): string {
  return `cannot find the types of \`${specifier}\``;
}

/** The types of a JavaScript file may stand beside it. */
function typesOf(file: string): string {
  const declarations = file.replace(/\.([cm]?)js$/, ".d.$1ts");
  return existsSync(declarations) ? declarations : file;
}

/**
 * Yarn's Plug'n'Play gives a workspace with peers a path that is not on the disk: `BASE/__virtual__/ID/N/REST` is `REST`
 * in the folder `N` levels above `BASE`. The addon reads such paths only for packages.
 */
function onDisk(file: string): string {
  const [, base, levels, rest] = /^(.*)[\\/]__virtual__[\\/][^\\/]+[\\/](\d+)[\\/](.*)$/.exec(file) ?? [];
  if (base === undefined || rest === undefined || /\.zip[\\/]/.test(rest)) return file;
  return path.join(base, "../".repeat(Number(levels)), rest);
}

export interface Compiled {
  /** The types that were asked for. */
  names: string[];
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

  /**
   * The file with the types of an import. `bundled` is where the bundler finds it, which for a package is its JavaScript
   * or nothing. So the compiler's rules decide, unless the bundler has found TypeScript or was given a path.
   */
  async locate(specifier: string, importer: string, bundled: string | undefined): Promise<string | undefined> {
    const isPath = specifier.startsWith(".") || path.isAbsolute(specifier);
    if (bundled !== undefined && (isPath || /\.[cm]?tsx?$/.test(bundled))) return bundled;
    const step = await run(
      this.request,
      { resolve: { specifier, importer: onDisk(path.resolve(importer)) } },
      undefined,
    );
    const found = JSON.parse(productOf(step, "json")) as string | null;
    return found === null ? bundled : path.normalize(found);
  }

  /** `id` is an absolute path with its query. */
  async compile(id: string): Promise<Compiled> {
    const [file, query] = splitId(id);
    const names = namesOf(query);
    const request = { ...this.request, paths: [typesOf(onDisk(path.resolve(file)))], keepsInputs: true };
    const { json, reports, inputs } = await run(request, { schema: readNames(names) }, this.options.hook);
    const diagnostics = reports.map(diagnosticOf);
    const text = json && toJson(schemaOf(json, this.options.transform), "the result of `transform`");
    return {
      names,
      // In an object literal, a property called `__proto__` would set the prototype.
      code: text && `export default /* @__PURE__ */ JSON.parse(${JSON.stringify(text)});\n`,
      errors: diagnostics.filter(({ severity }) => severity === "error"),
      warnings: diagnostics.filter(({ severity }) => severity === "warning"),
      inputs,
    };
  }
}
