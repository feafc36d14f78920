// Each schema as a tool, in the SDK that the second argument names. Nothing is sent to a service.
import assert from "node:assert/strict";
import { transformJSONSchema } from "@anthropic-ai/sdk/lib/transform-json-schema";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { InMemoryTransport } from "@modelcontextprotocol/sdk/inMemory.js";
import { Server } from "@modelcontextprotocol/sdk/server/index.js";
import { ListToolsRequestSchema } from "@modelcontextprotocol/sdk/types.js";
import { AjvJsonSchemaValidator } from "@modelcontextprotocol/sdk/validation/ajv";
import formats from "ajv-formats";
import { Ajv2020 } from "ajv/dist/2020.js";
import { toStrictJsonSchema } from "openai/lib/transform";
import { checkEach, isObject, type Schema, type Subject } from "./subjects.mjs";

function compile(schema: Schema): (value: unknown) => boolean {
  return formats.default(new Ajv2020({ strictTypes: false, strictTuples: false })).compile(schema);
}

/** The helper throws on what the service refuses, and mends what it can. */
function openai({ schema }: Subject): void {
  assert.deepEqual(toStrictJsonSchema(structuredClone(schema)), schema);
}

/** The helper does the same, but also drops two things that the service takes: `pattern`, and a `type` beside values. */
function anthropic({ schema, valid }: Subject): void {
  const trimmed = JSON.parse(JSON.stringify(schema), (_, part: unknown) => {
    if (!isObject(part) || isObject(part.type) || part.type === undefined) return part;
    if ("enum" in part || "const" in part) delete part.type;
    delete part.pattern;
    return part;
  }) as Schema;
  assert.deepEqual(transformJSONSchema(trimmed), trimmed);
  const accepts = compile(schema);
  for (const value of valid) assert(accepts(value), `refuses ${JSON.stringify(value)}`);
}

async function mcp({ schema, valid, invalid }: Subject): Promise<void> {
  const server = new Server({ name: "server", version: "1" }, { capabilities: { tools: {} } });
  server.setRequestHandler(ListToolsRequestSchema, () => ({ tools: [{ name: "tool", inputSchema: schema }] }));
  const client = new Client({ name: "client", version: "1" });
  const [near, far] = InMemoryTransport.createLinkedPair();
  await Promise.all([server.connect(far), client.connect(near)]);
  assert.deepEqual((await client.listTools()).tools[0]?.inputSchema, schema);
  const [accepts, inDraft7] = [compile(schema), new AjvJsonSchemaValidator().getValidator(schema)];
  for (const value of valid) assert(accepts(value) && inDraft7(value).valid, `refuses ${JSON.stringify(value)}`);
  for (const value of invalid) assert(!accepts(value), `accepts ${JSON.stringify(value)}`);
}

const reader = process.argv[3] as "openai" | "anthropic" | "mcp";
await checkEach(`the SDK of ${reader} takes the schema as it is`, { openai, anthropic, mcp }[reader]);
