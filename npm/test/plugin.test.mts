import assert from "node:assert/strict";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { generateSchemaSync, type Schema } from "gen-schemas";
import forVite from "gen-schemas/vite";
import { createServer } from "vite";

import { BUNDLERS } from "./bundlers.mjs";
import { eventually, failure, Sandbox } from "./support.mjs";

/** Only the compiler looks at it: `gen-schemas/client` gives such an import its type. */
export const typed = async (): Promise<Schema> => (await import("./order.ts?schema=Order&typed")).default;

const ORDER = 'import type { Id } from "./id";\nexport interface Order { id: Id; __proto__?: 1 }';

function shop(id = "export type Id = 1001;"): Sandbox {
  return new Sandbox({
    "main.js": 'export { default } from "./src/order.ts?schema=Order";',
    "src/order.ts": ORDER,
    "tsconfig.json": "{}",
    "src/id.ts": id,
    "loader.cjs": 'module.exports = () => { throw new Error("the TypeScript loader ran"); };',
  });
}

for (const [name, bundler] of Object.entries(BUNDLERS)) {
  test(`${name} builds an import into the schema`, async () => {
    const sandbox = shop();
    const options = { dialect: "2020-12", transform: (schema: Schema) => ({ ...schema, title: "ours" }) } as const;
    assert.deepEqual(await bundler.build(sandbox, options), { errors: [], warnings: [] });
    const built = (await import(pathToFileURL(sandbox.path("out/main.mjs")).href)) as { default: Schema };
    assert.deepEqual(built.default, generateSchemaSync({ ...options, path: sandbox.path("src/order.ts") }));
  });

  test(`${name} takes a type expression, and the declarations beside a JavaScript file`, async () => {
    const sandbox = new Sandbox({
      "main.js": 'export { default } from "./src/[id]/page.js?schema=Page<1001>";',
      "src/[id]/page.js": "export {};",
      "src/[id]/page.d.ts": "export interface Page<T> { items: T[] }",
      "loader.cjs": "module.exports = (text) => text;",
    });
    assert.deepEqual(await bundler.build(sandbox, {}), { errors: [], warnings: [] });
    const built = (await import(pathToFileURL(sandbox.path("out/main.mjs")).href)) as { default: Schema };
    assert.match(JSON.stringify(built.default), /"const":1001/);
  });

  test(`${name} shows errors and warnings at their spans`, async () => {
    const { errors } = await bundler.build(shop("\nexport type Id = Nope;"));
    assert.match(errors.join(), /^id\.ts:2:17 .*cannot find the type `Nope`/s);
    const { warnings } = await bundler.build(shop("export type Id = {\n  all: Set<1> };"));
    assert.match(warnings.join(), /^id\.ts:2:\d+ .*Set/s);
  });

  test(`${name} rebuilds after an edit to a dependency, and after an error`, async (context) => {
    const sandbox = shop();
    let isWell: boolean | undefined;
    context.after(await bundler.watch(sandbox, (result) => (isWell = result)));
    const holds = (text: string) => () => isWell && sandbox.read("out/main.mjs").includes(text);
    const id = (type: string) => () => sandbox.write("src/id.ts", `export type Id = ${type};`);
    await eventually("the first build", holds("1001"));
    await eventually("the edit", holds("2002"), id("2002"));
    await eventually("the error", () => isWell === false, id("Nope"));
    await eventually("the cure", holds("3003"), id("3003"));
  });
}

test("Vite's dev server follows edits, errors and new files", async (context) => {
  const sandbox = shop("export type Id = Nope;");
  const server = await createServer({
    root: sandbox.folder,
    logLevel: "silent",
    plugins: [forVite()],
    server: { host: "127.0.0.1", port: 0 },
  });
  context.after(() => server.close());
  const [base] = (await server.listen()).resolvedUrls?.local ?? [];
  const sent = context.mock.method(server.environments.client.hot, "send");
  const get = async (url: string): Promise<string> => (await fetch(base + url)).text();
  const url = /"\/(src\/order[^"]*)"/.exec(await get("main.js"))?.[1] ?? "";
  await assert.rejects(server.transformRequest(`/${url}`), {
    loc: { file: sandbox.path("src/id.ts"), line: 1, column: 17 },
  });

  const isReloaded = (): boolean =>
    sent.mock.calls.some((call) => JSON.stringify(call.arguments).includes("full-reload"));
  async function afterWriting(name: string, text: string, expected: string): Promise<void> {
    sent.mock.resetCalls();
    await eventually(`a reload for ${text}`, isReloaded, () => sandbox.write(name, text));
    await eventually(expected, async () => (await get(url)).includes(expected));
  }
  await afterWriting("src/id.ts", "export type Id = 1001;", "1001");
  await afterWriting("src/id.ts", "export type Id = 2002;", "2002");
  await afterWriting("src/id.ts", 'export type { Id } from "./later";', "cannot find");
  await afterWriting("src/later.ts", "export type Id = 3003;", "3003");
});

test("under Vite's dev server, a scanned file matters only when it changes the schema", async (context) => {
  const sandbox = shop("export type Id = Global;");
  sandbox.write("globals.d.ts", "interface Global { a: 1001 }");
  sandbox.write("src/other.ts", "export {};");
  const server = await createServer({
    root: sandbox.folder,
    logLevel: "silent",
    plugins: [forVite()],
    server: { ws: false, middlewareMode: true },
  });
  context.after(() => server.close());
  const url = "/src/order.ts?schema=Order";
  const first = await server.transformRequest(url);
  const module = await server.environments.client.moduleGraph.getModuleByUrl(url);
  const imported = [...(module?.importedModules ?? [])].map(({ url }) => url);
  assert.ok(imported.includes("/src/id.ts") && !imported.includes("/src/other.ts"), imported.join());
  assert.doesNotMatch(first?.code ?? "", /2002/);
  await eventually(
    "the augmentation",
    async () => (await server.transformRequest(url))?.code.includes("2002"),
    () => sandbox.write("src/other.ts", "export {}; declare global { interface Global { b: 2002 } }"),
  );
});

test("a wrong option fails when the plugin is made", () => {
  assert.match(failure(() => forVite({ type: "Order" } as never)).message, /each import names its file and type/);
  assert.match(failure(() => forVite({ layout: "tight" } as never)).message, /`layout` must be one of/);
});
