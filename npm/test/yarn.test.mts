// A real install with Yarn's Plug'n'Play, which has no `node_modules`.

import assert from "node:assert/strict";
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { after, before, test } from "node:test";

import { eventually, PROJECT, Sandbox } from "./support.mjs";

const YARN = path.join(PROJECT, "node_modules/@yarnpkg/cli-dist/bin/yarn.js");

/** Not below the project, where its `node_modules` would be found. */
const top = realpathSync.native(mkdtempSync(path.join(tmpdir(), "gen-schemas-yarn-")));
const sandbox = new Sandbox({}, top);
const env = {
  ...process.env,
  YARN_GLOBAL_FOLDER: path.join(top, "global"),
  YARN_NPM_REGISTRY_SERVER: execFileSync("npm config get registry", { shell: true, encoding: "utf8" }).trim(),
  YARN_ENABLE_IMMUTABLE_INSTALLS: "false",
  YARN_ENABLE_HARDENED_MODE: "false",
  YARN_ENABLE_TELEMETRY: "false",
  YARN_NPM_MINIMAL_AGE_GATE: "0",
};

function yarn(args: string[], status = 0): string {
  const run = spawnSync(process.execPath, [YARN, ...args], { cwd: sandbox.path("web"), env, encoding: "utf8" });
  assert.equal(run.status, status, run.stdout + run.stderr);
  return run.stdout + run.stderr;
}

/** The tarballs that the project was installed from. Yarn insists on finding the native part of every platform. */
function tarballs(): { main: string; natives: Record<string, string> } {
  const read = (file: string): Record<string, Record<string, string>> =>
    JSON.parse(readFileSync(path.join(PROJECT, file), "utf8"));
  const installed = read("package.json").dependencies ?? {};
  const fileOf = (name: string): string =>
    `file:${path.resolve(PROJECT, installed[name]?.slice("file:".length) ?? "")}`;
  const native = fileOf(Object.keys(installed).find((name) => name.startsWith("@gen-schemas/")) ?? "");
  const names = Object.keys(read("node_modules/gen-schemas/package.json").optionalDependencies ?? {});
  return { main: fileOf("gen-schemas"), natives: Object.fromEntries(names.map((name) => [name, native])) };
}

const ORDER = `
  import type { Point } from "geojson";
  import type { Name } from "shared";
  import type { z } from "zod";
  export interface Order { at: Point; name: z.infer<typeof Name>; mode: RequestMode; platform: NodeJS.Platform }`;

before(() => {
  const { main, natives } = tarballs();
  const files = {
    "package.json": { workspaces: ["web", "shared"], resolutions: natives, devDependencies: { typescript: "7.1.2" } },
    "shared/package.json": { name: "shared", types: "index.ts", peerDependencies: { zod: "*" } },
    "web/package.json": {
      name: "web",
      dependencies: {
        "@tsconfig/node20": "20.1.6",
        "@types/geojson": "7946.0.16",
        "@types/node": "20.19.43",
        esbuild: "0.28.2",
        "gen-schemas": main,
        shared: "workspace:*",
        zod: "4.6.7",
      },
    },
    "web/tsconfig.json": { extends: "@tsconfig/node20", compilerOptions: { lib: ["es2023", "dom"], types: ["node"] } },
  };
  Object.entries(files).forEach(([name, value]) => sandbox.write(name, JSON.stringify(value)));
  sandbox.write("yarn.lock", "");
  sandbox.write("shared/index.ts", 'import { z } from "zod"; export const Name = z.literal("from-zod");');
  sandbox.write("web/order.ts", ORDER);
  sandbox.write("web/schemas.toml", '[[schema]]\nroots = ["order.ts"]\nout = "order.json"\n');
  yarn(["install"]);
});

after(() => rmSync(top, { recursive: true, force: true, maxRetries: 5 }));

test("the command reads packages, workspaces, `@types`, `extends` and the compiler's libs", () => {
  assert.match(yarn(["gen-schemas", "--check"], 1), /run `yarn gen-schemas`/);
  assert.doesNotMatch(yarn(["gen-schemas"]), /warning/);
  for (const word of ["coordinates", "from-zod", "same-origin", "freebsd"]) {
    assert.match(sandbox.read("web/order.json"), new RegExp(word));
  }
});

test("the plugins load, and one builds a package's type", () => {
  sandbox.write("web/main.js", 'export { default } from "geojson?schema=Point";');
  const script = `
    for (const name of ["vite", "rollup", "webpack"]) require("gen-schemas/" + name)();
    const plugins = [require("gen-schemas/esbuild")()];
    require("esbuild").build({ entryPoints: ["main.js"], bundle: true, outfile: "out.js", plugins });`;
  sandbox.write("web/build.cjs", script);
  yarn(["node", "build.cjs"]);
  assert.match(sandbox.read("web/out.js"), /coordinates/);
});

test("watch mode follows an install", async (context) => {
  sandbox.write("web/order.ts", 'export interface Order { id: import("estree").Identifier }');
  const watcher = spawn(process.execPath, [YARN, "gen-schemas", "--watch"], { cwd: sandbox.path("web"), env });
  context.after(async () => {
    watcher.kill();
    await once(watcher, "close");
  });
  let messages = "";
  watcher.stderr.on("data", (text: Buffer) => (messages += text.toString()));
  await eventually("the error", () => messages.includes("cannot find the module `estree`"));
  yarn(["add", "@types/estree@1.0.11"]);
  await eventually("the new package", () => sandbox.read("web/order.json").includes("Identifier"));
});
