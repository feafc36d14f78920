import type { Plugin } from "rollup";

import { plugin } from "./plugin/index.js";
import type { Options } from "./types.js";

/** Makes `import schema from "./order.ts?schema=Order"` give the schema of that type. */
function genSchemas(options: Options = {}): Plugin {
  return plugin.rollup(options);
}

export = genSchemas;
