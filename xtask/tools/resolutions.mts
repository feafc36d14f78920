// Under a tsconfig, prints one line for each declaration file below a folder: where the compiler finds its imports.
import { readdirSync } from "node:fs";
import path from "node:path";
import ts from "typescript";

/** A program holds the trees of all its files. */
const FILES_PER_PROGRAM = 500;

const [tsconfig = "", folder = ""] = process.argv.slice(2);
const json: unknown = ts.readConfigFile(tsconfig, (file) => ts.sys.readFile(file)).config;
const { options } = ts.parseJsonConfigFileContent(json, ts.sys, path.dirname(tsconfig), undefined, tsconfig);

const files = readdirSync(folder, { recursive: true, withFileTypes: true })
  .filter((entry) => entry.isFile() && /\.d\.[cm]?ts$/.test(entry.name))
  .map((entry) => path.join(entry.parentPath, entry.name));

/** The specifiers of a declaration file, from its tree. */
function specifiers(node: ts.Node, found: ts.StringLiteralLike[] = []): ts.StringLiteralLike[] {
  let written: ts.Node | undefined;
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) written = node.moduleSpecifier;
  else if (ts.isExternalModuleReference(node)) written = node.expression;
  else if (ts.isImportTypeNode(node) && ts.isLiteralTypeNode(node.argument)) written = node.argument.literal;
  if (written && ts.isStringLiteralLike(written)) found.push(written);
  ts.forEachChild(node, (child) => void specifiers(child, found));
  return found;
}

/** Without the compiler's cache, in which one package's failure can stand for another's. */
function resolve(source: ts.SourceFile, specifier: ts.StringLiteralLike): string | null {
  const mode = ts.getModeForUsageLocation(source, specifier, options);
  const result = ts.resolveModuleName(specifier.text, source.fileName, options, ts.sys, undefined, undefined, mode);
  return result.resolvedModule?.resolvedFileName ?? null;
}

// Only a program gives a file the format that decides the mode of its imports. It need not follow them.
const host: ts.CompilerHost = {
  ...ts.createCompilerHost(options, true),
  jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
  resolveModuleNameLiterals: (literals) => literals.map(() => ({ resolvedModule: undefined })),
};

for (let start = 0; start < files.length; start += FILES_PER_PROGRAM) {
  const rootNames = files.slice(start, start + FILES_PER_PROGRAM);
  const program = ts.createProgram(rootNames, { ...options, noLib: true, noResolve: true, types: [] }, host);
  for (const source of program.getSourceFiles()) {
    const imports = specifiers(source).map((specifier) => [specifier.text, resolve(source, specifier)]);
    console.log(JSON.stringify([source.fileName, imports]));
  }
}
