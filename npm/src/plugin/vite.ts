import path from "node:path";

import type { Plugin } from "vite" with { "resolution-mode": "import" };

import { type Compiled, type Compiler, SCHEMA_QUERY } from "./compiler.js";
import { deliver } from "./rollup.js";

const IN_PACKAGE = /[\\/]node_modules[\\/]/;

export function viteHooks(compiler: Compiler): Partial<Plugin> {
  /** For each environment of the dev server, the modules that it has loaded. */
  const served = new WeakMap<object, Map<string, Compiled>>();
  return {
    load: {
      filter: { id: SCHEMA_QUERY },
      async handler(id) {
        // Releases before 6.3 have no filters.
        if (!SCHEMA_QUERY.test(id)) return null;
        const compiled = await compiler.compile(id);
        // The dev server makes an import of each watched file, and does not watch packages.
        const isServer = this.environment?.mode === "dev";
        const files = compiled.inputs?.files().filter((file) => !isServer || !IN_PACKAGE.test(file));
        files?.forEach((file) => this.addWatchFile(file));
        if (isServer) {
          const modules = served.get(this.environment) ?? new Map<string, Compiled>();
          served.set(this.environment, modules.set(id, compiled));
        }
        return deliver(this, compiled);
      },
    },

    // The module graph knows neither the inputs of a module that failed, nor a new file that changes an answer.
    hotUpdate({ file, type, modules }) {
      const { moduleGraph, hot } = this.environment;
      const changed = path.resolve(file);
      const isStale = ({ inputs }: Compiled): boolean =>
        inputs !== undefined && (type !== "update" || inputs.files().includes(changed)) && !inputs.areCurrent();
      const stale = [...(served.get(this.environment) ?? [])].filter(([, compiled]) => isStale(compiled));
      const nodes = stale.flatMap(([id]) => moduleGraph.getModuleById(id) ?? []);
      nodes.forEach((node) => moduleGraph.invalidateModule(node));
      // An update does not spread from a module that has never loaded.
      if (stale.some(([, { code }]) => code === undefined)) hot.send({ type: "full-reload" });
      return nodes.length > 0 ? [...new Set([...modules, ...nodes])] : undefined;
    },
  };
}
