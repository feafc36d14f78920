//! The comments that declare something by themselves: `@typedef`, `@callback` and `@import`.

use super::*;

const PROPERTY: [&str; 2] = ["property", "prop"];
pub const PARAMETER: [&str; 3] = ["param", "arg", "argument"];
pub const RETURNS: [&str; 2] = ["returns", "return"];

/// A tag that declares a name, with the tags after it that speak of that name.
pub struct Entry<'g> {
    pub tag: Typed<'g>,
    notes: &'g [Tag<'g>],
}

fn is_structural(tag: &Tag<'_>) -> bool {
    [&["typedef", "callback", "template", "type", "import"][..], &PROPERTY, &PARAMETER, &RETURNS]
        .iter()
        .any(|names| names.contains(&tag.name))
}

fn comment(description: &str, notes: &[Tag<'_>]) -> String {
    let tags = notes.iter().map(|tag| format!("@{} {}", tag.name, tag.text));
    let text: Vec<_> = Some(description.to_owned()).filter(|text| !text.is_empty()).into_iter().chain(tags).collect();
    if text.is_empty() { String::new() } else { format!("/**\n * {}\n */\n", text.join("\n").replace('\n', "\n * ")) }
}

impl Translation<'_> {
    pub(super) fn entries<'g>(&self, tags: &'g [Tag<'g>], names: &[&str]) -> Vec<Entry<'g>> {
        let entry = |(index, tag)| {
            let after: &'g [Tag<'g>] = &tags[index + 1..];
            Entry { tag: self.typed(tag), notes: &after[..after.iter().position(is_structural).unwrap_or(after.len())] }
        };
        tags.iter().enumerate().filter(|(_, tag)| names.contains(&tag.name)).map(entry).collect()
    }

    /// Inserts the type of `owner`. An `object` is made of the entries whose names start with `prefix`, if there are any.
    pub(super) fn insert_shape(
        &mut self,
        at: u32,
        lead: &str,
        (owner, prefix): (&Typed<'_>, &str),
        entries: &[Entry<'_>],
    ) {
        let written = owner.ty.as_deref().unwrap_or("object").trim();
        let is_list = matches!(written, "object[]" | "Object[]" | "Array<object>" | "Array<Object>");
        let own_name = |entry: &Entry<'_>| {
            let name = entry.tag.name.replace("[].", ".");
            name.strip_prefix(&prefix.replace("[].", ".")).filter(|name| !name.contains('.')).map(str::to_owned)
        };
        let members: Vec<_> = entries.iter().filter_map(|entry| Some((own_name(entry)?, entry))).collect();
        if members.is_empty() || !(is_list || matches!(written, "object" | "Object")) {
            return match owner.ty {
                Some(_) => self.insert_type(at, lead, owner),
                None => self.insert(at, format!("{lead}any")),
            };
        }
        self.insert_from(at, format!("{lead}{{\n"), owner);
        for (name, Entry { tag, notes }) in members {
            self.insert_from(at, comment(tag.text, notes), tag);
            self.insert_from(
                at,
                format!("{}{}", serde_json::Value::from(name), if tag.is_optional { "?" } else { "" }),
                tag,
            );
            self.insert_shape(at, ": ", (tag, &format!("{}.", tag.name)), entries);
            self.insert(at, ";\n");
        }
        self.insert(at, if is_list { "}[]" } else { "}" });
    }

    fn insert_from(&mut self, at: u32, text: String, tag: &Typed<'_>) {
        self.edits.push(Edit { range: at as usize..at as usize, text, origin: tag.origin });
    }

    /// Adds what a comment declares to the end of the file.
    pub(super) fn declare_types(&mut self, span: Span, is_module: bool) {
        let (doc, end) = (jsdoc::parse(self.text, span), self.text.len() as u32);
        for import in doc.tags.iter().filter(|tag| tag.name == "import") {
            self.insert_from(end, format!("\n;import type {};", import.text), &self.typed(import));
        }
        let is_head = |tag: &Tag<'_>| matches!(tag.name, "typedef" | "callback");
        if doc.tags.iter().any(is_head) {
            // It says nothing about the code after it.
            self.replace(oxc_span::Span::new(span.start, span.end), "");
        }
        let leading = &doc.tags[..doc.tags.iter().position(is_structural).unwrap_or(0)];
        let (generics, mut description) = (self.type_parameters(&doc.tags), comment(&doc.description, leading));
        for tags in doc.tags.chunk_by(|_, next| !is_head(next)).filter(|tags| is_head(&tags[0])) {
            let Some(Entry { tag: head, notes }) = self.entries(tags, &[tags[0].name]).pop() else { continue };
            let (namespace, name) =
                head.name.rsplit_once('.').map_or((None, head.name), |(outer, name)| (Some(outer), name));
            if !crate::syntax::is_identifier(name) {
                continue;
            }
            // The comment's own text describes the first type that it declares.
            let own = match std::mem::take(&mut description) {
                first if first.is_empty() => comment(head.text, notes),
                _ => comment(format!("{}\n{}", doc.description, head.text).trim(), &[leading, notes].concat()),
            };
            let export = if is_module { "export " } else { "" };
            let start = namespace.map_or_else(
                || format!("{own}{export}"),
                |outer| format!("{export}namespace {outer} {{\n{own}export "),
            );
            self.insert_from(end, format!("\n;\n{start}type "), &head);
            self.insert_from(end, format!("{name}{generics} = "), &head);
            match tags[0].name {
                "callback" => self.insert_callback(end, tags),
                _ if let Some(ty) = self.find(tags, &["type"]).filter(|_| head.ty.is_none()) => {
                    self.insert_type(end, "", &ty)
                }
                _ => self.insert_shape(end, "", (&head, ""), &self.entries(tags, &PROPERTY)),
            }
            self.insert(end, if namespace.is_some() { "}\n" } else { ";\n" });
        }
    }

    fn insert_callback(&mut self, at: u32, tags: &[Tag<'_>]) {
        let entries = self.entries(tags, &PARAMETER);
        self.insert(at, "(");
        for Entry { tag, notes } in entries.iter().filter(|entry| !entry.tag.name.contains('.')) {
            let [dots, mark] =
                if tag.is_rest { ["...", ": ("] } else { ["", if tag.is_optional { "?: (" } else { ": (" }] };
            self.insert_from(at, format!("{}{dots}{}", comment(tag.text, notes), tag.name), tag);
            self.insert_shape(at, mark, (tag, &format!("{}.", tag.name)), &entries);
            self.insert(at, if tag.is_rest { ")[]" } else { "), " });
        }
        match self.find(tags, &RETURNS).filter(|returns| returns.ty.is_some()) {
            Some(returns) => self.insert_type(at, ") => ", &returns),
            None => self.insert(at, ") => any"),
        }
    }
}
