//! Names for definitions. They depend on the types alone, never on the folder, on offsets or on the order of files.

use std::collections::BTreeMap;

use camino::Utf8Path;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Plan, is_worth_sharing};
use crate::program::{Site, is_expression};
use crate::schema::graph::{Graph, NodeId, Shape, TypeName};
use crate::schema::{Layout, Naming, Options};
use crate::syntax::is_identifier;
use crate::types::Case;

/// A name that is made of words stops growing at this length.
const LONGEST_IDENTIFIER: usize = 60;

/// What stands before the name of a type whose copy, with a `"$schema"` key, has taken that name.
const NESTED: &str = "Nested";

#[derive(Default)]
pub struct Names {
    pub keys: FxHashMap<NodeId, String>,
    /// The further keys of a root that was given several names.
    pub aliases: Vec<(String, NodeId)>,
    /// In the compact layout: an identifier for each definition, and for each object or enum that is written in place.
    pub titles: FxHashMap<NodeId, String>,
}

/// `Page<(Order|null)>` as `PageOrderOrNull`, and `Größe` as `Grosse`.
pub fn identifier(text: &str) -> String {
    let spelt = deunicode::deunicode_with_tofu_cow(text, " ")
        .replace("[]", " List ")
        .replace('|', " Or ")
        .replace('&', " And ");
    let mut name = String::new();
    for word in spelt.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|word| !word.is_empty()) {
        if name.len() < LONGEST_IDENTIFIER {
            name += &if name.is_empty() { word.to_owned() } else { Case::Capitalize.apply(word) };
        }
    }
    if name.starts_with(|c: char| !c.is_ascii_digit()) { name } else { format!("Type{name}") }
}

/// What `{type}` stands for in a path: a root's name, or for a type expression an identifier.
pub fn path_name(root: &str) -> String {
    if is_expression(root) { identifier(root) } else { root.to_owned() }
}

#[derive(Default)]
struct Taken {
    names: FxHashSet<String>,
    last_numbers: FxHashMap<String, usize>,
}

impl Taken {
    fn key(&mut self, wish: String, options: &Options) -> String {
        if options.needs_identifiers() { self.unique(identifier(&wish), "") } else { self.unique(wish, "-") }
    }

    fn unique(&mut self, wish: String, separator: &str) -> String {
        let mut name = wish.clone();
        while !self.names.insert(name.clone()) {
            let number = self.last_numbers.entry(wish.clone()).and_modify(|number| *number += 1).or_insert(2);
            name = format!("{wish}{separator}{number}");
        }
        name
    }
}

impl Names {
    /// A root has the name that it was asked for by.
    pub fn new(graph: &Graph, plan: &Plan<'_>, roots: &[(String, NodeId)], options: &Options) -> Self {
        let mut wishes: FxHashMap<NodeId, TypeName> =
            plan.definitions.keys().filter_map(|&node| Some((node, graph.named(node)?.name.clone()))).collect();
        let (given, declared): (Vec<_>, Vec<_>) = roots.iter().partition(|(name, _)| graph.given_names.contains(name));
        for (name, root) in given.iter().rev().chain(&declared) {
            wishes.insert(*root, TypeName::of_root(name, graph[*root].site));
        }
        mark_nested(graph, &mut wishes);
        let only_root = if let [(_, root)] = roots { Some(*root) } else { None };
        let texts = tell_apart(graph, &wishes, only_root);
        let is_compact = options.layout == Layout::Compact;
        let mut order: Vec<_> = roots.iter().map(|(_, root)| *root).chain(plan.places.keys().copied()).collect();
        // Declared names have the first pick, and among them those that stay as they are written.
        let is_respelt =
            |text: &String| !text.is_ascii() || (options.names == Naming::Identifiers && identifier(text) != *text);
        order.sort_by_cached_key(|node| match texts.get(node) {
            Some(text) => u8::from(Some(*node) != only_root && is_respelt(text)),
            None => 2,
        });
        let (mut names, mut keys, mut titles) = (Self::default(), Taken::default(), Taken::default());
        let mut seen = FxHashSet::default();
        for node in order {
            let is_defined = plan.definitions.contains_key(&node) || texts.contains_key(&node);
            let is_titled = is_compact && (is_defined || is_titled_in_place(graph, plan, node));
            if !(is_defined || is_titled) || !seen.insert(node) {
                continue;
            }
            let wish = texts.get(&node).cloned().unwrap_or_else(|| names.by_place(graph, plan, node));
            if is_titled {
                names.titles.insert(node, titles.unique(identifier(&wish), ""));
            }
            if is_defined {
                names.keys.insert(node, keys.key(wish, options));
            }
        }
        for (name, root) in given.into_iter().filter(|(name, root)| wishes[root].text != *name) {
            names.aliases.push((keys.key(name.clone(), options), *root));
        }
        names
    }

    /// `OrderShipping` for the type of `shipping` in `Order`; a union's member adds its tag.
    fn by_place(&self, graph: &Graph, plan: &Plan<'_>, node: NodeId) -> String {
        let mut words = Vec::new();
        let mut current = node;
        while let Some(place) = plan.places[&current] {
            match &graph[place.parent].shape {
                Shape::AnyOf(_) | Shape::Tagged { .. } if is_worth_sharing(graph, place.parent) => {
                    words.extend(tag_of(graph, current))
                }
                _ => words.extend(place.property.map(str::to_owned)),
            }
            current = place.parent;
            let declared = graph.named(current).filter(|named| !named.is_helper).map(|named| &named.name.text);
            if let Some(name) = self.titles.get(&current).or(self.keys.get(&current)).or(declared) {
                if words.is_empty() && (self.titles.contains_key(&current) || self.keys.contains_key(&current)) {
                    words.push("Item".to_owned());
                }
                words.push(name.clone());
                break;
            }
        }
        words.reverse();
        identifier(&words.join(" "))
    }
}

/// Names for the types that get a file beside those of the roots. No two make one file, even where case does not count.
pub fn shared_names(graph: &Graph, roots: &[(String, NodeId)], shared: &[NodeId]) -> Vec<String> {
    let mut wishes: FxHashMap<NodeId, TypeName> =
        shared.iter().filter_map(|&node| Some((node, graph.named(node)?.name.clone()))).collect();
    wishes.extend(roots.iter().map(|(name, root)| (*root, TypeName::of_root(name, graph[*root].site))));
    mark_nested(graph, &mut wishes);
    let texts = tell_apart(graph, &wishes, None);
    let mut taken: FxHashSet<_> = roots.iter().map(|(name, _)| path_name(name).to_lowercase()).collect();
    let mut order = shared.to_vec();
    order.sort_by_key(|node| (is_expression(&texts[node]), &texts[node]));
    let mut names = FxHashMap::default();
    for node in order {
        let text = &texts[&node];
        let is_usable = is_expression(text) || text.split('.').all(is_identifier);
        let wish = if is_usable { text.clone() } else { identifier(text) };
        let (mut name, mut number) = (wish.clone(), 1);
        while !taken.insert(path_name(&name).to_lowercase()) {
            number += 1;
            name = format!("{}{number}", path_name(&wish));
        }
        names.insert(node, name);
    }
    shared.iter().map(|node| names[node].clone()).collect()
}

/// Where a type and its copy for the top wish for one name, the copy gets it.
fn mark_nested(graph: &Graph, wishes: &mut FxHashMap<NodeId, TypeName>) {
    if graph.top_copies.is_empty() {
        return;
    }
    let identity = |node: NodeId, wish: &TypeName| (wish.text.clone(), graph.named(node).map(|named| &named.name));
    let copies = wishes.iter().filter(|(node, _)| graph.top_copies.contains(node));
    let copies: FxHashSet<_> = copies.map(|(&node, wish)| identity(node, wish)).collect();
    for (&node, wish) in wishes {
        if !graph.top_copies.contains(&node) && copies.contains(&identity(node, wish)) {
            wish.text.insert_str(0, NESTED);
            for (start, _) in wish.names.iter_mut().filter(|(start, _)| *start > 0) {
                *start += NESTED.len();
            }
        }
    }
}

/// An object or an enum that is written in place, and is not just the body of a definition.
fn is_titled_in_place(graph: &Graph, plan: &Plan<'_>, node: NodeId) -> bool {
    let wrappers =
        std::iter::successors(plan.places[&node], |place| plan.places[&place.parent]).map(|place| place.parent);
    matches!(graph[node].shape, Shape::Object(_) | Shape::Values(_))
        && is_worth_sharing(graph, node)
        && !wrappers
            .take_while(|&parent| graph.core(parent) == node)
            .any(|parent| plan.definitions.contains_key(&parent) || plan.places[&parent].is_none())
}

/// What tells an object from a union's others: the value of a constant property, or else its first property's name.
fn tag_of(graph: &Graph, node: NodeId) -> Option<String> {
    let Shape::Object(object) = &graph[graph.core(node)].shape else { return None };
    let constant = object.fields.iter().find_map(|field| match &graph[graph.core(field.node)].shape {
        Shape::Values(values) if values.len() == 1 => values[0].as_str(),
        _ => None,
    });
    constant.or(object.fields.first().map(|field| field.name.as_str())).map(str::to_owned)
}

/// Where two definitions wish for one name, puts the file's name before each declared name in which they differ.
fn tell_apart(
    graph: &Graph,
    wishes: &FxHashMap<NodeId, TypeName>,
    exempt: Option<NodeId>,
) -> FxHashMap<NodeId, String> {
    let mut by_text: BTreeMap<&str, Vec<NodeId>> = BTreeMap::new();
    for (&node, wish) in wishes {
        by_text.entry(&wish.text).or_default().push(node);
    }
    let path_of = |site: &Site| graph.sources[site.file.0 as usize].path.as_path();
    let mut texts = FxHashMap::default();
    for (text, rivals) in by_text {
        let mut files_by_place: FxHashMap<usize, FxHashSet<&Utf8Path>> = FxHashMap::default();
        for (start, site) in rivals.iter().filter(|_| rivals.len() > 1).flat_map(|rival| &wishes[rival].names) {
            files_by_place.entry(*start).or_default().insert(path_of(site));
        }
        let differing = files_by_place.iter().filter(|(_, files)| files.len() > 1);
        let qualifiers: FxHashMap<_, _> = differing.map(|(place, files)| (*place, file_qualifiers(files))).collect();
        for node in rivals {
            let mut name = text.to_owned();
            for (start, site) in wishes[&node].names.iter().rev().filter(|_| Some(node) != exempt) {
                if let Some(qualifiers) = qualifiers.get(start) {
                    name.insert_str(*start, &format!("{}.", qualifiers[path_of(site)]));
                }
            }
            texts.insert(node, name);
        }
    }
    texts
}

/// For each file, the fewest last steps of its path that none of the others ends in.
fn file_qualifiers<'g>(files: &FxHashSet<&'g Utf8Path>) -> FxHashMap<&'g Utf8Path, String> {
    let last_steps_first = |&path: &&'g Utf8Path| {
        let stem = path.file_stem().unwrap_or_default().trim_end_matches(".d");
        let folders = path.iter().rev().skip(1).filter(|step| *step != "node_modules");
        ((stem != "index").then_some(stem).into_iter().chain(folders).collect::<Vec<_>>(), path)
    };
    let mut sorted: Vec<_> = files.iter().map(last_steps_first).collect();
    sorted.sort_unstable();
    let qualifier = |(index, (steps, file)): (usize, &(Vec<&str>, &'g Utf8Path))| {
        // In sorted order, the longest match is with a neighbour.
        let neighbours = [index.checked_sub(1), Some(index + 1)].into_iter().filter_map(|other| sorted.get(other?));
        let shared =
            neighbours.map(|(other, _)| steps.iter().zip(other).take_while(|(a, b)| a == b).count()).max().unwrap_or(0);
        // Two files that differ only in their extension share every step; a number tells those apart.
        let kept = steps.iter().take(if shared == steps.len() { 1 } else { shared + 1 });
        (*file, kept.rev().copied().collect::<Vec<_>>().join("."))
    };
    sorted.iter().enumerate().map(qualifier).collect()
}
