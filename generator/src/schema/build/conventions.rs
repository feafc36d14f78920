//! What the peer has settled and the compiler knows nothing of: `@hidden`, and how a type's name is spelt.

use crate::schema::graph::TypeName;
use crate::schema::{Options, Reading};
use crate::syntax::jsdoc;
use crate::types::{Doc, Evaluator, Notation, TypeId, Voids};

impl TypeName {
    pub fn of(evaluator: &mut Evaluator<'_>, ty: TypeId) -> Self {
        evaluator.print(ty, Notation { longest: 400, is_tight: true })
    }
}

pub fn has_tag(evaluator: &Evaluator<'_>, doc: Option<Doc<'_>>, name: &str) -> bool {
    let mut own = doc.into_iter().flat_map(Doc::chain).filter(|doc| !doc.is_inherited);
    own.any(|doc| jsdoc::has_tag(&evaluator.source(doc.site.file).text, doc.site.span, name))
}

/// Which comments leave their declaration out. Packages use `@ignore` to tidy their manuals, so there it does not count.
pub fn hiding_rule(options: &Options) -> Voids {
    if !options.reads(Reading::MoreTags) {
        return |evaluator, doc| has_tag(evaluator, Some(doc), "hidden");
    }
    |evaluator, doc| {
        let names =
            if evaluator.is_own_file(doc.site.file) { &["hidden", "ignore", "TJS-ignore"][..] } else { &["hidden"] };
        names.iter().any(|name| has_tag(evaluator, Some(doc), name))
    }
}
