import type { WebpackPluginInstance } from "webpack";

import { plugin } from "./plugin/index.js";
import type { Options } from "./types.js";

/** Makes `import schema from "./order.ts?schema=Order"` give the schema of that type. */
function genSchemas(options: Options = {}): WebpackPluginInstance {
  return plugin.webpack(options);
}

export = genSchemas;
