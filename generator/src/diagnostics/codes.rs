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
    Usage "usage" Error 2 "The call cannot be carried out as it stands, for example because there is no `schemas.toml`."
    Config "config" Error 2 "`schemas.toml` is malformed, or has an unknown key or a wrong value."
    NoMatch "no-match" Error 2 "A path or glob of sources matches no file."
    OutputClash "output-clash" Error 2 "Two schemas have one output path, an output is an input, or a type's name cannot be part of a file name."
    Tsconfig "tsconfig" Error 2 "A tsconfig file is missing, is malformed or extends itself."
    Unreadable "unreadable" Error 1 "An input file cannot be read."
    Encoding "encoding" Error 1 "An input file is neither UTF-8 nor UTF-16."
    Syntax "syntax" Error 1 "A TypeScript file that a root type needs does not parse."
    UnknownRoot "unknown-root" Error 1 "A type that was asked for does not exist, or several do."
    MissingModule "missing-module" Error 1 "An import that a root type needs leads to no file with types."
    UnknownName "unknown-name" Error 1 "A name is not declared, or not exported where it is imported from."
    UnknownProperty "unknown-property" Error 1 "An indexed access or an expression names a property that its type lacks."
    TypeArguments "type-arguments" Error 1 "A generic type has too few or too many arguments, or one that breaks its constraint."
    Circular "circular" Error 1 "A type is defined by itself, with no object or array in between."
    Unsupported "unsupported" Error 1 "A construct cannot be evaluated. An annotation or an `overrides` entry gets past it."
    Limit "limit" Error 1 "An input is past one of the [limits](limits.md)."
    Function "function" Error 1 "A type has no JSON form, and `--functions fail` is set."
    Discriminator "discriminator" Error 1 "A `@discriminator` tag is not on a union, or no member of the union has the property."
    InvalidSchema "invalid-schema" Error 1 "A schema fails its meta-schema or cannot be compiled, because of an override, a hook or a `@ref`."
    MissingInPackage "missing-in-package" Warning 0 "An installed package uses a module or a name that is not installed. As for the compiler, it stands for `any`."
    Inexpressible "inexpressible" Error 1 "A dialect for tools cannot take a type, or the schema is past one of its service's limits."
    MissingInput "missing-input" Warning 0 "A tsconfig extends a file that does not exist, or `--path` matches no file and the tsconfig's files serve instead."
    Uninferred "uninferred" Warning 0 "Nothing in a call says what one of its type arguments is, so it is `unknown` and the schema takes any value there."
    NoJsonForm "no-json-form" Warning 0 "A `Map`, a `Set`, a host object or a field without a type cannot be described."
    Loosened "loosened" Warning 0 "The dialect cannot say what the type or one of its validators says, so the schema accepts more than the type."
    InvalidTag "invalid-tag" Warning 0 "A JSDoc tag has a value of the wrong kind, a `@pattern` is no regular expression, or a `@id` or `@required` would break the schema. The tag is left out."
    IdleTag "idle-tag" Warning 0 "A constraint is for a sort of value that its type does not have, so it checks nothing."
    EmptyRange "empty-range" Warning 0 "A minimum is above its maximum, so nothing fits."
    RefusedExample "refused-example" Warning 0 "A `@default` or `@example` does not fit its own type, or its pattern takes too long to tell."
    UnusedOverride "unused-override" Warning 0 "An `overrides` entry names no type that the schema reaches."
    LargeOutput "large-output" Warning 0 "A schema in the declared layout is larger than [`LARGE_OUTPUT_BYTES`](limits.md). The compact layout is most often far smaller."
    NoSamples "no-samples" Error 2 "A `samples` or `invalid-samples` pattern matches no file."
    MalformedData "malformed-data" Error 1 "A data file is not well-formed JSON or YAML."
    DuplicateKey "duplicate-key" Error 1 "An object in a data file has one key twice."
    WrongValue "wrong-value" Error 1 "A value is not of the declared type."
    MissingProperty "missing-property" Error 1 "An object lacks a required property."
    ExtraProperty "extra-property" Error 1 "An object has a property that its type does not declare."
    BrokenConstraint "broken-constraint" Error 1 "A value is of the right type but breaks a JSDoc constraint."
    AcceptedSample "accepted-sample" Error 1 "A file of `invalid-samples` fits the type."
    Stale "stale" Error 1 "`--check` found a schema that is missing or out of date, or with `prune` one whose type is gone."
    NotStaged "not-staged" Warning 0 "`--check --staged` failed, and a file that it would have read is on the disk but not in the commit."
    Depfile "depfile" Warning 0 "make cannot escape a file's name, so the depfile's rule always runs."
    BreakingChange "breaking-change" Error 1 "`diff` found a value that one version of a schema accepts and the other refuses, or a removed root."
    AllowedBreak "allowed-break" Warning 0 "The same, in a schema with `allow-breaking`."
    CannotTell "cannot-tell" Warning 0 "`diff` found a change that it can prove neither breaking nor compatible."
    NotASchema "not-a-schema" Error 2 "A file that `diff` is to compare cannot be read, or is no schema."
    Unwritable "unwritable" Error 1 "An output cannot be written or removed. The old file is kept whole."
    Git "git" Error 2 "git cannot be run, the folder is in no repository, a revision is unknown, the index has a conflict, or `install-hook` cannot make sure that the check runs."
    Watch "watch" Error 1 "The system cannot watch the files."
    Internal "internal" Error 1 "A bug in gen-schemas."
}

/// The text of `docs/codes.md`.
pub fn reference_page() -> String {
    let mut page = String::from(
        "# Diagnostic codes\n\n<!-- Generated from generator/src/diagnostics/codes.rs by `cargo xtask docs`. -->\n\n\
         Codes are stable. A run exits with the highest status among its reports; `--deny-warnings` gives warnings \
         status 1.\n\n| code | severity | exit status | meaning |\n|---|---|---|---|\n",
    );
    for code in Code::ALL {
        let severity = if code.severity() == Severity::Error { "error" } else { "warning" };
        let _ = writeln!(page, "| `{}` | {severity} | {} | {} |", code.name(), code.exit_status(), code.meaning());
    }
    page
}
