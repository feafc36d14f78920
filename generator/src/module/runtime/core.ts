// The parts that a generated module may need. It gets a copy of those that it uses, and of no others.
// A value that is being checked is `any`, so that the generated code can read its members without casts.
// An array of a known length is the quickest way to a path.
/* oxlint-disable typescript/no-explicit-any, typescript/explicit-module-boundary-types, unicorn/no-new-array */

/** One thing that is wrong with a value. */
export interface ValidationIssue {
  readonly message: string;
  /** The keys and indices that lead to the wrong, missing or unknown member. */
  readonly path: readonly (string | number)[];
}

export type ValidationResult<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly ValidationIssue[] };

/** A Standard Schema and a Standard JSON Schema. */
export interface StandardSchema<Input, Output> {
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (value: unknown) => ValidationResult<Output>;
    readonly jsonSchema: {
      readonly input: (options: { readonly target: string }) => { [keyword: string]: unknown };
      readonly output: (options: { readonly target: string }) => { [keyword: string]: unknown };
    };
    readonly types?: { readonly input: Input; readonly output: Output } | undefined;
  };
}

/** What the parse functions throw. */
export class ValidationError extends Error {
  issues: readonly ValidationIssue[];
  constructor(issues: readonly ValidationIssue[]) {
    super(issues.map(({ message, path }) => (path.length > 0 ? `${path.join(".")}: ${message}` : message)).join("\n"));
    this.name = "ValidationError";
    this.issues = issues;
  }
}

export function valueOrThrow<Output>(result: ValidationResult<Output>): Output {
  if (result.issues) throw new ValidationError(result.issues);
  return result.value;
}

export function standardSchema<Input, Output>(
  validate: (value: unknown) => ValidationResult<Output>,
  draft07: string,
  draft2020: string,
): StandardSchema<Input, Output> {
  const convert = ({ target }: { readonly target: string }): { [keyword: string]: unknown } => {
    if (target === "draft-07") return JSON.parse(draft07);
    if (target === "draft-2020-12") return JSON.parse(draft2020);
    throw new Error(`There is no JSON Schema for ${target}, only for draft-07 and draft-2020-12`);
  };
  return {
    "~standard": { version: 1, vendor: "gen-schemas", validate, jsonSchema: { input: convert, output: convert } },
  };
}

/** A value that nests deeper is refused, and so is one that holds itself. */
export const MAX_DEPTH = 256;

export const MAX_ISSUES = 100;

export type Guard = (value: any, depth: number) => boolean;

export type Explainer = (value: any, path: Path, report: Report, depth: number) => void;

export type Path = { parent: Path; key: string | number } | undefined;

export interface Report {
  issues: ValidationIssue[];
  isFull: boolean;
}

export function below(parent: Path, key: string | number): Path {
  return { parent, key };
}

export function addIssue(report: Report, path: Path, message: string): void {
  if (report.isFull) return;
  let length = 0;
  for (let step = path; step; step = step.parent) length++;
  const keys: (string | number)[] = new Array(length);
  for (let step = path; step; step = step.parent) keys[--length] = step.key;
  // Most values have one issue, for which a new array is quicker than a push.
  if (report.issues.length === 0) report.issues = [{ message, path: keys }];
  else report.isFull = report.issues.push({ message, path: keys }) >= MAX_ISSUES;
}

/** The message never repeats the value, which may be a secret. */
export function addMismatch(report: Report, path: Path, value: unknown, message: string): void {
  addIssue(report, path, value === undefined && path ? "Required" : message);
}

export function addTooDeep(report: Report, path: Path): void {
  addIssue(report, path, `Nested more than ${MAX_DEPTH} levels deep`);
  report.isFull = true;
}

export function findIssues(explain: Explainer, value: unknown): ValidationIssue[] {
  const report: Report = { issues: [], isFull: false };
  explain(value, undefined, report, 0);
  if (report.issues.length === 0) addIssue(report, undefined, "Invalid value");
  return report.issues;
}

/** One of a union's object types. Without `known`, it takes any key. */
export interface Candidate {
  fits: Guard;
  explain: Explainer;
  required: string[];
  known?: string[];
  tags?: [string, unknown[]][];
}

export function likeness({ required, known, tags }: Candidate, value: any): number {
  let score = 0;
  for (const key in value) if (known) score += known.includes(key) ? 2 : -2;
  for (const key of required) score += value[key] === undefined ? -3 : 1;
  for (const [key, values] of tags ?? []) score += values.includes(value[key]) ? 8 : -8;
  return score;
}

/** Reports the faults of the one member of a union that the value is most like. */
export function explainLikeliest(candidates: Candidate[], value: any, path: Path, report: Report, depth: number): void {
  const scores = candidates.map((candidate) => likeness(candidate, value));
  const likeliest = candidates[scores.indexOf(scores.reduce((a, b) => Math.max(a, b)))];
  if (candidates.some((candidate) => candidate !== likeliest && candidate.fits(value, depth))) return;
  likeliest?.explain(value, path, report, depth);
}

/** The verdicts of the check that is running. Without them, a union could try a nested value again at each level. */
export const memo: { calls: number; verdicts: Map<Guard, Map<object, boolean>> | undefined } = {
  calls: 0,
  verdicts: undefined,
};

export function remembered(guard: Guard, value: any, depth: number): boolean {
  // Most values are done with before a map would pay.
  if (typeof value !== "object" || ++memo.calls < 200) return guard(value, depth);
  memo.verdicts ??= new Map();
  let verdicts = memo.verdicts.get(guard);
  if (!verdicts) memo.verdicts.set(guard, (verdicts = new Map()));
  let verdict = verdicts.get(value);
  if (verdict === undefined) verdicts.set(value, (verdict = guard(value, depth)));
  return verdict;
}

export function withMemo<Result>(check: () => Result): Result {
  try {
    return check();
  } finally {
    memo.calls = 0;
    memo.verdicts = undefined;
  }
}

export function isObject(value: unknown): boolean {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** For the names that every object inherits. */
export function ownValue(value: any, key: string): any {
  return Object.prototype.hasOwnProperty.call(value, key) ? value[key] : undefined;
}

export function codePoints(text: string): number {
  let count = 0;
  for (let index = 0; index < text.length; count++) index += (text.codePointAt(index) ?? 0) > 0xffff ? 2 : 1;
  return count;
}

export function propertyCount(value: any): number {
  let count = 0;
  for (const key in value) if (value[key] !== undefined) count++;
  return count;
}

export function multipleOf(value: number, step: number): boolean {
  const quotient = value / step;
  return Number.isInteger(quotient) && Math.abs(quotient) < 1e21;
}

/** The same text for equal JSON, whatever the order of its keys. */
export function canonical(value: any, ancestors: unknown[] = []): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value !== "object" || value === null) return String(value);
  if (ancestors.length > MAX_DEPTH || ancestors.includes(value)) return "?";
  ancestors.push(value);
  const keys = Array.isArray(value) ? undefined : Object.keys(value).filter((key) => value[key] !== undefined);
  const text = keys
    ? `{${keys.sort().map((key) => `${JSON.stringify(key)}:${canonical(value[key], ancestors)}`)}}`
    : `[${value.map((item: unknown) => canonical(item, ancestors))}]`;
  ancestors.pop();
  return text;
}

export function equalsOneOf(value: unknown, values: unknown[]): boolean {
  const text = canonical(value);
  return values.some((other) => canonical(other) === text);
}

export function allDiffer(items: unknown[]): boolean {
  const primitives = new Set<unknown>();
  const containers = new Set<string>();
  for (const item of items) {
    if (typeof item === "object" && item !== null) containers.add(canonical(item));
    else primitives.add(item);
  }
  return primitives.size + containers.size === items.length;
}

export function holdsBetween(items: unknown[], guard: Guard, depth: number, min: number, max: number): boolean {
  let count = 0;
  for (const item of items) if (guard(item, depth)) count++;
  return count >= min && count <= max;
}

export function everyKey(value: any, guard: Guard): boolean {
  for (const key in value) if (!guard(key, 0)) return false;
  return true;
}

/** `result` with `item` at `key`. It is copied at its first change, so `original` stays as it is. */
export function withItem(result: any, original: any, key: string | number, item: unknown): any {
  if (item === original[key]) return result;
  const copy = result !== original ? result : Array.isArray(original) ? original.slice() : { ...original };
  if (item === undefined) delete copy[key];
  else if (key === "__proto__")
    Object.defineProperty(copy, key, { value: item, enumerable: true, writable: true, configurable: true });
  else copy[key] = item;
  return copy;
}

/** The format takes a leap second and short zones, which `Date` does not. */
export function toDate(text: string): Date {
  const [, day, minutes, seconds, fraction = "", zone = ""] =
    /^(.{10}).(\d\d:\d\d):(\d\d)(\.\d+)?(.+)?$/s.exec(text) ?? [];
  if (day === undefined) return new Date(text);
  const offset =
    zone.length > 1 ? `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : "00"}` : zone.toUpperCase();
  const [hour = 0, minute = 0] = String(minutes).split(":").map(Number);
  const milliseconds = Number(seconds) * 1000 + Number(fraction.slice(1, 4).padEnd(3, "0"));
  if (offset === "") return new Date(new Date(`${day}T00:00:00`).setHours(hour, minute, 0, milliseconds));
  return new Date(Date.parse(`${day}T00:00:00${offset}`) + (hour * 60 + minute) * 60_000 + milliseconds);
}

export function toMap(entries: any, toKey: (key: string) => unknown): Map<unknown, unknown> {
  const map = new Map<unknown, unknown>();
  for (const key in entries) if (entries[key] !== undefined) map.set(toKey(key), entries[key]);
  return map;
}

/** Some URIs, such as `http://`, are no `URL`. */
export class NoUrl extends Error {}

export function toUrl(text: string): URL {
  try {
    return new URL(text);
  } catch {
    throw new NoUrl(text);
  }
}

export function pathTo(text: string, value: any, seen: Set<unknown>): (string | number)[] | undefined {
  if (value === text) return [];
  if (typeof value !== "object" || seen.has(value)) return undefined;
  seen.add(value);
  for (const key in value) {
    const rest = pathTo(text, value[key], seen);
    if (rest) return [Array.isArray(value) ? Number(key) : key, ...rest];
  }
  return undefined;
}

export function withUrls<Output>(revive: (value: any) => Output, value: unknown): ValidationResult<Output> {
  try {
    return { value: revive(value) };
  } catch (error) {
    if (!(error instanceof NoUrl)) throw error;
    return { issues: [{ message: "Expected a URL", path: pathTo(error.message, value, new Set()) ?? [] }] };
  }
}
