// What the scripts about generated modules share. Each takes the command and the repository as its first arguments.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";

export const [binary = "", repository = "", ...rest] = process.argv.slice(2);
const packages = path.join(import.meta.dirname, "..");

export interface Issue {
  message: string;
  path: (string | number)[];
}

export type Guard = (value: unknown) => boolean;

/** A module's exports for one type. */
export interface Checks {
  is: Guard;
  parse: (value: unknown) => unknown;
  validate: (value: unknown) => { issues?: Issue[] };
  schema: object;
}

/** An empty folder from which the pinned packages can be imported. */
export function scratch(name: string): string {
  const folder = path.join(packages, "scratch", name);
  fs.rmSync(folder, { recursive: true, force: true });
  fs.mkdirSync(folder, { recursive: true });
  return folder;
}

export function write(folder: string, files: Record<string, string>): void {
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  }
}

/** Runs a program, and returns what it printed. It throws where that fails. */
export function run(folder: string, program: string, ...args: string[]): string {
  const { status, stdout, stderr } = spawnSync(program, args, { cwd: folder, encoding: "utf8", maxBuffer: 2 ** 28 });
  if (status !== 0)
    throw new Error(`${path.basename(program)} ${args.join(" ")} failed in ${folder}:\n${stdout}${stderr}`);
  return stdout;
}

export function runPackage(folder: string, file: string, ...args: string[]): string {
  return run(folder, process.execPath, path.join(packages, "node_modules", file), ...args);
}

export async function load(file: string): Promise<Record<string, unknown>> {
  return (await import(pathToFileURL(file).href)) as Record<string, unknown>;
}

export function checksOf(exported: Record<string, unknown>, name: string): Checks {
  return {
    is: exported[`is${name}`] as Guard,
    parse: exported[`parse${name}`] as Checks["parse"],
    validate: (exported[name] as { "~standard": Pick<Checks, "validate"> })["~standard"].validate,
    schema: exported[`${name}Schema`] as object,
  };
}

/** Random whole numbers below a limit: the same ones on every run. */
export function randomNumbers(seed: number): (limit: number) => number {
  return (limit) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return Math.floor((seed / 2 ** 32) * limit);
  };
}

/** The strictest options that every compiler from 5.0 on has. */
export const STRICTEST = {
  strict: true,
  allowUnreachableCode: false,
  allowUnusedLabels: false,
  declaration: true,
  exactOptionalPropertyTypes: true,
  isolatedModules: true,
  noFallthroughCasesInSwitch: true,
  noImplicitOverride: true,
  noImplicitReturns: true,
  noPropertyAccessFromIndexSignature: true,
  noUncheckedIndexedAccess: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  noEmit: true,
  target: "es2020",
  types: [],
};
