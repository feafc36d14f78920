import type { JSONSchema7 } from "json-schema";

import type { Diagnostic } from "./diagnostics.js";

/** A schema. Its type is that of the default dialect, draft 7. */
export type Schema = JSONSchema7;
export type Definition = JSONSchema7;

export type Expose = "all" | "none" | "export";
export type JsDoc = "none" | "basic" | "extended";
export type FunctionOptions = "fail" | "comment" | "hide";
export type Reader = "fastify" | "codegen" | "editor" | "openai" | "anthropic" | "mcp";
export type Layout = "declared" | "compact";
export type Dialect =
  | "draft-04"
  | "draft-07"
  | "2019-09"
  | "2020-12"
  | "openapi-3.0"
  | "openapi-3.1"
  | "openai-strict"
  | "anthropic-strict"
  | "mcp";
export type Reading =
  "more-tags" | "editor-docs" | "enum-names" | "read-only" | "class-members" | "to-json" | "collections" | "validators";

/** What shapes a schema. */
export interface Options {
  /** Sets the options that this reader needs. An option that you give wins, and your `with` adds to the reader's. */
  for?: Reader;
  /** The tsconfig. Without it, the nearest one above the first file. */
  tsconfig?: string;
  /** The schema's `$id`. */
  schemaId?: string;
  /** Which types get a definition of their own. Default: `"export"`. */
  expose?: Expose;
  /** The root is a `$ref` to a definition. Default: `true`. */
  topRef?: boolean;
  /** How much of JSDoc is read. Default: `"extended"`. */
  jsDoc?: JsDoc;
  /** Opt-in features, which ts-json-schema-generator lacks. */
  with?: readonly Reading[];
  /** What `number` becomes. Default: `"number"`. */
  defaultNumberType?: "number" | "integer";
  /** Adds `markdownDescription`, which keeps the comment's line breaks. */
  markdownDescription?: boolean;
  /** Adds `fullDescription`, the whole comment with its tags. */
  fullDescription?: boolean;
  /** Names in a `$ref` are percent-encoded. Default: `true`. */
  encodeRefs?: boolean;
  /** More JSDoc tags to copy into the schema as keywords. */
  extraTags?: readonly string[];
  /** Objects without an index signature allow other properties. */
  additionalProperties?: boolean;
  /** `"open-api"` spells a union with a `@discriminator` with `oneOf` and OpenAPI's keyword, and `"any-of"` as a plain `anyOf`. */
  discriminatorType?: "json-schema" | "open-api" | "any-of";
  /** What becomes of functions, and of other types with no JSON form. Default: `"comment"`. */
  functions?: FunctionOptions;
  /** How the schema is divided into definitions. Default: `"declared"`. */
  layout?: Layout;
  /** `"identifiers"` gives the definition of `Page<Order>` the key `PageOrder`. Default: `"written"`. */
  names?: "written" | "identifiers";
  /** A document may have a string `"$schema"` at its top. */
  allowSchemaKey?: boolean;
  /** Lets files refer to each other, where there is one for each type. It has no effect on a single schema. */
  crossRefs?: boolean;
  /** The schema language. Default: `"draft-07"`. */
  dialect?: Dialect;
  /** By a type's name, the schema that stands for it. */
  overrides?: Record<string, object>;
  /** `false` sorts the keys, as the command does. Default: `true`. */
  unstable?: boolean;
  /** Files in memory, by path. They hide those on the disk, and without `path` they are the roots. */
  sources?: Record<string, string>;
  /**
   * Sees each evaluated type, and may return the schema that stands for it. A named type is shown with its name first;
   * if the hook passes, the type behind the name is shown too.
   */
  hook?: (type: TypeInfo) => object | null | undefined | void;
  /** Changes the finished schema in place, or returns another. Validators use the schema from before it. */
  transform?: (schema: Schema) => object | undefined | void;
}

/** The `Config` of ts-json-schema-generator, and our own options. */
export interface Config extends Options {
  /** The source files, as paths or globs. Without it, `sources`, or else the files of the tsconfig. */
  path?: string | readonly string[];
  /** The types for `generateSchema`; `createSchema` takes its own. Default: `"*"`, every exported one. */
  type?: string | readonly string[];
  /** Gets each warning of each call. Without it, Node prints each warning once. */
  onWarning?: (warning: Diagnostic) => void;
  /** No effect: only what a type needs is ever checked. */
  skipTypeCheck?: boolean;
  /** No effect: the result is an object. */
  minify?: boolean;
  /** No effect, as in the `createSchema` of ts-json-schema-generator. See `unstable`. */
  sortProps?: boolean;
  /** No effect: tuples never allow more items. */
  strictTuples?: boolean;
  /** Throws, as there is no compiler to take it. Use `tsconfig`, `path` or `sources`. */
  tsProgram?: never;
}

/** An evaluated type, as a hook sees it. */
export interface TypeInfo {
  /** The name that it was referred to by, without arguments: `Api.Order`. */
  name: string | null;
  /** An `"unresolved"` type is an error, unless the hook gives its schema. */
  kind: "function" | "constructor" | "list" | "object" | "union" | "simple" | "unresolved";
  /** The type as TypeScript on one line, cut where it is long. */
  text: string;
  /** The description in its declaration's JSDoc. */
  description: string | null;
  /** The tags in that JSDoc, named without their `@`. */
  tags: { name: string; text: string }[];
  /** For a function or a constructor, the parameters of its first signature. */
  parameters: { name: string; type: string; optional: boolean }[];
  /** For a function or a constructor, the type of its result. */
  returns: string | null;
}

/** A type with everything in it worked out. */
export interface Expansion {
  /** A `.d.ts` file that declares the type and needs no other file. */
  text: string;
  /** For a union, the members that all its alternatives have. */
  members: Member[];
}

/** Guards, parsers and schemas for some types, as code that imports nothing at run time. */
export interface GeneratedModule {
  /** Where it belongs, as an absolute path. Its imports of types are relative to that place. */
  path: string;
  code: string;
  /** Beside JavaScript, its `.d.ts`. */
  declarations?: { path: string; code: string };
}

export interface Member {
  name: string;
  /** As TypeScript, which may use the names that the expansion's text declares. */
  type: string;
  optional: boolean;
  readonly: boolean;
  /** Its JSDoc comment without the stars, tags included. */
  docs: string | null;
  /** Where it is declared. The path is absolute. */
  location: { file: string; line: number; column: number } | null;
}

/** Checks data against a type as it was when the validator was made. Values count as `JSON.stringify` writes them. */
export interface Validator {
  /** Whether the value fits. */
  isValid(this: void, value: unknown): boolean;
  /** A diagnostic for each fault, with its places in the value and in the TypeScript; none if the value fits. */
  explain(this: void, value: unknown): Diagnostic[];
  /** Throws those diagnostics, if there are any. */
  validate(this: void, value: unknown): void;
  /** The same for a data file. `name` is shown in reports, and its extension says the format: JSON, YAML and so on. */
  validateText(this: void, text: string, name?: string): void;
}
