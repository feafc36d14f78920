//! What the peer has settled and the compiler knows nothing of: `@hidden`, and how a type's name is spelt.

use crate::program::{Site, SymbolId};
use crate::syntax::jsdoc;
use crate::types::{Doc, Evaluator, Notation, Printed, TypeId};

/// A type's name in the peer's spelling: `Page<(Order|null)>`.
pub type Spelling = Printed;

impl Spelling {
    pub fn of(evaluator: &mut Evaluator<'_>, ty: TypeId) -> Self {
        evaluator.print(ty, Notation { longest: 400, is_tight: true })
    }

    /// The name that a root was asked for by.
    pub fn of_root(name: &str, site: Option<Site>) -> Self {
        Self { text: name.to_owned(), names: site.map(|site| (0, site)).into_iter().collect(), is_sketchy: false }
    }
}

pub fn has_tag(evaluator: &Evaluator<'_>, doc: Option<Doc<'_>>, name: &str) -> bool {
    let mut own = doc.into_iter().flat_map(Doc::chain).filter(|doc| !doc.is_inherited);
    own.any(|doc| jsdoc::has_tag(&evaluator.source(doc.site.file).text, doc.site.span, name))
}

pub fn is_hidden(evaluator: &Evaluator<'_>, symbol: SymbolId) -> bool {
    has_tag(evaluator, evaluator.symbol_doc(symbol), "hidden")
}
