import { existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";

import type { Plugin, RollupLog } from "rollup";

import type { Diagnostic } from "../diagnostics.js";
import { type Compiled, type Compiler, isSchemaImport, NAME, notFound, splitId } from "./compiler.js";
import { FolderWatch } from "./folders.js";
import { firstPlace } from "./places.js";

/** What Rollup's and Vite's contexts have in common. */
interface Context {
  meta: { watchMode: boolean };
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

/** The module's code, after its warnings; or else its errors. */
export function deliver(context: Context, { code, errors: [first, ...others], warnings }: Compiled): string {
  warnings.forEach((warning) => context.warn(logOf(warning)));
  return first ? context.error(logOf(first, others)) : (code ?? "");
}

/** Tells watch mode what the modules depend on. */
export class Watching {
  /** A plugin cannot ask for a rebuild, but it can change a file that is watched. */
  private trigger: string | undefined;
  private readonly folders = new FolderWatch(() => this.touchTrigger());

  add(context: Context, id: string, { code, inputs }: Compiled): void {
    // A file that is yet to be written can mend an error. Others that are missing are too many to watch.
    const awaited = code === undefined ? (inputs?.missing() ?? []) : [];
    [...(inputs?.files() ?? []), ...awaited].forEach((file) => context.addWatchFile(file));
    if (!context.meta.watchMode) return;
    if (this.trigger === undefined) {
      this.trigger = path.join(realpathSync.native(mkdtempSync(path.join(tmpdir(), `${NAME}-`))), "new-files");
      this.touchTrigger();
      process.once("exit", this.close);
    }
    context.addWatchFile(this.trigger);
    this.folders.add(id, inputs);
  }

  readonly close = (): void => {
    process.off("exit", this.close);
    this.folders.close();
    if (this.trigger !== undefined) rmSync(path.dirname(this.trigger), { recursive: true, force: true });
    this.trigger = undefined;
  };

  private touchTrigger(): void {
    if (this.trigger === undefined) return;
    // The system clears out old temporary files.
    mkdirSync(path.dirname(this.trigger), { recursive: true });
    writeFileSync(this.trigger, String(Date.now()));
  }
}

type IsExternal = (id: string, importer: string | undefined, isResolved: boolean) => boolean | null | undefined | void;

/** The option `external` is asked before any plugin. No runtime can import a schema, so ours are taken out of it. */
export function keepSchemasInside<Options extends { external?: string | RegExp | (string | RegExp)[] | IsExternal }>(
  options: Options,
): Options | null {
  const { external } = options;
  const patterns = typeof external === "function" ? [] : [external ?? []].flat();
  // A string must equal the whole import, query and all.
  if (typeof external !== "function" && patterns.every((pattern) => typeof pattern === "string")) return null;
  const matches = (id: string): boolean =>
    patterns.some((pattern) => (typeof pattern === "string" ? pattern === id : id.search(pattern) >= 0));
  const isExternal: IsExternal = typeof external === "function" ? external : matches;
  const exceptOurs: IsExternal = (id, ...rest) => !isSchemaImport(id) && isExternal(id, ...rest);
  return { ...options, external: exceptOurs };
}

export function isFile(file: string): boolean {
  return existsSync(file) && statSync(file).isFile();
}

/** Rollup by itself knows no TypeScript: not its extensions, nor that `./a.js` may mean `./a.ts`. */
function sourceFile(written: string): string | undefined {
  const endings = [".ts", ".tsx", ".d.ts", "/index.ts"];
  const candidates = [written.replace(/\.([cm]?)js(x?)$/, ".$1ts$2"), written, ...endings.map((end) => written + end)];
  return candidates.map((file) => path.normalize(file)).find(isFile);
}

export function rollupPlugin(compiler: Compiler): Plugin {
  const watching = new Watching();
  return {
    name: NAME,
    options: { order: "post", handler: keepSchemasInside },
    resolveId: {
      order: "pre",
      async handler(id, importer = "index.js") {
        if (!isSchemaImport(id)) return null;
        const [file, query] = splitId(id);
        const near = file.startsWith(".") && sourceFile(path.resolve(path.dirname(importer), file));
        if (near) return near + query;
        // A package that holds only types makes some resolvers throw.
        const bundled = await this.resolve(file, importer).catch(() => null);
        const found = await compiler.locate(file, importer, bundled && !bundled.external ? bundled.id : undefined);
        return found === undefined ? this.error(notFound(file)) : found + query;
      },
    },
    load: {
      order: "pre",
      async handler(id) {
        if (!isSchemaImport(id)) return null;
        const compiled = await compiler.compile(id);
        watching.add(this, id, compiled);
        return deliver(this, compiled);
      },
    },
    closeWatcher: watching.close,
  };
}
