// The API of ts-json-schema-generator. The expected texts are what its release 2.10 gives.

import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { test } from "node:test";

import { type Config, createGenerator, DEFAULT_CONFIG, generateSchema, generateSchemaSync } from "gen-schemas";

import { definition, failure, Sandbox } from "./support.mjs";

const DRAFT = '"$schema":"http://json-schema.org/draft-07/schema#"';

function text(source: string, config: Config = {}): string {
  return JSON.stringify(createGenerator({ ...config, sources: { "main.ts": source } }).createSchema("Root"));
}

test("keys are in the peer's order, in all three functions", async () => {
  const sandbox = new Sandbox({ "main.ts": "export interface Root { z: string; a?: 1 }" });
  const config = { ...DEFAULT_CONFIG, path: sandbox.path("*.ts"), type: "Root", schemaId: "urn:a" };
  const expected =
    `{"$id":"urn:a",${DRAFT},"$ref":"#/definitions/Root","definitions":{"Root":{"type":"object","properties":` +
    '{"z":{"type":"string"},"a":{"type":"number","const":1}},"required":["z"],"additionalProperties":false}}}';
  const schemas = [
    createGenerator(config).createSchema("Root"),
    generateSchemaSync(config),
    await generateSchema(config),
  ];
  schemas.forEach((schema) => assert.equal(JSON.stringify(schema), expected));
});

test("no name, and the star, stand for every exported type", () => {
  const generator = createGenerator({ sources: { "main.ts": "export type A = 1; export type B = 2; type C = 3;" } });
  for (const names of [undefined, "*", [], ["A", "B"]]) {
    assert.deepEqual(Object.keys(generator.createSchema(names).definitions ?? {}), ["A", "B"]);
  }
});

test("each key that shapes a schema does so", () => {
  const source = `
    export type Box<T> = { value: T };
    type Own = { run: () => void };
    /**
     * A root.
     * @unit cents
     */
    export type Root = { box: Box<1>; own: Own };`;
  const marks: [Config, string][] = [
    [{ expose: "all" }, '"#/definitions/Own"'],
    [{ topRef: false }, `${DRAFT},"type"`],
    [{ markdownDescription: true }, '"markdownDescription":"A root."'],
    [{ fullDescription: true }, '"fullDescription":"A root.\\n@unit cents"'],
    [{ encodeRefs: false }, '"#/definitions/Box<1>"'],
    [{ extraTags: ["unit"] }, '"unit":"cents"'],
    [{ additionalProperties: true }, '"required":["value"]}'],
    [{ functions: "hide" }, '"own":{"type":"object","additionalProperties":false}'],
    [{ jsDoc: "none" }, '"own"],"additionalProperties":false}'],
  ];
  for (const [config, mark] of marks) {
    assert.ok(text(source, config).includes(mark) && !text(source).includes(mark), mark);
  }
  assert.equal(text(source, { minify: true, sortProps: false, strictTuples: true, skipTypeCheck: true }), text(source));
});

test("discriminatorType spells OpenAPI's keyword in draft 7", () => {
  const source = `export type A = { kind: "a" }; export type B = { kind: "b" };
    /** @discriminator kind */
    export type Root = A | B;`;
  const root =
    '"Root":{"type":"object","discriminator":{"propertyName":"kind"},"required":["kind"],' +
    '"oneOf":[{"$ref":"#/definitions/A"},{"$ref":"#/definitions/B"}]}';
  assert.ok(text(source, { discriminatorType: "open-api" }).includes(root));
  assert.ok(text(source).includes('"if"'));
});

test("tsProgram says what to use", () => {
  // @ts-expect-error The declarations refuse it too.
  assert.match(failure(() => createGenerator({ tsProgram: {} })).message, /`path` or `tsconfig`.*`sources`/);
});

test("a tsconfig alone names the files", () => {
  const sandbox = new Sandbox({ "tsconfig.json": '{ "include": ["src"] }', "src/a.ts": "export type A = 1;" });
  assert.equal(generateSchemaSync({ tsconfig: sandbox.path("tsconfig.json") }).$ref, "#/definitions/A");
});

test("a generator sees files change, come and go", () => {
  const sandbox = new Sandbox({ "main.ts": 'export type Root = import("./lib/id").Id;' });
  const generator = createGenerator({ path: sandbox.path("*.ts"), expose: "none" });
  assert.equal(failure(() => generator.createSchema("Root")).diagnostics[0].code, "missing-module");
  for (const id of [1, 2]) {
    sandbox.write("lib/id.ts", `export type Id = ${id};`);
    assert.equal(definition(generator.createSchema("Root")).const, id);
  }
  for (let calls = 0; calls < 2; calls++) assert.equal(generator.createSchema().$ref, "#/definitions/Root");
  sandbox.write("more.ts", "export type More = 1;");
  assert.deepEqual(Object.keys(generator.createSchema().definitions ?? {}).sort(), ["More", "Root"]);
  rmSync(sandbox.path("lib/id.ts"));
  failure(() => generator.createSchema("Root"));
});

test("a result is the caller's to change", () => {
  const generator = createGenerator({ sources: { "main.ts": "export type Root = 1;" } });
  for (let calls = 0; calls < 3; calls++) delete generator.createSchema("Root").definitions;
  assert.equal(definition(generator.createSchema("Root")).const, 1);
});

test("relative paths start where the generator was made", (context) => {
  const [sandbox, before] = [new Sandbox({ "main.ts": "export type Root = 1;" }), process.cwd()];
  context.after(() => process.chdir(before));
  process.chdir(sandbox.folder);
  const generator = createGenerator({ path: "main.ts" });
  process.chdir(before);
  assert.equal(definition(generator.createSchema("Root")).const, 1);
});
