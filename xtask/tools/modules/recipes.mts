// The recipes of docs/modules.md must compile and work, in the folder that has their packages.
import fs from "node:fs";
import path from "node:path";
import { buildSync } from "esbuild";
import { binary, repository, rest, run, runPackage, write } from "./support.mjs";

const page = fs.readFileSync(path.join(repository, "docs/modules.md"), "utf8");
const recipes = [...page.slice(page.indexOf("## Recipes")).matchAll(/```ts\n([^]*?)```/g)].map(([, code = ""]) => code);
const project = fs.mkdtempSync(path.join(rest[0] ?? "", "recipes-"));
const compilerOptions = {
  strict: true,
  module: "preserve",
  target: "es2022",
  types: ["node"],
  skipLibCheck: true,
  noEmit: true,
};

write(project, {
  ...Object.fromEntries(recipes.map((code, index) => [`recipe${index}.ts`, code])),
  "tsconfig.json": JSON.stringify({ compilerOptions }),
  "order.ts": "export interface Order { quantity: number }",
  "search.ts": "/** Searches. */\nexport function search({ query }: { query: string }): string { return query; }",
  "use.ts": `
    import assert from "node:assert/strict";
    import { Client } from "@modelcontextprotocol/sdk/client/index.js";
    import { InMemoryTransport } from "@modelcontextprotocol/sdk/inMemory.js";
    import { asSchema } from "ai";
    import { app } from "./recipe0.js";
    import { router } from "./recipe1.js";
    import { order } from "./recipe2.js";
    import { server } from "./recipe3.js";

    const post = (body: string) => app.request("/orders", { method: "POST", headers: { "content-type": "application/json" }, body });
    assert.deepEqual([await (await post('{"quantity": 2}')).json(), (await post("{}")).status], [2, 400]);
    assert.equal(await router.createCaller({}).order({ quantity: 2 }), 2);
    await assert.rejects(router.createCaller({}).order(JSON.parse("{}")), { code: "BAD_REQUEST" });
    assert.equal((await asSchema(order.inputSchema).validate?.({}))?.success, false);
    const [client, [near, far]] = [new Client({ name: "test", version: "1" }), InMemoryTransport.createLinkedPair()];
    await Promise.all([server.connect(far), client.connect(near)]);
    assert.deepEqual((await client.callTool({ name: "search", arguments: { query: "a" } })).content, [{ type: "text", text: "a" }]);
    assert.match(JSON.stringify(await client.callTool({ name: "search" })), /query: Required.*"isError":true/);`,
});
run(project, binary, "-p", "order.ts", "--module", "checks.ts");
run(project, binary, "-p", "search.ts", "-t", "search", "--for", "mcp", "--module", "tools.ts");
runPackage(project, "typescript-7/bin/tsc", "-p", ".");
buildSync({
  absWorkingDir: project,
  entryPoints: ["use.ts"],
  outfile: "use.mjs",
  bundle: true,
  packages: "external",
  format: "esm",
  platform: "node",
});
run(project, process.execPath, "use.mjs");
fs.rmSync(project, { recursive: true });
console.log(`${recipes.length} recipes work`);
