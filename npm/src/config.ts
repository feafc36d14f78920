// Reads a config. The keys that `schemas.toml` also has are left to the addon, which knows them all.

import { type Diagnostic, GenSchemasError } from "./diagnostics.js";
import { diagnosticOf, fault, guarded, toJson, usageError } from "./faults.js";
import { addon, type Request } from "./native.js";
import type { Config } from "./types.js";

interface Kind {
  name: string;
  fits(value: unknown): boolean;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === "[object Object]";
}

const isString = (value: unknown): boolean => typeof value === "string";
const isList = (value: unknown): boolean => Array.isArray(value) && value.every(isString);

const STRING: Kind = { name: "a string", fits: isString };
const LIST: Kind = { name: "a list of strings", fits: isList };
const STRINGS: Kind = { name: "a string or a list of strings", fits: (value) => isString(value) || isList(value) };
const FLAG: Kind = { name: "`true` or `false`", fits: (value) => typeof value === "boolean" };
const CALLBACK: Kind = { name: "a function", fits: (value) => typeof value === "function" };
const FILES: Kind = {
  name: "an object with a text for each path",
  fits: (value) => isRecord(value) && Object.values(value).every(isString),
};

/** The keys that `schemas.toml` lacks, or has under another name. */
const OWN_KEYS = new Map<string, { kind: Kind; renamed?: string }>([
  ["path", { kind: STRINGS }],
  ["type", { kind: STRINGS }],
  ["tsconfig", { kind: STRING }],
  ["sources", { kind: FILES }],
  ["hook", { kind: CALLBACK }],
  ["transform", { kind: CALLBACK }],
  ["onWarning", { kind: CALLBACK }],
  ["skipTypeCheck", { kind: FLAG }],
  ["sortProps", { kind: FLAG }],
  ["schemaId", { kind: STRING, renamed: "id" }],
  ["encodeRefs", { kind: FLAG, renamed: "ref-encode" }],
  ["extraTags", { kind: LIST, renamed: "validation-keywords" }],
]);

const NO_PROGRAM = fault(
  "config",
  "`tsProgram` cannot be used: gen-schemas reads the sources itself, without the compiler",
  "name the files with `path` or `tsconfig`, or give their texts as `sources`",
);

function ownKeyLike(key: string): string | undefined {
  const fold = (name: string): string => name.toLowerCase().replace(/-|s$/g, "");
  return [...OWN_KEYS.keys()].find((own) => fold(own) === fold(key));
}

/** The options for the addon, and the faults of the other keys. */
function divide(config: object): [Record<string, unknown>, Diagnostic[]] {
  const options: [string, unknown][] = [];
  const faults: Diagnostic[] = [];
  for (const [key, value] of Object.entries(config) as [string, unknown][]) {
    if (value == null) continue;
    const [own, meant] = [OWN_KEYS.get(key), ownKeyLike(key)];
    if (key === "tsProgram") faults.push(NO_PROGRAM);
    else if (own && !own.kind.fits(value)) faults.push(fault("config", `\`${key}\` must be ${own.kind.name}`));
    else if (!own && meant) faults.push(fault("config", `unknown option \`${key}\``, `did you mean \`${meant}\`?`));
    else if (!own || own.renamed) options.push([own?.renamed ?? key, JSON.parse(toJson(value, `\`${key}\``))]);
  }
  return [Object.fromEntries(options), faults];
}

/** A copy of what the config says. Relative paths start at the folder that is current now. */
export function readConfig(config: Config): Request {
  if (!isRecord(config as unknown)) throw usageError("the config must be an object");
  const [options, faults] = divide(config);
  const native = addon();
  faults.push(...guarded(() => native.checkOptions(JSON.stringify(options))).map(diagnosticOf));
  if (faults.length > 0) throw new GenSchemasError(faults);
  return {
    folder: process.cwd(),
    paths: [config.path || []].flat(),
    tsconfig: config.tsconfig || undefined,
    sources: { ...config.sources },
    options,
    hasHook: config.hook != null,
  };
}

/** As in ts-json-schema-generator, no name means every exported type. */
export function readNames(names: unknown): string[] {
  if (names != null && !STRINGS.fits(names)) throw usageError(`the types must be ${STRINGS.name}`);
  const list = [names ?? []].flat() as string[];
  return list.length > 0 ? list : ["*"];
}

export function readString(value: unknown, subject: string): string {
  if (typeof value !== "string") throw usageError(`${subject} must be a string`);
  return value;
}
