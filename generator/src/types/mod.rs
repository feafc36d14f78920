//! The evaluator: what a type or a value's type comes to. It reads the compiler's options, and knows no JSON Schema.
//!
//! A type is syntax evaluated in an [`Env`]. Names, members and property types are worked out only when they are looked
//! into, so recursion needs no special case, and a fault is reported only if a root type depends on it.
//!
//! Any file may call `model`, `queries` and the files beside this one. Of another folder it may call only the entry
//! points that the folder's `mod.rs` lists; the rest is `pub(super)` or private, and a test compares the two. Later stages
//! see what is `pub`. A name such as `getWidenedType` is the counterpart in the compiler.

/// The value of a `Result` whose error is an error type, or else returns that type.
macro_rules! or_error {
    ($result:expr) => {
        match $result {
            Ok(value) => value,
            Err(error) => return error,
        }
    };
}

mod budget;
mod declarations;
mod faults;
mod flow;
mod inference;
mod model;
mod operators;
mod printing;
mod queries;
mod relations;
mod surface;
mod values;
mod widening;

use rustc_hash::FxHashMap;

use crate::diagnostics::Code;
use crate::program::{Fault, Node, Program, Site, SymbolId};
use crate::syntax::{Reference, Unsupported};
pub use model::*;
pub use printing::{Notation, Printed, expand, quoted};
use queries::*;
use relations::{Verdict, Verdicts};
pub use surface::constants::{Constant, Decorator};

/// Tells by their comments the declarations that are to have no values: unions leave them out, and conditions see `never`.
pub type Voids = fn(&Evaluator<'_>, Doc<'_>) -> bool;

/// The options of the compiler that change what a type is.
struct Checks {
    exact_optional_properties: bool,
    unchecked_indexes: bool,
    /// The project lets a declaration go without a type, which is then `any`.
    implicit_any: bool,
    /// It does so although it checks for `null`. Then `let found = null` does not evolve, as it would under `strict`.
    fixed_variables: bool,
}

pub struct Evaluator<'a> {
    program: Program<'a>,
    voids: Voids,
    checks: Checks,
    budget: budget::Budget,
    /// Each fault, with the name that could not be found where that is the fault.
    faults: Vec<(Fault, Option<&'a str>)>,
    store: Store<'a>,
    declarations: declarations::Declarations<'a>,
    operators: operators::Operators<'a>,
    queries: Queries,
    relations: relations::Relations,
    values: values::Values<'a>,
    flow: flow::Flow<'a>,
}

impl<'a> Evaluator<'a> {
    pub fn new(program: Program<'a>, voids: Voids) -> Self {
        let is_on = |option| program.config().flag(option) == Some(true);
        let strict = |option| program.config().flag(option).or(program.config().flag("strict"));
        let implicit_any = strict("noImplicitAny") == Some(false);
        Self {
            checks: Checks {
                exact_optional_properties: is_on("exactOptionalPropertyTypes"),
                unchecked_indexes: is_on("noUncheckedIndexedAccess"),
                implicit_any,
                fixed_variables: implicit_any && strict("strictNullChecks") == Some(true),
            },
            program,
            voids,
            budget: Default::default(),
            faults: Vec::new(),
            store: Store::new(),
            declarations: Default::default(),
            operators: Default::default(),
            queries: Default::default(),
            relations: Default::default(),
            values: Default::default(),
            flow: Default::default(),
        }
    }
}
