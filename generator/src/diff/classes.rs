//! Finds the terms that have one structure, however they are named, ordered or wound into cycles.

use std::collections::BTreeMap;
use std::mem::{Discriminant, discriminant};

use rustc_hash::FxHashMap;

use super::terms::{Id, Rule, Term};

/// A term apart from its children.
#[derive(PartialEq, Eq, Hash)]
enum Label<'t> {
    Leaf(&'t Term),
    Operator(Discriminant<Term>),
    Container(Discriminant<Rule>),
    Fields(Vec<&'t str>, Vec<&'t str>),
    Opaque(&'t str, &'t str),
}

fn label(term: &Term) -> Label<'_> {
    match term {
        Term::Rule(Rule::Fields(fields)) => Label::Fields(
            fields.named.keys().map(String::as_str).collect(),
            fields.patterns.iter().map(|(pattern, _)| pattern.as_str()).collect(),
        ),
        Term::Rule(rule @ (Rule::Items { .. } | Rule::Keys(_))) => Label::Container(discriminant(rule)),
        Term::Opaque(opaque) => Label::Opaque(&opaque.what, &opaque.detail),
        Term::Kinds(_) | Term::Literal(_) | Term::Rule(_) => Label::Leaf(term),
        _ => Label::Operator(discriminant(term)),
    }
}

/// The term that this one is only another name for.
pub fn alias(term: &Term) -> Option<Id> {
    match term {
        Term::Ref(target) => Some(*target),
        Term::All(parts) | Term::AnyOf(parts) | Term::OneOf(parts) if parts.len() == 1 => Some(parts[0]),
        _ => None,
    }
}

/// For each term, the first with its structure. Terms start in one class for each label, and a class is split for as
/// long as its members' children are in different classes. Only the parents of terms that moved are looked at again.
pub fn representatives(terms: &[Term]) -> Vec<Id> {
    let behind_aliases = |start| std::iter::successors(Some(start), |&at: &usize| Some(alias(&terms[at])?.index()));
    let targets: Vec<_> = (0..terms.len()).map(|at| behind_aliases(at).last().unwrap_or(at)).collect();
    let proper: Vec<_> = (0..terms.len()).filter(|&at| targets[at] == at).collect();
    let (mut children, mut parents) = (vec![Vec::new(); terms.len()], vec![Vec::new(); terms.len()]);
    let (mut labels, mut classes, mut sizes) = (FxHashMap::default(), vec![0; terms.len()], Vec::new());
    for &at in &proper {
        children[at] = terms[at].children().iter().map(|child| targets[child.index()]).collect();
        children[at].iter().for_each(|&child| parents[child].push(at));
        let next = labels.len();
        classes[at] = *labels.entry(label(&terms[at])).or_insert(next);
        sizes.resize(labels.len(), 0);
        sizes[classes[at]] += 1;
    }
    let mut unsettled = proper.clone();
    while !unsettled.is_empty() {
        let mut splits: BTreeMap<usize, FxHashMap<Vec<usize>, Vec<usize>>> = BTreeMap::new();
        for at in unsettled.drain(..).filter(|&at| sizes[classes[at]] > 1) {
            let mut signature: Vec<_> = children[at].iter().map(|&child| classes[child]).collect();
            if matches!(terms[at], Term::All(_) | Term::AnyOf(_) | Term::OneOf(_)) {
                signature.sort_unstable();
            }
            if matches!(terms[at], Term::All(_) | Term::AnyOf(_)) {
                signature.dedup();
            }
            splits.entry(classes[at]).or_default().entry(signature).or_default().push(at);
        }
        for (class, groups) in splits {
            let mut groups: Vec<_> = groups.into_values().collect();
            groups.sort_unstable_by_key(Vec::len);
            // Members that were not looked at keep the class. If there are none, the largest group does.
            if groups.iter().map(Vec::len).sum::<usize>() == sizes[class] {
                groups.pop();
            }
            for group in groups {
                sizes[class] -= group.len();
                group.iter().for_each(|&at| classes[at] = sizes.len());
                sizes.push(group.len());
                unsettled.extend(group.iter().flat_map(|&at| &parents[at]));
            }
        }
        unsettled.sort_unstable();
        unsettled.dedup();
    }
    let mut firsts = vec![Id::ANY; sizes.len()];
    proper.iter().rev().for_each(|&at| firsts[classes[at]] = Id(at as u32));
    targets.iter().map(|&target| firsts[classes[target]]).collect()
}
