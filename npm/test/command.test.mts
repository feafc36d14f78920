import assert from "node:assert/strict";
import { spawn, spawnSync, type SpawnSyncReturns } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { test } from "node:test";

import { eventually, PROJECT, Sandbox } from "./support.mjs";

const LAUNCHER = "node_modules/gen-schemas/dist/bin.js";
const FILES = {
  "main.ts": "export type Root = 1;",
  "schemas.toml": '[[schema]]\nroots = ["main.ts"]\nout = "root.json"\n',
};

/** Apart from the user's settings, and from any git command that runs the tests. */
function shell(cwd: string, line: string, more: Record<string, string> = {}, input = ""): SpawnSyncReturns<string> {
  const kept = Object.entries(process.env).filter(([name]) => !/^GIT_|COLOR/.test(name));
  const env = { ...Object.fromEntries(kept), GIT_CONFIG_GLOBAL: path.join(PROJECT, "no-config"), ...more };
  return spawnSync(line, { cwd, env, input, shell: true, encoding: "utf8" });
}

test("npx runs the command, with its streams, colours and exit statuses", () => {
  const { folder } = new Sandbox(FILES);
  const npx = (line: string, env = {}, input = "") => shell(folder, `npx --offline gen-schemas ${line}`, env, input);
  const made = npx("-p main.ts");
  assert.deepEqual([made.status, JSON.parse(made.stdout).$ref], [0, "#/definitions/Root"]);
  const refused = npx("validate -t Root", { CLICOLOR_FORCE: "1" }, "2");
  assert.deepEqual([refused.status, refused.stderr.includes("\x1b[")], [1, true]);
  assert.equal(npx("--nonsense").status, 2);
  assert.match(npx("--check").stderr, /run `npx gen-schemas`/);
});

for (const signal of ["SIGINT", "SIGTERM"] as const) {
  test(
    `watch mode follows an edit, and ends well on ${signal}`,
    { skip: process.platform === "win32" },
    async (context) => {
      const sandbox = new Sandbox(FILES);
      const child = spawn(process.execPath, [path.join(PROJECT, LAUNCHER), "--watch"], {
        cwd: sandbox.folder,
        stdio: "ignore",
      });
      context.after(() => child.kill());
      await eventually("the schema", () => sandbox.read("root.json"));
      sandbox.write("main.ts", "export type Root = 4242;");
      await eventually("the edit", () => sandbox.read("root.json").includes("4242"));
      child.kill(signal);
      assert.deepEqual(await once(child, "exit"), [0, null]);
    },
  );
}

for (const signal of ["SIGTERM", "SIGKILL"] as const) {
  test(`a watcher ends when its npx gets ${signal}`, { skip: process.platform === "win32" }, async () => {
    const sandbox = new Sandbox(FILES);
    const npx = spawn("npx", ["--offline", "gen-schemas", "--watch"], { cwd: sandbox.folder });
    // The pipe closes when the last process that holds it ends.
    npx.stderr.resume();
    await eventually("the schema", () => sandbox.read("root.json"));
    npx.kill(signal);
    await eventually("the end of the watcher", () => npx.stderr.closed);
  });
}

test("a watcher ends when its launcher is killed outright", async () => {
  const sandbox = new Sandbox(FILES);
  const launcher = spawn(process.execPath, [path.join(PROJECT, LAUNCHER), "--watch"], { cwd: sandbox.folder });
  launcher.stderr.resume();
  await eventually("the schema", () => sandbox.read("root.json"));
  launcher.kill("SIGKILL");
  await eventually("the end of the watcher", () => launcher.stderr.closed);
});

function commit(folder: string): SpawnSyncReturns<string> {
  return shell(folder, "git add -A && git -c user.name=a -c user.email=a@example.com commit -qm a");
}

function installedCopy(names: string[]): Sandbox {
  const sandbox = new Sandbox({ ...FILES, "package.json": "{}", ".gitignore": "node_modules\n" });
  for (const name of names.map((name) => `node_modules/${name}`)) {
    cpSync(path.join(PROJECT, name), sandbox.path(name), { recursive: true, verbatimSymlinks: true });
  }
  return sandbox;
}

test("the hook finds the project's copy, also after the project has moved", () => {
  const sandbox = installedCopy([".bin", "gen-schemas", "@gen-schemas"]);
  const installed = shell(
    sandbox.folder,
    "git init -q && npx --offline gen-schemas && npx --offline gen-schemas install-hook",
  );
  assert.equal(installed.status, 0, installed.stderr);
  const moved = `${sandbox.folder} moved`;
  assert.equal(commit(sandbox.folder).status, 0);
  sandbox.write("main.ts", "export type Root = 2;");
  renameSync(sandbox.folder, moved);
  const stale = commit(moved);
  assert.deepEqual([stale.status, stale.stderr.includes("root.json is out of date")], [1, true], stale.stderr);
});

test("the hook serves a config below the repository's top", () => {
  const sandbox = installedCopy([".bin", "gen-schemas", "@gen-schemas"]);
  Object.entries(FILES).forEach(([name, text]) => sandbox.write(`my web/${name}`, text));
  shell(sandbox.folder, "git init -q");
  assert.equal(shell(sandbox.path("my web"), `node "${sandbox.path(LAUNCHER)}" install-hook`).status, 0);
  assert.match(commit(sandbox.folder).stderr, /root\.json is missing/);
});

test("a missing native part is named", () => {
  const sandbox = installedCopy(["gen-schemas"]);
  // Node would find the one that is installed above.
  const hidden = path.join(mkdtempSync(path.join(tmpdir(), "gen-schemas-")), "project");
  renameSync(sandbox.folder, hidden);
  const { status, stderr } = shell(hidden, `node ${LAUNCHER}`);
  rmSync(path.dirname(hidden), { recursive: true });
  assert.equal(status, 2);
  assert.match(stderr, new RegExp(`@gen-schemas/${process.platform}-${process.arch}.*optional dependencies`));
});
