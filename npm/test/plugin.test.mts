import assert from "node:assert/strict";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { generateSchemaSync, type Schema } from "gen-schemas";
import forVite from "gen-schemas/vite";

import { BUNDLERS } from "./bundlers.mjs";
import { PACKAGES, shop } from "./shop.mjs";
import { eventually, failure, Sandbox } from "./support.mjs";

/** Only the compiler looks at it: `gen-schemas/client` gives such an import its type. */
export const typed = async (): Promise<Schema> => (await import("./order.ts?schema=Order&typed")).default;

function exportsOf(sandbox: Sandbox): Promise<Record<string, Schema>> {
  return import(pathToFileURL(sandbox.path("out/main.mjs")).href);
}

for (const [name, bundler] of Object.entries(BUNDLERS)) {
  test(`${name} builds an import into the schema`, async () => {
    const sandbox = shop();
    const options = { dialect: "2020-12", transform: (schema: Schema) => ({ ...schema, title: "ours" }) } as const;
    assert.deepEqual(await bundler.build(sandbox, options), { errors: [], warnings: [] });
    const built = await exportsOf(sandbox);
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
    const built = await exportsOf(sandbox);
    assert.match(JSON.stringify(built.default), /"const":1001/);
  });

  test(`${name} takes a name with dots`, async () => {
    const sandbox = shop();
    sandbox.write("src/order.ts", "export namespace Api { export type Order = 1001; export type css = 2002 }");
    const imports = ["Order", "css"].map(
      (type) => `export { default as ${type} } from "./src/order.ts?schema=Api.${type}";`,
    );
    sandbox.write("main.js", imports.join("\n"));
    assert.deepEqual(await bundler.build(sandbox), { errors: [], warnings: [] });
    assert.match(JSON.stringify(await exportsOf(sandbox)), /1001.*2002/);
  });

  test(`${name} finds a package's types as the compiler does, though the package is external`, async () => {
    const sandbox = shop();
    Object.entries(PACKAGES).forEach(([file, text]) => sandbox.write(file, text));
    assert.deepEqual(await bundler.build(sandbox), { errors: [], warnings: [] });
    assert.match(JSON.stringify(await exportsOf(sandbox)), /1001.*2002.*3003.*4004/);
    sandbox.write("main.js", 'export { default } from "shop-gone?schema=Options";');
    assert.match((await bundler.build(sandbox)).errors.join(), /shop-gone/);
  });

  test(`${name} notices a new file that adds to a type`, async (context) => {
    const sandbox = shop("export type Id = Global;");
    const add = (file: string, key: number): void => sandbox.write(file, `interface Global { key${key}: 1 }`);
    add("src/first.d.ts", 1001);
    await bundler.build(sandbox);
    add("src/second.d.ts", 2002);
    await bundler.build(sandbox);
    assert.match(sandbox.read("out/main.mjs"), /key2002/);

    let builds = 0;
    context.after(await bundler.watch(sandbox, () => builds++));
    const holds = (text: string) => () => sandbox.read("out/main.mjs").includes(text);
    await eventually("the first build", () => builds > 0);
    await eventually("the watcher", holds("key1111"), () => add("src/first.d.ts", 1111));
    add("third.d.ts", 3003);
    await eventually("a file beside the output", holds("key3003"));
    add("src/new/deep/fourth.d.ts", 4004);
    await eventually("a file in a new folder", holds("key4004"));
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

test("a wrong option fails when the plugin is made", () => {
  assert.match(failure(() => forVite({ type: "Order" } as never)).message, /each import names its file and type/);
  assert.match(failure(() => forVite({ layout: "tight" } as never)).message, /`layout` must be one of/);
});
