import path from "node:path";

import type { Plugin, ViteDevServer } from "vite" with { "resolution-mode": "import" };

import { type Compiled, type Compiler, isSchemaImport, NAME, notFound, SCHEMA_QUERY, splitId } from "./compiler.js";
import { deliver, isFile, keepSchemasInside, Watching } from "./rollup.js";
import { isInPackage, refusal } from "./vite-access.js";

/** Starts the id of a package's schema. Vitest would leave a plain path in `node_modules` to Node. */
const VIRTUAL = `\0${NAME}:`;

/** For the server, Vite leaves a package's import to Node before it asks any plugin, unless an alias matches it. */
const PACKAGE_ALIAS = { find: /^([\w@][^:?]*\?([^?]*&)?schema=)/, replacement: "$1" };

function idOf(file: string, query: string): string {
  // Vite takes a module's language from what follows the last dot of its id.
  const id = file.replaceAll(path.sep, "/") + query.replaceAll(".", "%2E");
  return isInPackage(file) ? VIRTUAL + id : id;
}

/** The file and the query of one of our ids. */
function sourceOf(id: string): string {
  return id.startsWith(VIRTUAL) ? id.slice(VIRTUAL.length) : id;
}

/** The dev server does not watch packages. */
const isOwn = (file: string): boolean => !isInPackage(file);

export function vitePlugin(compiler: Compiler): Plugin {
  let server: ViteDevServer | undefined;
  /** For each environment of the dev server, the modules that it has loaded. */
  const served = new WeakMap<object, Map<string, Compiled>>();
  /** The ids that a module imports. Any other is made up by a request. */
  const imported = new Set<string>();
  const watching = new Watching();
  return {
    name: NAME,
    enforce: "pre",
    config: (_, { command }) => (command === "serve" ? { resolve: { alias: [PACKAGE_ALIAS] } } : null),
    options: { order: "post", handler: keepSchemasInside },
    configureServer(started) {
      server = started;
    },
    closeWatcher: watching.close,

    resolveId: {
      filter: { id: SCHEMA_QUERY },
      async handler(written, importer) {
        // The dev server has decoded it.
        if (written.startsWith(VIRTUAL)) return idOf(...splitId(sourceOf(written)));
        // Releases before 6.3 have no filters, and those before 6 no environments.
        if (!isSchemaImport(written)) return null;
        const [file, query] = splitId(written);
        // With `?raw`, Vite does not pre-bundle a package. It throws for one that holds only types.
        const resolved = await this.resolve(`${file}?raw`, importer).catch(() => null);
        const bundled = resolved && !resolved.external ? resolved.id.replace(/\?[^?]*$/, "") : undefined;
        // The dev server names the root's page as the importer of what a request asks for.
        const page = path.resolve(server?.config.root ?? ".", "index.html");
        const isRequest = server !== undefined && path.resolve(importer ?? page) === page;
        const from = importer?.replace(/\?.*/, "") ?? page;
        const found = isRequest && file.startsWith("/") ? bundled : await compiler.locate(file, from, bundled);
        if (found === undefined) return isRequest ? null : this.error(notFound(file));
        const id = idOf(found, query);
        if (!isRequest) imported.add(id);
        return id;
      },
    },

    load: {
      filter: { id: SCHEMA_QUERY },
      async handler(id, options) {
        const source = sourceOf(id);
        if (!isSchemaImport(source)) return null;
        // A request such as `/api/orders?schema=2` is not for us.
        if (server && !imported.has(id) && !isFile(splitId(source)[0])) return null;
        const compiled = await compiler.compile(source);
        if (!server) {
          watching.add(this, id, compiled);
          return deliver(this, compiled);
        }
        const owner: object = this.environment ?? server;
        served.set(owner, (served.get(owner) ?? new Map<string, Compiled>()).set(id, compiled));
        const refused = !options?.ssr && (await refusal(server, splitId(source)[0], compiled, imported.has(id)));
        if (refused) return this.error(refused);
        // A watched file becomes an import, so that any edit to it reloads. That is too much for one that was only scanned.
        compiled.inputs
          ?.wholeFiles()
          .filter(isOwn)
          .forEach((file) => this.addWatchFile(file));
        server.watcher.add(compiled.inputs?.files().filter(isOwn) ?? []);
        return deliver(this, compiled);
      },
    },

    // The module graph knows neither the scanned files, nor new ones, nor the inputs of a module that failed.
    async hotUpdate({ file, type, modules }) {
      const { moduleGraph, hot } = this.environment;
      const [loaded, affected] = [served.get(this.environment) ?? new Map<string, Compiled>(), new Set(modules)];
      for (const [id, old] of loaded) {
        const mayMatter = type !== "update" || old.inputs?.files().includes(path.resolve(file));
        const module = moduleGraph.getModuleById(id);
        if (!module || !mayMatter || old.inputs?.areCurrent()) continue;
        const fresh = await compiler.compile(sourceOf(id));
        loaded.set(id, fresh);
        if (fresh.code !== undefined && fresh.code === old.code) continue;
        moduleGraph.invalidateModule(module);
        affected.add(module);
        // An update does not spread from a module that has never loaded.
        if (old.code === undefined) hot.send({ type: "full-reload" });
      }
      return affected.size > modules.length ? [...affected] : undefined;
    },
  };
}
