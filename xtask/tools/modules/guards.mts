// For each line of a file, with a module's code and some values, prints the verdicts of its `isRoot`.
import fs from "node:fs";
import { checksOf, rest } from "./support.mjs";

for (const line of fs
  .readFileSync(rest[0] ?? 0, "utf8")
  .split("\n")
  .filter(Boolean)) {
  const { code, values } = JSON.parse(line) as { code: string; values: unknown[] };
  const exported = (await import(`data:text/javascript,${encodeURIComponent(code)}`)) as Record<string, unknown>;
  console.log(JSON.stringify(values.map((value) => checksOf(exported, "Root").is(value))));
}
