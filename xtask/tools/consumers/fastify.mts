// Each schema is a route's body and its response. Writes the documents of @fastify/swagger to the second argument.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import swagger from "@fastify/swagger";
import Fastify from "fastify";
import { checkEach, type Subject } from "./subjects.mjs";

let documents = "";

// The serializer merges the parts of an `allOf`, and fails where two members of theirs have no type in common.
const BEYOND = ["packages/type-fest/PackageJson"];

async function echo({ label, schema, valid, invalid }: Subject): Promise<void> {
  for (const openapi of ["3.0.3", "3.1.0"]) {
    const app = Fastify({ ajv: { customOptions: { allowUnionTypes: true } } });
    await app.register(swagger, { openapi: { openapi, info: { title: label, version: "1" } } });
    // As the manual says, a schema with references is added under an id.
    const isShared = JSON.stringify(schema).includes('"$ref":');
    if (isShared) app.addSchema({ ...schema, $id: "Root" });
    const body = isShared ? { $ref: "Root#" } : schema;
    let received: unknown;
    app.post("/", { schema: { body, response: { 200: body } } }, (request, reply) => {
      received = request.body;
      reply.type("application/json").send(reply.serializeInput(received as Record<string, unknown>, "200"));
    });
    const post = (value: unknown) =>
      app.inject({
        method: "POST",
        url: "/",
        headers: { "content-type": "application/json" },
        payload: JSON.stringify(value),
      });
    for (const value of valid) {
      const response = await post(value);
      assert.equal(response.statusCode, 200, `${response.body} for ${JSON.stringify(value)}`);
      assert.deepEqual(received, value);
      assert.deepEqual(response.json(), value);
    }
    // Fastify mends what it can, so a wrong body is either refused or changed.
    for (const value of invalid) {
      const isTaken = (await post(value)).statusCode !== 400 && isDeepStrictEqual(received, value);
      assert(!isTaken, `takes ${JSON.stringify(value)}`);
    }
    await app.ready();
    // The plugin takes a property of such a name for the keyword.
    if (!/"\$(ref|id)":\{/.test(JSON.stringify(schema))) documents += `${JSON.stringify(app.swagger())}\n`;
  }
}

await checkEach("Fastify takes and returns valid data unchanged", echo, BEYOND);
writeFileSync(process.argv[3] ?? "documents.jsonl", documents);
