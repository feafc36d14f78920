import type { LoaderContext, WebpackError } from "webpack";

import type { Diagnostic } from "../diagnostics.js";
import type { Compiler } from "./compiler.js";
import type { FolderWatch } from "./folders.js";
import { firstPlace } from "./places.js";

type Loader = LoaderContext<{ compiler: Compiler; folders: FolderWatch }>;

/** `emitError` would put the error in the imported file, and drop its span. */
function report(loader: Loader, diagnostic: Diagnostic): void {
  const { _compiler: host, _module: module } = loader;
  const isError = diagnostic.severity === "error";
  if (!host || !module) return loader[isError ? "emitError" : "emitWarning"](new Error(diagnostic.report));
  const error: WebpackError = new host.webpack.WebpackError(diagnostic.report);
  const place = firstPlace(diagnostic);
  if (place) {
    const { file, line, before, marked } = place;
    error.file = loader.utils.contextify(loader.rootContext, file);
    error.loc = { start: { line, column: before.length }, end: { line, column: before.length + marked.length } };
  }
  module[isError ? "addError" : "addWarning"](error);
}

export async function pitch(this: Loader): Promise<string> {
  const { compiler, folders } = this.getOptions();
  const { code, errors, warnings, inputs } = await compiler.compile(this.resourcePath + this.resourceQuery);
  inputs?.files().forEach((file) => this.addDependency(file));
  inputs?.missing().forEach((file) => this.addMissingDependency(file));
  if (this._compiler?.root.watchMode) folders.add(this.resource, inputs);
  [...errors, ...warnings].forEach((diagnostic) => report(this, diagnostic));
  return code ?? `throw new Error(${JSON.stringify(errors[0]?.message)});\nexport default undefined;\n`;
}
