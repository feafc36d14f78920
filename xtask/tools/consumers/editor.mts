// VS Code's JSON service finds each schema by the file's own `$schema`, and judges the samples.
import assert from "node:assert/strict";
import vscode from "vscode-json-languageservice";
import { checkEach, isObject } from "./subjects.mjs";

const { getLanguageService, TextDocument } = vscode;

await checkEach("the editor flags the wrong samples, and only those", async ({ schema, valid, invalid }) => {
  const service = getLanguageService({ schemaRequestService: () => Promise.resolve(JSON.stringify(schema)) });
  const problems = async (value: unknown): Promise<unknown[]> => {
    const text = JSON.stringify(isObject(value) ? { $schema: "file:///schema.json", ...value } : value);
    const file = TextDocument.create("file:///config.json", "json", 1, text);
    const given = isObject(value) ? undefined : schema;
    const found = await service.doValidation(file, service.parseJSONDocument(file), {}, given);
    // A deprecated key is struck through, which is no fault.
    return found.filter((problem) => problem.code !== 2).map((problem) => problem.message);
  };
  for (const value of valid) assert.deepEqual(await problems(value), [], `flags ${JSON.stringify(value)}`);
  for (const value of invalid) assert.notDeepEqual(await problems(value), [], `passes ${JSON.stringify(value)}`);
});
