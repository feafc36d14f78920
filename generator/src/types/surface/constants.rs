//! Values that are known without running anything: the initial values of fields, and the arguments of their decorators.

use crate::diagnostics::limits::CONSTANT_DEPTH;
use crate::program::{Meaning, SymbolId};
use crate::syntax::{self, Call, DeclarationKind, Expr, ExprKind, FieldDetails, Imported, Keyword, MemberKind, Path};
use crate::types::*;

#[derive(Debug, Clone)]
pub enum Constant<'a> {
    /// A literal type, `null` or `undefined`.
    Scalar(TypeId),
    /// As it is written, with its slashes.
    RegExp(&'a str),
    List(Vec<Constant<'a>>),
    /// An object or an enum.
    Entries(Vec<(&'a str, Constant<'a>)>),
    Unknown,
}

pub struct Decorator<'a> {
    /// The package that it comes from, and its name there.
    pub package: &'a str,
    pub name: &'a str,
    pub arguments: Vec<Constant<'a>>,
    pub site: Site,
}

/// The package that a file is in.
fn package_of(path: &str) -> Option<&str> {
    let (_, inside) = path.rsplit_once("node_modules")?;
    let inside = inside.get(1..)?;
    let end = inside.match_indices(['/', '\\']).nth(usize::from(inside.starts_with('@')))?.0;
    Some(&inside[..end])
}

impl<'a> Evaluator<'a> {
    fn field_details(&self, property: &Property<'a>) -> Option<Node<'a, FieldDetails>> {
        let Site { file, span } = property.site.filter(|_| !property.is_retyped)?;
        Some(Node { file, syntax: self.program.module(file).fields.get(&span.start)? })
    }

    /// Whether an accessor can be read.
    pub fn has_getter(&self, accessor: &Property<'a>) -> bool {
        accessor.site.is_some() && !self.field_details(accessor).is_some_and(|details| details.is_write_only)
    }

    pub fn initial_value(&mut self, property: &Property<'a>) -> Option<Constant<'a>> {
        let details = self.field_details(property)?;
        Some(self.constant_value(details.with(details.syntax.initial.as_ref()?)))
    }

    /// The decorators of a class's field that come from packages.
    pub fn decorators(&mut self, property: &Property<'a>) -> Vec<Decorator<'a>> {
        let Some(details) = self.field_details(property) else { return Vec::new() };
        let decorator = |decorator: &'a syntax::Decorator| {
            let (package, name) = self.origin(details.with(&decorator.callee))?;
            let arguments = decorator.arguments.iter().map(|argument| self.constant_value(details.with(argument)));
            Some(Decorator { package, name, arguments: arguments.collect(), site: details.at(decorator.span) })
        };
        details.syntax.decorators.iter().filter_map(decorator).collect()
    }

    /// The package that declares a value, and its name there. Where that is not installed, the import tells.
    fn origin(&mut self, value: Node<'a, Expr>) -> Option<(&'a str, &'a str)> {
        let (path, member) = match &value.syntax.kind {
            ExprKind::Name(path, _) => (path, None),
            ExprKind::Member { object, key, .. }
                if let (ExprKind::Name(path, _), ExprKind::Literal(syntax::Literal::String(name))) =
                    (&object.kind, &key.kind) =>
            {
                (path, Some(name.as_str()))
            }
            _ => return None,
        };
        let declared = self.value_symbol(value.with(path), member).and_then(|symbol| {
            let file = self.program.declaration_site(symbol)?.file;
            Some((package_of(self.program.source(file).path.as_str())?, self.program.symbol(symbol).name))
        });
        declared.or_else(|| {
            let mut declarations = self.program.module(value.file).scopes[0].declarations.iter();
            match &declarations.find(|declaration| declaration.id.name == path.first.name)?.kind {
                DeclarationKind::Import { from, what: Imported::Named(name) } => {
                    Some((from.name.as_str(), member.unwrap_or(&name.name)))
                }
                DeclarationKind::Import { from, what: Imported::Namespace } => Some((from.name.as_str(), member?)),
                _ => None,
            }
        })
    }

    fn value_symbol(&mut self, path: Node<'a, Path>, member: Option<&'a str>) -> Option<SymbolId> {
        let (symbol, _) = self.program.resolve_path(path, Meaning::Value).ok()?;
        member.map_or(Some(symbol), |name| self.program.export(symbol, name, Meaning::Value).ok()?)
    }

    fn constant_value(&mut self, expr: Node<'a, Expr>) -> Constant<'a> {
        self.deeper(|this| this.compound_value(expr)).ok().flatten().unwrap_or(Constant::Unknown)
    }

    fn compound_value(&mut self, expr: Node<'a, Expr>) -> Option<Constant<'a>> {
        Some(match &expr.syntax.kind {
            ExprKind::RegExp => Constant::RegExp(self.program.source(expr.file).slice(expr.span)),
            ExprKind::Of(Keyword::Undefined) => Constant::Scalar(TypeId::UNDEFINED),
            ExprKind::AsConst(inner) | ExprKind::NonNull(inner) | ExprKind::Satisfies(inner, _) => {
                self.constant_value(expr.with(inner))
            }
            ExprKind::Array(items) => {
                let mut list = Vec::new();
                for item in items {
                    let ExprKind::Spread(spread) = &item.kind else {
                        list.push(self.constant_value(expr.with(item)));
                        continue;
                    };
                    let Constant::List(more) = self.constant_value(expr.with(spread)) else { return None };
                    self.spend(more.len() as u64);
                    list.extend(more);
                }
                Constant::List(list)
            }
            ExprKind::Object(members) => {
                let entry =
                    |member: &'a syntax::Member| match (self.member_key(expr.with(member), Env::EMPTY), &member.kind) {
                        (Ok((Key::Name(key), _)), MemberKind::Initialized(value)) => {
                            Some((key, self.constant_value(expr.with(value))))
                        }
                        _ => None,
                    };
                Constant::Entries(members.iter().map(entry).collect::<Option<_>>()?)
            }
            ExprKind::Name(path, _) => {
                let symbol = self.value_symbol(expr.with(path), None)?;
                self.named_value(symbol)?
            }
            ExprKind::Member { object, key, .. }
                if let Constant::Entries(entries) = self.constant_value(expr.with(object)) =>
            {
                let key = self.constant(expr.with(key))?;
                let key = self.text_of(key)?;
                entries.into_iter().rfind(|(name, _)| *name == key)?.1
            }
            ExprKind::Call(call) => self.listed_values(expr.with(call))?,
            _ => Constant::Scalar(self.constant(expr)?),
        })
    }

    /// An enum, a constant with a value, or the constants of a namespace.
    fn named_value(&mut self, symbol: SymbolId) -> Option<Constant<'a>> {
        let declarations = self.program.symbol(symbol).declarations.clone();
        let variable = declarations.iter().find_map(|declaration| match &declaration.syntax.kind {
            DeclarationKind::Variable(variable) if variable.is_const() => Some(declaration.with(&**variable)),
            _ => None,
        });
        if let Some(value) = variable.and_then(|variable| Some(variable.with(variable.syntax.value.as_deref()?))) {
            return Some(self.constant_value(value));
        }
        let ty = self.value_of(symbol, Env::EMPTY);
        Some(self.only_value(ty))
    }

    /// `Object.values(x)`.
    fn listed_values(&mut self, call: Node<'a, Call>) -> Option<Constant<'a>> {
        let [object] = &call.syntax.arguments[..] else { return None };
        let is_listing = self.program.source(call.file).slice(call.callee.span) == "Object.values";
        match self.constant_value(call.with(object)) {
            Constant::Entries(entries) if is_listing => {
                Some(Constant::List(entries.into_iter().map(|entry| entry.1).collect()))
            }
            _ => None,
        }
    }

    /// The one value of a type that is made of literals.
    pub fn only_value(&mut self, ty: TypeId) -> Constant<'a> {
        self.only_value_within(ty, CONSTANT_DEPTH)
    }

    fn only_value_within(&mut self, ty: TypeId, depth: usize) -> Constant<'a> {
        let value = self.deeper(|this| match this.kind(ty) {
            _ if depth == 0 => Constant::Unknown,
            kind if kind.is_unit() => Constant::Scalar(this.resolve(ty)),
            Type::Tuple { elements, .. } if elements.iter().all(|element| element.kind == ElementKind::Required) => {
                Constant::List(elements.iter().map(|element| this.only_value_within(element.ty, depth - 1)).collect())
            }
            Type::Shape { .. } | Type::Record { .. } | Type::Mapped { .. } | Type::Static { .. } => {
                let properties = this.members(ty).properties;
                let entry = |property: &Property<'a>| match property.key {
                    Key::Name(key) => Some((key, this.only_value_within(property.ty, depth - 1))),
                    Key::Symbol(_) => None,
                };
                Constant::Entries(properties.iter().filter_map(entry).collect())
            }
            _ => Constant::Unknown,
        });
        value.unwrap_or(Constant::Unknown)
    }

    /// An object type that may have any of the keys, where all of them can be the names of properties.
    pub fn dictionary(&mut self, key: TypeId, value: TypeId) -> Option<TypeId> {
        let key = if matches!(self.kind(key), Type::Any | Type::Unknown) { TypeId::STRING } else { key };
        let names = self.union([TypeId::STRING, TypeId::NUMBER]);
        let record = self.builtin("Record", &[key, value]);
        let partial = self.builtin("Partial", &[record]);
        let is_finite = self.leaves(key).into_iter().any(|leaf| self.kind(leaf).is_unit());
        let resolved = self.resolve(key);
        (self.is_error(resolved) || self.assignable(key, names) == Ok(true))
            .then(|| self.resolve(if is_finite { partial } else { record }))
    }
}
