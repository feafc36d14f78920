// OpenAI's helper throws on what the service refuses, and mends what it can. So it must leave each schema as it is.
import { deepStrictEqual } from "node:assert";
import formats from "ajv-formats";
import { Ajv2020 } from "ajv/dist/2020.js";
import { requests, requireHere } from "./support.mjs";

const { toStrictJsonSchema } = requireHere("openai/lib/transform") as { toStrictJsonSchema: (_: object) => object };

for (const [name, schema] of requests<[string, object]>()) {
  try {
    deepStrictEqual(toStrictJsonSchema(structuredClone(schema)), schema);
    formats.default(new Ajv2020({ allowUnionTypes: true })).compile(schema);
  } catch (error) {
    console.error(name, String(error));
    process.exitCode = 1;
  }
}
