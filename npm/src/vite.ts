import type { Plugin } from "vite" with { "resolution-mode": "import" };

import { plugin } from "./plugin/index.js";
import type { Options } from "./types.js";

/** Makes `import schema from "./order.ts?schema=Order"` give the schema of that type. */
function genSchemas(options: Options = {}): Plugin {
  return plugin.vite(options);
}

export = genSchemas;
