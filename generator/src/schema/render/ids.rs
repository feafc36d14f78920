//! Where a `@id` may stand. An `$id` must be unique, and it changes the base of every `$ref` under it.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use crate::diagnostics::{Code, Diagnostic};
use crate::program::Site;
use crate::schema::Options;
use crate::schema::graph::{Annotations, Graph, Keyword, Shape};
use crate::schema::json::{JsonMap, keywords};
use crate::schema::layout::Plan;

#[derive(Default)]
pub struct Ids<'g> {
    /// Those written so far, each with its tag.
    taken: FxHashMap<String, Option<Site>>,
    /// The tag of the only root, where the document could take its `$id` over.
    of_root: Option<Site>,
    /// The root is written in place, so its `$id` is the document's as it stands.
    is_root_in_place: bool,
    /// What the document has taken over.
    pub hoisted: Option<Value>,
    /// The document is one of several that refer to each other, so its base must stay as it is.
    may_have_links: bool,
    /// The references to other files that were written so far.
    pub links: FxHashSet<&'g str>,
    /// The tag of a root that is written in place, where other files know the document by its `id`.
    overruled: Option<Site>,
}

fn is_local(address: Option<&str>) -> bool {
    address.is_some_and(|address| address.starts_with('#'))
}

/// What every draft takes as the name of an anchor.
fn is_anchor(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_' | '.'))
}

impl Ids<'_> {
    pub fn new(graph: &Graph, plan: &Plan<'_>, options: &Options) -> Self {
        let (roots, document_id, is_root_in_place) = (&plan.roots[..], options.id.as_deref(), !options.top_ref);
        let body = if let [root] = roots { graph.named(*root).map(|named| &graph[named.body].shape) } else { None };
        let of_root = if let Some(Shape::Annotated(_, notes)) = body { notes.get("$id") } else { None };
        Self {
            taken: document_id.map(|id| (id.to_owned(), None)).into_iter().collect(),
            of_root: of_root.and_then(|tag| tag.site).filter(|_| document_id.is_none() || is_root_in_place),
            is_root_in_place,
            hoisted: None,
            may_have_links: plan.links.is_some(),
            links: FxHashSet::default(),
            overruled: of_root
                .and_then(|tag| tag.site)
                .filter(|_| plan.links.is_some() && document_id.is_some() && is_root_in_place),
        }
    }

    /// The `$id` to write beside `written`, if any; or why the tag is left out.
    pub fn place(
        &mut self,
        graph: &Graph,
        tag: &Keyword,
        notes: &Annotations,
        written: &JsonMap<'_>,
    ) -> Result<Option<Keyword>, Diagnostic> {
        let id = tag.value.as_str().unwrap_or_default();
        let refuse = |why: &str| {
            Diagnostic::new(Code::InvalidTag, format!("`@id {id}` {why}"))
                .at(graph.locate(tag.site), "left out of the schema")
        };
        if let Some(&first) = self.taken.get(id) {
            // A tag that is met again is on a type that is written out twice, or on a generic one.
            return if first == tag.site || first.is_none() { Ok(None) } else { Err(refuse("is already in use")) };
        }
        self.taken.insert(id.to_owned(), tag.site);
        if self.overruled.is_some() && self.overruled == tag.site {
            return Err(refuse("would replace the `id` that other files refer to"));
        }
        let mut schema = written.to_map().into();
        let has_links = keywords::has_reference(&mut schema, |target| self.links.contains(target));
        let has_refs = has_links
            || keywords::has_reference(&mut schema, |target| is_local(Some(target)))
            || notes.get("$ref").is_some_and(|target| is_local(target.value.as_str()));
        if !has_refs || is_local(tag.value.as_str()) {
            return Ok(Some(tag.clone()));
        }
        if self.of_root.is_some() && self.of_root == tag.site && !self.may_have_links {
            self.hoisted = (!self.is_root_in_place).then(|| tag.value.clone());
            return Ok(self.is_root_in_place.then(|| tag.clone()));
        }
        if !is_anchor(id) {
            let help = match self.may_have_links {
                true => "give it a plain name, which becomes an anchor, or set `id` for all files",
                false => "give it a plain name, which becomes an anchor, or make this type the root of a file",
            };
            return Err(refuse("would break the references inside its type").with_help(help.to_owned()));
        }
        self.place(graph, &Keyword { value: format!("#{id}").into(), ..tag.clone() }, notes, written)
    }
}
