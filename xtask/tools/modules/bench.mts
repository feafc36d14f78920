// Times our guards and issues beside those of other libraries, in turns, and prints the figures as JSON.
import assert from "node:assert/strict";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { Ajv, type Options, type ValidateFunction } from "ajv";
import standalone from "ajv/dist/standalone/index.js";
import formats from "ajv-formats";
import { buildSync } from "esbuild";
import { Compile } from "typebox/compile";
import ts from "typescript";
import { binary, checksOf, type Guard, load, rest, run, scratch, write } from "./support.mjs";
import { arkTypes, type Name, NAMES, typeBoxTypes, TYPESCRIPT, valuesOf, zodTypes } from "./workloads.mjs";

/** `issues` gives how many it has found. */
interface Contender {
  guard: Guard;
  issues: (value: unknown) => number;
}

const ROUNDS = 25;
const MILLISECONDS_PER_TURN = 10;
const [vegaLite = "", charts = ""] = rest;
const require = createRequire(import.meta.url);
const project = scratch("bench");

function bundled(folder: string, contents: string): number {
  const stdin = { contents, resolveDir: folder };
  return (
    buildSync({ stdin, bundle: true, minify: true, format: "esm", write: false }).outputFiles[0]?.contents.length ?? 0
  );
}

function ajvCode(name: string, schema: object, options: Options): ValidateFunction {
  const ajv = formats.default(new Ajv({ strict: false, logger: false, code: { source: true }, ...options }));
  write(project, { [`${name}.cjs`]: standalone.default(ajv, ajv.compile(schema)) });
  return require(path.join(project, `${name}.cjs`)) as ValidateFunction;
}

function transformWithTypia(): void {
  const exports = NAMES.map(
    (name) =>
      `export const is${name} = typia.createEquals<${name}>(); export const validate${name} = typia.createValidateEquals<${name}>();`,
  );
  write(project, { "typia.mts": `import typia from "typia";\n${TYPESCRIPT}\n${exports.join("\n")}` });
  const options = {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2022,
    skipLibCheck: true,
    types: [],
  };
  const program = ts.createProgram([path.join(project, "typia.mts")], options);
  const { transform } = require("typia/lib/transform") as {
    transform: (...args: unknown[]) => ts.TransformerFactory<ts.SourceFile>;
  };
  const before = [
    transform(
      program,
      {},
      {
        addDiagnostic: (diagnostic: ts.Diagnostic) =>
          assert.fail(ts.flattenDiagnosticMessageText(diagnostic.messageText, "\n")),
      },
    ),
  ];
  program.emit(undefined, undefined, undefined, false, { before });
}

async function contenders(): Promise<(name: Name) => Record<string, Contender>> {
  write(project, { "main.ts": TYPESCRIPT });
  run(project, binary, "-p", "main.ts", "-t", ...NAMES, "--discriminator-type", "open-api", "--module", "checks.mjs");
  transformWithTypia();
  const [ours, typia] = [await load(path.join(project, "checks.mjs")), await load(path.join(project, "typia.mjs"))];
  const [zod, typeBox, ark] = [zodTypes(), typeBoxTypes(), arkTypes()];
  return (name) => {
    const { is, validate, schema } = checksOf(ours, name);
    const typiaIssues = typia[`validate${name}`] as (value: unknown) => { errors?: unknown[] };
    const first = ajvCode(`first${name}`, schema, { discriminator: true });
    const all = ajvCode(`all${name}`, schema, { discriminator: true, allErrors: true });
    const [compiled, arkType, zodType] = [Compile(typeBox[name]), ark[name], zod[name]];
    return {
      "gen-schemas": { guard: is, issues: (value) => validate(value).issues?.length ?? 0 },
      typia: { guard: typia[`is${name}`] as Guard, issues: (value) => typiaIssues(value).errors?.length ?? 0 },
      TypeBox: { guard: (value) => compiled.Check(value), issues: (value) => compiled.Errors(value).length },
      Ajv: { guard: first, issues: (value) => (all(value) ? 0 : (all.errors?.length ?? 0)) },
      arktype: { guard: arkType.allows, issues: (value) => (arkType(value) as { count?: number }).count ?? 0 },
      zod: {
        guard: (value) => zodType.safeParse(value).success,
        issues: (value) => zodType.safeParse(value).error?.issues.length ?? 0,
      },
    };
  };
}

/** For each check, its best time for one value, in nanoseconds. Every result must be truthy. */
function race(checks: [string, (value: unknown) => unknown][], values: unknown[]): Record<string, number> {
  const turns = checks.map(([name, check]) => {
    // A loop of its own, so that no check is slowed by what the engine has learnt of another.
    const source = `/* ${name} ${Math.random()} */ let count = 0; for (let i = 0; i < values.length; i++) if (check(values[i])) count++; return count;`;
    const loop = new Function("check", "values", source) as (check: unknown, values: unknown[]) => number;
    return (): number => {
      const start = performance.now();
      let passes = 0;
      for (; performance.now() - start < MILLISECONDS_PER_TURN; passes++)
        assert.equal(loop(check, values), values.length, name);
      return ((performance.now() - start) * 1e6) / (passes * values.length);
    };
  });
  const rounds = Array.from({ length: ROUNDS }, () => turns.map((turn) => turn()));
  return Object.fromEntries(checks.map(([name], at) => [name, Math.min(...rounds.map((times) => times[at] ?? NaN))]));
}

async function measureVegaLite(): Promise<object> {
  const inputs = ["-p", "src/index.ts", "-t", "TopLevelSpec", "-f", "tsconfig.json"];
  const timed = (...args: string[]): number => {
    const start = performance.now();
    run(vegaLite, binary, ...inputs, ...args);
    return performance.now() - start;
  };
  const [schemaFile, moduleFile] = [path.join(project, "vega-lite.json"), path.join(project, "vega-lite.ts")];
  const times = Array.from({ length: 9 }, () => [timed("-o", schemaFile), timed("--module", moduleFile)] as const);
  timed("--module", path.join(project, "vega-lite.mjs"));
  const { is, schema } = checksOf(await load(path.join(project, "vega-lite.mjs")), "TopLevelSpec");
  const lines = fs.readFileSync(charts, "utf8").trim().split("\n");
  const specs = lines.map((line) => (JSON.parse(line) as { spec: unknown }).spec);
  const ajv = ajvCode("vega-lite-ajv", schema, { inlineRefs: false });
  // A few of the charts do not fit.
  const agrees = (guard: Guard) => (chart: unknown) => {
    const { spec, fits } = chart as { spec: unknown; fits: boolean };
    return guard(spec) === fits;
  };
  return {
    charts: specs.length,
    nanoseconds: race(
      [
        ["gen-schemas", agrees(is)],
        ["Ajv", agrees(ajv)],
      ],
      specs.map((spec) => ({ spec, fits: ajv(spec) })),
    ),
    bytes: {
      "gen-schemas": bundled(project, 'export { isTopLevelSpec } from "./vega-lite.mjs";'),
      Ajv: bundled(project, 'export { default } from "./vega-lite-ajv.cjs";'),
    },
    milliseconds: {
      schema: Math.min(...times.map(([schema]) => schema)),
      module: Math.min(...times.map(([, module]) => module)),
    },
  };
}

const of = await contenders();
const rows = NAMES.map((name) => {
  const all = Object.entries(of(name));
  const guards = race(
    all.map(([library, { guard }]) => [library, guard]),
    valuesOf(name, false),
  );
  const issues = race(
    all.map(([library, { issues }]) => [library, issues]),
    valuesOf(name, true),
  );
  return { name, guards, issues };
});
// typia's checks are calls at the top of their file, which a bundler keeps. So its guard is bundled from a file of its own.
const typiaOrder = /^export const isOrder = [^]*?(?=^export const )/m.exec(
  fs.readFileSync(path.join(project, "typia.mjs"), "utf8"),
);
const oneGuard = {
  "gen-schemas": bundled(project, 'export { isOrder } from "./checks.mjs";'),
  typia: bundled(project, typiaOrder?.[0] ?? ""),
};
console.log(JSON.stringify({ rows, oneGuard, vegaLite: vegaLite ? await measureVegaLite() : null }));
