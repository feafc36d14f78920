import type { Plugin } from "vite" with { "resolution-mode": "import" };

import { Compiler } from "./plugin/compiler.js";
import { vitePlugin } from "./plugin/vite.js";
import type { Options } from "./types.js";

/** Makes `import schema from "./order.ts?schema=Order"` give the schema of that type. */
function genSchemas(options: Options = {}): Plugin {
  return vitePlugin(new Compiler(options));
}

export = genSchemas;
