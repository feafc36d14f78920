// Makes diagnostics: from the addon's reports, and for the faults that JavaScript finds.

import { type Diagnostic, GenSchemasError } from "./diagnostics.js";
import type { Report } from "./native.js";

export function diagnosticOf({ json, text }: Report): Diagnostic {
  return { ...(JSON.parse(json) as Diagnostic), report: text.trimEnd() };
}

/** A fault of the call itself, which has no place in a file. */
export function fault(code: "usage" | "config", message: string, help?: string): Diagnostic {
  const report = `error[${code}]\n  × ${message}${help ? `\n  help: ${help}` : ""}`;
  return { code, severity: "error", message, labels: [], help: help ?? null, report };
}

export function usageError(message: string, cause?: unknown): GenSchemasError {
  const why = cause instanceof Error ? `: ${cause.message}` : "";
  return new GenSchemasError([fault("usage", message + why)], cause === undefined ? undefined : { cause });
}

/** `subject` names the value in the error. */
export function toJson(value: unknown, subject: string, indent?: number): string {
  let text: string | undefined;
  try {
    text = JSON.stringify(value, undefined, indent);
  } catch (cause) {
    throw usageError(`${subject} is not JSON`, cause);
  }
  if (text === undefined) throw usageError(`${subject} is not JSON: its type is \`${typeof value}\``);
  return text;
}

/** For what the addon cannot take at all, such as a string that is not Unicode. */
export function refused(cause: unknown): never {
  throw usageError("the call cannot be carried out", cause);
}

/** Runs a function of the addon, whose own errors become ours. */
export function guarded<T>(work: () => T): T {
  try {
    return work();
  } catch (cause) {
    refused(cause);
  }
}
