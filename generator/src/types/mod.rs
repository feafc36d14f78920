//! The evaluator. It knows nothing of JSON Schema or of output options.
//!
//! A type is syntax evaluated in an [`Env`]. Names, members and property types are worked out only when they are looked
//! into, so recursion needs no special case, and a fault is reported only if a root type depends on it.
//!
//! Each folder keeps its own state, which the others cannot reach. Only what is `pub` serves later stages.

mod budget;
mod declarations;
mod faults;
mod inference;
mod model;
mod operators;
mod printing;
mod relations;
mod surface;
mod values;

use rustc_hash::FxHashMap;

use crate::diagnostics::Code;
use crate::program::{Fault, Node, Program, Site, SymbolId};
use crate::syntax::{Reference, Unsupported};
pub use model::*;
pub use printing::{Notation, Printed, expand, quoted};
pub use values::constants::{Constant, Decorator};

/// Tells by their comments the declarations that are to have no values: unions leave them out, and conditions see `never`.
pub type Voids = fn(&Evaluator<'_>, Doc<'_>) -> bool;

pub struct Evaluator<'a> {
    program: Program<'a>,
    voids: Voids,
    budget: budget::Budget,
    /// Each fault, with the name that could not be found where that is the fault.
    faults: Vec<(Fault, Option<&'a str>)>,
    store: Store<'a>,
    declarations: declarations::Declarations<'a>,
    operators: operators::Operators,
    relations: relations::Relations,
    values: values::Values<'a>,
    /// An error that a comparison ran into, which makes its answer worthless.
    tainted: Option<TypeId>,
}

impl<'a> Evaluator<'a> {
    pub fn new(program: Program<'a>, voids: Voids) -> Self {
        Self {
            program,
            voids,
            budget: Default::default(),
            faults: Vec::new(),
            store: Store::new(),
            declarations: Default::default(),
            operators: Default::default(),
            relations: Default::default(),
            values: Default::default(),
            tainted: None,
        }
    }
}
