import path from "node:path";

import type { Compiler as Webpack, ResolveData, WebpackPluginInstance } from "webpack";

import { type Compiler, isSchemaImport, NAME, SCHEMA_QUERY, splitId } from "./compiler.js";
import { FolderWatch } from "./folders.js";

type Factory = Parameters<Parameters<Webpack["hooks"]["normalModuleFactory"]["tap"]>[1]>[0];
type Factorize = (data: ResolveData, done: () => void) => void;

/** No runtime can import a schema, so the option `externals` must not see ours. */
function keepSchemasInside(factory: Factory): void {
  factory.hooks.factorize.intercept({
    register(tap) {
      if (!tap.name.startsWith("External")) return tap;
      const externalize = tap.fn as Factorize;
      const fn: Factorize = (data, done) => (isSchemaImport(data.request) ? done() : externalize(data, done));
      return { ...tap, fn };
    },
  });
}

/** Points an import at the file with its types, where webpack would find another or none. */
async function redirect(compiler: Compiler, factory: Factory, data: ResolveData): Promise<void> {
  if (!isSchemaImport(data.request)) return;
  const [file, query] = splitId(data.request);
  // It names loaders.
  if (file.includes("!")) return;
  const resolver = factory.getResolver("normal", { ...data.resolveOptions, dependencyType: data.dependencyType });
  const bundled = await new Promise<string | undefined>((resolve) =>
    resolver.resolve(data.contextInfo, data.context, file, {}, (_error, _id, found) =>
      resolve(found?.path || undefined),
    ),
  );
  const found = await compiler.locate(file, data.contextInfo.issuer || path.join(data.context, "index.js"), bundled);
  // A plain `#` would start a fragment.
  if (found !== undefined) data.request = found.replaceAll("#", "\0#") + query;
}

function apply(compiler: Compiler, webpack: Webpack): void {
  const folders = new FolderWatch(() => webpack.root.watching?.invalidate());
  webpack.hooks.watchClose.tap(NAME, () => folders.close());
  webpack.options.module.rules.push({
    resourceQuery: SCHEMA_QUERY,
    type: "javascript/auto",
    // The last loader pitches first, so no TypeScript loader sees the file.
    enforce: "post",
    use: { loader: require.resolve("./webpack-loader.js"), options: { compiler, folders } },
  });
  webpack.hooks.normalModuleFactory.tap(NAME, (factory) => {
    keepSchemasInside(factory);
    factory.hooks.beforeResolve.tapPromise(NAME, (data) => redirect(compiler, factory, data));
  });
  // webpack's cache knows nothing of new files, so it serves only while their folders are being watched.
  webpack.hooks.compilation.tap(NAME, (compilation) => {
    webpack.webpack.NormalModule.getCompilationHooks(compilation).needBuild.tapAsync(NAME, ({ resource }, _, done) =>
      done(null, (isSchemaImport(resource) && !folders.isCurrent(resource)) || undefined),
    );
  });
}

export function webpackPlugin(compiler: Compiler): WebpackPluginInstance {
  return { apply: (webpack) => apply(compiler, webpack) };
}
