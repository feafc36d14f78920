//! Which schemas of two documents stand for whole values, and which of them belong together.

use rustc_hash::{FxHashMap, FxHashSet};

use super::document::{Document, Schema};
use super::terms::{Id, Terms};

/// What is known of the roots, beyond what the documents show.
#[derive(Clone, Copy)]
pub enum Scope<'s> {
    /// Any definition of a collection may be one.
    Unknown,
    /// The names of the roots now, and those that a config listed before.
    Roots { now: &'s [String], listed: &'s [String] },
    /// Only this root is of interest, on both sides.
    Only(&'s str),
}

/// A schema that may be a root: a document's top, or one of its definitions.
pub struct Candidate<'d> {
    /// Empty for a top that has none.
    pub name: String,
    pub schema: Schema<'d>,
}

/// The top comes first.
pub fn candidates<'d>(document: &'d Document, with_definitions: bool) -> Vec<Candidate<'d>> {
    let top = Candidate { name: document.root_name().unwrap_or_default(), schema: document.top() };
    let definitions = if with_definitions { document.definitions() } else { Vec::new() };
    [top]
        .into_iter()
        .chain(definitions.into_iter().map(|(name, schema)| Candidate { name: name.to_owned(), schema }))
        .collect()
}

/// One document's candidates, with their terms.
pub struct Side<'s, 'd> {
    pub is_collection: bool,
    pub candidates: &'s [Candidate<'d>],
    pub ids: &'s [Id],
}

/// Positions among the candidates.
#[derive(Default)]
pub struct Roots {
    pub kept: Vec<(usize, usize)>,
    pub removed: Vec<usize>,
    pub added: Vec<usize>,
}

/// A key that is an identifier has only the letters and digits of a name, in ASCII.
fn folded(name: &str) -> String {
    deunicode::deunicode_with_tofu_cow(name, "")
        .chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

pub fn is_same_name(a: &str, b: &str) -> bool {
    folded(a) == folded(b)
}

impl Side<'_, '_> {
    fn roots(&self) -> std::ops::Range<usize> {
        if self.is_collection { 1..self.candidates.len() } else { 0..1 }
    }

    /// Of `among`, as few as lead to all of those that `others` do not lead to.
    fn outermost(&self, terms: &Terms, among: &[usize], others: &[usize]) -> Vec<usize> {
        let starts = |order: &mut dyn Iterator<Item = &usize>| {
            let mut seen = FxHashSet::default();
            let mut is_new = |at: &usize| {
                let (was_seen, mut stack) = (seen.contains(&self.ids[*at]), vec![self.ids[*at]]);
                while let Some(id) = stack.pop() {
                    if seen.insert(id) {
                        stack.extend(terms.get(id).children());
                    }
                }
                !was_seen
            };
            others.iter().for_each(|at| _ = is_new(at));
            order.copied().filter(is_new).collect::<Vec<_>>()
        };
        // A later start may lead to an earlier one, but not the other way round.
        let mut outermost = starts(&mut starts(&mut among.iter()).iter().rev());
        outermost.reverse();
        outermost
    }

    /// The only root, if there is one alone.
    fn sole_root(&self, terms: &Terms) -> Option<usize> {
        if let [only] = self.outermost(terms, &Vec::from_iter(self.roots()), &[])[..] { Some(only) } else { None }
    }
}

pub fn pair_up(terms: &Terms, old: &Side<'_, '_>, new: Option<&Side<'_, '_>>, scope: Scope<'_>) -> Roots {
    let old_roots = || old.outermost(terms, &Vec::from_iter(old.roots()), &[]);
    let Some(new) = new else { return Roots { removed: old_roots(), ..Roots::default() } };
    let mut by_name = FxHashMap::default();
    let named =
        || new.candidates.iter().enumerate().skip(new.roots().start).rev().filter(|(_, one)| !one.name.is_empty());
    by_name.extend(named().map(|(at, one)| (folded(&one.name), at)));
    by_name.extend(named().map(|(at, one)| (one.name.clone(), at)));
    let partner = |at: usize| {
        let name = &old.candidates[at].name;
        Some((at, *by_name.get(name).or_else(|| by_name.get(&folded(name)))?))
    };
    let mut kept: Vec<_> = old.roots().filter_map(partner).collect();
    if let Scope::Only(name) = scope {
        kept.retain(|(at, _)| old.candidates[*at].name == name);
        return Roots { kept, ..Roots::default() };
    }
    // A document with only a top that accepts everything looks like an empty collection.
    let is_single = |side: &Side<'_, '_>| !side.is_collection || side.candidates.len() == 1;
    let is_unnamed = |side: &Side<'_, '_>| is_single(side) && side.candidates[0].name.is_empty();
    if is_single(old) && is_single(new) {
        return Roots { kept: vec![(0, 0)], ..Roots::default() };
    }
    if (is_unnamed(old) && !old.is_collection) || (is_unnamed(new) && !new.is_collection) {
        kept.extend(old.sole_root(terms).zip(new.sole_root(terms)));
    }
    let unmatched = |side: &Side<'_, '_>, matched: Vec<usize>| {
        let is_matched: FxHashSet<_> = matched.iter().collect();
        side.outermost(terms, &Vec::from_iter(side.roots().filter(|at| !is_matched.contains(at))), &matched)
    };
    let mut removed = unmatched(old, kept.iter().map(|(at, _)| *at).collect());
    let added = unmatched(new, kept.iter().map(|(_, at)| *at).collect());
    if let Scope::Roots { now, listed } = scope {
        let [now, listed] = [now, listed].map(|names| FxHashSet::from_iter(names.iter().map(|name| folded(name))));
        let is_listed = |at: &usize| listed.contains(&folded(&old.candidates[*at].name));
        let settled: FxHashSet<_> = kept.iter().map(|(at, _)| *at).chain(removed.iter().copied()).collect();
        removed.extend(old.roots().filter(|at| is_listed(at) && !settled.contains(at)));
        // What no other definition led to was a root before, too.
        let were_roots: FxHashSet<_> = old.roots().filter(is_listed).chain(old_roots()).collect();
        kept.retain(|(was, at)| were_roots.contains(was) || now.contains(&folded(&new.candidates[*at].name)));
    }
    Roots { kept, removed, added }
}
