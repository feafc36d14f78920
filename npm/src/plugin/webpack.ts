import type { Compiler as Webpack } from "webpack";

import { type Compiler, SCHEMA_QUERY } from "./compiler.js";

export function webpackSetup(compiler: Compiler, webpack: Webpack): void {
  webpack.options.module.rules.push({
    resourceQuery: SCHEMA_QUERY,
    type: "javascript/auto",
    // The last loader pitches first, so no TypeScript loader sees the file.
    enforce: "post",
    use: { loader: require.resolve("./webpack-loader.js"), options: { compiler } },
  });
}
