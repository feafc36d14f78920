//! The evaluator. It knows nothing of JSON Schema or of output options.
//!
//! A type is syntax evaluated in an [`Env`]. Names, members and property types are worked out only when they are looked
//! into, so recursion needs no special case, and a fault is reported only if a root type depends on it.

mod arguments;
mod conditional;
mod declared;
mod enums;
mod eval;
pub mod expand;
mod identity;
mod infer;
mod instantiate;
mod intersection;
mod keys;
mod mapped;
mod members;
mod model;
mod print;
mod relation;
mod relation_of_signatures;
mod resolve;
mod signatures;
mod store;
mod template;
mod tuple;
mod union;
mod values;

use rustc_hash::FxHashMap;

use crate::diagnostics::limits::{EVALUATION_DEPTH, SOURCE_ERRORS, WORK};
use crate::diagnostics::{Code, Diagnostic};
use crate::program::{Fault, Node, Program, Root, Site};
use crate::syntax::{Call, Reference, Unsupported};
pub use model::*;
pub use print::{Spelling, quoted};

pub struct Evaluator<'a> {
    pub program: Program<'a>,
    store: store::Store<'a>,
    /// Each fault, with the name that could not be found where that is the fault.
    faults: Vec<(Fault, Option<&'a str>)>,
    members: FxHashMap<(TypeId, TypeId), Result<&'a Members<'a>, members::InProgress>>,
    reduced: FxHashMap<TypeId, TypeId>,
    erased: FxHashMap<(TypeId, u8), TypeId>,
    calls: FxHashMap<(Node<'a, Call>, Env, Option<TypeId>), TypeId>,
    relations: relation::Relations,
    /// References with written arguments, whose constraints are checked once evaluation is over.
    unchecked: Vec<(Node<'a, Reference>, TypeId)>,
    /// An error that a comparison ran into, which makes its answer worthless.
    tainted: Option<TypeId>,
    /// While this error is set, evaluation unwinds and nothing is cached.
    aborted: Option<TypeId>,
    /// Set while evaluating only in the hope of finding two types equal; a cycle is then no fault of the user's.
    is_speculating: bool,
    /// The declaration being evaluated, for faults that have no better place.
    site: Option<Site>,
    depth: u32,
    work: u64,
}

impl<'a> Evaluator<'a> {
    pub fn new(program: Program<'a>) -> Self {
        Self {
            store: store::Store::new(),
            program,
            faults: Vec::new(),
            members: FxHashMap::default(),
            reduced: FxHashMap::default(),
            erased: FxHashMap::default(),
            calls: FxHashMap::default(),
            relations: relation::Relations::default(),
            unchecked: Vec::new(),
            tainted: None,
            aborted: None,
            is_speculating: false,
            site: None,
            depth: 0,
            work: 0,
        }
    }

    /// Gives the next root type a full budget of work.
    pub fn start_root(&mut self, site: Option<Site>) {
        (self.work, self.site) = (0, site);
    }

    /// Counts work that a later stage does for the current root.
    pub fn spend(&mut self, work: u64) {
        self.work += work;
    }

    pub fn root_type(&mut self, root: &Root) -> TypeId {
        if root.is_function {
            return self.value_of(root.symbol, Env::EMPTY);
        }
        self.named(root.symbol, &[], Env::EMPTY, self.program.declaration_site(root.symbol))
    }

    pub fn error(&mut self, fault: Fault) -> TypeId {
        self.named_error(fault, None)
    }

    fn named_error(&mut self, fault: Fault, name: Option<&'a str>) -> TypeId {
        self.faults.push((fault, name));
        self.intern(Type::Error(self.faults.len() as u32 - 1))
    }

    fn unsupported(&mut self, what: Unsupported, site: Site) -> TypeId {
        self.error(match what {
            Unsupported::TooDeep => {
                let message =
                    format!("this nests deeper than the limit of {} levels", crate::diagnostics::limits::SYNTAX_DEPTH);
                Fault::new(Code::Limit, message, site)
            }
            Unsupported::Construct(what) => Fault::new(Code::Unsupported, format!("cannot evaluate {what}"), site)
                .with_help("give the value or the function a type annotation".to_owned()),
        })
    }

    /// Gives up on everything that is being evaluated.
    fn past_limit(&mut self, what: String) -> TypeId {
        if let Some(error) = self.aborted {
            return error;
        }
        let error = self.error(Fault::new(Code::Limit, what, self.site));
        self.aborted = (self.depth > 0).then_some(error);
        error
    }

    /// Runs `evaluate` one level deeper. Every recursion of the evaluator passes through here.
    fn deeper<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> T) -> Result<T, TypeId> {
        if let Some(error) = self.aborted {
            return Err(error);
        }
        if self.depth >= EVALUATION_DEPTH {
            return Err(self.past_limit(format!(
                "this type is evaluated more than {EVALUATION_DEPTH} levels deep, and may be endless"
            )));
        }
        if self.work > WORK + self.program.bytes_loaded() as u64 / 2 {
            return Err(self.past_limit(format!(
                "this type takes more than the limit of {WORK} steps to evaluate, and may be endless"
            )));
        }
        self.depth += 1;
        self.work += 1;
        let result = evaluate(self);
        self.depth -= 1;
        let aborted = if self.depth == 0 { self.aborted.take() } else { self.aborted };
        aborted.map_or(Ok(result), Err)
    }

    fn deeper_type(&mut self, evaluate: impl FnOnce(&mut Self) -> TypeId) -> TypeId {
        self.deeper(evaluate).unwrap_or_else(|error| error)
    }

    /// Runs `compare`, and fails with the first error that it compared.
    fn untainted<T>(&mut self, compare: impl FnOnce(&mut Self) -> T) -> Result<T, TypeId> {
        let outer = self.tainted.take();
        let result = compare(self);
        std::mem::replace(&mut self.tainted, outer).map_or(Ok(result), Err)
    }

    pub fn is_error(&self, ty: TypeId) -> bool {
        matches!(self.get(ty), Type::Error(_))
    }

    /// The fault of an error type, and the name that could not be found, if that is the fault.
    pub fn fault(&self, ty: TypeId) -> Option<(&Fault, Option<&'a str>)> {
        let Type::Error(index) = self.get(ty) else { return None };
        self.faults.get(index as usize).map(|(fault, name)| (fault, *name))
    }

    /// Whether `ty` is an error that looking further into the type would only meet again.
    pub fn is_dead_end(&self, ty: TypeId) -> bool {
        matches!(self.fault(ty), Some((Fault::At { code: Code::Circular | Code::Limit, .. }, _)))
    }

    pub fn first_diagnostics(&self, faults: &[Fault]) -> Vec<Diagnostic> {
        let mut distinct = indexmap::IndexSet::new();
        for diagnostic in faults.iter().flat_map(|fault| self.diagnostics(fault)) {
            if distinct.insert(diagnostic) && distinct.len() == SOURCE_ERRORS {
                distinct.insert(Diagnostic::too_many_errors());
                break;
            }
        }
        distinct.into_iter().collect()
    }

    pub fn diagnostics(&self, fault: &Fault) -> Vec<Diagnostic> {
        match fault {
            Fault::Reported(diagnostics) => diagnostics.clone(),
            Fault::At { code, message, site, help } => {
                vec![
                    Diagnostic::new(*code, message)
                        .at(site.and_then(|site| self.program.locate(site)), "")
                        .with_help(help.clone()),
                ]
            }
        }
    }
}
