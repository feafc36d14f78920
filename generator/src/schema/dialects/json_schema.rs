//! JSON Schema from draft 7 on. The renderer's standard backend writes all three.

use crate::schema::json::Draft;
use crate::schema::options::Features;

pub const DRAFT_07: Features = Features {
    draft: Draft::Seven,
    meta_schema: Some("http://json-schema.org/draft-07/schema#"),
    id_keyword: Some("$id"),
    definitions_path: &["definitions"],
    needs_identifiers: false,
    is_for_tools: false,
    requires_every_property: false,
};

pub const DRAFT_2019: Features = Features {
    draft: Draft::Of2019,
    meta_schema: Some("https://json-schema.org/draft/2019-09/schema"),
    definitions_path: &["$defs"],
    ..DRAFT_07
};

pub const DRAFT_2020: Features =
    Features { draft: Draft::Of2020, meta_schema: Some("https://json-schema.org/draft/2020-12/schema"), ..DRAFT_2019 };

/// What the dialects for the tools of language models have in common.
pub const FOR_TOOLS: Features =
    Features { meta_schema: None, id_keyword: None, needs_identifiers: true, is_for_tools: true, ..DRAFT_2020 };
