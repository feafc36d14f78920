// Each format's check must give Ajv's verdict, on good texts and on copies with a few characters changed.
import assert from "node:assert/strict";
import path from "node:path";
import { Ajv } from "ajv";
import formats from "ajv-formats";
import { binary, checksOf, load, randomNumbers, run, scratch, write } from "./support.mjs";

const GOOD: Record<string, string[]> = {
  date: ["2024-02-29", "1900-02-28", "2023-12-31"],
  time: ["23:59:60Z", "12:30:00.5+01:00", "00:59:60+0100"],
  "date-time": ["2024-02-29T10:00:00.000Z", "2023-11-28t23:59:60z", "2023-04-30 08:00:00-05"],
  "iso-time": ["12:00:00", "23:59:60"],
  "iso-date-time": ["2024-01-01T12:00:00", "2024-01-01 12:00:00+02:30"],
  duration: ["P1Y2M3DT4H5M6S", "P4W", "PT1M"],
  email: ["a.b+c@example.com", "x@a-b.c.d"],
  hostname: ["example.com.", "a-b.c1"],
  ipv4: ["192.168.0.1", "0.25.255.10"],
  ipv6: ["::1", "1:2:3:4:5:6:7:8", "a::b:1.2.3.4", "1:2:3:4:5:6:1.2.3.4"],
  uri: ["https://u:p@example.com:80/a%20b?q=1#f", "urn:a:b", "http://[::1]:8/x", "a://u@[v1.x]/"],
  "uri-reference": ["../a?b#c", "//host/x", ""],
  "uri-template": ["/a/{b}{?c,d*}{e:3}", "x%20y"],
  url: ["https://u@example.com:8080/a", "ftp://8.8.8.8/", "http://a-b.example.org"],
  uuid: ["123e4567-e89b-12d3-a456-426614174000", "urn:uuid:123e4567-e89b-12d3-a456-426614174000"],
  "json-pointer": ["/a/~0b", ""],
  "json-pointer-uri-fragment": ["#/a%20/~1"],
  "relative-json-pointer": ["0#", "12/a"],
  regex: ["^a(b|c)*\\Z?$", "[a-z]+"],
  byte: ["YWJj", "YQ==", "YWI=\nYQ=="],
};
const CHARACTERS = [..."0123569aAzZTP.:-+/@#?%~[]{}()\\\"' ,*=_\né💡"];
const TRIES = 4000;

const project = scratch("formats");
const types = Object.keys(GOOD).map((format, index) => `/** @format ${format} */ export type F${index} = string;`);
write(project, { "main.ts": `${types.join("\n")}\nexport interface Dated { at: Date }` });
run(project, binary, "-p", "main.ts", "--module", "checks.mjs");
const exported = await load(path.join(project, "checks.mjs"));
const dated = checksOf(exported, "Dated");
const ajv = formats.default(new Ajv());
const random = randomNumbers(1);
const faults = new Map<string, string>();

for (const [index, [format, good]] of Object.entries(GOOD).entries()) {
  const { is } = checksOf(exported, `F${index}`);
  const judge = ajv.compile({ type: "string", format });
  for (let attempt = 0; attempt < TRIES; attempt++) {
    const characters = [...(good[attempt % good.length] ?? "")];
    for (let edits = random(3); edits > 0; edits--) {
      const added = random(4) > 0 ? [CHARACTERS[random(CHARACTERS.length)] ?? ""] : [];
      characters.splice(random(characters.length + 1), random(2), ...added);
    }
    const text = characters.join("");
    if (is(text) !== judge(text)) faults.set(format, text);
    if (format === "date-time" && is(text)) {
      const { at } = dated.parse({ at: text }) as { at: Date };
      const native = /^.{10}T.{8}(\.\d+)?(Z|[+-]\d\d:\d\d)$/.test(text) ? Date.parse(text) : NaN;
      if (Number.isNaN(at.getTime()) || (!Number.isNaN(native) && native !== at.getTime())) faults.set("Date", text);
    }
  }
}
assert.deepEqual(faults, new Map());
console.log(`${TRIES} texts for each of ${types.length} formats get Ajv's verdict`);
