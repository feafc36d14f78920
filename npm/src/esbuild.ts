import type { Plugin } from "esbuild";

import { Compiler } from "./plugin/compiler.js";
import { esbuildPlugin } from "./plugin/esbuild.js";
import type { Options } from "./types.js";

/** Makes `import schema from "./order.ts?schema=Order"` give the schema of that type. */
function genSchemas(options: Options = {}): Plugin {
  return esbuildPlugin(new Compiler(options));
}

export = genSchemas;
