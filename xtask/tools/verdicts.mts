// For each trial, prints Ajv's verdict on each of its texts, or why the schema does not compile.
import { createRequire } from "node:module";
import type { Ajv, Options } from "ajv";
import formats from "ajv-formats";
import { requests } from "./support.mjs";

interface Trial {
  /** The module with the build of Ajv. */
  flavour: string;
  schema: string;
  texts: string[];
}

const require = createRequire(import.meta.url);
const options: Options = {
  strict: false,
  logger: false,
  ownProperties: true,
  meta: false,
  validateSchema: false,
  inlineRefs: false,
  code: { optimize: false },
};

function verdicts({ flavour, schema, texts }: Trial): boolean[] {
  const Flavour = require(flavour) as typeof Ajv;
  const validate = formats.default(new Flavour(options)).compile(JSON.parse(schema) as object);
  return texts.map((text) => {
    try {
      return validate(JSON.parse(text));
    } catch {
      return false;
    }
  });
}

for (const trial of requests<Trial>()) {
  try {
    console.log(JSON.stringify(verdicts(trial)));
  } catch (error) {
    console.log(JSON.stringify(String(error)));
  }
}
