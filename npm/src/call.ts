// Takes a call of the addon to its end, with the user's callbacks in between.

import { isRecord } from "./config.js";
import { GenSchemasError } from "./diagnostics.js";
import { diagnosticOf, guarded, refused, toJson, usageError } from "./faults.js";
import { addon, type Call, type Request, type Step, type Task } from "./native.js";
import type { Options, Schema, TypeInfo } from "./types.js";

type Hook = Options["hook"];

function start(request: Request, task: Task): Call {
  const { Call } = addon();
  return guarded(() => new Call(JSON.stringify({ ...request, task })));
}

function returnedSchema(value: unknown, callback: string): Schema | undefined {
  if (value == null || isRecord(value)) return value ?? undefined;
  // Its rejection would otherwise end the process, after this error has been caught.
  if (value instanceof Promise) value.catch(() => {});
  const found = value instanceof Promise ? "a promise" : Array.isArray(value) ? "an array" : `a ${typeof value}`;
  throw usageError(`\`${callback}\` must return a schema object or nothing, not ${found}`);
}

function answer(hook: Hook, question: string): string | undefined {
  const schema = returnedSchema(hook?.(JSON.parse(question) as TypeInfo), "hook");
  return schema && toJson(schema, "the result of `hook`");
}

export function runSync(request: Request, task: Task, hook: Hook): Step {
  const call = start(request, task);
  try {
    for (let reply: string | undefined; ;) {
      const step = guarded(() => call.step(reply));
      if (step.question === undefined) return step;
      reply = answer(hook, step.question);
    }
  } finally {
    call.close();
  }
}

export async function run(request: Request, task: Task, hook: Hook): Promise<Step> {
  const call = start(request, task);
  try {
    for (let reply: string | undefined; ;) {
      const step = await call.stepAsync(reply).catch(refused);
      if (step.question === undefined) return step;
      reply = answer(hook, step.question);
    }
  } finally {
    call.close();
  }
}

/** A part of a call's result, which is absent where the call failed. */
export function productOf<Key extends "json" | "validator">(step: Step, key: Key): NonNullable<Step[Key]> {
  const product = step[key];
  if (product == null) throw new GenSchemasError(step.reports.map(diagnosticOf));
  return product;
}

export function schemaOf(json: string, transform: Options["transform"]): Schema {
  const schema = JSON.parse(json) as Schema;
  return returnedSchema(transform?.(schema), "transform") ?? schema;
}
