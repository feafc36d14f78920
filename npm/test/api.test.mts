// What the API has beyond that of ts-json-schema-generator.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { Worker } from "node:worker_threads";

import {
  type Config,
  createGenerator,
  createModule,
  generateSchema,
  generateSchemaSync,
  type Schema,
  type TypeInfo,
} from "gen-schemas";

import { definition, failure, PROJECT, Sandbox } from "./support.mjs";

const sources = {
  "cart.ts": `/** @unit cents */ type Price = number;
export interface Cart {
  /** The sum. */
  total: Price;
  method?: "card" | "cash";
}`,
};

const price = (type: TypeInfo): object | undefined =>
  type.tags[0]?.name === "unit" ? { type: "integer", "x-unit": type.tags[0].text } : undefined;

test("our options are those of the config", () => {
  const overrides = { Price: { type: "string" } };
  const schema = generateSchemaSync({ sources, dialect: "2020-12", layout: "compact", overrides, unstable: false });
  assert.deepEqual(Object.keys(schema), Object.keys(schema).sort());
  assert.match(JSON.stringify(schema), /2020-12/);
  assert.match(JSON.stringify(schema), /"total":\{"description":"The sum.",[^}]*"type":"string"/);
});

test("options that only the config's types know of get through", () => {
  const sources = { "main.ts": "export interface Root { readonly count: number }" };
  const schema = generateSchemaSync({ sources, with: ["read-only"], defaultNumberType: "integer" });
  assert.deepEqual(definition(schema).properties?.count, { type: "integer", readOnly: true });
  assert.equal(generateSchemaSync({ sources, dialect: "openai-strict" }).type, "object");
});

test("a module is code that checks values", async () => {
  const sandbox = new Sandbox({ "cart.ts": sources["cart.ts"] });
  const {
    path: file,
    code,
    declarations,
  } = createModule({ path: sandbox.path("cart.ts") }, sandbox.path("checks.mjs"));
  assert.equal(file, sandbox.path("checks.mjs"));
  assert.match(declarations?.code ?? "", /import type \* as fromCart from ".\/cart.js"/);
  const url = `data:text/javascript,${encodeURIComponent(code)}`;
  const { isCart } = (await import(url)) as { isCart: (value: unknown) => boolean };
  assert.deepEqual([isCart({ total: 1 }), isCart({ total: "1" })], [true, false]);
  assert.match(failure(() => createModule({ sources }, "checks.json")).message, /cannot be a module/);
});

test("the declarations have every option and every choice", () => {
  const installed = (name: string): string => path.join(PROJECT, "node_modules/gen-schemas/dist", name);
  const declared = readFileSync(installed("types.d.ts"), "utf8");
  const { stdout } = spawnSync(process.execPath, [installed("bin.js"), "config-schema"], { encoding: "utf8" });
  const { Settings, ...choices } = (JSON.parse(stdout) as Schema).definitions as Record<string, Schema>;
  const renamed = ["id", "no-top-ref", "ref-encode", "no-ref-encode", "validation-keywords"];
  let offered = "";
  for (const [key, property] of Object.entries(Settings.properties ?? {}).filter(([key]) => !renamed.includes(key))) {
    const name = key.replace(/-./g, (start) => start[1].toUpperCase());
    if (declared.includes(` ${name}?:`)) {
      offered += JSON.stringify(property);
      continue;
    }
    const { message } = failure(() => createGenerator({ [name]: (property as Schema).default }));
    assert.match(message, /unknown option/);
  }
  // Some keys, such as `compare`, are only for `schemas.toml`.
  const used = Object.entries(choices).filter(([name]) => offered.includes(`"#/definitions/${name}"`));
  assert.ok(used.length > 5);
  for (const choice of used.flatMap(([, { oneOf }]) => (oneOf ?? []) as Schema[])) {
    assert.ok(declared.includes(JSON.stringify(choice.const)), JSON.stringify(choice.const));
  }
});

test("sources in memory hide files, and import from the disk", () => {
  const sandbox = new Sandbox({ "main.ts": "broken {", "id.ts": "export type Id = 7;" });
  const sources = { [sandbox.path("main.ts")]: 'export type Root = import("./id").Id;' };
  assert.equal(definition(generateSchemaSync({ sources }), "Id").const, 7);
  assert.equal(generateSchemaSync({ sources, path: sandbox.path("id.ts") }).$ref, "#/definitions/Id");
});

for (const generate of [generateSchemaSync, generateSchema]) {
  test(`${generate.name} calls the hook and the transform`, async () => {
    const schema = await generate({ sources, hook: price, transform: (schema) => void delete schema.$schema });
    const total = { type: "integer", "x-unit": "cents", description: "The sum." };
    assert.deepEqual([definition(schema, "Cart").properties?.total, schema.$schema], [total, undefined]);
    assert.deepEqual(await generate({ sources, transform: ({ $ref }) => ({ $ref }) }), { $ref: "#/definitions/Cart" });
  });

  test(`${generate.name} survives bad callbacks`, async () => {
    const thrown = new RangeError("on purpose");
    const raise = (): never => {
      throw thrown;
    };
    const circle: Record<string, object> = {};
    circle.not = circle;
    const cases: [Config, RegExp | ((error: unknown) => boolean)][] = [
      [{ hook: raise }, (error) => error === thrown],
      [{ transform: raise }, (error) => error === thrown],
      [{ hook: async () => raise() }, /not a promise/],
      [{ hook: () => 7 as never }, /not a number/],
      [{ hook: () => circle }, /the result of `hook` is not JSON/],
      [{ hook: () => JSON.parse(`${'{"not":'.repeat(500)}{}${"}".repeat(500)}`) as object }, /the hook's schema/],
      [{ hook: () => ({ type: "text" }) }, /invalid-schema/],
    ];
    for (const [config, expected] of cases)
      await assert.rejects(async () => generate({ sources, ...config }), expected);
    assert.equal((await generate({ sources })).$ref, "#/definitions/Cart");
  });

  test(`${generate.name} reports a limit`, async () => {
    const deep = `export type Root = ${"(".repeat(100_000)}1${")".repeat(100_000)};`;
    const endless = "type Grow<T> = { next: Grow<[T]> }; export type Root = Grow<1>;";
    for (const source of [deep, endless]) {
      await assert.rejects(async () => generate({ sources: { "main.ts": source }, type: "Root" }), /error\[limit\]/);
    }
  });
}

test("a hook may use its own generator", () => {
  const generator = createGenerator({
    sources: { "main.ts": "export type A = 1; export type Root = Date;" },
    hook: ({ name }): object | undefined =>
      name === "Date" ? definition(generator.createSchema("A"), "A") : undefined,
  });
  assert.equal(definition(generator.createSchema("Root")).const, 1);
});

test("a failure is one error, with reports and data", () => {
  const error = failure(() => generateSchemaSync({ sources: { "main.ts": "export type Root = [A1, B2];" } }));
  assert.match(error.message, /^error\[unknown-name\].*main\.ts:1:21.*main\.ts:1:25/s);
  const summary = error.diagnostics.map(({ code, labels: [at] }) => [code, at.file, at.line, at.column, at.endColumn]);
  assert.deepEqual(summary, [
    ["unknown-name", "main.ts", 1, 21, 23],
    ["unknown-name", "main.ts", 1, 25, 27],
  ]);
});

test("every wrong option is named", () => {
  const config = { path: 1, tsConfig: "a", dialect: "2020-21", topref: true, out: "a.json", extraTags: "a" };
  const { diagnostics } = failure(() => createGenerator(config as never));
  assert.deepEqual(
    diagnostics.map(({ message, help }) => [message.split(" must be ")[0], help]),
    [
      ["`path`", null],
      ["unknown option `tsConfig`", "did you mean `tsconfig`?"],
      ["`extraTags`", null],
      ["`dialect`", "did you mean `2020-12`?"],
      ["unknown option `topref`", "did you mean `topRef`?"],
      ["unknown option `out`", null],
    ],
  );
  for (const wrong of [
    undefined,
    "a.ts",
    { overrides: () => 1 },
    { sources: new Map() },
    { sources: { a: "\ud800" } },
  ]) {
    failure(() => generateSchemaSync(wrong as never));
  }
  failure(() => createGenerator({ sources }).createSchema(7 as never));
});

test("warnings go to onWarning, or else to Node once", async () => {
  const config = { sources: { "main.ts": "export type Root = { tags: Set<string> };" } };
  const codes: string[] = [];
  generateSchemaSync({ ...config, onWarning: ({ code }) => codes.push(code) });
  assert.deepEqual(codes, ["no-json-form"]);
  const script = `const it = require("gen-schemas").createGenerator(${JSON.stringify(config)}); it.createSchema(); it.createSchema()`;
  const { stderr } = spawnSync(process.execPath, ["--eval", script], { cwd: PROJECT, encoding: "utf8" });
  assert.equal(stderr.match(/warning\[no-json-form\]/g)?.length, 1);
});

test("a validator explains in TypeScript's words", () => {
  const { isValid, explain, validate, validateText } = createGenerator({ sources, hook: price }).validator("Cart");
  assert.deepEqual([{ total: 1 }, { total: 1.5 }, null, undefined].map(isValid), [true, false, false, false]);
  assert.deepEqual(explain({ total: 1 }), []);
  const [{ message, help, labels }] = explain({ total: 1, method: "crad" });
  assert.deepEqual(
    [message, help, labels.map(({ file, line }) => `${file}:${line}`)],
    ['expected `"card" | "cash"`, found `"crad"`', 'did you mean `"card"`?', ["value.json:3", "cart.ts:5"]],
  );
  assert.equal(failure(() => validate({})).diagnostics[0].code, "missing-property");
  failure(() => validate(undefined));
  validateText("total: 1", "cart.yaml");
  assert.match(failure(() => validateText("total: no", "cart.yaml")).message, /cart\.yaml:1:8/);
});

test("a fault has the path to its member", () => {
  const source = "export type A = { lines: { sku: string; 0?: number }[] };";
  const { explain } = createGenerator({ sources: { "a.ts": source } }).validator("A");
  const paths = (value: unknown): unknown[] => explain(value).map(({ path }) => path);
  assert.deepEqual(paths({ lines: [{ sku: "a", 0: "x" }, {}], "\ud83d": 1 }), [
    ["lines", 0, "0"],
    ["lines", 1, "sku"],
    ["\ud83d"],
  ]);
  assert.deepEqual([paths(1), paths(undefined)], [[[]], [[]]]);
});

test("a validator takes deep values, and refuses those past the limit", () => {
  const { isValid, explain } = createGenerator({ sources: { "a.ts": "export type A = A[];" } }).validator("A");
  const nested = (depth: number): unknown => JSON.parse("[".repeat(depth) + "]".repeat(depth));
  assert.ok(isValid(nested(200)));
  assert.equal(explain(nested(1000))[0].code, "limit");
});

test("expand gives text and members", () => {
  const { text, members } = createGenerator({ sources }).expand("Cart");
  assert.match(text, /type Price = number/);
  assert.deepEqual(
    members.map(({ name, type, optional, docs, location }) => [name, type, optional, docs, location?.line]),
    [
      ["total", "Price", false, "The sum.", 4],
      ["method", '"card" | "cash"', true, null, 5],
    ],
  );
});

test("the event loop turns during an async call", async () => {
  const types = Array.from({ length: 5000 }, (_, index) => `export type T${index} = { a: ${index} };`);
  let turns = 0;
  const timer = setInterval(() => turns++, 0);
  await generateSchema({ sources: { "main.ts": types.join("\n") } }).finally(() => clearInterval(timer));
  assert.ok(turns > 0);
});

test("calls that overlap keep their own hooks", async () => {
  const numbers = Array.from({ length: 40 }, (_, index) => index);
  const schemas = await Promise.all(
    numbers.map((index) => generateSchema({ sources, hook: () => ({ const: index }) })),
  );
  assert.deepEqual(
    schemas.map((schema) => (definition(schema, "Cart") ?? schema).const),
    numbers,
  );
});

test("a process or a worker can end in the middle of a call", async () => {
  const script = `require("gen-schemas").generateSchema({ sources: ${JSON.stringify(sources)}, hook: () => process.exit(7) })`;
  assert.equal(spawnSync(process.execPath, ["--eval", script], { cwd: PROJECT, timeout: 60_000 }).status, 7);
  assert.deepEqual(await once(new Worker(script, { eval: true }), "exit"), [7]);
});
