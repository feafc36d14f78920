// The standard types that data types are commonly built from. They stand in for the `lib` files where the project
// has no compiler installed.

type Partial<O> = { [Name in keyof O]?: O[Name] };
type Required<O> = { [Name in keyof O]-?: O[Name] };
type Readonly<O> = { readonly [Name in keyof O]: O[Name] };
type Pick<O, Kept extends keyof O> = { [Name in Kept]: O[Name] };
type Omit<O, Dropped extends PropertyKey> = Pick<O, Exclude<keyof O, Dropped>>;
type Record<Names extends PropertyKey, Value> = { [Name in Names]: Value };
type Exclude<Member, Unwanted> = Member extends Unwanted ? never : Member;
type Extract<Member, Wanted> = Member extends Wanted ? Member : never;
type NonNullable<Value> = Value & {};
type PropertyKey = string | number | symbol;

type Parameters<F extends (...all: any) => any> = F extends (...all: infer All) => any ? All : never;
type ReturnType<F extends (...all: any) => any> = F extends (...all: any) => infer Result ? Result : any;
type ConstructorParameters<C extends abstract new (...all: any) => any> = C extends abstract new (...all: infer All) => any ? All : never;
type InstanceType<C extends abstract new (...all: any) => any> = C extends abstract new (...all: any) => infer Made ? Made : any;
type ThisParameterType<F> = F extends (this: infer Self, ...all: never) => any ? Self : unknown;
type OmitThisParameter<F> = F extends (...all: infer All) => infer Result ? (...all: All) => Result : F;
type Awaited<Value> = Value extends object & { then(resolve: infer Resolve, ...more: any): any }
  ? Resolve extends (inner: infer Inner, ...more: any) => any ? Awaited<Inner> : never
  : Value;

type Uppercase<Text extends string> = intrinsic;
type Lowercase<Text extends string> = intrinsic;
type Capitalize<Text extends string> = intrinsic;
type Uncapitalize<Text extends string> = intrinsic;
type NoInfer<Value> = intrinsic;
interface ThisType<Self> {}

interface Symbol { readonly description: string | undefined; toString(): string; valueOf(): symbol }
interface SymbolConstructor {
  (description?: string | number): symbol;
  for(key: string): symbol;
  readonly asyncDispose: unique symbol;
  readonly asyncIterator: unique symbol;
  readonly dispose: unique symbol;
  readonly hasInstance: unique symbol;
  readonly isConcatSpreadable: unique symbol;
  readonly iterator: unique symbol;
  readonly match: unique symbol;
  readonly matchAll: unique symbol;
  readonly metadata: unique symbol;
  readonly replace: unique symbol;
  readonly search: unique symbol;
  readonly species: unique symbol;
  readonly split: unique symbol;
  readonly toPrimitive: unique symbol;
  readonly toStringTag: unique symbol;
  readonly unscopables: unique symbol;
}
declare var Symbol: SymbolConstructor;

type IteratorResult<Item, Last = any> = { done?: false; value: Item } | { done: true; value: Last };
interface Iterator<out Item, Last = any, Sent = any> { next(sent?: Sent): IteratorResult<Item, Last> }
interface Iterable<out Item, Last = any, Sent = any> { [Symbol.iterator](): Iterator<Item, Last, Sent> }
interface IterableIterator<out Item, Last = any, Sent = any> extends Iterator<Item, Last, Sent> {
  [Symbol.iterator](): IterableIterator<Item, Last, Sent>;
}
interface Generator<out Item = unknown, Last = any, Sent = any> extends IterableIterator<Item, Last, Sent> {
  return(last: Last): IteratorResult<Item, Last>;
}
interface AsyncIterator<out Item, Last = any, Sent = any> { next(sent?: Sent): Promise<IteratorResult<Item, Last>> }
interface AsyncIterable<out Item, Last = any, Sent = any> { [Symbol.asyncIterator](): AsyncIterator<Item, Last, Sent> }
interface AsyncIterableIterator<out Item, Last = any, Sent = any> extends AsyncIterator<Item, Last, Sent> {
  [Symbol.asyncIterator](): AsyncIterableIterator<Item, Last, Sent>;
}
interface AsyncGenerator<out Item = unknown, Last = any, Sent = any> extends AsyncIterableIterator<Item, Last, Sent> {
  return(last: Last): Promise<IteratorResult<Item, Last>>;
}

interface ImportMeta { url: string }
interface ArrayLike<out Item> { readonly [index: number]: Item; readonly length: number }
interface ReadonlyArray<out Item> {
  readonly [index: number]: Item;
  readonly length: number;
  [Symbol.iterator](): IterableIterator<Item>;
  readonly [Symbol.unscopables]: object;
  at(index: number): Item | undefined;
  concat(...more: (Item | readonly Item[])[]): Item[];
  entries(): IterableIterator<[number, Item]>;
  every<Kept extends Item>(test: (item: Item, index: number) => item is Kept): this is Kept[];
  every(test: (item: Item, index: number, all: Item[]) => unknown): boolean;
  filter<Kept>(test: (item: Item, index: number, all: Item[]) => item is Kept): Kept[];
  filter(test: (item: Item, index: number, all: Item[]) => unknown): Item[];
  find<Found>(test: (item: Item, index: number, all: Item[]) => item is Found): Found | undefined;
  find(test: (item: Item, index: number, all: Item[]) => unknown): Item | undefined;
  findIndex(test: (item: Item, index: number, all: Item[]) => unknown): number;
  findLast(test: (item: Item, index: number, all: Item[]) => unknown): Item | undefined;
  findLastIndex(test: (item: Item, index: number, all: Item[]) => unknown): number;
  flat<Self>(this: Self): (Self extends readonly (infer One)[] ? One extends readonly (infer Inner)[] ? Inner : One : never)[];
  flatMap<Made>(make: (item: Item, index: number, all: Item[]) => Made | readonly Made[]): Made[];
  forEach(visit: (item: Item, index: number, all: Item[]) => void): void;
  includes(item: Item, from?: number): boolean;
  indexOf(item: Item, from?: number): number;
  join(separator?: string): string;
  keys(): IterableIterator<number>;
  lastIndexOf(item: Item, from?: number): number;
  map<Made>(make: (item: Item, index: number, all: Item[]) => Made): Made[];
  reduce(fold: (sum: Item, item: Item, index: number, all: Item[]) => Item, start?: Item): Item;
  reduce<Sum>(fold: (sum: Sum, item: Item, index: number, all: Item[]) => Sum, start: Sum): Sum;
  reduceRight(fold: (sum: Item, item: Item, index: number, all: Item[]) => Item, start?: Item): Item;
  reduceRight<Sum>(fold: (sum: Sum, item: Item, index: number, all: Item[]) => Sum, start: Sum): Sum;
  slice(from?: number, to?: number): Item[];
  some(test: (item: Item, index: number, all: Item[]) => unknown): boolean;
  toLocaleString(): string;
  toReversed(): Item[];
  toSorted(compare?: (a: Item, b: Item) => number): Item[];
  toSpliced(from: number, count?: number, ...items: Item[]): Item[];
  toString(): string;
  values(): IterableIterator<Item>;
  with(index: number, item: Item): Item[];
}
interface Array<out Item> extends ReadonlyArray<Item> {
  [index: number]: Item;
  length: number;
  copyWithin(target: number, from: number, to?: number): this;
  fill(item: Item, from?: number, to?: number): this;
  pop(): Item | undefined;
  push(...items: Item[]): number;
  reverse(): Item[];
  shift(): Item | undefined;
  sort(compare?: (a: Item, b: Item) => number): this;
  splice(from: number, count?: number, ...items: Item[]): Item[];
  unshift(...items: Item[]): number;
}
interface ArrayConstructor {
  new (length?: number): any[];
  new <Item>(length: number): Item[];
  new <Item>(...items: Item[]): Item[];
  (length?: number): any[];
  <Item>(length: number): Item[];
  <Item>(...items: Item[]): Item[];
  from<Item>(items: Iterable<Item> | ArrayLike<Item>): Item[];
  from<Item, Made>(items: Iterable<Item> | ArrayLike<Item>, make: (item: Item, index: number) => Made): Made[];
  isArray(value: any): value is any[];
  of<Item>(...items: Item[]): Item[];
}
declare var Array: ArrayConstructor;
interface TemplateStringsArray extends ReadonlyArray<string> { readonly raw: readonly string[] }

interface Object {
  constructor: Function;
  hasOwnProperty(key: PropertyKey): boolean;
  isPrototypeOf(value: Object): boolean;
  propertyIsEnumerable(key: PropertyKey): boolean;
  toLocaleString(): string;
  toString(): string;
  valueOf(): Object;
}
interface ObjectConstructor {
  groupBy<Key extends PropertyKey, Item>(items: Iterable<Item>, keyOf: (item: Item, at: number) => Key): Partial<Record<Key, Item[]>>;
  new (value?: any): Object;
  (value?: any): any;
  assign<A extends {}, B>(target: A, b: B): A & B;
  assign<A extends {}, B, C>(target: A, b: B, c: C): A & B & C;
  assign<A extends {}, B, C, D>(target: A, b: B, c: C, d: D): A & B & C & D;
  create(prototype: object | null): any;
  entries<Value>(from: { [key: string]: Value } | ArrayLike<Value>): [string, Value][];
  entries(from: {}): [string, any][];
  freeze<F extends Function>(value: F): F;
  freeze<O extends { [key: string]: Leaf | object | null | undefined }, Leaf extends string | number | boolean | bigint | symbol>(value: O): Readonly<O>;
  freeze<O>(value: O): Readonly<O>;
  fromEntries<Value = any>(entries: Iterable<readonly [PropertyKey, Value]>): { [key: string]: Value };
  fromEntries(entries: Iterable<readonly any[]>): any;
  hasOwn(from: object, key: PropertyKey): boolean;
  is(a: any, b: any): boolean;
  keys(from: {}): string[];
  seal<O>(value: O): O;
  values<Value>(from: { [key: string]: Value } | ArrayLike<Value>): Value[];
  values(from: {}): any[];
}
declare var Object: ObjectConstructor;

interface Function {
  readonly length: number;
  readonly name: string;
  prototype: any;
  apply(self: any, all?: any): any;
  bind(self: any, ...first: any[]): any;
  call(self: any, ...all: any[]): any;
}
interface CallableFunction extends Function {
  apply<Result>(this: (...all: any) => Result, self: any, all?: any): Result;
  bind<F>(this: F, self: any): F;
  bind<Result>(this: (...all: any) => Result, self: any, ...first: any[]): (...rest: any[]) => Result;
  call<Result>(this: (...all: any) => Result, self: any, ...all: any[]): Result;
}
interface NewableFunction extends Function {}

interface String {
  readonly [index: number]: string;
  readonly length: number;
  [Symbol.iterator](): IterableIterator<string>;
  at(index: number): string | undefined;
  charAt(index: number): string;
  charCodeAt(index: number): number;
  codePointAt(index: number): number | undefined;
  concat(...more: string[]): string;
  endsWith(part: string, end?: number): boolean;
  includes(part: string, from?: number): boolean;
  indexOf(part: string, from?: number): number;
  lastIndexOf(part: string, from?: number): number;
  localeCompare(other: string, ...options: any[]): number;
  match(pattern: string | RegExp): string[] | null;
  normalize(form?: string): string;
  padEnd(length: number, filler?: string): string;
  padStart(length: number, filler?: string): string;
  repeat(times: number): string;
  replace(pattern: string | RegExp, by: string | ((...found: any[]) => string)): string;
  replaceAll(pattern: string | RegExp, by: string | ((...found: any[]) => string)): string;
  search(pattern: string | RegExp): number;
  slice(from?: number, to?: number): string;
  split(separator: string | RegExp, limit?: number): string[];
  startsWith(part: string, from?: number): boolean;
  substr(from: number, length?: number): string;
  substring(from: number, to?: number): string;
  toLocaleLowerCase(locale?: string): string;
  toLocaleUpperCase(locale?: string): string;
  toLowerCase(): string;
  toString(): string;
  toUpperCase(): string;
  trim(): string;
  trimEnd(): string;
  trimStart(): string;
  valueOf(): string;
}
interface StringConstructor { new (value?: any): String; (value?: any): string; fromCharCode(...codes: number[]): string }
declare var String: StringConstructor;

interface Number {
  toExponential(digits?: number): string;
  toFixed(digits?: number): string;
  toLocaleString(...options: any[]): string;
  toPrecision(digits?: number): string;
  toString(radix?: number): string;
  valueOf(): number;
}
interface NumberConstructor extends Record<
  "EPSILON" | "NaN" | `${"MAX" | "MIN"}_${"SAFE_INTEGER" | "VALUE"}` | `${"POSITIVE" | "NEGATIVE"}_INFINITY`, number
>, Record<`is${"Finite" | "Integer" | "NaN" | "SafeInteger"}`, (value: unknown) => boolean> {
  new (value?: any): Number;
  (value?: any): number;
  parseFloat(text: string): number;
  parseInt(text: string, radix?: number): number;
}
declare var Number: NumberConstructor;
declare var NaN: number;
declare var Infinity: number;
declare function parseFloat(text: string): number;
declare function parseInt(text: string, radix?: number): number;
declare function encodeURIComponent(text: string | number | boolean): string;
declare function decodeURIComponent(text: string): string;
declare function structuredClone<Value>(value: Value): Value;

interface Boolean { valueOf(): boolean }
interface BooleanConstructor { new (value?: any): Boolean; (value?: any): boolean }
declare var Boolean: BooleanConstructor;
interface BigInt { readonly [Symbol.toStringTag]: "BigInt"; toString(radix?: number): string; valueOf(): bigint }
interface BigIntConstructor { (value: bigint | boolean | number | string): bigint }
declare var BigInt: BigIntConstructor;

interface Math extends Record<"E" | "LN10" | "LN2" | "LOG10E" | "LOG2E" | "PI" | "SQRT1_2" | "SQRT2", number>, Record<
  | "abs" | "acos" | "asin" | "atan" | "atan2" | "cbrt" | "ceil" | "cos" | "exp" | "floor" | "hypot" | "log" | "log10"
  | "log2" | "max" | "min" | "pow" | "random" | "round" | "sign" | "sin" | "sqrt" | "tan" | "trunc",
  (...operands: number[]) => number
> {}
declare var Math: Math;
interface JSON { parse(text: string, ...options: any[]): any; stringify(value: any, ...options: any[]): string }
declare var JSON: JSON;

interface Date extends Record<
  `get${"" | "UTC"}${"Date" | "Day" | "FullYear" | "Hours" | "Milliseconds" | "Minutes" | "Month" | "Seconds"}`, () => number
>, Record<`to${"" | "Locale"}${"" | "Date" | "Time"}String`, (...options: any[]) => string> {
  getTime(): number;
  getTimezoneOffset(): number;
  setTime(time: number): number;
  toISOString(): string;
  toJSON(key?: any): string;
  toUTCString(): string;
  valueOf(): number;
}
interface DateConstructor {
  new (...parts: any[]): Date;
  (): string;
  now(): number;
  parse(text: string): number;
  UTC(...parts: number[]): number;
}
declare var Date: DateConstructor;

interface RegExp {
  readonly flags: string;
  readonly source: string;
  lastIndex: number;
  exec(text: string): string[] | null;
  test(text: string): boolean;
}
interface RegExpConstructor { new (source: string | RegExp, flags?: string): RegExp; (source: string | RegExp, flags?: string): RegExp }
declare var RegExp: RegExpConstructor;

interface URL extends Record<
  "hash" | "host" | "hostname" | "href" | "origin" | "password" | "pathname" | "port" | "protocol" | "search" | "username", string
> {
  toJSON(): string;
  toString(): string;
}
declare var URL: { new (address: string | URL, base?: string | URL): URL; prototype: URL };

interface Error { name: string; message: string; stack?: string; cause?: unknown }
interface ErrorConstructor { new (message?: string, options?: object): Error; (message?: string, options?: object): Error }
declare var Error: ErrorConstructor;

interface PromiseLike<out Value> {
  then<Next = Value, Rescued = never>(
    resolve?: ((value: Value) => Next | PromiseLike<Next>) | null,
    reject?: ((reason: any) => Rescued | PromiseLike<Rescued>) | null,
  ): PromiseLike<Next | Rescued>;
}
interface Promise<out Value> {
  readonly [Symbol.toStringTag]: string;
  catch<Rescued = never>(reject?: ((reason: any) => Rescued | PromiseLike<Rescued>) | null): Promise<Value | Rescued>;
  finally(settle?: (() => void) | null): Promise<Value>;
  then<Next = Value, Rescued = never>(
    resolve?: ((value: Value) => Next | PromiseLike<Next>) | null,
    reject?: ((reason: any) => Rescued | PromiseLike<Rescued>) | null,
  ): Promise<Next | Rescued>;
}
type PromiseSettledResult<Value> = { status: "fulfilled"; value: Value } | { status: "rejected"; reason: any };
interface PromiseConstructor {
  allSettled<All extends readonly unknown[] | []>(all: All): Promise<{ -readonly [At in keyof All]: PromiseSettledResult<Awaited<All[At]>> }>;
  race<All extends readonly unknown[] | []>(all: All): Promise<Awaited<All[number]>>;
  new <Value>(run: (resolve: (value: Value | PromiseLike<Value>) => void, reject: (reason?: any) => void) => void): Promise<Value>;
  all<All extends readonly unknown[] | []>(all: All): Promise<{ -readonly [Index in keyof All]: Awaited<All[Index]> }>;
  reject<Value = never>(reason?: any): Promise<Value>;
  resolve(): Promise<void>;
  resolve<Value>(value: Value): Promise<Awaited<Value>>;
}
declare var Promise: PromiseConstructor;

interface ReadonlyMap<out Key, out Value> {
  readonly size: number;
  [Symbol.iterator](): IterableIterator<[Key, Value]>;
  entries(): IterableIterator<[Key, Value]>;
  forEach(visit: (value: Value, key: Key) => void): void;
  get(key: Key): Value | undefined;
  has(key: Key): boolean;
  keys(): IterableIterator<Key>;
  values(): IterableIterator<Value>;
}
interface Map<out Key, out Value> extends ReadonlyMap<Key, Value> {
  readonly [Symbol.toStringTag]: string;
  clear(): void;
  delete(key: Key): boolean;
  set(key: Key, value: Value): this;
}
interface MapConstructor { new (): Map<any, any>; new <Key, Value>(entries?: Iterable<readonly [Key, Value]> | null): Map<Key, Value> }
declare var Map: MapConstructor;

interface ReadonlySet<out Item> {
  readonly size: number;
  [Symbol.iterator](): IterableIterator<Item>;
  entries(): IterableIterator<[Item, Item]>;
  forEach(visit: (item: Item) => void): void;
  has(item: Item): boolean;
  keys(): IterableIterator<Item>;
  values(): IterableIterator<Item>;
}
interface Set<out Item> extends ReadonlySet<Item> {
  readonly [Symbol.toStringTag]: string;
  add(item: Item): this;
  clear(): void;
  delete(item: Item): boolean;
}
interface SetConstructor { new <Item = unknown>(items?: Iterable<Item> | null): Set<Item> }
declare var Set: SetConstructor;

type WeakKey = object | symbol;
interface WeakMap<out Key, out Value> {
  readonly [Symbol.toStringTag]: string;
  delete(key: Key): boolean;
  get(key: Key): Value | undefined;
  has(key: Key): boolean;
  set(key: Key, value: Value): this;
}
declare var WeakMap: { new <Key = WeakKey, Value = any>(entries?: Iterable<readonly [Key, Value]> | null): WeakMap<Key, Value> };
interface WeakSet<out Item> {
  readonly [Symbol.toStringTag]: string;
  add(item: Item): this;
  delete(item: Item): boolean;
  has(item: Item): boolean;
}
declare var WeakSet: { new <Item = WeakKey>(items?: Iterable<Item> | null): WeakSet<Item> };

// Binary data has no JSON form, but helpers such as `Jsonify` test for it, and must work without a compiler's `lib`.
interface ArrayBuffer { readonly [Symbol.toStringTag]: "ArrayBuffer"; readonly byteLength: number; slice(from?: number, to?: number): ArrayBuffer }
interface SharedArrayBuffer { readonly [Symbol.toStringTag]: "SharedArrayBuffer"; readonly byteLength: number }
type ArrayBufferLike = ArrayBuffer | SharedArrayBuffer;
interface ArrayBufferView<Store = ArrayBufferLike> { readonly buffer: Store; readonly byteLength: number; readonly byteOffset: number }
interface DataView<Store = ArrayBufferLike> extends ArrayBufferView<Store> { getInt8(offset: number): number }
interface __Numbers<Tag, Item, Store> extends ArrayBufferView<Store> {
  [index: number]: Item;
  readonly [Symbol.toStringTag]: Tag;
  readonly length: number;
  [Symbol.iterator](): IterableIterator<Item>;
  subarray(from?: number, to?: number): this;
}
interface Int8Array<Store = ArrayBufferLike> extends __Numbers<"Int8Array", number, Store> {}
interface Uint8Array<Store = ArrayBufferLike> extends __Numbers<"Uint8Array", number, Store> {}
interface Uint8ClampedArray<Store = ArrayBufferLike> extends __Numbers<"Uint8ClampedArray", number, Store> {}
interface Int16Array<Store = ArrayBufferLike> extends __Numbers<"Int16Array", number, Store> {}
interface Uint16Array<Store = ArrayBufferLike> extends __Numbers<"Uint16Array", number, Store> {}
interface Int32Array<Store = ArrayBufferLike> extends __Numbers<"Int32Array", number, Store> {}
interface Uint32Array<Store = ArrayBufferLike> extends __Numbers<"Uint32Array", number, Store> {}
interface Float32Array<Store = ArrayBufferLike> extends __Numbers<"Float32Array", number, Store> {}
interface Float64Array<Store = ArrayBufferLike> extends __Numbers<"Float64Array", number, Store> {}
interface BigInt64Array<Store = ArrayBufferLike> extends __Numbers<"BigInt64Array", bigint, Store> {}
interface BigUint64Array<Store = ArrayBufferLike> extends __Numbers<"BigUint64Array", bigint, Store> {}
declare var Uint8Array: { new (...from: any[]): Uint8Array<ArrayBuffer>; prototype: Uint8Array };
