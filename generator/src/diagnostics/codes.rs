//! The stable codes, from which `docs/codes.md` is generated.

use std::fmt::Write;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

macro_rules! codes {
    ($($variant:ident $name:literal $severity:ident $status:literal $meaning:literal)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum Code { $($variant),* }

        impl Code {
            const ALL: &[Code] = &[$(Code::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Code::$variant => $name),* }
            }

            pub fn severity(self) -> Severity {
                match self { $(Code::$variant => Severity::$severity),* }
            }

            pub fn exit_status(self) -> u8 {
                match self { $(Code::$variant => $status),* }
            }

            fn meaning(self) -> &'static str {
                match self { $(Code::$variant => $meaning),* }
            }
        }
    };
}

codes! {
    Usage "usage" Error 2 "The command cannot run with these arguments, for example because there is no `schemas.toml`."
    Config "config" Error 2 "`schemas.toml` is malformed, or has an unknown key or an invalid value."
    NoMatch "no-match" Error 2 "A source path or glob matches no file."
    OutputClash "output-clash" Error 2 "Two outputs, types or module exports have the same name. Or an output would \
        overwrite an input or a hand-written file, or a type's name is not valid in a file name."
    Tsconfig "tsconfig" Error 2 "A tsconfig file is missing, is malformed or extends itself."
    Unreadable "unreadable" Error 1 "An input file cannot be read."
    Encoding "encoding" Error 1 "An input file is neither UTF-8 nor UTF-16."
    Syntax "syntax" Error 1 "A TypeScript file that a root type depends on has a syntax error."
    UnknownRoot "unknown-root" Error 1 "A requested type does not exist, or its name is ambiguous."
    MissingModule "missing-module" Error 1 "An import that a root type depends on does not resolve to a file with \
        types."
    UnknownName "unknown-name" Error 1 "A name is not declared, or the module that it is imported from does not export \
        it."
    UnknownProperty "unknown-property" Error 1 "An indexed access or an expression uses a property that does not exist \
        on the type."
    TypeArguments "type-arguments" Error 1 "A generic type has too few or too many arguments, or an argument does not \
        satisfy its constraint."
    Circular "circular" Error 1 "A type circularly references itself, with no object or array in between."
    Unsupported "unsupported" Error 1 "gen-schemas cannot evaluate a construct. Add a type annotation or an \
        `overrides` entry."
    Limit "limit" Error 1 "An input exceeds one of the [limits](limits.md)."
    Function "function" Error 1 "A type has no JSON form, and `--functions fail` is set."
    Discriminator "discriminator" Error 1 "A `@discriminator` tag is not on a union, or no member of the union has the property."
    InvalidSchema "invalid-schema" Error 1 "An override, a hook or a `@ref` produced a schema that fails its \
        meta-schema or cannot be compiled."
    MissingInPackage "missing-in-package" Warning 0 "An installed package uses a module or a name that is not \
        installed. It is treated as `any`, as in the compiler."
    Inexpressible "inexpressible" Error 1 "An LLM dialect does not support a type, or the schema exceeds a limit of \
        that API. Or a generated module cannot check a keyword."
    MissingInput "missing-input" Warning 0 "A tsconfig extends a file that does not exist. Or `--path` matches no \
        file, so the tsconfig's files are used instead."
    Uninferred "uninferred" Warning 0 "A type argument of a call cannot be inferred. It is `unknown`, so the schema \
        accepts any value there."
    NoJsonForm "no-json-form" Warning 0 "A `Map`, a `Set`, a host object or a field without a type has no JSON Schema \
        equivalent."
    Loosened "loosened" Warning 0 "The schema or the generated module cannot express part of a type or a constraint, \
        so it accepts more values than the type."
    InvalidTag "invalid-tag" Warning 0 "A JSDoc tag is ignored. It has the wrong kind of value, is a `@pattern` with \
        an invalid regular expression, or is an `@id` or `@required` that would break the schema."
    IdleTag "idle-tag" Warning 0 "A constraint does not apply to its type, such as `@minLength` on a number, so it \
        checks nothing."
    EmptyRange "empty-range" Warning 0 "A minimum is greater than its maximum, so no value is valid."
    RefusedExample "refused-example" Warning 0 "A `@default` or `@example` does not match its own type, or matching it \
        against a pattern takes too long."
    UnusedOverride "unused-override" Warning 0 "An `overrides` entry matches no type that the schema uses."
    LargeOutput "large-output" Warning 0 "A schema in the `declared` layout is larger than \
        [`LARGE_OUTPUT_BYTES`](limits.md). The `compact` layout is usually much smaller."
    NoSamples "no-samples" Error 2 "A `samples` or `invalid-samples` glob matches no file."
    MalformedData "malformed-data" Error 1 "A data file is not well-formed JSON or YAML."
    DuplicateKey "duplicate-key" Error 1 "An object in a data file has a duplicate key."
    WrongValue "wrong-value" Error 1 "A value does not match the declared type."
    MissingProperty "missing-property" Error 1 "An object is missing a required property."
    ExtraProperty "extra-property" Error 1 "An object has a property that its type does not declare."
    BrokenConstraint "broken-constraint" Error 1 "A value has the right type but violates a constraint, such as \
        `@minimum`."
    AcceptedSample "accepted-sample" Error 1 "A file in `invalid-samples` is valid for the type."
    Stale "stale" Error 1 "`--check` found a schema that is missing or out of date. With `prune`, it also reports the \
        file of a removed type."
    NotStaged "not-staged" Warning 0 "`--check --staged` failed, and a file that it needed exists on disk but is not \
        staged."
    Depfile "depfile" Warning 0 "make cannot escape a file's name, so the depfile's rule always runs."
    BreakingChange "breaking-change" Error 1 "`diff` found a value that one version of a schema accepts and the other \
        rejects, or a root type was removed."
    AllowedBreak "allowed-break" Warning 0 "`diff` found a breaking change in a `[[schema]]` with `allow-breaking`."
    CannotTell "cannot-tell" Warning 0 "`diff` cannot prove whether a change is breaking or compatible."
    NotASchema "not-a-schema" Error 2 "A file passed to `diff` cannot be read, or is not a schema."
    Unwritable "unwritable" Error 1 "An output cannot be written or deleted. The old file is left intact."
    Git "git" Error 2 "git cannot be run, the folder is not in a repository, a revision is unknown, or there is a \
        merge conflict. Or `install-hook` cannot confirm that the check will run."
    Watch "watch" Error 1 "The system cannot watch the files."
    Internal "internal" Error 1 "A bug in gen-schemas."
}

/// The text of `docs/codes.md`.
pub fn reference_page() -> String {
    let mut page = String::from(
        "# Diagnostic codes\n\n<!-- Generated from generator/src/diagnostics/codes.rs by `cargo xtask docs`. -->\n\n\
         Codes are stable. A run exits with the highest status of the codes that it reports. With \
         `--deny-warnings`, warnings have status 1.\n\n\
         | code | severity | exit status | meaning |\n|---|---|---|---|\n",
    );
    for code in Code::ALL {
        let severity = if code.severity() == Severity::Error { "error" } else { "warning" };
        let _ = writeln!(page, "| `{}` | {severity} | {} | {} |", code.name(), code.exit_status(), code.meaning());
    }
    page
}
