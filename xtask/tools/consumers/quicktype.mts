// Sends the samples through the converters that quicktype makes of each schema.
import assert from "node:assert/strict";
import { compileFunction } from "node:vm";
import { InputData, JSONSchemaInput, quicktype } from "quicktype-core";
import { checkEach, type Subject } from "./subjects.mjs";

interface Converters {
  toTop: (text: string) => unknown;
  topToJson: (value: unknown) => string;
}

/** A date comes back with its milliseconds. */
function parse(text: string): unknown {
  return JSON.parse(text.replaceAll('.000Z"', 'Z"'));
}

// It makes one class of a union of objects, and overflows its stack on some recursive unions.
const BEYOND = ["unions/Records", "unions/Tree", "packages/type-fest/PackageJson"];

async function roundTrip({ schema, valid }: Subject): Promise<void> {
  const [inputData, input] = [new InputData(), new JSONSchemaInput(undefined)];
  await input.addSource({ name: "Top", schema: JSON.stringify(schema) });
  inputData.addInput(input);
  const { lines } = await quicktype({ inputData, lang: "javascript" });
  const module = { exports: {} as Converters };
  compileFunction(lines.join("\n"), ["module"])(module);
  for (const text of valid.map((value) => JSON.stringify(value))) {
    assert.deepEqual(parse(module.exports.topToJson(module.exports.toTop(text))), parse(text));
  }
}

await checkEach("quicktype's converters keep the samples", roundTrip, BEYOND);
