// Runs the peer's command in each folder. One process loads the compiler once, and the sorted text comes from the package
// that the peer sorts with.
import { readFileSync, writeFileSync } from "node:fs";
import { requests, requireHere } from "./support.mjs";

const command = requireHere.resolve("ts-json-schema-generator/dist/ts-json-schema-generator.js");
const sorted = requireHere("safe-stable-stringify") as (value: unknown, replacer: null, indent: number) => string;

for (const [folder, words] of requests<[string, string[]]>()) {
  process.chdir(folder);
  process.argv = ["node", command, ...words, "--unstable", "-o", "peer-unstable.json"];
  delete requireHere.cache[command];
  requireHere(command);
  writeFileSync("peer-sorted.json", sorted(JSON.parse(readFileSync("peer-unstable.json", "utf8")), null, 2));
}
