import assert from "node:assert/strict";
import { get as httpGet, type IncomingMessage } from "node:http";
import { text as readText } from "node:stream/consumers";
import { test, type TestContext } from "node:test";

import forVite from "gen-schemas/vite";
import { createServer, type InlineConfig, normalizePath, type ViteDevServer } from "vite";

import { PACKAGES, shop } from "./shop.mjs";
import { eventually, Sandbox } from "./support.mjs";

type Get = (url: string) => Promise<string>;

async function serve(context: TestContext, root: string, more: InlineConfig = {}): Promise<[ViteDevServer, Get]> {
  const address = { host: "127.0.0.1", port: 0, ...more.server };
  const server = await createServer({ root, logLevel: "silent", plugins: [forVite()], ...more, server: address });
  context.after(() => server.close());
  const [base] = (await server.listen()).resolvedUrls?.local ?? [];
  // `fetch` asks for TCP keep-alive, which Wine 8 lacks.
  const request = (url: string) =>
    new Promise<IncomingMessage>((resolve, reject) => {
      httpGet(base + url, { agent: false, headers: { accept: "*/*" } }, resolve).on("error", reject);
    });
  return [server, async (url) => readText(await request(url))];
}

/** What the browser gets for each import of a module. */
async function importsOf(get: Get, url: string): Promise<string[]> {
  const urls = [...(await get(url)).matchAll(/from "\/([^"]*)"/g)].map((match) => match[1] ?? "");
  return Promise.all(urls.map(get));
}

test("Vite's dev server follows edits, errors and new files", async (context) => {
  const sandbox = shop("export type Id = Nope;");
  const [server, get] = await serve(context, sandbox.folder);
  const sent = context.mock.method(server.environments.client.hot, "send");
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

test("the dev server gives a package's schema to the browser and to the server", async (context) => {
  const [server, get] = await serve(context, new Sandbox(PACKAGES).folder);
  assert.match((await importsOf(get, "main.js")).join(), /1001.*2002.*3003.*4004/s);
  assert.match(JSON.stringify({ ...(await server.ssrLoadModule("/main.js")) }), /1001.*2002.*3003.*4004/s);
});

test("the dev server follows an alias, and leaves other requests alone", async (context) => {
  const sandbox = shop();
  sandbox.write("main.js", 'export { default } from "@/order?schema=Order";');
  sandbox.write("index.html", "the page");
  const [, get] = await serve(context, sandbox.folder, { resolve: { alias: { "@": sandbox.path("src") } } });
  assert.match((await importsOf(get, "main.js")).join(), /1001/);
  assert.match(await get("orders?schema=2"), /the page/);
});

test("the dev server keeps to `server.fs`", async (context) => {
  const secret = 'export const word = "kept-back"; export type Root = typeof word;';
  const sandbox = new Sandbox({
    "tsconfig.json": '{ "compilerOptions": { "resolveJsonModule": true } }',
    "outside.ts": secret,
    "outside.json": '{ "kept-back": 1 }',
    "globals.d.ts": 'type Global = "kept-back"; type Broken = "kept-back" | Nope;',
    "shared.ts": "export type Root = 2002;",
    "app/closed/inside.ts": secret,
    "app/open.ts": "export type Root = 1001;",
    "app/through.ts": 'export type { Root } from "./closed/inside";',
    "app/main.js": ["../shared.ts", "./closed/inside.ts", "./through.ts"]
      .map((file, index) => `export { default as schema${index} } from "${file}?schema=Root";`)
      .join("\n"),
  });
  const fs = { allow: [sandbox.path("app")], deny: ["**/closed/**"] };
  const [, get] = await serve(context, sandbox.path("app"), { server: { fs } });
  const outside = normalizePath(sandbox.path("outside.ts"));
  const forbidden = [
    `@fs/${outside.replace(/^\//, "")}?schema=Root`,
    `@id/__x00__gen-schemas:${outside}?schema=Root`,
    "closed/inside.ts?schema=Root",
    "clos*/inside.ts?schema=Root",
    "through.ts?schema=Root",
    "open.ts?schema=Global[]",
    "open.ts?schema=Broken[]",
    `open.ts?schema=import("${outside}").Root`,
    `open.ts?schema=typeof import("${outside.replace(/ts$/, "json")}")`,
  ];
  for (const url of forbidden) assert.doesNotMatch(await get(url), /kept-back/, url);
  assert.match(await get("open.ts?schema=Root"), /1001/);
  const imported = (await importsOf(get, "main.js")).join();
  assert.match(imported, /2002/);
  assert.doesNotMatch(imported, /kept-back/);

  const [, getAny] = await serve(context, sandbox.path("app"), { server: { fs: { strict: false } } });
  for (const url of forbidden.filter((url) => !url.includes("*"))) assert.match(await getAny(url), /kept-back/, url);
});
