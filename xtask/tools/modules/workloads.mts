// The benchmark's types, as each library wants them, and values for them. Every object is closed.
import { type } from "arktype";
import { Type } from "typebox";
import { z } from "zod";
import { randomNumbers } from "./support.mjs";

export const NAMES = ["Flat", "Order", "Event", "Tree"] as const;
export type Name = (typeof NAMES)[number];

const KINDS = Array.from({ length: 50 }, (_, index) => index);
const STATUSES = ["open", "paid", "shipped"] as const;

export const TYPESCRIPT = `
export interface Flat { id: number; name: string; email: string; age: number; active: boolean; score: number; note?: string }
export interface Line { sku: string; quantity: number; price: number }
export interface Order { id: string; customer: { name: string; email: string }; status: "open" | "paid" | "shipped"; lines: Line[]; note?: string }
/** @discriminator kind */
export type Event = ${KINDS.map((kind) => `{ kind: "event${kind}"; id: number; field${kind}: string }`).join(" | ")};
export interface Tree { value: number; children: Tree[] }
`;

export function zodTypes(): Record<Name, z.ZodType> {
  const [string, number, object] = [z.string(), z.number(), z.strictObject];
  const event = (kind: number) => object({ kind: z.literal(`event${kind}`), id: number, [`field${kind}`]: string });
  const Tree: z.ZodType = object({ value: number, children: z.array(z.lazy(() => Tree)) });
  return {
    Flat: object({
      id: number,
      name: string,
      email: string,
      age: number,
      active: z.boolean(),
      score: number,
      note: string.optional(),
    }),
    Order: object({
      id: string,
      customer: object({ name: string, email: string }),
      status: z.enum(STATUSES),
      lines: z.array(object({ sku: string, quantity: number, price: number })),
      note: string.optional(),
    }),
    Event: z.discriminatedUnion("kind", [event(0), ...KINDS.slice(1).map(event)]),
    Tree,
  };
}

export function typeBoxTypes(): Record<Name, Type.TSchema> {
  const [string, number] = [Type.String(), Type.Number()];
  const object = (properties: Type.TProperties) => Type.Object(properties, { additionalProperties: false });
  const note = Type.Optional(string);
  return {
    Flat: object({ id: number, name: string, email: string, age: number, active: Type.Boolean(), score: number, note }),
    Order: object({
      id: string,
      customer: object({ name: string, email: string }),
      status: Type.Enum([...STATUSES]),
      lines: Type.Array(object({ sku: string, quantity: number, price: number })),
      note,
    }),
    Event: Type.Union(
      KINDS.map((kind) => object({ kind: Type.Literal(`event${kind}`), id: number, [`field${kind}`]: string })),
    ),
    Tree: Type.Cyclic({ Tree: object({ value: number, children: Type.Array(Type.Ref("Tree")) }) }, "Tree"),
  };
}

export interface ArkType {
  (value: unknown): unknown;
  allows: (value: unknown) => boolean;
}

export function arkTypes(): Record<Name, ArkType> {
  const closed = (properties: object) => ({ "+": "reject", ...properties });
  const events = KINDS.map((kind): [string, object] => [
    `Event${kind}`,
    closed({ kind: `'event${kind}'`, id: "number", [`field${kind}`]: "string" }),
  ]);
  const definitions = {
    Flat: closed({
      id: "number",
      name: "string",
      email: "string",
      age: "number",
      active: "boolean",
      score: "number",
      "note?": "string",
    }),
    Line: closed({ sku: "string", quantity: "number", price: "number" }),
    Order: closed({
      id: "string",
      customer: closed({ name: "string", email: "string" }),
      status: "'open'|'paid'|'shipped'",
      lines: "Line[]",
      "note?": "string",
    }),
    ...Object.fromEntries(events),
    Event: events.map(([name]) => name).join("|"),
    Tree: closed({ value: "number", children: "Tree[]" }),
  };
  return (type.module as unknown as (definitions: object) => Record<Name, ArkType>)(definitions);
}

/** Varied values, as `JSON.parse` makes them. A wrong one has a string in the place of one of its numbers. */
export function valuesOf(name: Name, areWrong: boolean): unknown[] {
  const random = randomNumbers(7);
  const word = () => random(1e9).toString(36);
  const note = () => (random(2) > 0 ? { note: word() } : {});
  const times = (count: number, make: () => object) => Array.from({ length: count }, make);
  const tree = (levels: number): object => ({
    value: random(100),
    children: times(levels > 0 ? 1 + random(3) : 0, () => tree(levels - 1)),
  });
  const event = (kind: number) => ({ kind: `event${kind}`, id: random(1e6), [`field${kind}`]: word() });
  const make = {
    Flat: () => ({
      id: random(1e6),
      name: word(),
      email: word(),
      age: random(90),
      active: random(2) > 0,
      score: random(1e3) / 8,
      ...note(),
    }),
    Order: () => ({
      id: word(),
      customer: { name: word(), email: word() },
      status: STATUSES[random(3)],
      lines: times(1 + random(9), () => ({ sku: word(), quantity: 1 + random(5), price: random(1e4) / 100 })),
      ...note(),
    }),
    Event: () => event(random(KINDS.length)),
    Tree: () => tree(4),
  }[name];
  const spoilt = (json: string): string => {
    const numbers = [...json.matchAll(/(?<=":)[\d.]+/g)];
    const { index = 0, 0: digits = "" } = numbers[random(numbers.length)] ?? {};
    return `${json.slice(0, index)}"wrong"${json.slice(index + digits.length)}`;
  };
  return times(1000, make).map(
    (value) => JSON.parse(areWrong ? spoilt(JSON.stringify(value)) : JSON.stringify(value)) as unknown,
  );
}
