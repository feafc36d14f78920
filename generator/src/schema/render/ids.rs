//! Where a `@id` may stand. An `$id` must be unique, and it changes the base of every `$ref` under it.

use rustc_hash::FxHashMap;
use serde_json::Value;

use crate::diagnostics::{Code, Diagnostic};
use crate::program::Site;
use crate::schema::graph::{Annotations, Graph, Keyword, NodeId, Shape};
use crate::schema::json::{JsonMap, keywords};

#[derive(Default)]
pub struct Ids {
    /// Those written so far, each with its tag.
    taken: FxHashMap<String, Option<Site>>,
    /// The tag of the only root, where the document could take its `$id` over.
    of_root: Option<Site>,
    /// The root is written in place, so its `$id` is the document's as it stands.
    is_root_in_place: bool,
    /// What the document has taken over.
    pub hoisted: Option<Value>,
}

fn is_local(address: Option<&str>) -> bool {
    address.is_some_and(|address| address.starts_with('#'))
}

/// What every draft takes as the name of an anchor.
fn is_anchor(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_' | '.'))
}

impl Ids {
    pub fn new(graph: &Graph, roots: &[NodeId], document_id: Option<&str>, is_root_in_place: bool) -> Self {
        let body = if let [root] = roots { graph.named(*root).map(|named| &graph[named.body].shape) } else { None };
        let of_root = if let Some(Shape::Annotated(_, notes)) = body { notes.get("$id") } else { None };
        Self {
            taken: document_id.map(|id| (id.to_owned(), None)).into_iter().collect(),
            of_root: of_root.and_then(|tag| tag.site).filter(|_| document_id.is_none() || is_root_in_place),
            is_root_in_place,
            hoisted: None,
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
            return if first == tag.site || first.is_none() { Ok(None) } else { Err(refuse("is taken already")) };
        }
        self.taken.insert(id.to_owned(), tag.site);
        let has_refs = keywords::has_reference(&mut written.to_map().into(), |target| is_local(Some(target)))
            || notes.get("$ref").is_some_and(|target| is_local(target.value.as_str()));
        if !has_refs || is_local(tag.value.as_str()) {
            return Ok(Some(tag.clone()));
        }
        if self.of_root.is_some() && self.of_root == tag.site {
            self.hoisted = (!self.is_root_in_place).then(|| tag.value.clone());
            return Ok(self.is_root_in_place.then(|| tag.clone()));
        }
        if !is_anchor(id) {
            let help = "give it a plain name, which becomes an anchor, or make this type the root of a file";
            return Err(refuse("would break the references inside its type").with_help(help.to_owned()));
        }
        self.place(graph, &Keyword { value: format!("#{id}").into(), ..tag.clone() }, notes, written)
    }
}
