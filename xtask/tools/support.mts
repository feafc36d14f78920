// What the chores' scripts share.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";

/** Loads a package that is installed for the current folder, not for the scripts. */
export const requireHere = createRequire(path.resolve("index.js"));

/** The chore's request: a file with one JSON value on each line, which the first argument names. */
export function requests<T>(): T[] {
  const lines = readFileSync(process.argv[2] ?? 0, "utf8").split("\n");
  return lines.filter((line) => line !== "").map((line) => JSON.parse(line) as T);
}
