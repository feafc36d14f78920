//! Composes function bodies that branch, loop, assign and test, and return what they then know of a value.

use fastrand::Rng;

/// The declarations that the random bodies use. `Seen` turns a function's results into strings, such as `"2: null"`:
/// one for each `return`, and each sample that fits what it returns.
pub const BODY_HELPERS: &str = r#"
enum Size { Small = 1, Large = 4 }
type Shape = { kind: "dot"; size?: undefined } | { kind: "box"; size: number } | { kind: "text"; size: string; font: null };
type Outcome = { ok: true; data: number; error?: undefined } | { ok: false; data: null; error: string };
interface Holder { inner?: { value: string | null }; slot: string | number | undefined; readonly fixed: string | number | null; pair: [number | null, string] }
declare class Cat { lives: number; isCat(): this is Cat }
declare class Dog { tricks: string[]; isCat(): this is Cat }
declare const table: { readonly [key: string]: number | null };
declare const key: string;
declare function coin(): boolean;
declare function make<T>(): T;
declare function fail(): never;
declare function check(holds: unknown): asserts holds;
declare function needText(value: unknown): asserts value is string;
declare function need<T>(value: T): asserts value is NonNullable<T>;
declare function isText(value: unknown): value is string;
declare function isSet<T>(value: T | null | undefined): value is T;
const isNumber = (value: string | number | null | undefined) => typeof value === "number";
type Samples = { a: "a"; b: "b"; empty: ""; text: "z"; zero: 0; one: 1; number: 7; yes: true; no: false; null: null; undefined: undefined; small: Size.Small; large: Size.Large; dot: { kind: "dot" }; box: { kind: "box"; size: 1 }; font: { kind: "text"; size: ""; font: null }; done: { ok: true; data: 1 }; failed: { ok: false; data: null; error: "" }; cat: Cat; dog: Dog; texts: string[]; numbers: number[]; nulls: null[]; inner: { value: null } };
type Fitting<T> = { [K in keyof Samples]: Samples[K] extends T ? K : never }[keyof Samples];
type Seen<R> = R extends { at: infer At extends number; value: infer T } ? `${At}: ${Fitting<T>}` : "nothing";
"#;

/// A variable, and the code that may be written about it. Each list is separated by `;;`.
struct Variable {
    /// A parameter, or else statements.
    declaration: &'static str,
    reads: &'static str,
    tests: &'static str,
    statements: &'static str,
    /// The subject of a `switch`, then its cases, separated by commas.
    switches: &'static str,
}

const VARIABLES: &[Variable] = &[
    Variable {
        declaration: "p: string | number | null | undefined",
        reads: r#"p;;p;;p ?? true;;p || null;;p && true;;({ get: () => p }).get();;[p].filter((one) => one != null)[0]"#,
        tests: r#"p;;p === null;;p == null;;p !== undefined;;typeof p === "string";;typeof p !== "number";;p === "a";;1 == p;;isText(p);;isSet(p);;isNumber(p);;(p = make<string | null>());;isText(p) === false;;typeof p === "object";;p ?? coin()"#,
        statements: r#"p = "a";;p = 1;;p = null;;p = make<number | undefined>();;p ??= 0;;p ||= "b";;p &&= null;;needText(p);;need(p);;[p] = [null];;({ slot: p } = make<Holder>())"#,
        switches: r#"typeof p,"string","number","object","undefined";;p,"a",1,null,undefined"#,
    },
    Variable {
        declaration: r#"let w: "a" | "b" | 0 | undefined = make<"a" | "b" | 0>();"#,
        reads: r#"w;;w;;w ?? null;;!w"#,
        tests: r#"w;;w === "a";;w !== "b";;w === undefined;;typeof w === "number";;w === make<"b" | 0>()"#,
        statements: r#"w = "a";;w = "b";;w = undefined;;w = w === "a" ? "b" : w === "b" ? 0 : "a";;w ??= 0"#,
        switches: r#"w,"a","b",0,undefined;;w,"a","b",0"#,
    },
    Variable {
        declaration: "s: Shape | undefined",
        reads: "s;;s;;s?.size;;s && s.size",
        tests: r#"s;;s?.kind === "box";;s?.kind !== "dot";;s && s.kind === "text";;s?.size;;s?.size === undefined;;typeof s?.size === "string";;s && "font" in s;;isText(s?.size);;s!.kind === "dot";;s?.["kind"] == "box""#,
        statements: r#"s = { kind: "dot" };;s = { kind: "box", size: 1 };;s = undefined;;s = make<Shape>();;need(s)"#,
        switches: r#"s?.kind,"dot","box","text",undefined;;s!.kind,"dot","box","text""#,
    },
    Variable {
        declaration: "const r = make<Outcome>(); const { ok, data, error } = r; const isDone = r.ok === true;",
        reads: "r;;r.data;;data;;error;;({ get: () => data }).get();;({ get: () => r.data }).get()",
        tests: "ok;;r.ok;;ok === false;;isDone;;data === null;;error;;error === undefined;;r.data !== null;;r.error",
        statements: "need(data);;check(r.ok)",
        switches: "ok,true,false;;r.ok,true,false",
    },
    Variable {
        declaration: "const h = make<Holder>(); const isFixed = typeof h.fixed === \"string\"; const hasSlot = h.slot !== undefined;",
        reads: "h.slot;;h.fixed;;h.inner;;h.inner?.value;;h.pair[0];;h[\"slot\"];;({ get: () => h.slot }).get();;(() => h.slot)();;table[key]",
        tests: r#"h.slot;;typeof h.slot === "number";;h.inner;;h.inner?.value;;h.inner?.value === null;;h.inner?.value != null;;isFixed;;hasSlot;;h.fixed;;h.pair[0] !== null;;table[key];;isText(h.slot)"#,
        statements: r#"h.slot = 1;;h.slot = "a";;h.slot ??= "a";;h.inner = { value: "a" };;delete h.inner;;h.pair = [1, ""];;h.pair[0] = null;;h.inner!.value = "a";;needText(h.fixed)"#,
        switches: r#"typeof h.slot,"string","number","undefined""#,
    },
    Variable {
        declaration: "u: unknown",
        reads: "u;;u;;u ?? 1",
        tests: r#"u;;typeof u === "string";;typeof u === "boolean";;typeof u === "object";;u === null;;u != null;;u !== undefined;;u === "a";;u instanceof Cat;;Array.isArray(u);;isText(u)"#,
        statements: "u = 1;;needText(u)",
        switches: r#"typeof u,"string","number","undefined";;u,"a",1,null"#,
    },
    Variable {
        declaration: "pet: Cat | Dog | string[] | null",
        reads: "pet",
        tests: r#"pet;;pet instanceof Cat;;pet instanceof Dog;;pet instanceof Array;;Array.isArray(pet);;pet && "lives" in pet;;pet && !Array.isArray(pet) && pet.isCat()"#,
        statements: "pet = new Cat();;pet = [];;pet = null;;pet ??= new Dog()",
        switches: "true,pet === null,pet instanceof Cat,Array.isArray(pet)",
    },
    Variable {
        declaration: "size: Size | null = null",
        reads: "size",
        tests: "size;;size === Size.Small;;size !== Size.Large;;size === 1;;size === null",
        statements: "size = Size.Large;;size = null;;size ??= Size.Small",
        switches: "size,Size.Small,Size.Large,null",
    },
    Variable {
        declaration: "let e;",
        reads: "e;;e;;e ?? null",
        tests: r#"e;;e === undefined;;typeof e === "string";;e != null"#,
        statements: r#"e = "a";;e = 1;;e = true;;e = null;;e = ["a"];;e ??= 1;;e = new Cat();;e = e ? 1 : "a";;(() => { e = 0; })()"#,
        switches: r#"typeof e,"string","number","undefined""#,
    },
    Variable {
        declaration: "let found = null; let flag = false;",
        reads: "found;;flag;;flag && found;;flag ? found : 1",
        tests: "found;;found === null;;flag;;flag === true",
        statements: r#"found = "a";;found = make<Shape>();;found = flag;;flag = true;;flag = false;;flag = !flag;;flag ||= coin();;for (found of [1, 2]) if (coin()) break"#,
        switches: "flag,true,false",
    },
    Variable {
        declaration: "let rows = []; rows.push(null);",
        reads: "rows;;rows[0]",
        tests: "rows.length;;rows.length > 1",
        statements: r#"rows.push("a");;rows.push(1, 2);;rows.unshift(...make<string[]>());;rows[0] = true;;rows = [], rows.push(1);;rows = ["a"];;rows.push(rows.length)"#,
        switches: "rows.length,0,1",
    },
];

struct Body {
    rng: Rng,
    variables: Vec<&'static Variable>,
    returns: usize,
    /// The loops around the current place. Each is labelled by its depth.
    loops: usize,
}

/// One line: a function, and `Root`, which says what it returns where.
pub fn body(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let count = rng.usize(1..=2);
    let variables = rng.choose_multiple(VARIABLES, count);
    let declarations = variables.iter().map(|variable| variable.declaration);
    let (locals, mut parameters): (Vec<_>, Vec<_>) = declarations.partition(|text| text.ends_with(';'));
    parameters.sort_by_key(|parameter| parameter.contains('='));
    let mut body = Body { rng, variables, returns: 0, loops: 0 };
    let statements = [(); 3].map(|()| body.statement(1 + seed as usize % 3)).join(" ");
    let last = if body.rng.u8(..8) == 0 { String::new() } else { body.result() };
    let (parameters, locals) = (parameters.join(", "), locals.join(" "));
    format!("function run({parameters}) {{ {locals} {statements} {last} }} type Root = Seen<ReturnType<typeof run>>;")
}

impl Body {
    fn pick(&mut self, list: fn(&Variable) -> &'static str) -> &'static str {
        let variable = self.variables[self.rng.usize(..self.variables.len())];
        let choices: Vec<_> = list(variable).split(";;").collect();
        choices[self.rng.usize(..choices.len())]
    }

    fn test(&mut self, depth: usize) -> String {
        match self.rng.u8(if depth == 0 { 4 } else { 0 }..12) {
            0 => format!("({}) && ({})", self.test(depth - 1), self.test(depth - 1)),
            1 => format!("({}) || ({})", self.test(depth - 1), self.test(depth - 1)),
            2 | 3 => format!("!({})", self.test(depth - 1)),
            4 => "coin()".to_owned(),
            _ => self.pick(|variable| variable.tests).to_owned(),
        }
    }

    fn result(&mut self) -> String {
        self.returns += 1;
        let (at, read) = (self.returns, self.pick(|variable| variable.reads));
        let value = if self.rng.u8(..8) == 0 { format!("({}) ? {read} : null", self.test(1)) } else { read.to_owned() };
        format!("return {{ at: {at} as const, value: {value} }};")
    }

    /// A block that control may leave at its end.
    fn open_block(&mut self, depth: usize) -> String {
        let statements: Vec<_> = (0..self.rng.usize(1..=2)).map(|_| self.statement(depth)).collect();
        format!("{{ {} }}", statements.join(" "))
    }

    fn block(&mut self, depth: usize) -> String {
        let start = self.open_block(depth);
        let jump = match self.rng.u8(..12) {
            0..=2 => self.result(),
            3 => "throw 0;".to_owned(),
            4 => "fail();".to_owned(),
            5 if self.loops > 0 => format!("break loop{};", self.rng.usize(..self.loops)),
            6 if self.loops > 0 => format!("continue loop{};", self.rng.usize(..self.loops)),
            7 if self.loops > 0 => "break;".to_owned(),
            _ => return start,
        };
        format!("{{ {start} {jump} }}")
    }

    fn statement(&mut self, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match self.rng.u8(if depth == 0 { 11 } else { 0 }..20) {
            0..=2 => format!("if ({}) {}", self.test(2), self.block(inner)),
            3 => format!("if ({}) {} else {}", self.test(2), self.block(inner), self.open_block(inner)),
            4 => format!("if ({}) {} else {}", self.test(2), self.open_block(inner), self.block(inner)),
            5 | 6 => self.repetition(inner),
            7 | 8 => self.switch(inner),
            9 => format!("try {} catch {}", self.open_block(inner), self.block(inner)),
            // The compiler caches branches in a `finally` for whichever way in it meets first, so they have no one answer.
            10 => format!("try {} finally {}", self.open_block(inner), self.open_block(0)),
            11 => format!("check({});", self.test(1)),
            12..=15 => format!("if (coin()) {}", self.result()),
            _ => format!("{};", self.pick(|variable| variable.statements)),
        }
    }

    fn repetition(&mut self, depth: usize) -> String {
        let (label, test) = (self.loops, self.test(1));
        self.loops += 1;
        let form = self.rng.u8(..6);
        let block = if matches!(form, 0 | 2) { self.open_block(depth) } else { self.block(depth) };
        self.loops -= 1;
        match form {
            0 => format!("loop{label}: do {block} while ({test});"),
            1 => format!("loop{label}: for (const _ of [0]) {block}"),
            2 => format!("loop{label}: for (;;) {{ {block} if ({test}) break; }}"),
            _ => format!("loop{label}: while ({test}) {block}"),
        }
    }

    fn switch(&mut self, depth: usize) -> String {
        let mut parts = self.pick(|variable| variable.switches).split(',');
        let subject = parts.next().unwrap_or_default();
        let mut clauses: Vec<_> = parts.filter(|_| self.rng.u8(..5) > 0).map(|case| format!("case {case}:")).collect();
        if self.rng.u8(..3) == 0 {
            clauses.push("default:".to_owned());
        }
        self.rng.shuffle(&mut clauses);
        for clause in &mut clauses {
            match self.rng.u8(..6) {
                0 => {}
                1 => *clause += &self.block(depth),
                2 | 3 => *clause += &format!("{} break;", self.open_block(depth)),
                _ => *clause += &self.result(),
            }
        }
        format!("switch ({subject}) {{ {} }}", clauses.join(" "))
    }
}
