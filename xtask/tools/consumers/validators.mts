// Makes up classes, and compares the verdicts of their schemas with those of class-validator itself.
// The arguments are xtask, how many classes, and a seed.
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { Ajv } from "ajv";
import formats from "ajv-formats";
import { validateSync } from "class-validator";
import ts from "typescript";
import { isObject } from "./subjects.mjs";

const [xtask = "", count = "0", seed = "1"] = process.argv.slice(2);

let state = Number(seed);
function pick<T>(choices: T[]): T {
  state = (state * 48_271) % 2_147_483_647;
  return choices[Math.floor(state / 256) % choices.length] as T;
}

type Fits = (value: unknown) => boolean;
const isString: Fits = (value) => typeof value === "string";
const isNumber: Fits = (value) => typeof value === "number";

/** Each with the start of the decorators' calls that are about it. */
const SORTS: { type: string; fits: Fits; checks: string[] }[] = [
  {
    type: "string",
    fits: isString,
    checks: ["IsString(", "MinLength(2, ", "Length(1, 2, ", "Matches(/^a/, ", 'IsIn(["a", "ab"], ', "IsEmail({}, "],
  },
  {
    type: "number",
    fits: isNumber,
    checks: ["IsNumber({}, ", "IsInt(", "Min(1, ", "Max(2, ", "IsPositive(", "Equals(2, ", "IsDivisibleBy(2, "],
  },
  { type: "boolean", fits: (value) => typeof value === "boolean", checks: ["IsBoolean(", "Equals(true, "] },
];
const FOR_ANY = ["IsNotEmpty(", "IsDefined(", 'IsNotIn(["a", 2], '];
const FOR_LISTS = ["IsArray()", "ArrayNotEmpty()", "ArrayMaxSize(1)"];
const SINGLES = ["", "a", "ab", "abc", "a@example.org", 0, 1, 1.5, 2, 4, true, false, null, {}];
const VALUES = [undefined, ...SINGLES, [], ...SINGLES.map((one) => [one]), ["ab", "a"], [2, 1], [["a"]]];

/** A class `name` with the field `value`, and the values that its type takes. */
function makeUp(name: string): { name: string; source: string; fits: Fits } {
  const [{ type, fits, checks }, each] = [pick(SORTS), pick([false, true])];
  const mixed: Fits = (value) => fits(value) || isString(value) || isNumber(value) || value === null;
  const listOf = (element: Fits) => (value: unknown) => Array.isArray(value) && value.every(element);
  const singles: [string, Fits][] = [
    [type, fits],
    [`${type} | null`, (value) => fits(value) || value === null],
    [`${type} | string | number | null`, mixed],
    ["unknown", () => true],
  ];
  const lists: [string, Fits][] = [
    [`${type}[]`, listOf(fits)],
    [`${type}[] | null`, (value) => listOf(fits)(value) || value === null],
    [`${type} | ${type}[]`, (value) => fits(value) || listOf(fits)(value)],
    [`(${type} | string | number | null)[]`, listOf(mixed)],
    ["unknown[]", listOf(() => true)],
    ["any", () => true],
  ];
  const [written, fitsType] = pick(each ? lists : singles);
  const decorators = (): string => {
    const calls = [pick(checks), pick([...checks, ...FOR_ANY]), pick(FOR_ANY)].map(
      (call) => `${call}{ each: ${each} })`,
    );
    const all = [...calls, "IsOptional()", ...(each ? [pick(FOR_LISTS)] : [])];
    return all.flatMap((call) => pick([[`@v.${call}`], []])).join(" ");
  };
  const field = (): string => `${decorators()} value?: ${written};`;
  const fields = [pick([field(), "", ""]), pick([field(), "", ""]), field()];
  const [top, middle, own] = pick([fields, fields, fields.toReversed()]);
  const source = `class ${name}Top { ${top} } class ${name}Middle extends ${name}Top { ${middle} }
export class ${name} extends ${name}Middle { ${own} }`;
  return { name, source, fits: (value) => value === undefined || fitsType(value) };
}

const classes = Array.from({ length: Number(count) }, (_, index) => makeUp(`Class${index}`));
const text = ['import * as v from "class-validator";', ...classes.map((one) => one.source)].join("\n");
const folder = path.join(import.meta.dirname, "made-up");
mkdirSync(folder, { recursive: true });
writeFileSync(path.join(folder, "classes.ts"), text);
const compilerOptions = { experimentalDecorators: true, module: ts.ModuleKind.CommonJS };
writeFileSync(path.join(folder, "classes.cjs"), ts.transpileModule(text, { compilerOptions }).outputText);
const constructors = createRequire(import.meta.url)("./made-up/classes.cjs") as Record<string, new () => object>;

const flags = ["gen-schemas", "-p", "classes.ts", "-t", "*", "--with", "validators"];
const schema: unknown = JSON.parse(execFileSync(xtask, flags, { cwd: folder, encoding: "utf8", maxBuffer: 1 << 28 }));
const ajv = formats.default(new Ajv({ strict: false }));
let [faults, accepted] = [0, 0];
for (const { name, source, fits } of classes) {
  const accepts = ajv.compile(isObject(schema) && isObject(schema.definitions) ? (schema.definitions[name] ?? {}) : {});
  const wrong = VALUES.filter((value) => {
    const data = value === undefined ? {} : { value };
    const instance = Object.assign(new (constructors[name] ?? Object)(), data);
    const isValid = fits(value) && validateSync(instance, { forbidUnknownValues: false }).length === 0;
    accepted += Number(isValid);
    return isValid !== accepts(data);
  });
  if (wrong.length > 0)
    console.error(`${source}\n  disagrees on ${wrong.map((one) => JSON.stringify(one) ?? "absence").join(", ")}`);
  faults += wrong.length;
}
console.log(
  `class-validator: ${faults} disagreements in ${classes.length * VALUES.length} verdicts (${accepted} accepted)`,
);
process.exitCode = Number(faults > 0);
