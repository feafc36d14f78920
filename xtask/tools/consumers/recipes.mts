// Runs each section of docs/recipes.md in a folder of its own. The arguments are xtask, the page, and a Python.
// A block whose first line is a comment with a file's name is that file, and a shell block is run.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { InMemoryTransport } from "@modelcontextprotocol/sdk/inMemory.js";
import type { Server } from "@modelcontextprotocol/sdk/server/index.js";
import type { FastifyInstance } from "fastify";
import vscode from "vscode-json-languageservice";

const [xtask = "", page = "", python = ""] = process.argv.slice(2);
const home = path.join(import.meta.dirname, "recipes");
const PATH = [path.join(import.meta.dirname, "../node_modules/.bin"), path.dirname(python), process.env.PATH].join(":");
const ORDER = { quantity: 1, payment: { kind: "bank", iban: "DE02" }, note: null };

function shell(script: string, cwd: string): void {
  const prelude = `set -e; gen-schemas() { "$XTASK" gen-schemas "$@"; }\n`;
  execFileSync("bash", ["-c", prelude + script], {
    cwd,
    env: { ...process.env, PATH, XTASK: xtask },
    stdio: "inherit",
  });
}

const read = (folder: string, name: string): string => readFileSync(path.join(folder, name), "utf8");
const load = <T,>(folder: string): Promise<T> => import(pathToFileURL(path.join(folder, "main.js")).href) as Promise<T>;

/** The SDK's request must hold the schema. It gets no further than our own `fetch`. */
async function checkRequest(folder: string, file: string): Promise<void> {
  let sent = "";
  Object.assign(process.env, { OPENAI_API_KEY: "none", ANTHROPIC_API_KEY: "none" });
  globalThis.fetch = (_, request) => {
    sent = String(request?.body);
    return Promise.resolve(Response.json({}));
  };
  const { ask } = await load<{ ask: (model: string, text: string) => Promise<unknown> }>(folder);
  await ask("a-model", "Hello");
  assert(sent.includes(JSON.stringify(JSON.parse(read(folder, file)))), sent);
}

const CHECKS: Record<string, (folder: string) => unknown> = {
  Fastify: async (folder) => {
    const { app } = await load<{ app: FastifyInstance }>(folder);
    const post = (payload: object) => app.inject({ method: "POST", url: "/orders", payload });
    assert.deepEqual((await post({ ...ORDER, unknown: 1 })).json(), ORDER);
    assert.equal((await post({ ...ORDER, payment: { ...ORDER.payment, unknown: 1 } })).statusCode, 400);
    assert.deepEqual((await app.inject("/menu")).json(), { name: "All", children: [] });
    assert.match(JSON.stringify(app.swagger()), /"def-0":.*"#\/components\/schemas\/def-0/);
  },
  "Python models": (folder) => assert.match(read(folder, "models.py"), /^class Category\(/m),
  "Go, C# and other languages": (folder) => assert.match(read(folder, "order.go"), /json:"digits.*json:"iban/s),
  "Config files in an editor": async (folder) => {
    const service = vscode.getLanguageService({
      schemaRequestService: (address) => Promise.resolve(readFileSync(fileURLToPath(address), "utf8")),
      workspaceContext: { resolveRelativePath: (relative, base) => new URL(relative, base).href },
    });
    const address = pathToFileURL(path.join(folder, "order.json")).href;
    const file = vscode.TextDocument.create(address, "json", 1, read(folder, "order.json"));
    const problems = await service.doValidation(file, service.parseJSONDocument(file));
    assert.deepEqual(
      problems.map((problem) => file.getText(problem.range)),
      ["0"],
    );
  },
  OpenAI: (folder) => checkRequest(folder, "order.json"),
  Anthropic: (folder) => checkRequest(folder, "search.json"),
  "An MCP server": async (folder) => {
    const { server } = await load<{ server: Server }>(folder);
    const [client, [near, far]] = [new Client({ name: "client", version: "1" }), InMemoryTransport.createLinkedPair()];
    await Promise.all([server.connect(far), client.connect(near)]);
    const [tool] = (await client.listTools()).tools;
    assert.equal(tool?.description, "Searches the catalogue.");
    assert.deepEqual(tool.inputSchema.properties?.query, { type: "string", description: "What to look for." });
  },
};

const [introduction = "", ...sections] = readFileSync(page, "utf8").split("\n## ");
const titles = sections.map((section) => section.slice(0, section.indexOf("\n")));
assert.deepEqual(titles, Object.keys(CHECKS));
rmSync(home, { recursive: true, force: true });
for (const [index, section] of sections.entries()) {
  const folder = path.join(home, String(index));
  mkdirSync(folder, { recursive: true });
  for (const [, language, code = ""] of (introduction + section).matchAll(/^```(\w+)\n(.*?)^```/gms)) {
    const [, name = "", content = ""] = /^\/\/ (\S+)\n(.*)/s.exec(code) ?? [];
    if (language === "sh") shell(code, folder);
    else writeFileSync(path.join(folder, name), content);
  }
}
const compilerOptions = {
  module: "nodenext",
  strict: true,
  skipLibCheck: true,
  resolveJsonModule: true,
  types: ["node"],
};
writeFileSync(path.join(home, "tsconfig.json"), JSON.stringify({ compilerOptions }));
shell("tsc", home);
for (const [index, check] of Object.values(CHECKS).entries()) await check(path.join(home, String(index)));
console.log(`${sections.length} recipes work`);
