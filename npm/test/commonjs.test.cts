import assert from "node:assert/strict";
import { test } from "node:test";

import genSchemas = require("gen-schemas");
import forEsbuild = require("gen-schemas/esbuild");
import forRollup = require("gen-schemas/rollup");
import forVite = require("gen-schemas/vite");
import forWebpack = require("gen-schemas/webpack");

test("require and import give the same API", async () => {
  assert.equal((await import("gen-schemas")).createGenerator, genSchemas.createGenerator);
  const schema = genSchemas.generateSchemaSync({ sources: { "a.ts": "export type A = 1;" }, type: "A" });
  assert.deepEqual(schema.definitions, { A: { type: "number", const: 1 } });
});

test("a required plugin is the function itself", () => {
  assert.deepEqual([forEsbuild().name, forRollup().name, forVite().name], Array(3).fill("gen-schemas"));
  assert.equal(typeof forWebpack().apply, "function");
});
