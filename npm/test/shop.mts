// Projects for the plugin's tests.

import { Sandbox } from "./support.mjs";

const ORDER = 'import type { Id } from "./id";\nexport interface Order { id: Id; __proto__?: 1 }';

export function shop(id = "export type Id = 1001;"): Sandbox {
  return new Sandbox({
    "main.js": 'export { default } from "./src/order.ts?schema=Order";',
    "src/order.ts": ORDER,
    "tsconfig.json": "{}",
    "src/id.ts": id,
    "loader.cjs": 'module.exports = () => { throw new Error("the TypeScript loader ran"); };',
  });
}

/** Packages whose types are beside their JavaScript, apart from it, in `@types`, and all that there is. */
export const PACKAGES = {
  "main.js": ["shop", "shop/sub", "shop-untyped", "@shop/types"]
    .map((name, index) => `export { default as schema${index} } from "${name}?schema=Api.Options";`)
    .join("\n"),
  "node_modules/shop/package.json": JSON.stringify({
    name: "shop",
    type: "module",
    exports: { ".": "./index.js", "./sub": { types: "./types/sub.d.ts", default: "./index.js" } },
  }),
  "node_modules/shop/index.js": "export {};",
  "node_modules/shop/index.d.ts": "export namespace Api { type Options = 1001 }",
  "node_modules/shop/types/sub.d.ts": "export namespace Api { type Options = 2002 }",
  "node_modules/shop-untyped/package.json": '{ "name": "shop-untyped" }',
  "node_modules/shop-untyped/index.js": "",
  "node_modules/@types/shop-untyped/index.d.ts": "export namespace Api { type Options = 3003 }",
  "node_modules/@shop/types/package.json": '{ "name": "@shop/types", "types": "all.d.ts" }',
  "node_modules/@shop/types/all.d.ts": "export namespace Api { type Options = 4004 }",
};
