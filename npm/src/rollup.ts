import type { Plugin } from "rollup";

import { Compiler } from "./plugin/compiler.js";
import { rollupPlugin } from "./plugin/rollup.js";
import type { Options } from "./types.js";

/** Makes `import schema from "./order.ts?schema=Order"` give the schema of that type. */
function genSchemas(options: Options = {}): Plugin {
  return rollupPlugin(new Compiler(options));
}

export = genSchemas;
