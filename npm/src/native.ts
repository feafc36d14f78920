// The addon, which is built from `npm/native`. It is loaded on first use.

import { nativeFile } from "./platform.js";

export interface Request {
  folder: string;
  paths: string[];
  tsconfig?: string;
  sources: Record<string, string>;
  /** Keys of `schemas.toml`, which the addon checks. */
  options: Record<string, unknown>;
  hasHook: boolean;
  /** Whether a schema comes with its inputs. Node frees those only between turns of its event loop. */
  keepsInputs?: boolean;
}

export type Task =
  | { schema: string[] }
  | { validator: string }
  | { expand: string }
  | { module: { types: string[]; path: string } }
  | { resolve: { specifier: string; importer: string } };

export type Versions =
  { schemas: [unknown, unknown] } | { files: [string, string] } | { against: { config: string; revision: string } };

/** A diagnostic, for programs and for people. */
export interface Report {
  json: string;
  text: string;
}

/** A question for the hook, or else the result. */
export interface Step {
  question?: string;
  json?: string;
  validator?: Validator;
  inputs?: Inputs;
  reports: Report[];
}

export interface Call {
  step(answer?: string): Step;
  stepAsync(answer?: string): Promise<Step>;
  close(): void;
}

export interface Inputs {
  areCurrent(): boolean;
  files(): string[];
  wholeFiles(): string[];
  missing(): string[];
  folders(): string[];
}

export interface Validator {
  isValid(json: string): boolean;
  explain(name: string, text: string): Report[];
}

interface Addon {
  Call: new (request: string) => Call;
  checkOptions(options: string): Report[];
  compare(request: string): Step;
}

let loaded: Addon | undefined;

export function addon(): Addon {
  return (loaded ??= require(nativeFile("gen-schemas.node")) as Addon);
}
