import path from "node:path";

import type { Location, PartialMessage, Plugin, PluginBuild } from "esbuild";

import type { Diagnostic, Label } from "../diagnostics.js";
import { type Compiler, isSchemaImport, NAME, notFound, SCHEMA_QUERY, splitId } from "./compiler.js";
import { placeOf } from "./places.js";

function messageOf(diagnostic: Diagnostic, folder: string): PartialMessage {
  const locate = (label: Label): Partial<Location> => {
    const { file, line, lineText, before, marked } = placeOf(label);
    const [column, length] = [Buffer.byteLength(before), Buffer.byteLength(marked)];
    return { file: path.relative(folder, file), namespace: "file", line, lineText, column, length };
  };
  const [first, ...others] = diagnostic.labels;
  const notes = others.map((label) => ({ text: label.label, location: locate(label) }));
  return {
    id: diagnostic.code,
    text: diagnostic.message,
    location: first && locate(first),
    notes: diagnostic.help ? [...notes, { text: diagnostic.help }] : notes,
    detail: diagnostic,
  };
}

export function esbuildPlugin(compiler: Compiler): Plugin {
  return { name: NAME, setup: (build) => setup(compiler, build) };
}

function setup(compiler: Compiler, build: PluginBuild): void {
  const folder = build.initialOptions.absWorkingDir ?? process.cwd();

  build.onResolve({ filter: SCHEMA_QUERY }, async ({ path: id, kind, importer, resolveDir }) => {
    if (!isSchemaImport(id)) return undefined;
    const [file, query] = splitId(id);
    const { errors, path: bundled, external } = await build.resolve(file, { kind, importer, resolveDir });
    // Only a module that is a file has a path for its name.
    const from = path.isAbsolute(importer) ? importer : path.join(resolveDir || folder, "index.js");
    const found = await compiler.locate(file, from, errors.length > 0 || external ? undefined : bundled);
    if (found === undefined) return { errors: errors.length > 0 ? errors : [{ text: notFound(file) }] };
    // The path is printed in the bundle, which should not depend on where it was built.
    return { namespace: NAME, path: path.relative(folder, found).replaceAll(path.sep, "/") + query };
  });

  build.onLoad({ filter: /./, namespace: NAME }, async ({ path: id }) => {
    const [file, query] = splitId(id);
    const { code, errors, warnings, inputs } = await compiler.compile(path.resolve(folder, file) + query);
    return {
      contents: code,
      errors: errors.map((error) => messageOf(error, folder)),
      warnings: warnings.map((warning) => messageOf(warning, folder)),
      watchFiles: inputs && [...inputs.files(), ...inputs.missing()],
      watchDirs: inputs?.folders(),
    };
  });
}
