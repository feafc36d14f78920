// The guard of each type in fixtures/cases must give the verdicts that the case states.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { binary, checksOf, load, repository, run, scratch, write } from "./support.mjs";

const folder = path.join(repository, "fixtures/cases");
const names = fs.readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".case"));
const faults: string[] = [];
let judged = 0;

for (const name of names.sort()) {
  const text = fs.readFileSync(path.join(folder, name), "utf8");
  const types = [{ type: "Root", values: [] as [boolean, string][] }];
  for (const [, mark, line = ""] of text.matchAll(/^\/\/([#+-]) (.*)$/gm)) {
    if (mark === "#") types.push({ type: line, values: [] });
    else types.at(-1)?.values.push([mark === "+", line]);
  }
  const checked = types.filter(({ values }) => values.length > 0);
  if (checked.length === 0) continue;
  const [main = "", ...others] = text.split("\n//// ");
  const settings = [...text.matchAll(/^\/\/: (.*)$/gm)].map(([, line]) => line).join("\n");
  const entry = ({ type }: { type: string }, index: number): string => {
    const root = JSON.stringify(`Checked=${type.replace(/^\w+=(?!>)/, "")}`);
    return `[[schema]]\nroots = ["main.ts"]\ntypes = [${root}]\nmodule = "checks${index}.mjs"\n${settings}\n`;
  };
  const project = scratch(`cases/${name}`);
  write(project, { "main.ts": main, "schemas.toml": checked.map(entry).join("") });
  for (const other of others) {
    const [file = "", ...lines] = other.split("\n");
    write(project, { [file]: lines.join("\n") });
  }
  try {
    run(project, binary, "--no-cache");
  } catch (error) {
    faults.push(`${name}: ${String(error)}`);
    continue;
  }
  for (const [index, { type, values }] of checked.entries()) {
    const { is, validate } = checksOf(await load(path.join(project, `checks${index}.mjs`)), "Checked");
    for (const [fits, json] of values) {
      const value: unknown = JSON.parse(json);
      const isExplained = validate(value).issues?.every(({ message }) => message !== "Invalid value") ?? false;
      if (is(value) !== fits) faults.push(`${name}: ${type} ${fits ? "refuses" : "accepts"} ${json}`);
      else if (!fits && !isExplained) faults.push(`${name}: ${type} does not explain ${json}`);
      judged++;
    }
  }
}
assert.deepEqual(faults, []);
console.log(`${judged} values of the cases get their verdict from the guard`);
