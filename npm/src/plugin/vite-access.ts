// Holds a schema to Vite's `server.fs`. Vite checks only the files that it reads itself.
//
// The file in the URL is not enough to go by: a type's name or expression can lead to any other.

import path from "node:path";

import type { ResolvedConfig, ViteDevServer } from "vite" with { "resolution-mode": "import" };

import type { Compiled } from "./compiler.js";

/** Also in a zip file of Yarn's. */
export function isInPackage(file: string): boolean {
  return /[\\/]node_modules[\\/]|\.zip$/.test(file);
}

/** Every schema reads these, from wherever the project keeps them. */
const isSetting = (file: string): boolean =>
  /^(package\.json|[jt]sconfig.*\.json|\.pnp\..*)$/.test(path.basename(file));

/** A server that allows `folder`, so that only `server.fs.deny` is left to refuse a file in it. */
function allowing(server: ViteDevServer, folder: string): ViteDevServer {
  const options = { ...server.config.server, fs: { ...server.config.server.fs, allow: [folder] } };
  const config = Object.create(server.config, { server: { value: options } }) as ResolvedConfig;
  return Object.create(server, { config: { value: config } }) as ViteDevServer;
}

/** Why a browser may not have this module. As for any import, one that the project makes may leave `server.fs.allow`. */
export async function refusal(
  server: ViteDevServer,
  root: string,
  { inputs, errors, warnings, names }: Compiled,
  isImported: boolean,
): Promise<string | undefined> {
  if (!server.config.server.fs.strict) return undefined;
  const vite = await import("vite");
  function isServed(file: string, mayBeAnywhere: boolean): boolean {
    const name = vite.normalizePath(file);
    const asked = mayBeAnywhere ? allowing(server, path.posix.dirname(name)) : server;
    // Vite 5 has only the second.
    if (!vite.isFileLoadingAllowed) return vite.isFileServingAllowed(name, asked);
    return vite.isFileLoadingAllowed(asked.config as Parameters<typeof vite.isFileLoadingAllowed>[0], name);
  }

  // Only a string can name a file, as in `import("../package.json")`.
  const namesFiles = names.some((name) => /["'`]/.test(name));
  const isCommon = (file: string): boolean => !namesFiles && (isInPackage(file) || isSetting(file));
  // A report quotes the files that it points at.
  const quoted = [...errors, ...warnings].flatMap(({ labels }) => labels.map(({ file }) => path.resolve(file)));
  const others = [...(inputs?.wholeFiles() ?? []), ...quoted.filter((file) => path.extname(file) !== "")];
  const isAllowed = isServed(root, isImported) && others.every((file) => isServed(file, isImported || isCommon(file)));
  return isAllowed
    ? undefined
    : "this schema needs a file that Vite's `server.fs.allow` or `server.fs.deny` keeps back";
}
