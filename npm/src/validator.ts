import { readString } from "./config.js";
import { type Diagnostic, GenSchemasError } from "./diagnostics.js";
import { diagnosticOf, toJson } from "./faults.js";
import type * as native from "./native.js";
import type { Validator } from "./types.js";

/** What reports call a value that comes from no file. */
const VALUE_NAME = "value.json";

function throwAny(diagnostics: Diagnostic[]): void {
  if (diagnostics.length > 0) throw new GenSchemasError(diagnostics);
}

export function wrapValidator(inner: native.Validator): Validator {
  const explainText = (text: string, name: string): Diagnostic[] => inner.explain(name, text).map(diagnosticOf);
  // A request without a body is `undefined`, which no JSON type admits; asking about it is no mistake.
  const isValid = (value: unknown): boolean => value !== undefined && inner.isValid(toJson(value, "the value"));
  // Indented, so that a report shows one line of the value.
  const explain = (value: unknown): Diagnostic[] =>
    isValid(value) ? [] : explainText(value === undefined ? "" : toJson(value, "the value", 2), VALUE_NAME);
  return {
    isValid,
    explain,
    validate: (value) => throwAny(explain(value)),
    validateText: (text, name = VALUE_NAME) =>
      throwAny(explainText(readString(text, "the text"), readString(name, "the file's name"))),
  };
}
