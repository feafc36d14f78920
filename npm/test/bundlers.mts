// The four bundlers behind one interface. Each builds a sandbox's `main.js` into `out/main.mjs`.

import path from "node:path";

import * as esbuild from "esbuild";
import type { Options } from "gen-schemas";
import forEsbuild from "gen-schemas/esbuild";
import forRollup from "gen-schemas/rollup";
import forVite from "gen-schemas/vite";
import forWebpack from "gen-schemas/webpack";
import * as rollup from "rollup";
import * as vite from "vite";
import webpack from "webpack";

import type { Sandbox } from "./support.mjs";

/** Each as `file:line:column message`, from the bundler's own fields. The column is counted from 0. */
export interface Logs {
  errors: string[];
  warnings: string[];
}

/** Every build leaves packages external, as one for Node does. */
const PACKAGE = /^(@|shop)/;

type Stop = () => Promise<unknown>;

export interface Bundler {
  build(sandbox: Sandbox, options?: Options): Promise<Logs>;
  /** Tells `onEnd` whether each build succeeded. */
  watch(sandbox: Sandbox, onEnd: (isWell: boolean) => void): Promise<Stop>;
}

function line(file: string | undefined, place: string, message: string): string {
  return `${path.basename(file ?? "")}:${place} ${message}`;
}

function rollupLine({ loc, message }: rollup.RollupLog): string {
  return line(loc?.file, `${loc?.line}:${loc?.column}`, message);
}

function follow(watcher: rollup.RollupWatcher, onEnd: (isWell: boolean) => void): Stop {
  watcher.on("event", ({ code }) => {
    if (code === "BUNDLE_END" || code === "ERROR") onEnd(code === "BUNDLE_END");
  });
  return () => watcher.close();
}

function rollupConfig(sandbox: Sandbox, options?: Options): rollup.RollupOptions & { output: rollup.OutputOptions } {
  return {
    input: sandbox.path("main.js"),
    external: [PACKAGE, /node_modules/],
    output: { file: sandbox.path("out/main.mjs") },
    plugins: [forRollup(options)],
  };
}

function viteConfig(sandbox: Sandbox, options?: Options, build?: vite.BuildOptions): vite.InlineConfig {
  const lib: vite.LibraryOptions = { entry: "main.js", formats: ["es"], fileName: () => "main.mjs" };
  return {
    root: sandbox.folder,
    logLevel: "silent",
    plugins: [forVite(options)],
    build: { outDir: "out", lib, ...build },
  };
}

function esbuildConfig(sandbox: Sandbox, plugins: esbuild.Plugin[]): esbuild.BuildOptions {
  const files = { absWorkingDir: sandbox.folder, entryPoints: ["main.js"], outfile: "out/main.mjs" };
  return { ...files, bundle: true, packages: "external", format: "esm", logLevel: "silent", plugins };
}

function webpackCompiler(sandbox: Sandbox, options?: Options): webpack.Compiler {
  return webpack({
    mode: "development",
    devtool: false,
    context: sandbox.folder,
    entry: "./main.js",
    externals: [PACKAGE],
    cache: { type: "filesystem", cacheDirectory: sandbox.path(".cache") },
    output: { path: sandbox.path("out"), filename: "main.mjs", module: true, library: { type: "module" } },
    // It stands for a TypeScript loader, which must not see the import.
    module: { rules: [{ test: /\.ts$/, loader: sandbox.path("loader.cjs") }] },
    plugins: [forWebpack(options)],
  });
}

export const BUNDLERS: Record<string, Bundler> = {
  rollup: {
    async build(sandbox, options) {
      const [config, warnings] = [rollupConfig(sandbox, options), [] as string[]];
      try {
        const bundle = await rollup.rollup({ ...config, onwarn: (log) => warnings.push(rollupLine(log)) });
        await bundle.write(config.output);
        return { errors: [], warnings };
      } catch (error) {
        return { errors: [rollupLine(error as rollup.RollupError)], warnings };
      }
    },
    watch: async (sandbox, onEnd) => follow(rollup.watch(rollupConfig(sandbox)), onEnd),
  },

  vite: {
    async build(sandbox, options) {
      const warnings: string[] = [];
      const onwarn = (log: rollup.RollupLog): unknown => warnings.push(rollupLine(log));
      try {
        await vite.build(viteConfig(sandbox, options, { rolldownOptions: { onwarn, external: [PACKAGE] } }));
        return { errors: [], warnings };
      } catch (error) {
        return { errors: (error as { errors: rollup.RollupError[] }).errors.map(rollupLine), warnings };
      }
    },
    async watch(sandbox, onEnd) {
      const watcher: unknown = await vite.build(viteConfig(sandbox, undefined, { watch: {} }));
      return follow(watcher as rollup.RollupWatcher, onEnd);
    },
  },

  esbuild: {
    async build(sandbox, options) {
      const config = esbuildConfig(sandbox, [forEsbuild(options)]);
      const { errors, warnings } = await esbuild.build(config).catch((error: esbuild.BuildFailure) => error);
      const lineOf = ({ location: at, text }: esbuild.Message): string =>
        line(at?.file, `${at?.line}:${at?.column}`, text);
      return { errors: errors.map(lineOf), warnings: warnings.map(lineOf) };
    },
    async watch(sandbox, onEnd) {
      const tell: esbuild.Plugin = {
        name: "tell",
        setup: (build) => build.onEnd(({ errors }) => onEnd(!errors.length)),
      };
      const context = await esbuild.context(esbuildConfig(sandbox, [forEsbuild(), tell]));
      await context.watch();
      return () => context.dispose();
    },
  },

  webpack: {
    async build(sandbox, options) {
      const compiler = webpackCompiler(sandbox, options);
      const stats = await new Promise<webpack.Stats>((resolve, reject) =>
        compiler.run((error, stats) => (stats ? resolve(stats) : reject(error))),
      );
      const { errors = [], warnings = [] } = stats.toJson();
      // This stores the cache.
      await new Promise((resolve) => compiler.close(resolve));
      const lineOf = ({ file, loc, message }: webpack.StatsError): string =>
        line(file, `${loc?.split("-")[0]}`, message);
      return { errors: errors.map(lineOf), warnings: warnings.map(lineOf) };
    },
    async watch(sandbox, onEnd) {
      const watching = webpackCompiler(sandbox).watch({}, (_, stats) => onEnd(stats?.hasErrors() === false));
      return () => new Promise((resolve) => watching?.close(resolve));
    },
  },
};
