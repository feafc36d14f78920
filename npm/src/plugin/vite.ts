import path from "node:path";

import type { Plugin } from "vite" with { "resolution-mode": "import" };

import type { Inputs } from "../native.js";
import { type Compiler, SCHEMA_QUERY } from "./compiler.js";
import { deliver } from "./rollup.js";

export function viteHooks(compiler: Compiler): Partial<Plugin> {
  /** By environment, what each module that it was served depends on. */
  const served = new WeakMap<object, Map<string, Inputs>>();
  return {
    load: {
      filter: { id: SCHEMA_QUERY },
      async handler(id) {
        // Releases before 6.3 have no filters.
        if (!SCHEMA_QUERY.test(id)) return null;
        const compiled = await compiler.compile(id);
        const { inputs } = compiled;
        // The dev server makes an import of each watched file, and does not watch packages.
        const isServer = this.environment?.mode === "dev";
        const files = inputs?.files().filter((file) => !isServer || !/[\\/]node_modules[\\/]/.test(file));
        files?.forEach((file) => this.addWatchFile(file));
        if (isServer && inputs) {
          served.set(this.environment, (served.get(this.environment) ?? new Map<string, Inputs>()).set(id, inputs));
        }
        return deliver(this, compiled);
      },
    },

    // The module graph knows neither the inputs of a module that failed, nor a new file that changes an answer.
    hotUpdate({ file, type, modules }) {
      const changed = path.resolve(file);
      const isStale = (inputs: Inputs): boolean =>
        (type !== "update" || inputs.files().includes(changed)) && !inputs.areCurrent();
      const stale = [...(served.get(this.environment) ?? [])]
        .filter(([, inputs]) => isStale(inputs))
        .flatMap(([id]) => this.environment.moduleGraph.getModuleById(id) ?? []);
      stale.forEach((module) => this.environment.moduleGraph.invalidateModule(module));
      return stale.length > 0 ? [...new Set([...modules, ...stale])] : undefined;
    },
  };
}
