import { SchemaGenerator } from "./generator.js";
import type { Config, GeneratedModule, Schema } from "./types.js";

export { type Diagnostic, GenSchemasError, type Label } from "./diagnostics.js";
export { type Comparison, diff, diffAgainst, type DiffAgainstOptions, diffFiles, type DiffOptions } from "./diff.js";
export type * from "./types.js";
export { SchemaGenerator };

/** The defaults of the keys that ts-json-schema-generator has, for scripts that spread them. */
export const DEFAULT_CONFIG = {
  additionalProperties: false,
  discriminatorType: "json-schema",
  encodeRefs: true,
  expose: "export",
  extraTags: [],
  fullDescription: false,
  functions: "comment",
  jsDoc: "extended",
  markdownDescription: false,
  minify: false,
  skipTypeCheck: false,
  sortProps: true,
  strictTuples: false,
  topRef: true,
} as const satisfies Config;

/** A config with the defaults filled in. */
export type CompletedConfig = Config & Required<Pick<Config, keyof typeof DEFAULT_CONFIG>>;

/** Checks the config, and reads no file yet. */
export function createGenerator(config: Config): SchemaGenerator {
  return new SchemaGenerator(config);
}

/** The schema of the config's `type`, made on another thread. */
export async function generateSchema(config: Config): Promise<Schema> {
  return createGenerator(config).createSchemaAsync(config.type);
}

/** The schema of the config's `type`. */
export function generateSchemaSync(config: Config): Schema {
  return createGenerator(config).createSchema(config.type);
}

/** The code of a module for the config's `type`, which is to be saved at `path`. Nothing is written. */
export function createModule(config: Config, path?: string): GeneratedModule {
  return createGenerator(config).createModule(config.type, path);
}
