import path from "node:path";

import type { Plugin, ViteDevServer } from "vite" with { "resolution-mode": "import" };

import { type Compiled, type Compiler, SCHEMA_QUERY } from "./compiler.js";
import { deliver, watchInputs } from "./rollup.js";

/** The dev server does not watch packages. */
const isOwn = (file: string): boolean => !/[\\/]node_modules[\\/]/.test(file);

export function viteHooks(compiler: Compiler): Partial<Plugin> {
  let server: ViteDevServer | undefined;
  /** For each environment of the dev server, the modules that it has loaded. */
  const served = new WeakMap<object, Map<string, Compiled>>();
  return {
    configureServer(started) {
      server = started;
    },

    load: {
      filter: { id: SCHEMA_QUERY },
      async handler(id) {
        // Releases before 6.3 have no filters, and those before 6 no environments.
        if (!SCHEMA_QUERY.test(id)) return null;
        const compiled = await compiler.compile(id);
        if (!server) {
          watchInputs(this, compiled);
          return deliver(this, compiled);
        }
        // A watched file becomes an import, so that any edit to it reloads. That is too much for one that was only scanned.
        compiled.inputs
          ?.wholeFiles()
          .filter(isOwn)
          .forEach((file) => this.addWatchFile(file));
        server.watcher.add(compiled.inputs?.files().filter(isOwn) ?? []);
        const owner: object = this.environment ?? server;
        served.set(owner, (served.get(owner) ?? new Map<string, Compiled>()).set(id, compiled));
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
        const fresh = await compiler.compile(id);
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
