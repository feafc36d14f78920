// unplugin's common hooks lose an error's span and the files to watch after a failure, and under webpack its filters
// see no query. So each bundler has a few hooks of its own, around one compiler.

import { createUnplugin } from "unplugin";

import type { Options } from "../types.js";
import { Compiler, NAME } from "./compiler.js";
import { esbuildSetup } from "./esbuild.js";
import { rollupHooks } from "./rollup.js";
import { viteHooks } from "./vite.js";
import { webpackSetup } from "./webpack.js";

export const plugin = createUnplugin<Options, false>((options) => {
  const compiler = new Compiler(options);
  return {
    name: NAME,
    enforce: "pre",
    vite: viteHooks(compiler),
    rollup: rollupHooks(compiler),
    esbuild: { setup: (build) => esbuildSetup(compiler, build) },
    webpack: (host) => webpackSetup(compiler, host),
  };
});
