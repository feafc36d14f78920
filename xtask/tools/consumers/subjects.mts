// What the scripts for the readers share.
import { readFileSync } from "node:fs";

export type Schema = Record<string, unknown>;

export interface Subject {
  label: string;
  schema: Schema;
  valid: unknown[];
  invalid: unknown[];
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/**
 * Runs `check` on each subject in the file that the first argument names, and reports those for which it throws.
 * `beyond` has the labels of those that the reader is known not to take.
 */
export async function checkEach(
  claim: string,
  check: (subject: Subject) => unknown,
  beyond: string[] = [],
): Promise<void> {
  const lines = readFileSync(process.argv[2] ?? 0, "utf8")
    .trimEnd()
    .split("\n");
  let passed = 0;
  for (const subject of lines.map((line) => JSON.parse(line) as Subject)) {
    try {
      await check(subject);
      passed += 1;
    } catch (error) {
      if (beyond.includes(subject.label)) continue;
      console.error(`${subject.label}: ${String(error).slice(0, 700)}`);
      process.exitCode = 1;
    }
  }
  console.log(`${claim}: ${passed} of ${lines.length} types`);
}
