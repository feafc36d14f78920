// The module of fixtures/modules in a user's project: under compilers, linters and formatters, at work, and in a browser.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import { binary, repository, run, runPackage, scratch, STRICTEST, write } from "./support.mjs";

const project = scratch("project");
fs.cpSync(path.join(repository, "fixtures/modules"), project, { recursive: true });
run(project, binary);
const generated = ["src/checks.ts", "src/tools.ts", "src/plain.js", "src/plain.d.ts"];

function compiles(): void {
  const options = { ...STRICTEST, module: "nodenext", verbatimModuleSyntax: true };
  const newer = { ...options, isolatedDeclarations: true, erasableSyntaxOnly: true };
  const files = generated.filter((file) => file.endsWith(".ts"));
  const withUse = { ...options, types: ["node"], skipLibCheck: true, target: "es2022" };
  write(project, {
    "tsconfig.old.json": JSON.stringify({ compilerOptions: options, files }),
    "tsconfig.new.json": JSON.stringify({ compilerOptions: newer, files }),
    "tsconfig.use.json": JSON.stringify({ compilerOptions: withUse, files: ["use.ts"] }),
  });
  runPackage(project, "typescript-5/bin/tsc", "-p", "tsconfig.old.json");
  runPackage(project, "typescript/bin/tsc", "-p", "tsconfig.new.json");
  runPackage(project, "typescript-7/bin/tsc", "-p", "tsconfig.new.json");
  runPackage(project, "typescript-7/bin/tsc", "-p", "tsconfig.use.json");
  // The runtime's own files, whose every part is exported.
  const runtime = ["core.ts", "formats.ts"].map((name) => path.join(repository, "generator/src/module/runtime", name));
  write(project, { "tsconfig.runtime.json": JSON.stringify({ compilerOptions: STRICTEST, files: runtime }) });
  runPackage(project, "typescript-7/bin/tsc", "-p", "tsconfig.runtime.json");
}

function works(): void {
  const common = { absWorkingDir: project, bundle: true, format: "esm", logLevel: "error" } as const;
  buildSync({ ...common, entryPoints: ["use.ts"], outfile: "use.mjs", platform: "node" });
  run(project, process.execPath, "--disallow-code-generation-from-strings", "use.mjs");
  write(project, { "one.ts": 'export { isPoint } from "./src/checks.js";' });
  const [bundle] = buildSync({ ...common, entryPoints: ["one.ts"], minify: true, write: false }).outputFiles;
  assert(bundle && bundle.text.length < 300, `one guard brings more than its own code: ${bundle?.text}`);
}

function survivesHooks(): void {
  write(project, {
    "eslint.config.js": `import js from "@eslint/js"; import ts from "typescript-eslint";
      export default [js.configs.all, ...ts.configs.strict, ...ts.configs.stylistic];`,
    "biome.json": JSON.stringify({ root: true, javascript: { formatter: { quoteStyle: "single" } } }),
  });
  const prettier = ["prettier/bin/prettier.cjs", "--write", "--no-config", ...generated] as const;
  runPackage(project, ...prettier);
  runPackage(project, ...prettier, "--no-semi", "--single-quote", "--use-tabs", "--print-width=60");
  runPackage(project, "eslint/bin/eslint.js", "--fix", "--max-warnings=0", ...generated);
  runPackage(project, "@biomejs/biome/bin/biome", "check", "--write", "--unsafe", "--error-on-warnings", ...generated);
  run(project, binary, "--check");
}

function runsInABrowser(): void {
  const script = `import { isPoint, parseEvent } from "./src/plain.js";
    const canEval = () => { try { return eval("true"); } catch { return false; } };
    const year = parseEvent({ at: "2026-06-01T00:00:00Z" }).at.getUTCFullYear();
    document.body.textContent = JSON.stringify([canEval(), isPoint({ x: 1, y: 2 }), isPoint({ x: 1 }), year]);`;
  write(project, {
    "page.js": script,
    "page.html": `<!doctype html><meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src file:">
      <body><script type="module" src="page.js"></script>`,
  });
  const flags =
    "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync allow-file-access-from-files dump-dom";
  const args = [...flags.split(" "), `user-data-dir=${scratch("browser")}`].map((flag) => `--${flag}`);
  // Chromium does not start as root with its sandbox.
  if (process.getuid?.() === 0) args.push("--no-sandbox");
  const page = run(
    project,
    process.env["CHROMIUM"] ?? "chromium",
    ...args,
    pathToFileURL(path.join(project, "page.html")).href,
  );
  assert.match(page, /\[false,true,false,2026\]/);
}

for (const check of [compiles, works, survivesHooks, runsInABrowser]) {
  check();
  console.log(`the module ${check.name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)}`);
}
