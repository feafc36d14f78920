//! Composes types from the compiler's operators.
//!
//! Operands are drawn by sort, so that most results compile. No required property gets `undefined` in its type, and no
//! primitive meets an object in an intersection: there our JSON conventions differ from the compiler on purpose.

use fastrand::Rng;

/// The declarations that the random types use.
pub const HELPERS: &str = r#"
enum Size { Small = 1, Large = 4 }
interface Box<T> { a: T; b?: T[] }
interface Tree<T> { a: T; c?: Tree<T>[] }
interface Fluent { self(): this; d: number }
declare const brand: unique symbol;
declare function wrap<T>(value: T): { a: T };
declare function keep<const T>(value: T): T;
declare function first<T extends string | number>(...values: T[]): T;
declare function over(value: string): "x";
declare function over(value: number): "y";
declare function over(value: unknown): "xy";
declare function apply<T, U>(value: T, map: (value: T) => U): U;
declare function gather<T extends unknown[]>(...values: T): T;
declare function either<T>(one: T, other: T): T;
declare function orElse<T, U>(value: T | null, other: U): T | U;
declare function unbox<T>(boxes: { [K in keyof T]: { a: T[K] } }): T;
declare function pluck<T, K extends keyof T>(from: T, key: K): T[K];
declare function compose<P extends unknown[], T, U>(first: (...values: P) => T, then: (value: T) => U): (...values: P) => U;
declare function taken<T>(take: (value: T) => void): T[];
function nest<T>(value: T) { return { c: [value], d: wrap(value) }; }
declare class Holder<T> { constructor(a: T); a: T }
type Equal<A, B> = (<G>() => G extends A ? 1 : 2) extends <G>() => G extends B ? 1 : 2 ? true : false;
type Meet<U> = (U extends unknown ? (all: U) => void : never) extends (all: infer I) => void ? I : never;
type Each<T> = T extends unknown ? { c: T } : never;
type Sort<T> = T extends string ? "x" : T extends number ? "y" : T extends readonly unknown[] ? "xy" : T extends object ? "x-y" : null;
type Fits<A, B> = A extends B ? true : false;
type FitsWhole<A, B> = [A] extends [B] ? true : false;
type Reverse<T, Done extends unknown[] = []> = T extends readonly [infer H, ...infer R] ? Reverse<R, [H, ...Done]> : Done;
type Last<T> = T extends readonly [...unknown[], infer L] ? L : null;
type Tail<T> = T extends readonly [unknown, ...infer R] ? R : [];
type Item<T> = T extends readonly (infer I)[] ? Exclude<I, undefined> : T;
type Count<N extends number, All extends 0[] = []> = All["length"] extends N ? All : Count<N, [...All, 0]>;
type Split<S> = S extends `${infer H}-${infer R}` ? [H, ...Split<R>] : [S];
type Initial<S> = S extends `${infer H}${string}` ? H : "";
type Parse<S> = S extends `${infer N extends number}` ? N : null;
type Deep<T> = T extends object ? { [K in keyof T]?: Deep<T[K]> } : T;
type Boxed<T> = { [K in keyof T]: [Exclude<T[K], undefined>] };
type Prefixed<T> = { [K in keyof T as K extends "a" | "b" ? `x${Capitalize<K>}` : never]: T[K] };
type OnlyOf<T, V> = { [K in keyof T as T[K] extends V ? K : never]: T[K] };
type Values<T> = Exclude<T[keyof T], undefined>;
type Optionals<T> = Exclude<{ [K in keyof T]-?: {} extends Pick<T, K> ? K : never }[keyof T], undefined>;
type PropA<T> = T extends { a: infer A } ? A : null;
type Both<T> = T extends { a: infer U; b: infer U } ? U : null;
type Flat<T> = { [K in keyof T]: T[K] } & {};
"#;

/// In a form, `A` stands for any type, `O` an object, `L` a list, `F` a fixed tuple, `S` a string type, `K` keys, `k` one
/// key, `P` a primitive, `X` any operand of a test, `V` a value, and `$` the name of a fresh constant with the value after it.
const ANY: &[&str] = &[
    "P",
    "P",
    "O",
    "O",
    "O",
    "L",
    "S",
    "(A | A)",
    "(O | O)",
    "(A | null)",
    "Exclude<A, A>",
    "Extract<A, A>",
    "NonNullable<A>",
    "Each<A>",
    "Sort<A>",
    "Fits<X, X>",
    "FitsWhole<X, X>",
    "Equal<X, X>",
    "(X extends X ? A : A)",
    "Last<L>",
    "Item<L>",
    "F[\"length\"]",
    "Parse<S>",
    "Deep<A>",
    "Values<O>",
    "PropA<A>",
    "Both<O>",
    "(P & P)",
    "ReturnType<() => A>",
    "Awaited<Promise<A>>",
    "Partial<A>",
    "Readonly<A>",
    "Required<Box<A>>[\"b\"]",
    "[A, A][1]",
    "typeof $V",
    "typeof $[V, V] as const",
    "typeof $({ a: V } as const)",
    "Equal<O, Flat<O>>",
];
const OBJECT: &[&str] = &[
    "{ a: A }",
    "{ a: A; b?: A }",
    "{ b: A; c: A }",
    "{ a?: A; d: P }",
    "{ d: \"x\"; a: A }",
    "{ d: \"y\"; b: A }",
    "{ readonly a: P; c?: P }",
    "Box<A>",
    "Tree<P>",
    "(O & O)",
    "((O | O) & O)",
    "Partial<O>",
    "Required<O>",
    "Readonly<O>",
    "Omit<O, K>",
    "Omit<O | O, k>",
    "Record<K, A>",
    "Pick<{ a: A; b?: P; c: P; d?: P }, K>",
    "Boxed<O>",
    "Prefixed<O>",
    "OnlyOf<O, X>",
    "Flat<O>",
    "Meet<O | O>",
    "Deep<O>",
    "InstanceType<new () => O>",
    "{ [Key in K]: Key }",
    "Omit<ReturnType<(Fluent & O)[\"self\"]>, \"self\">",
    "typeof $({ a: V, b: V })",
    "typeof $({ ...{ a: V, b: V }, b: V })",
    "typeof $wrap(V)",
    "typeof $new Holder(V)",
    "typeof $Object.freeze({ a: V })",
];
const LIST: &[&str] = &[
    "A[]",
    "(readonly A[])",
    "F",
    "F",
    "[A, A?]",
    "[A, ...A[]]",
    "[...F, ...L]",
    "Tail<L>",
    "Partial<F>",
    "Required<[A, A?]>",
    "Boxed<L>",
    "Parameters<(a: A, b?: P) => void>",
    "Record<string, P>[]",
    "{ [key: `x${string}`]: P }[]",
    "{ [key: number]: P }[]",
    "typeof $[V, V].map((a) => ({ a }))",
];
const FIXED: &[&str] =
    &["[]", "[A]", "[A, A]", "[P, P, P]", "[...F, A]", "[...F, ...F]", "Reverse<F>", "Count<2>", "Split<S>"];
const STRING: &[&str] = &[
    "\"x\"",
    "\"y\"",
    "\"x-y\"",
    "\"1\"",
    "string",
    "(S | S)",
    "`${S}-${S}`",
    "`x${number}`",
    "`${S}y`",
    "`${boolean}`",
    "`${Size}`",
    "Uppercase<\"x\" | \"x-y\">",
    "Capitalize<\"x-y\" | \"y\">",
    "Uncapitalize<\"X\">",
    "Lowercase<\"X-Y\">",
    "Initial<S>",
    "(keyof O & string)",
    "(Optionals<O> & string)",
    "typeof $over(V)",
];
const KEYS: &[&str] = &["k", "k | k", "k | k | k"];
const KEY: &[&str] = &["\"a\"", "\"b\"", "\"c\"", "\"d\""];
const PRIMITIVE: &[&str] = &[
    "string",
    "number",
    "boolean",
    "null",
    "\"x\"",
    "\"y\"",
    "1",
    "4",
    "true",
    "Size",
    "Size.Large",
    "(\"x\" | 1)",
    "(string | number)",
    "typeof $first(1, 4)",
];
const OPERAND: &[&str] = &[
    "A",
    "A",
    "A",
    "P",
    "O",
    "any",
    "unknown",
    "never",
    "{}",
    "object",
    "undefined",
    "(P & { [brand]: 1 })",
    "((a: P) => P)",
    "Record<string, X>",
];
const VALUE: &[&str] = &[
    "1",
    "\"x\"",
    "true",
    "null",
    "-4",
    "[V]",
    "[V, V]",
    "({ a: V })",
    "({ c: V, d: V })",
    "keep(V)",
    "(1 > 2 ? V : V)",
    "`x${1}`",
    "(V satisfies unknown)",
    "wrap(V)",
    "nest(V)",
    "apply(V, wrap)",
    "apply(V, (a) => [a, V])",
    "apply(V, keep)",
    "gather(V, V)",
    "either(V, V)",
    "either({ a: V }, { c: V })",
    "orElse(V, V)",
    "unbox({ c: wrap(V), d: { a: V } })",
    "pluck({ a: V, c: V }, \"c\")",
    "compose(wrap, nest)(V)",
    "compose(gather, wrap)(V)",
    "taken((a: P) => {})",
    "[V, V].map(wrap)",
    "[V, V].filter((a) => a !== null)",
];

pub struct Types {
    rng: Rng,
    /// The constants that `typeof` refers to.
    pub constants: String,
    count: usize,
}

impl Types {
    pub fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), constants: String::new(), count: 0 }
    }

    pub fn any(&mut self, depth: usize) -> String {
        self.of_sort('A', depth)
    }

    fn of_sort(&mut self, sort: char, depth: usize) -> String {
        let forms = match sort {
            'A' if depth == 0 => PRIMITIVE,
            'O' if depth == 0 => &OBJECT[..7],
            'L' if depth == 0 => &LIST[..2],
            'F' if depth == 0 => &FIXED[..4],
            'S' if depth == 0 => &STRING[..5],
            'V' if depth == 0 => &VALUE[..5],
            'A' => ANY,
            'O' => OBJECT,
            'L' => LIST,
            'F' => FIXED,
            'S' => STRING,
            'K' => KEYS,
            'k' => KEY,
            'P' => PRIMITIVE,
            'X' => OPERAND,
            _ => VALUE,
        };
        let form = forms[self.rng.usize(..forms.len())];
        // A form that only names another sort takes no level.
        let depth = if form.len() == 1 { depth } else { depth.saturating_sub(1) };
        match form.split_once('$').filter(|(before, _)| *before == "typeof ") {
            Some((_, value)) => {
                let value = self.fill(value, depth);
                self.count += 1;
                self.constants += &format!("const value{} = {value}; ", self.count);
                format!("(typeof value{})", self.count)
            }
            None => self.fill(form, depth),
        }
    }

    /// Replaces each letter that stands alone and names a sort.
    fn fill(&mut self, form: &str, depth: usize) -> String {
        let letters: Vec<char> = form.chars().collect();
        let is_word = |at: Option<usize>| {
            at.and_then(|at| letters.get(at)).is_some_and(|c| c.is_alphanumeric() || *c == '"' || *c == '-')
        };
        let part = |(at, &letter): (usize, &char)| match "AOLFSKkPXV".contains(letter)
            && !is_word(at.checked_sub(1))
            && !is_word(Some(at + 1))
        {
            true => self.of_sort(letter, depth),
            false => letter.to_string(),
        };
        letters.iter().enumerate().map(part).collect()
    }
}
