import type { WebpackPluginInstance } from "webpack";

import { Compiler } from "./plugin/compiler.js";
import { webpackPlugin } from "./plugin/webpack.js";
import type { Options } from "./types.js";

/** Makes `import schema from "./order.ts?schema=Order"` give the schema of that type. */
function genSchemas(options: Options = {}): WebpackPluginInstance {
  return webpackPlugin(new Compiler(options));
}

export = genSchemas;
