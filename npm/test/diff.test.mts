// Comparisons of two versions of a schema.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { appendFileSync } from "node:fs";
import { test } from "node:test";

import { diff, diffAgainst, diffFiles, generateSchemaSync } from "gen-schemas";

import { failure, Sandbox } from "./support.mjs";

const BEFORE = "export interface Order {\n  note?: string;\n}\n";
const AFTER = BEFORE.replace("?", "");

const schemaOf = (source: string): object => generateSchemaSync({ sources: { "order.ts": source }, type: "Order" });

test("a break comes with its witness, in the direction that is asked for", () => {
  const { isBreaking, reports, summary } = diff(schemaOf(BEFORE), schemaOf(AFTER));
  assert.deepEqual([isBreaking, summary], [true, "1 break"]);
  assert.deepEqual(
    reports.map(({ message, root, witness }) => [message, root, witness]),
    [["`Order.note` is now required", "Order", {}]],
  );
  const widening = diff(schemaOf(BEFORE), schemaOf(AFTER), { direction: "widening" });
  assert.deepEqual([widening.isBreaking, widening.compatible], [false, ["`Order.note` is now required"]]);
});

test("files are compared with each other, and sources with a revision", () => {
  const sandbox = new Sandbox({
    "order.ts": AFTER,
    "schemas.toml": '[[schema]]\nroots = ["order.ts"]\nout = "order.json"\n',
    "order.json": JSON.stringify(schemaOf(BEFORE)),
    "any.yaml": "description: anything\n",
  });
  assert.equal(diffFiles(sandbox.path("order.json"), sandbox.path("any.yaml")).isBreaking, false);
  for (const words of ["init -q", "add .", "-c user.name=a -c user.email=a@example.com commit -qm first"]) {
    execFileSync("git", words.split(" "), { cwd: sandbox.path(".") });
  }
  const config = sandbox.path("schemas.toml");
  const label = diffAgainst("HEAD", { config }).reports[0]?.labels[0];
  assert.deepEqual([label?.file.endsWith("order.ts"), label?.line], [true, 2]);
  assert.match(failure(() => diffAgainst("nowhere", { config })).message, /the revision `nowhere`/);
  appendFileSync(config, 'direction = "widening"\n');
  assert.equal(diffAgainst("HEAD", { config }).isBreaking, false);
  assert.equal(diffAgainst("HEAD", { config, direction: "narrowing" }).isBreaking, true);
});

test("what is no schema, and a wrong option, throw", () => {
  assert.equal(failure(() => diff({ type: "text" }, {})).diagnostics[0]?.code, "not-a-schema");
  assert.match(failure(() => diff({}, {}, { direction: "up" as "both" })).message, /must be one of/);
  assert.match(failure(() => diff({}, {}, { way: "both" } as object)).message, /unknown option `way`/);
});
