//! The options that each reader of schemas needs.

use super::{Dialect, DiscriminatorType, Expose, Layout, Naming, Options, Reader, Reading};

impl Options {
    /// The options that `reader` needs, as `--for` sets them. Change any of them afterwards.
    pub fn for_reader(reader: Reader) -> Self {
        let mut options = Self { reader: Some(reader), ..Self::default() };
        match reader {
            Reader::Fastify => {
                // @fastify/swagger drops the definitions of a route's schema, and reads a query's keys from its top.
                options.expose = Expose::None;
                options.top_ref = false;
                // A response has its keys in the order of the schema.
                options.unstable = true;
                options.names = Naming::Identifiers;
                options.discriminator_type = DiscriminatorType::AnyOf;
            }
            Reader::Codegen => {
                options.layout = Layout::Compact;
                options.names = Naming::Identifiers;
                options.discriminator_type = DiscriminatorType::AnyOf;
                options.with = vec![Reading::EnumNames];
            }
            Reader::Editor => {
                options.allow_schema_key = true;
                options.with = vec![Reading::EditorDocs];
                options.markdown_description = true;
            }
            Reader::OpenAi => options.dialect = Dialect::OpenAiStrict,
            Reader::Anthropic => options.dialect = Dialect::AnthropicStrict,
            Reader::Mcp => {
                options.dialect = Dialect::Mcp;
                options.discriminator_type = DiscriminatorType::AnyOf;
            }
        }
        options
    }
}
