import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout } from "node:timers/promises";

import { GenSchemasError, type Schema } from "gen-schemas";

/** The folder in which the tarballs are installed. */
export const PROJECT = realpathSync.native(path.dirname(import.meta.dirname));

export class Sandbox {
  readonly folder: string;

  constructor(files: Record<string, string> = {}, parent = PROJECT) {
    this.folder = mkdtempSync(path.join(parent, "sand box-"));
    Object.entries(files).forEach(([name, text]) => this.write(name, text));
  }

  path(name: string): string {
    return path.join(this.folder, name);
  }

  /** Empty where there is no such file. */
  read(name: string): string {
    try {
      return readFileSync(this.path(name), "utf8");
    } catch {
      return "";
    }
  }

  write(name: string, text: string): void {
    mkdirSync(path.dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), text);
  }
}

export function definition(schema: Schema, name = "Root"): Schema {
  return schema.definitions?.[name] as Schema;
}

/** The error that `call` must throw. */
export function failure(call: () => unknown): GenSchemasError {
  try {
    call();
  } catch (error) {
    assert.ok(error instanceof GenSchemasError, String(error));
    return error;
  }
  assert.fail("nothing was thrown");
}

/** Waits for what a watcher is to bring about. `nudge` is repeated, as no watcher says when it has begun to look. */
export async function eventually(what: string, holds: () => unknown, nudge?: () => void): Promise<void> {
  for (let tries = 0; tries < 1200; tries++) {
    if (tries % 40 === 0) nudge?.();
    if (await holds()) return;
    await setTimeout(50);
  }
  assert.fail(`waited in vain for ${what}`);
}
