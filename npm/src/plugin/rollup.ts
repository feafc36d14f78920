import { existsSync, statSync } from "node:fs";
import path from "node:path";

import type { Plugin, RollupLog } from "rollup";

import type { Diagnostic } from "../diagnostics.js";
import { type Compiled, type Compiler, SCHEMA_QUERY, splitId } from "./compiler.js";
import { firstPlace } from "./places.js";

/** What Rollup's and Vite's contexts have in common. */
interface Context {
  addWatchFile(file: string): void;
  warn(log: RollupLog): void;
  error(log: RollupLog): never;
}

/** A hook can fail only once, so the others go into the frame of the first. */
function logOf(first: Diagnostic, others: Diagnostic[] = []): RollupLog {
  const place = firstPlace(first);
  return {
    message: first.message,
    pluginCode: first.code,
    frame: [first, ...others].map(({ report }) => report).join("\n\n"),
    ...(place && { id: place.file, loc: { file: place.file, line: place.line, column: place.before.length } }),
  };
}

export function watchInputs(context: Context, { code, inputs }: Compiled): void {
  // A file that is yet to be written can mend an error. Others that are missing are too many to watch.
  const awaited = code === undefined ? (inputs?.missing() ?? []) : [];
  [...(inputs?.files() ?? []), ...awaited].forEach((file) => context.addWatchFile(file));
}

/** The module's code, after its warnings; or else its errors. */
export function deliver(context: Context, { code, errors: [first, ...others], warnings }: Compiled): string {
  warnings.forEach((warning) => context.warn(logOf(warning)));
  return first ? context.error(logOf(first, others)) : (code ?? "");
}

/** Rollup by itself knows no TypeScript: not its extensions, nor that `./a.js` may mean `./a.ts`. */
function sourceFile(written: string): string | undefined {
  const endings = [".ts", ".tsx", ".d.ts", "/index.ts"];
  const candidates = [written.replace(/\.([cm]?)js(x?)$/, ".$1ts$2"), written, ...endings.map((end) => written + end)];
  const isFile = (file: string): boolean => existsSync(file) && statSync(file).isFile();
  return candidates.map((file) => path.normalize(file)).find(isFile);
}

export function rollupHooks(compiler: Compiler): Partial<Plugin> {
  return {
    resolveId: {
      order: "pre",
      async handler(id, importer) {
        if (!SCHEMA_QUERY.test(id)) return null;
        const [file, query] = splitId(id);
        const near = file.startsWith(".") && sourceFile(path.resolve(path.dirname(importer ?? "."), file));
        const found = near || (await this.resolve(file, importer))?.id;
        return found ? found + query : null;
      },
    },
    load: {
      order: "pre",
      async handler(id) {
        if (!SCHEMA_QUERY.test(id)) return null;
        const compiled = await compiler.compile(id);
        watchInputs(this, compiled);
        return deliver(this, compiled);
      },
    },
  };
}
