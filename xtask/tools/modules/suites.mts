// Each module that the conformance suites have left in these folders must pass the compiler.
import assert from "node:assert/strict";
import ts from "typescript";
import { rest, STRICTEST } from "./support.mjs";

const settings = {
  ...STRICTEST,
  declaration: false,
  module: "preserve",
  target: "es2022",
  skipLibCheck: true,
  allowJs: true,
};
const { options } = ts.convertCompilerOptionsFromJson(settings, ".");
const faults: string[] = [];
let count = 0;

for (const folder of rest) {
  const files = ts.sys.readDirectory(folder, [".ts"], undefined, ["**/generated.checks.ts"]);
  assert(files.length > 0, `${folder} has no modules`);
  // One program for a suite, so that a package is read once. Only the modules are checked.
  const program = ts.createProgram(files, options);
  for (const file of files) {
    const source = program.getSourceFile(file);
    const [first] = [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)];
    const line = source?.getLineAndCharacterOfPosition(first?.start ?? 0).line ?? 0;
    if (first)
      faults.push(`${file}:${line + 1}: ${ts.flattenDiagnosticMessageText(first.messageText, " ").slice(0, 200)}`);
    count++;
  }
}
assert.deepEqual(faults, []);
console.log(`${count} modules of the suites pass the compiler`);
