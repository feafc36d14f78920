// For `cargo xtask bench node`, which names the peer's folder. Prints rows of a name, our time and the peer's.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";

import * as ours from "gen-schemas";

type Tool = Pick<typeof ours, "createGenerator">;

const peer = createRequire(import.meta.url)(process.argv[2]) as Tool;
const config = { path: "small.ts", skipTypeCheck: true };
const ROUNDS = 7;
const ROUND_MILLISECONDS = 200;

let edits = 0;
function edit(): void {
  const members = "name: string;\n  age?: number;\n  tags: string[];";
  writeFileSync(config.path, `/** Person ${++edits}. */\nexport interface Root {\n  ${members}\n}\n`);
}

const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];

function round(call: () => unknown, before?: () => void): number {
  const times = [];
  for (const end = performance.now() + ROUND_MILLISECONDS; performance.now() < end;) {
    before?.();
    const start = performance.now();
    call();
    times.push(performance.now() - start);
  }
  return median(times);
}

function row(name: string, calls: (() => unknown)[], before?: () => void): unknown[] {
  before?.();
  const [our, their] = calls.map((call) => JSON.stringify(call()));
  assert.equal(our, their);
  const rounds = Array.from({ length: ROUNDS }, () => calls.map((call) => round(call, before)));
  return [name, ...calls.map((_, index) => median(rounds.map((times) => times[index])))];
}

const afresh = (tool: Tool) => () => tool.createGenerator(config).createSchema("Root");

function reusing(tool: Tool): () => unknown {
  const generator = tool.createGenerator(config);
  return () => generator.createSchema("Root");
}

edit();
const rows = [
  row("a new generator for each call", [ours, peer].map(afresh)),
  row("after each edit; the peer needs a new generator to see it", [reusing(ours), afresh(peer)], edit),
  row("one generator and no edit; only we look at the disk", [ours, peer].map(reusing)),
];
console.log(JSON.stringify(rows));
