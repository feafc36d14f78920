//! Finds a value in a term, or proves that there is none. Containment is the question about `old and not new`.
//!
//! A term is a union of [`Case`]s, each of one kind of value. To stay out of another term, a value must break a rule of
//! each of that term's cases, its *rivals*. Each kind has its own way to search for such a value.

mod arrays;
mod cases;
pub mod formats;
mod numbers;
mod objects;
mod patterns;
mod probe;
mod search;
mod strings;
mod union;
mod witness;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::terms::{Id, Rule, Term, Terms};
use crate::diagnostics::limits::{DIFF_DEPTH, DIFF_WORK};
use crate::schema::graph::JsonType;
pub use cases::Case;
pub use objects::{Key, Keys};
pub use strings::Texts;
pub use union::Union;
pub use witness::Witness;

/// The work that each term of the schemas adds to what is allowed.
const WORK_PER_TERM: u64 = 100;
const MOST_DOUBTS: usize = 64;

pub const AT_LIMIT: &str = "the comparison reached one of its limits";

pub type Answer = Result<Witness, Miss>;

/// Why there is no witness.
#[derive(Debug, Clone, PartialEq)]
pub enum Miss {
    Empty,
    /// With the reason, as a report gives it.
    Unknown(Rc<str>),
}

impl Miss {
    pub fn limit() -> Self {
        Self::Unknown(AT_LIMIT.into())
    }
}

/// The first witness. Without one, the set is empty only if every answer says so.
pub fn first_found<T>(answers: impl IntoIterator<Item = Result<T, Miss>>) -> Result<T, Miss> {
    Patience(Cell::new(usize::MAX)).first_found(answers)
}

/// How many more doubts a branching search puts up with. After the first it can prove nothing, and only hopes for a witness.
struct Patience(Cell<usize>);

impl Patience {
    fn new() -> Self {
        Self(Cell::new(MOST_DOUBTS))
    }

    fn first_found<T>(&self, answers: impl IntoIterator<Item = Result<T, Miss>>) -> Result<T, Miss> {
        let mut doubt = None;
        for answer in answers {
            match answer {
                Ok(found) => return Ok(found),
                Err(Miss::Empty) => continue,
                Err(unknown) => doubt = doubt.or(Some(unknown)),
            }
            let Some(left) = self.0.get().checked_sub(1) else { break };
            self.0.set(left);
        }
        Err(doubt.unwrap_or(Miss::Empty))
    }
}

/// Every witness. One empty part settles the matter, whatever is unknown of the others.
fn all_found<T>(answers: impl IntoIterator<Item = Result<T, Miss>>) -> Result<Vec<T>, Miss> {
    let (mut found, mut doubt) = (Vec::new(), None);
    for answer in answers {
        match answer {
            Ok(witness) => found.push(witness),
            Err(Miss::Empty) => return Err(Miss::Empty),
            Err(unknown) => doubt = doubt.or(Some(unknown)),
        }
    }
    doubt.map_or(Ok(found), Err)
}

/// The rules of a case or a rival.
#[derive(Clone)]
pub struct Rules(Vec<Rc<Term>>);

impl Rules {
    pub fn iter(&self) -> impl Iterator<Item = &Rule> {
        self.0.iter().filter_map(|term| if let Term::Rule(rule) = &**term { Some(rule) } else { None })
    }

    /// The least and the greatest size that the rules state.
    pub fn sizes(&self) -> (u64, u64) {
        self.iter().fold((0, u64::MAX), |(least, most), rule| match rule {
            Rule::AtLeast(_, size) => (least.max(*size), most),
            Rule::AtMost(_, size) => (least, most.min(*size)),
            _ => (least, most),
        })
    }
}

enum Memo {
    /// Being worked out, and meanwhile taken to be empty: a smallest value holds no other value of its own term.
    Open {
        is_assumed: bool,
    },
    /// Empty if the open terms are.
    Provisional,
    Settled(Answer),
}

pub struct Solver {
    pub terms: Terms,
    pub texts: Texts,
    unions: RefCell<FxHashMap<Id, Rc<Union>>>,
    literals: RefCell<FxHashMap<Id, Option<cases::Literals>>>,
    answers: RefCell<FxHashMap<Id, Memo>>,
    provisional: RefCell<Vec<Id>>,
    /// How often an answer that is not settled has been used.
    assumptions: Cell<u64>,
    depth: Cell<usize>,
    work_left: Cell<u64>,
}

fn allowance(terms: &Terms) -> u64 {
    DIFF_WORK + WORK_PER_TERM * terms.written_count() as u64
}

impl Solver {
    pub fn new(terms: Terms, texts: Texts) -> Self {
        Self {
            work_left: Cell::new(allowance(&terms)),
            terms,
            texts,
            unions: RefCell::default(),
            literals: RefCell::default(),
            answers: RefCell::default(),
            provisional: RefCell::default(),
            assumptions: Cell::new(0),
            depth: Cell::new(0),
        }
    }

    /// Starts a part of the comparison, which gets the whole allowance of work.
    pub fn renew(&self) {
        self.work_left.set(allowance(&self.terms));
    }

    pub fn is_exhausted(&self) -> bool {
        self.work_left.get() == 0
    }

    fn spend(&self, work: usize) -> Result<(), Miss> {
        self.work_left.set(self.work_left.get().saturating_sub(work as u64));
        if self.is_exhausted() { Err(Miss::limit()) } else { Ok(()) }
    }

    /// Runs `work` one level further in, within the limits.
    fn nested(&self, work: impl FnOnce() -> Answer) -> Answer {
        self.spend(1)?;
        if self.depth.get() >= DIFF_DEPTH {
            return Err(Miss::limit());
        }
        self.depth.update(|depth| depth + 1);
        let answer = work();
        self.depth.update(|depth| depth - 1);
        answer
    }

    pub fn rules(&self, ids: &[Id]) -> Rules {
        Rules(ids.iter().map(|&id| self.terms.get(id)).collect())
    }

    pub fn is_empty(&self, id: Id) -> bool {
        matches!(self.find(id), Err(Miss::Empty))
    }

    pub fn find(&self, id: Id) -> Answer {
        let id = self.terms.class(id);
        if id == Id::NEVER {
            return Err(Miss::Empty);
        }
        if let Some(memo) = self.answers.borrow_mut().get_mut(&id) {
            match memo {
                Memo::Settled(answer) => return answer.clone(),
                Memo::Open { is_assumed } => *is_assumed = true,
                Memo::Provisional => {}
            }
            self.assumptions.update(|count| count + 1);
            return Err(Miss::Empty);
        }
        self.answers.borrow_mut().insert(id, Memo::Open { is_assumed: false });
        let (assumptions, earlier) = (self.assumptions.get(), self.provisional.borrow().len());
        let answer = self.nested(|| self.find_anew(id));
        let (mut answers, mut provisional) = (self.answers.borrow_mut(), self.provisional.borrow_mut());
        let is_empty = matches!(answer, Err(Miss::Empty));
        if !is_empty && matches!(answers[&id], Memo::Open { is_assumed: true }) {
            provisional.drain(earlier..).for_each(|refuted| _ = answers.remove(&refuted));
        }
        if is_empty && self.assumptions.get() != assumptions {
            answers.insert(id, Memo::Provisional);
            provisional.push(id);
        } else {
            answers.insert(id, Memo::Settled(answer.clone()));
        }
        if self.depth.get() == 0 {
            answers.extend(provisional.drain(..).map(|proven| (proven, Memo::Settled(Err(Miss::Empty)))));
        }
        answer
    }

    fn find_anew(&self, id: Id) -> Answer {
        let (mut wanted, mut excluded) = (Vec::new(), Vec::new());
        for part in self.terms.conjuncts(id) {
            match *self.terms.get(part) {
                Term::Not(inner) => excluded.push(inner),
                _ => wanted.push(part),
            }
        }
        let union = self.union(self.terms.all(wanted));
        first_found(union.cases.iter().map(|case| {
            self.spend(1)?;
            self.find_in_case(case, &[&case.excluded[..], &excluded].concat(), Vec::new(), &Patience::new())
        }))
    }

    /// A value of `case` that is in none of `excluded` and of `rivals`.
    fn find_in_case(&self, case: &Case, excluded: &[Id], mut rivals: Vec<Case>, patience: &Patience) -> Answer {
        for &id in excluded {
            let union = self.union(self.terms.class(id));
            if union.has(self, case) && case.excluded.is_empty() {
                return Err(Miss::Empty);
            }
            rivals.extend(union.near(self, case).into_iter().map(|at| union.cases[at].clone()));
        }
        self.spend(rivals.len())?;
        let rivals = rivals.into_iter().filter_map(|rival| self.remainder(rival, case, excluded)).collect();
        self.find_among_rivals(case, rivals, patience)
    }

    /// What `rival` demands beyond `case`; `None` where no value of the case can be in it.
    fn remainder(&self, mut rival: Case, case: &Case, excluded: &[Id]) -> Option<Case> {
        let is_among = |ids: &[Id], id: &Id| ids.iter().any(|other| self.terms.class(*other) == self.terms.class(*id));
        if let Some(literal) = case.literal {
            let is_other = rival.literal.take().is_some_and(|other| other != literal);
            if is_other || !self.literal_meets(literal, &std::mem::take(&mut rival.rules)) {
                return None;
            }
        }
        rival.rules.retain(|rule| !is_among(&case.rules, rule));
        rival.opaque.retain(|opaque| !is_among(&case.opaque, opaque));
        rival.excluded.retain(|term| !is_among(excluded, term));
        Some(rival)
    }

    /// Takes apart the rivals that hold more than rules, and then asks the search for the case's kind.
    fn find_among_rivals(&self, case: &Case, mut rivals: Vec<Case>, patience: &Patience) -> Answer {
        let is_plain = |rival: &Case| rival.excluded.is_empty() && rival.opaque.is_empty();
        if rivals.iter().any(|rival| is_plain(rival) && rival.rules.is_empty() && rival.literal.is_none()) {
            return Err(Miss::Empty);
        }
        let trial = match self.find_by_kind(case, &Vec::from_iter(rivals.iter().filter(|rival| is_plain(rival)))) {
            Err(Miss::Empty) => return Err(Miss::Empty),
            trial => trial,
        };
        // Each rival that is taken apart multiplies the work, so only one that may hold the value found so far is.
        let in_the_way = rivals.iter().enumerate().filter(|(_, rival)| !is_plain(rival)).filter_map(|(at, rival)| {
            let verdict = trial.as_ref().ok().and_then(|value| self.is_in(value, rival));
            (verdict != Some(false)).then_some((verdict.is_none(), rival.rules.len(), at))
        });
        let Some(mixed) = in_the_way.min().map(|(.., at)| rivals.swap_remove(at)) else {
            let witness = trial?;
            let is_checkable =
                |id: &Id| matches!(&*self.terms.get(*id), Term::Opaque(opaque) if opaque.checked_kind.is_some());
            return case.opaque.iter().find(|id| !is_checkable(id)).map_or(Ok(witness), |id| Err(self.doubt(*id)));
        };
        self.spend(rivals.len())?;
        let by_rules = std::iter::once_with(|| {
            let plain = Case { excluded: Vec::new(), opaque: Vec::new(), ..mixed.clone() };
            self.nested(|| self.find_among_rivals(case, rivals.iter().cloned().chain([plain]).collect(), patience))
        });
        let by_exclusion = mixed.excluded.iter().map(|&term| {
            let union = self.union(self.terms.class(term));
            patience.first_found(union.near(self, case).into_iter().map(|at| {
                let both = self.meet(case, &union.cases[at]).ok_or(Miss::Empty)?;
                self.nested(|| self.find_in_case(&both, &union.cases[at].excluded, rivals.clone(), patience))
            }))
        });
        let by_opaque = mixed.opaque.first().into_iter().map(|&opaque| {
            self.nested(|| self.find_among_rivals(case, rivals.clone(), patience)).and_then(|_| Err(self.doubt(opaque)))
        });
        patience.first_found(by_rules.chain(by_exclusion).chain(by_opaque))
    }

    fn doubt(&self, opaque: Id) -> Miss {
        match &*self.terms.get(opaque) {
            Term::Opaque(opaque) if opaque.checked_kind.is_some() => {
                Miss::Unknown(format!("it depends on {}, which is not compared", opaque.what).into())
            }
            Term::Opaque(opaque) => Miss::Unknown(format!("it depends on {}, which is not read", opaque.what).into()),
            _ => Miss::limit(),
        }
    }

    fn find_by_kind(&self, case: &Case, rivals: &[&Case]) -> Answer {
        if let Some(literal) = case.literal {
            return Ok(Witness::Scalar(self.value_of(literal)));
        }
        let own = self.rules(&case.rules);
        let taken: Vec<_> = rivals.iter().filter_map(|rival| Some(self.value_of(rival.literal?))).collect();
        let rivals: Vec<_> =
            rivals.iter().filter(|rival| rival.literal.is_none()).map(|rival| self.rules(&rival.rules)).collect();
        match case.kind {
            JsonType::Array => arrays::find(self, &own, &rivals),
            JsonType::Object => objects::find(self, &own, &rivals),
            JsonType::String => strings::find(self, &own, &rivals, &taken),
            // Each case of `null` or of booleans has a literal.
            _ => numbers::find(&own, &rivals, &taken),
        }
    }

    pub fn value_of(&self, literal: Id) -> Value {
        if let Term::Literal(value) = &*self.terms.get(literal) { value.clone() } else { Value::Null }
    }

    fn literal_meets(&self, literal: Id, rules: &[Id]) -> bool {
        self.rules(rules).iter().all(|rule| match &*self.terms.get(literal) {
            Term::Literal(Value::String(text)) => self.texts.meets(text, rule),
            Term::Literal(value) => value.as_f64().is_none_or(|number| numbers::meets(number, rule)),
            _ => true,
        })
    }
}
