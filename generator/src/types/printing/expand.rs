//! A type as plain, self-contained TypeScript, with everything that is computed worked out.

use std::fmt::Write;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use crate::diagnostics::Location;
use crate::diagnostics::limits::{ARGUMENT_DEPTH, INSTANCES_ON_A_PATH};
use crate::syntax::{is_identifier, jsdoc};
use crate::types::*;

/// A type whose text is longer than this is declared once under a name, which keeps the output linear.
const LONGEST_INLINE: usize = 4_000;

/// What the names of declarations are made from.
const NAME: Notation = Notation { longest: 400, is_tight: true };

/// Stands among the declarations for a global type that is used by its name.
const GLOBAL: &str = "(global)";

/// A member of an evaluated type.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Member {
    /// The property's name; for a symbol, the key in brackets.
    pub name: String,
    /// Its type as TypeScript, which may use the names that [`Expansion::text`] declares.
    pub type_text: String,
    /// Whether it may be absent.
    pub optional: bool,
    /// Whether it is `readonly`.
    pub readonly: bool,
    /// Its JSDoc comment without the stars, tags included.
    pub docs: Option<String>,
    /// Where it is declared.
    pub location: Option<Location>,
}

/// Evaluated types, as text and as data.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Expansion {
    /// A `.d.ts` file that declares the types and needs no other file.
    pub text: String,
    /// The members of the first type; for a union, those that all its alternatives have.
    pub members: Vec<Member>,
}

struct Expander<'e, 'a> {
    evaluator: &'e mut Evaluator<'a>,
    /// The text that stands for a type: the type itself, or its name.
    texts: FxHashMap<TypeId, String>,
    open: FxHashSet<TypeId>,
    /// By name; a declaration is empty while it is being printed.
    declarations: IndexMap<String, String>,
    errors: Vec<TypeId>,
    /// A generic signature has met a type that cannot be written without its declaration.
    needs_erasure: bool,
}

/// Fails with the error types that it met.
pub fn expand(evaluator: &mut Evaluator<'_>, roots: &[(String, TypeId)]) -> Result<Expansion, Vec<TypeId>> {
    let mut expander = Expander {
        evaluator,
        texts: FxHashMap::default(),
        open: FxHashSet::default(),
        declarations: IndexMap::new(),
        errors: Vec::new(),
        needs_erasure: false,
    };
    let names: Vec<_> = roots.iter().map(|(name, ty)| (expander.reserve(name), *ty)).collect();
    for (name, ty) in &names {
        let resolved = expander.identity(*ty);
        expander.texts.insert(*ty, name.clone());
        if expander.is_compound(resolved) {
            expander.texts.entry(resolved).or_insert_with(|| name.clone());
        }
    }
    for (name, ty) in names {
        expander.evaluator.start_root(expander.evaluator.site_of(ty));
        expander.declare_named(&name, ty);
    }
    let properties = roots.first().map_or(&[][..], |(_, ty)| expander.data_members(*ty));
    let members =
        properties.iter().filter(|property| is_listed(property)).map(|property| expander.member(property)).collect();
    if !expander.errors.is_empty() {
        return Err(expander.errors);
    }
    Ok(Expansion {
        text: expander.declarations.into_values().filter(|text| text != GLOBAL).collect::<Vec<_>>().join("\n"),
        members,
    })
}

fn is_listed(property: &Property<'_>) -> bool {
    property.is_public && matches!(property.kind, PropertyKind::Field | PropertyKind::Method)
}

/// Whether `text` has a `|`, `&` or `=>` outside all brackets and strings, or starts with an operator.
fn needs_parentheses(text: &str) -> bool {
    let (bytes, mut at, mut depth) = (text.as_bytes(), 0, 0);
    while at < bytes.len() {
        match bytes[at] {
            b'(' | b'[' | b'{' | b'<' => depth += 1,
            b'|' | b'&' | b'=' if depth == 0 => return true,
            b'=' => at += 1,
            b')' | b']' | b'}' | b'>' => depth -= 1,
            b'`' => return text.contains(['|', '&']),
            _ => at = crate::sources::json::end_of_string_or_comment(bytes, at).map_or(at, |end| end - 1),
        }
        at += 1;
    }
    text.starts_with("readonly ") || text.starts_with("keyof ")
}

impl<'a> Expander<'_, 'a> {
    fn reserve(&mut self, wish: &str) -> String {
        let words =
            wish.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '$').filter(|word| !word.is_empty()).take(4);
        let stem: String = words
            .enumerate()
            .map(|(index, word)| if index == 0 { word.to_owned() } else { Case::Capitalize.apply(word) })
            .collect();
        let stem = if is_identifier(&stem) { stem } else { "Shape".to_owned() };
        let mut candidates = std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem}{number}")));
        let name = candidates.find(|name| !self.declarations.contains_key(name)).unwrap_or_default();
        self.declarations.insert(name.clone(), String::new());
        name
    }

    fn data_members(&mut self, ty: TypeId) -> &'a [Property<'a>] {
        let is_record = |this: &mut Self, leaf| {
            let resolved = this.evaluator.resolve(leaf);
            this.is_compound(resolved) && this.evaluator.as_elements(leaf).is_none()
        };
        if self.evaluator.leaves(ty).into_iter().all(|leaf| is_record(self, leaf)) {
            self.evaluator.members(ty).properties
        } else {
            &[]
        }
    }

    fn is_compound(&self, resolved: TypeId) -> bool {
        self.evaluator.get(resolved).is_object()
            || matches!(self.evaluator.get(resolved), Type::Union(_) | Type::Intersection(_))
    }

    fn identity(&mut self, ty: TypeId) -> TypeId {
        self.evaluator.reduce(ty)
    }

    fn comment(&self, docs: impl IntoIterator<Item = Doc<'a>>) -> Option<String> {
        let text = |doc: Doc<'a>| {
            let source = &self.evaluator.program.source(doc.site.file).text;
            if doc.is_inherited {
                jsdoc::parse(source, doc.site.span).description
            } else {
                jsdoc::full_text(source, doc.site.span)
            }
        };
        let texts: Vec<_> = docs.into_iter().flat_map(Doc::chain).map(text).filter(|text| !text.is_empty()).collect();
        // Text after a tag would become part of that tag, so later comments give only their tags.
        let tags = texts
            .iter()
            .skip(1)
            .filter_map(|text| text.lines().position(|line| line.starts_with('@')).map(|at| text.lines().skip(at)));
        Some(texts.first()?.lines().chain(tags.flatten()).collect::<Vec<_>>().join("\n"))
    }

    fn declare_named(&mut self, name: &str, ty: TypeId) {
        let (mut docs, mut body) = (Vec::new(), ty);
        if let Type::Named { symbol, .. } = self.evaluator.get(ty) {
            docs.extend(self.evaluator.symbol_doc(symbol));
            body = self.evaluator.step(ty).unwrap_or(ty);
        }
        let text = self.written_out(body, true);
        self.declarations[name] = format!("{}export type {name} = {text};\n", comment_block(self.comment(docs)));
    }

    fn text(&mut self, ty: TypeId) -> String {
        self.written_out(ty, false)
    }

    /// `is_body` is set for the right side of a declaration, which must not be just its own name.
    fn written_out(&mut self, written: TypeId, is_body: bool) -> String {
        let resolved = self.identity(written);
        if self.evaluator.is_error(resolved) {
            self.errors.push(resolved);
            return String::new();
        }
        let ty = self.evaluator.without_docs(written, &mut Vec::new());
        // A comment may hold constraints, so a type that has one keeps its name.
        if let Type::Named { symbol, .. } = self.evaluator.get(ty)
            && !self.evaluator.has_params(ty)
            && (self.texts.contains_key(&ty) || (self.evaluator.symbol_doc(symbol).is_some() && self.keeps_comment(ty)))
        {
            if !self.texts.contains_key(&ty) {
                let wish = self.evaluator.print(ty, NAME).text;
                let name = self.reserve(&wish);
                self.texts.insert(ty, name.clone());
                self.declare_named(&name, ty);
            }
            return self.texts[&ty].clone();
        }
        if !self.is_compound(resolved) || is_body || self.evaluator.has_params(resolved) {
            return self.structure(ty, resolved);
        }
        if let Some(known) = self.texts.get(&resolved) {
            return known.clone();
        }
        if self.open.contains(&resolved) {
            return self.name_for(ty, resolved);
        }
        self.open.insert(resolved);
        let text = self.structure(ty, resolved);
        self.open.remove(&resolved);
        if text.len() <= LONGEST_INLINE && !self.texts.contains_key(&resolved) {
            self.texts.insert(resolved, text.clone());
            return text;
        }
        let name = self.name_for(ty, resolved);
        self.declarations[&name] = format!("export type {name} = {text};\n");
        name
    }

    /// A generic helper's comment is about the helper.
    fn keeps_comment(&self, named: TypeId) -> bool {
        matches!(self.evaluator.get(named), Type::Named { symbol, arguments, .. } if arguments.is_empty() || !self.evaluator.is_helper(symbol))
    }

    fn name_for(&mut self, written: TypeId, resolved: TypeId) -> String {
        if !self.texts.contains_key(&resolved) {
            let is_named = matches!(self.evaluator.get(written), Type::Named { .. } | Type::Instance { .. });
            let wish = if is_named { self.evaluator.print(written, NAME).text } else { String::new() };
            let name = self.reserve(&wish);
            self.texts.insert(resolved, name);
        }
        self.texts[&resolved].clone()
    }

    fn operand(&mut self, ty: TypeId) -> String {
        let text = self.text(ty);
        if needs_parentheses(&text) { format!("({text})") } else { text }
    }

    fn structure(&mut self, written: TypeId, ty: TypeId) -> String {
        if self.errors.iter().any(|&error| self.evaluator.is_dead_end(error)) || self.needs_erasure {
            return String::new();
        }
        if self.evaluator.argument_depth(ty) > ARGUMENT_DEPTH || self.open.len() > INSTANCES_ON_A_PATH as usize {
            let site = self.evaluator.site_of(written);
            self.errors.push(self.evaluator.error(Fault::new(Code::Limit, "this type grows without end", site)));
            return String::new();
        }
        match self.evaluator.get(ty) {
            Type::Literal(Literal::Number(bits)) if !f64::from_bits(bits).is_finite() => "number".to_owned(),
            _ if let Some(text) = self.evaluator.atom_text(ty) => text,
            Type::EnumMember { value, .. } => self.text(value),
            Type::UniqueSymbol(site) => format!("typeof {}", self.symbol_name(ty, site)),
            Type::Union(members) => {
                let mut texts: Vec<_> = members.iter().map(|&member| self.operand(member)).collect();
                if let (Some(yes), Some(no)) =
                    (texts.iter().position(|text| text == "true"), texts.iter().position(|text| text == "false"))
                {
                    texts[yes] = "boolean".to_owned();
                    texts.remove(no);
                }
                texts.join(" | ")
            }
            Type::Intersection(parts) if !parts.iter().all(|&part| self.is_plain_object(part)) => {
                parts.iter().map(|&part| self.operand(part)).collect::<Vec<_>>().join(" & ")
            }
            Type::Array { element, readonly } => {
                format!("{}{}[]", if readonly { "readonly " } else { "" }, self.operand(element))
            }
            Type::Tuple { elements, readonly } => {
                format!("{}[{}]", if readonly { "readonly " } else { "" }, self.elements(elements))
            }
            Type::Template { texts, holes } => {
                let escaped =
                    |text: &str| quoted(text)[1..quoted(text).len() - 1].replace('`', "\\`").replace("${", "\\${");
                let rest: String = holes
                    .iter()
                    .zip(&texts[1..])
                    .map(|(&hole, text)| format!("${{{}}}{}", self.text(hole), escaped(text)))
                    .collect();
                format!("`{}{rest}`", escaped(texts[0]))
            }
            Type::Cased(case, inner) => format!("{case:?}<{}>", self.text(inner)),
            Type::Keyof(inner) => format!("keyof {}", self.operand(inner)),
            Type::Indexed(object, key) => format!("{}[{}]", self.operand(object), self.text(key)),
            Type::Instance { symbol, env } if self.is_standard(ty) => {
                let arguments: Vec<_> = self
                    .evaluator
                    .instance_arguments(symbol, env)
                    .into_iter()
                    .map(|argument| self.text(argument))
                    .collect();
                let name = self.evaluator.program.qualified_name(symbol);
                // A declaration of ours may have taken the name, or may not take it from now on.
                let is_taken =
                    !self.declarations.entry(name.clone()).or_insert_with(|| GLOBAL.to_owned()).starts_with(GLOBAL);
                let name = if is_taken { format!("globalThis.{name}") } else { name };
                if arguments.is_empty() { name } else { format!("{name}<{}>", arguments.join(", ")) }
            }
            Type::Instance { .. } | Type::Mapped { .. } | Type::Conditional { .. } if self.evaluator.has_params(ty) => {
                self.needs_erasure = true;
                String::new()
            }
            _ if let Some(list) = self.evaluator.list_base(ty) => self.text(list),
            _ => self.object(ty),
        }
    }

    fn is_standard(&self, ty: TypeId) -> bool {
        self.evaluator.site_of(ty).is_some_and(|site| self.evaluator.program.is_standard(site.file))
    }

    /// Whether an intersection's member can be merged with the others into one object type.
    fn is_plain_object(&mut self, ty: TypeId) -> bool {
        let resolved = self.evaluator.resolve(ty);
        let kind = self.evaluator.get(resolved);
        kind.is_object()
            && !(matches!(kind, Type::Instance { .. }) && self.is_standard(resolved))
            && !self.evaluator.is_generic(ty)
            && self.evaluator.members(ty).indexes.is_empty()
    }

    fn elements(&mut self, elements: &[Element<'a>]) -> String {
        let is_labelled = elements.iter().all(|element| element.label.is_some());
        let element = |(index, element): (usize, &Element<'a>)| {
            let label =
                element.label.filter(|label| is_identifier(label)).map_or_else(|| format!("arg{index}"), str::to_owned);
            match (element.kind, is_labelled) {
                (ElementKind::Required, true) => format!("{label}: {}", self.text(element.ty)),
                (ElementKind::Required, false) => self.text(element.ty),
                (ElementKind::Optional, true) => format!("{label}?: {}", self.text(element.ty)),
                (ElementKind::Optional, false) => format!("{}?", self.operand(element.ty)),
                (kind, _) => {
                    let label = if is_labelled { format!("{label}: ") } else { String::new() };
                    format!(
                        "...{label}{}{}",
                        self.operand(element.ty),
                        if kind == ElementKind::Rest { "[]" } else { "" }
                    )
                }
            }
        };
        elements.iter().enumerate().map(element).collect::<Vec<_>>().join(", ")
    }

    /// The expression for a unique symbol, which is declared on first use.
    fn symbol_name(&mut self, ty: TypeId, site: Site) -> String {
        if let Some(known) = self.texts.get(&ty) {
            return known.clone();
        }
        // The site is the constant's name, or the `unique symbol` after it.
        let text = &self.evaluator.program.source(site.file).text[..site.span.end as usize];
        let before = text
            .trim_end_matches("symbol")
            .trim_end()
            .strip_suffix("unique")
            .map_or(text, |rest| rest.trim_end_matches([':', ' ']));
        let wish = before.rsplit(|c: char| !c.is_alphanumeric() && c != '_' && c != '$').next().unwrap_or_default();
        if self.evaluator.program.is_standard(site.file) {
            return format!("Symbol.{wish}");
        }
        let name = self.reserve(wish);
        self.declarations[&name] = format!("export declare const {name}: unique symbol;\n");
        self.texts.insert(ty, name.clone());
        name
    }

    fn member(&mut self, property: &Property<'a>) -> Member {
        let mut docs = Vec::new();
        self.evaluator.without_docs(property.ty, &mut docs);
        let carried =
            docs.into_iter().filter(|(_, role)| *role != Role::Narrowed).map(|(doc, _)| doc).collect::<Vec<_>>();
        Member {
            name: match property.key {
                Key::Name(name) => name.to_owned(),
                Key::Symbol(symbol) => format!("[{}]", self.text(symbol).trim_start_matches("typeof ")),
            },
            type_text: {
                let ty = if property.optional { self.evaluator.without_undefined(property.ty) } else { property.ty };
                self.text(ty)
            },
            optional: property.optional,
            readonly: property.readonly,
            docs: self.comment(carried).or_else(|| self.comment(property.doc)),
            location: property.site.and_then(|site| self.evaluator.program.locate(site)),
        }
    }

    fn signature(&mut self, signature: &Signature<'a>, arrow: &str) -> String {
        let param = |&param: &TypeId| {
            let constraint =
                self.evaluator.constraint(param).map(|constraint| format!(" extends {}", self.text(constraint)));
            self.text(param) + &constraint.unwrap_or_default()
        };
        let params: Vec<_> = signature.type_params.iter().map(param).collect();
        let generics = if params.is_empty() { String::new() } else { format!("<{}>", params.join(", ")) };
        let mut parameters = self.evaluator.parameter_elements(signature);
        for parameter in &mut parameters {
            parameter.label.get_or_insert("");
        }
        let this = signature.this.map(|ty| Element { ty, kind: ElementKind::Required, label: Some("this") });
        let returns = match (signature.predicate, signature.params) {
            (Some(predicate), [only]) if is_identifier(only.name) => {
                format!("{} is {}", only.name, self.text(predicate))
            }
            _ => self.text(signature.returns),
        };
        let text = format!("{generics}({}){arrow}{returns}", self.elements(&[this.as_slice(), &parameters].concat()));
        if params.is_empty() || !std::mem::take(&mut self.needs_erasure) {
            return text;
        }
        let erased = self.evaluator.base_signature(signature);
        self.signature(&erased, arrow)
    }

    fn object(&mut self, ty: TypeId) -> String {
        let members = self.evaluator.members(ty);
        self.errors.extend(members.errors);
        let is_bare = members.properties.is_empty() && members.indexes.is_empty();
        match (members.calls, members.constructs) {
            ([only], []) if is_bare => return self.signature(only, " => "),
            ([], [only]) if is_bare => {
                return format!(
                    "{}new {}",
                    if only.is_abstract { "abstract " } else { "" },
                    self.signature(only, " => ")
                );
            }
            _ => {}
        }
        let mut body = String::new();
        for (prefix, signature) in
            members.calls.iter().map(|one| ("", one)).chain(members.constructs.iter().map(|one| ("new ", one)))
        {
            let _ = writeln!(body, "{prefix}{};", self.signature(signature, ": "));
        }
        for index in members.indexes {
            let _ = writeln!(
                body,
                "{}[key: {}]: {};",
                if index.readonly { "readonly " } else { "" },
                self.text(index.key),
                self.text(index.value)
            );
        }
        for property in members.properties.iter().filter(|property| is_listed(property)) {
            let member = self.member(property);
            let is_plain = is_identifier(&member.name)
                || property.is_numeric && !member.name.starts_with('-')
                || matches!(property.key, Key::Symbol(_));
            let name = format!(
                "{}{}",
                if is_plain { member.name } else { quoted(&member.name) },
                if member.optional { "?" } else { "" }
            );
            body += &comment_block(member.docs);
            if property.kind == PropertyKind::Method {
                let method = self.evaluator.without_undefined(property.ty);
                let name = if name == "new" { quoted(&name) } else { name };
                self.evaluator
                    .members(method)
                    .calls
                    .iter()
                    .for_each(|overload| _ = writeln!(body, "{name}{};", self.signature(overload, ": ")));
            } else {
                let _ =
                    writeln!(body, "{}{name}: {};", if member.readonly { "readonly " } else { "" }, member.type_text);
            }
        }
        if body.is_empty() { "{}".to_owned() } else { format!("{{\n  {}\n}}", body.trim_end().replace('\n', "\n  ")) }
    }
}

fn comment_block(text: Option<String>) -> String {
    match text {
        None => String::new(),
        Some(text) if !text.contains('\n') => format!("/** {text} */\n"),
        Some(text) => format!(
            "/**\n{} */\n",
            text.lines().map(|line| format!(" * {line}").trim_end().to_owned() + "\n").collect::<String>()
        ),
    }
}
