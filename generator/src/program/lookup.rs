//! From a name at a place to its symbol, through scopes, imports and exports.

use super::{Fault, FileId, Node, Program, Symbol, SymbolId};
use crate::diagnostics::limits::SOURCE_ERRORS;
use crate::diagnostics::{Code, did_you_mean};
use crate::syntax::{DeclarationKind, EXPORT_ASSIGNMENT, Export, Head, Ident, Imported, LocalId, Path, ScopeId};

/// One name may stand for a type, a value and a namespace at once.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Meaning {
    Type,
    Value,
    Namespace,
}

impl Meaning {
    pub fn covers(self, kind: &DeclarationKind) -> bool {
        match kind {
            DeclarationKind::Alias { .. } => self == Self::Type,
            DeclarationKind::Interface(interface) => {
                self == Self::Type || (self == Self::Value && interface.class.is_some())
            }
            DeclarationKind::Enum(_) => true,
            DeclarationKind::EnumMember { .. } => self != Self::Namespace,
            DeclarationKind::Namespace(_) | DeclarationKind::AmbientModule(_) => self != Self::Type,
            DeclarationKind::Variable(_)
            | DeclarationKind::Parameter(..)
            | DeclarationKind::Function(_)
            | DeclarationKind::UnreadFunction(_) => self == Self::Value,
            DeclarationKind::Global(_)
            | DeclarationKind::GlobalAlias
            | DeclarationKind::Import { .. }
            | DeclarationKind::Link(_) => false,
        }
    }

    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Type => "type",
            Self::Value => "value",
            Self::Namespace => "namespace",
        }
    }
}

type Found = Result<Option<SymbolId>, Fault>;

impl<'a> Program<'a> {
    /// The symbol that `path` names. For a value, also the steps that remain, which are properties of that value.
    pub fn resolve_path(&mut self, path: Node<'a, Path>, meaning: Meaning) -> Result<(SymbolId, &'a [Ident]), Fault> {
        let mut rest = &path.syntax.rest[..];
        let wanted =
            |rest: &[Ident]| if rest.is_empty() || meaning == Meaning::Value { meaning } else { Meaning::Namespace };
        let mut symbol = self.resolve_head(path, wanted(rest))?.ok_or_else(|| self.unknown_name(path, wanted(rest)))?;
        while let [step, remaining @ ..] = rest {
            match self.export(symbol, &step.name, wanted(remaining))? {
                Some(member) => (symbol, rest) = (member, remaining),
                None if meaning == Meaning::Value && self.symbol(symbol).file.is_none() => break,
                None => return Err(self.not_exported(symbol, path.with(step), wanted(remaining))),
            }
        }
        Ok((symbol, rest))
    }

    fn resolve_head(&mut self, path: Node<'a, Path>, meaning: Meaning) -> Found {
        match path.head {
            Head::Scope(scope) => self.lookup(path.file, scope, &path.syntax.first.name, meaning),
            Head::Import => {
                let module = self.import(path.with(&path.syntax.first))?;
                self.whole_module(module, meaning)
            }
            Head::Local(local) => {
                let symbol = self.local(path.file, local);
                self.with_meaning(symbol, meaning)
            }
            Head::This => Ok(None),
        }
    }

    pub fn local(&mut self, file: FileId, local: LocalId) -> SymbolId {
        if let Some(&known) = self.locals.get(&(file, local)) {
            return known;
        }
        let declarations: Vec<_> =
            self.module(file).locals[local.0 as usize].iter().map(|syntax| Node { file, syntax }).collect();
        let name = declarations.first().map_or("", |first| first.syntax.id.name.as_str());
        let symbol =
            self.add_symbol(Symbol { name, declarations: declarations.clone(), is_local: true, ..Symbol::default() });
        for declaration in declarations {
            if let DeclarationKind::Enum(scope) | DeclarationKind::Namespace(scope) = declaration.kind {
                self.bind_scope(file, scope, symbol, false);
            }
        }
        self.locals.insert((file, local), symbol);
        symbol
    }

    /// The symbols that a name may mean in `scope` and around it, nearest first; globals are not among them.
    pub(super) fn visible(&self, file: FileId, scope: ScopeId) -> impl Iterator<Item = &super::Table<'a>> {
        let file = self.file(file);
        let scopes = std::iter::successors(Some(scope), |scope| file.module.scopes[scope.0 as usize].parent);
        scopes.flat_map(move |scope| {
            let holder = if scope == ScopeId::TOP { self.file(file.whole) } else { file };
            let (private, owner) = &holder.scopes[scope.0 as usize];
            std::iter::once(private).chain((!self.is_global_holder(*owner)).then(|| &self.symbol(*owner).exports))
        })
    }

    pub(super) fn lookup(&mut self, file: FileId, scope: ScopeId, name: &'a str, meaning: Meaning) -> Found {
        Ok(match self.lookup_in_file(file, scope, name, meaning)? {
            None if self.is_expression_file(file) => Some(self.name_in_expression(name, meaning)?),
            None => self.global(name, meaning),
            found => found,
        })
    }

    pub(super) fn lookup_in_file(&mut self, file: FileId, scope: ScopeId, name: &'a str, meaning: Meaning) -> Found {
        let whole = self.file(file).whole;
        let is_visible = |this: &Self, symbol: SymbolId| {
            // What an augmentation sees of its module counts, even where that module only re-exports it.
            this.symbol(symbol).declarations.iter().any(|one| one.export != Export::Only || one.file != whole)
        };
        for skipped in 0.. {
            let candidates = self.visible(file, scope).filter_map(|table| table.get(name).copied());
            let Some(symbol) = candidates.filter(|&symbol| is_visible(self, symbol)).nth(skipped) else { break };
            if let Some(found) = self.with_meaning(symbol, meaning)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// `symbol` if it has that meaning itself, or else what it imports with that meaning.
    pub(super) fn with_meaning(&mut self, id: SymbolId, meaning: Meaning) -> Found {
        let symbol = self.symbol(id);
        if symbol.declarations.iter().any(|declaration| meaning.covers(&declaration.kind)) {
            return Ok(Some(id));
        }
        if let Some(&known) = self.aliases.get(&(id, meaning)) {
            return Ok(known);
        }
        let declarations = symbol.declarations.clone();
        // A cycle of imports finds nothing.
        self.aliases.insert((id, meaning), None);
        let followed =
            declarations.into_iter().find_map(|declaration| self.follow(declaration, meaning).transpose()).transpose();
        match followed {
            Ok(Some(_)) => self.aliases.insert((id, meaning), followed.clone()?),
            _ => self.aliases.remove(&(id, meaning)),
        };
        followed
    }

    fn follow(&mut self, declaration: Node<'a, crate::syntax::Declaration>, meaning: Meaning) -> Found {
        match &declaration.syntax.kind {
            DeclarationKind::GlobalAlias => self.whole_module(self.file(declaration.file).symbol, meaning),
            DeclarationKind::Import { from, what } => {
                let module = self.import(declaration.with(from))?;
                let Imported::Named(name) = what else { return self.whole_module(module, meaning) };
                match self.export(module, &name.name, meaning)? {
                    None if name.name == "default" && !self.symbol(module).exports.contains_key("default") => {
                        self.whole_module(module, meaning)
                    }
                    None if !self.exports_at_all(module, &name.name) => {
                        Err(self.not_exported(module, declaration.with(name), meaning))
                    }
                    found => Ok(found),
                }
            }
            DeclarationKind::Link(path) if let (Head::Scope(scope), []) = (path.head, &path.rest[..]) => {
                // Every meaning is tried in the file before any is tried among the globals, which may load much.
                let is_declared = self
                    .visible(declaration.file, scope)
                    .filter_map(|table| table.get(path.first.name.as_str()))
                    .any(|&found| self.symbol(found).declarations.iter().any(|one| one.export != Export::Only));
                if is_declared {
                    return self.lookup_in_file(declaration.file, scope, &path.first.name, meaning);
                }
                Ok(self.global(&path.first.name, meaning))
            }
            DeclarationKind::Link(path) => match self.resolve_path(declaration.with(path), meaning) {
                Ok((symbol, rest)) => {
                    Ok(Some(rest.iter().fold(symbol, |parent, step| self.property_symbol(parent, &step.name))))
                }
                Err(Fault::At { code: Code::UnknownName, .. }) => Ok(None),
                Err(fault) => Err(fault),
            },
            _ => Ok(None),
        }
    }

    fn property_symbol(&mut self, parent: SymbolId, name: &'a str) -> SymbolId {
        self.add_symbol(Symbol { name, parent: Some(parent), is_property: true, ..Symbol::default() })
    }

    fn exports_at_all(&mut self, module: SymbolId, name: &'a str) -> bool {
        [Meaning::Type, Meaning::Namespace, Meaning::Value]
            .into_iter()
            .any(|meaning| matches!(self.export(module, name, meaning), Ok(Some(_))))
    }

    /// What `import * as m` and `import m = require()` bind.
    fn whole_module(&mut self, module: SymbolId, meaning: Meaning) -> Found {
        // A CommonJS file exports its `@typedef`s beside what it assigns to `module.exports`.
        if meaning == Meaning::Namespace && self.symbol(module).file.is_some_and(|file| self.module(file).is_javascript)
        {
            return Ok(Some(module));
        }
        Ok(self.export_assignment(module, meaning)?.or((meaning != Meaning::Type).then_some(module)))
    }

    pub(super) fn export_assignment(&mut self, module: SymbolId, meaning: Meaning) -> Found {
        match self.symbol(module).exports.get(EXPORT_ASSIGNMENT) {
            Some(&assigned) => self.with_meaning(assigned, meaning),
            None => Ok(None),
        }
    }

    /// The file's symbol, unless it has syntax errors.
    pub(super) fn trusted(&self, file: FileId) -> Result<SymbolId, Fault> {
        match self.syntax_errors(file) {
            [] => Ok(self.file(file).symbol),
            errors => Err(Fault::Reported(errors.to_vec())),
        }
    }

    /// A member of a module, a namespace or an enum.
    pub fn export(&mut self, owner: SymbolId, name: &'a str, meaning: Meaning) -> Found {
        if self.is_global_holder(owner) {
            return Ok(self.global(name, meaning));
        }
        self.complete(owner);
        if let Some(&own) = self.symbol(owner).exports.get(name)
            && let Some(found) = self.with_meaning(own, meaning)?
        {
            return Ok(Some(found));
        }
        if !self.searching.insert((owner, name)) {
            return Ok(None);
        }
        let found = self.passed_on_export(owner, name, meaning);
        self.searching.remove(&(owner, name));
        found
    }

    /// An export that comes through `export =` or `export *`.
    fn passed_on_export(&mut self, owner: SymbolId, name: &'a str, meaning: Meaning) -> Found {
        if let Some(namespace) = self.export_assignment(owner, Meaning::Namespace)?
            && let Some(found) = self.export(namespace, name, meaning)?
        {
            return Ok(Some(found));
        }
        if name == "default" {
            return Ok(None);
        }
        if meaning == Meaning::Value
            && let Some(value) = self.export_assignment(owner, meaning)?
            && self
                .symbol(value)
                .declarations
                .iter()
                .any(|one| matches!(one.kind, DeclarationKind::Variable(_) | DeclarationKind::Interface(_)))
        {
            return Ok(Some(self.property_symbol(value, name)));
        }
        // Inside another search, a cycle may hide what comes first.
        let key = (self.searching.len() == 1).then_some((owner, name, meaning));
        if let Some(&known) = key.and_then(|key| self.names.passed_on.get(&key)) {
            return Ok(Some(known));
        }
        let mut first_fault = None;
        for position in self.stars_to_search(owner, name) {
            let star = self.symbol(owner).star_exports[position];
            if self.cannot_export(star, name) {
                continue;
            }
            let found = match self.import(star) {
                Ok(module) if self.is_untyped(module) => continue,
                imported => imported.and_then(|module| self.export(module, name, meaning)),
            };
            match found {
                Ok(None) => {}
                Err(fault) => _ = first_fault.get_or_insert(fault),
                Ok(Some(symbol)) => {
                    self.names.passed_on.extend(key.map(|key| (key, symbol)));
                    return Ok(Some(symbol));
                }
            }
        }
        first_fault.map_or(Ok(None), Err)
    }

    /// The names that a module or a namespace exports, in any meaning.
    pub fn export_names(&mut self, owner: SymbolId) -> Result<Vec<&'a str>, Fault> {
        self.complete(owner);
        let mut names = indexmap::IndexSet::<_, rustc_hash::FxBuildHasher>::default();
        let mut owners: indexmap::IndexSet<_> = [owner].into();
        let mut next = 0;
        while let Some(&current) = owners.get_index(next) {
            names.extend(
                self.symbol(current)
                    .exports
                    .keys()
                    .filter(|&&name| name != EXPORT_ASSIGNMENT && (next == 0 || name != "default")),
            );
            owners.extend(self.export_assignment(current, Meaning::Namespace)?);
            for star in self.symbol(current).star_exports.clone() {
                match self.import(star) {
                    Ok(module) => _ = owners.insert(module),
                    Err(fault) if self.is_gap_in_package(&fault) => self.gaps.push((fault, None)),
                    Err(fault) => return Err(fault),
                }
            }
            next += 1;
        }
        Ok(names.into_iter().collect())
    }

    /// A hint costs a search through every name, so those that no report will show get none.
    fn deserves_hint(&mut self) -> bool {
        self.names_missed += 1;
        self.names_missed <= SOURCE_ERRORS
    }

    fn unknown_name(&mut self, path: Node<'a, Path>, meaning: Meaning) -> Fault {
        let (name, site) = (path.first.name.as_str(), path.at(path.first.span));
        let missing = Fault::new(Code::UnknownName, format!("cannot find the {} `{name}`", meaning.noun()), site);
        if !self.deserves_hint() {
            return missing;
        }
        let scope = if let Head::Scope(scope) = path.head { scope } else { ScopeId::TOP };
        let advice = match self.has_compiler() {
            true => {
                "import it, or install the package that declares it; a global also needs its entry under `types` or `lib` in the tsconfig"
            }
            false => "import it, or install the package that declares it; the DOM's types come with `typescript`",
        };
        let standard = super::library::prelude().1.scopes[0].declarations.iter().map(|one| one.id.name.as_str());
        let keywords = ["string", "number", "boolean", "unknown"].into_iter().filter(|_| meaning == Meaning::Type);
        let standard = standard.filter(|other| !keywords.clone().any(|keyword| keyword.eq_ignore_ascii_case(other)));
        let globals = standard
            .chain(keywords.clone())
            .chain(self.index(super::reach::Layer::Program).globals.keys().map(String::as_str));
        let known = || self.visible(path.file, scope).flat_map(|table| table.keys().copied()).chain(globals.clone());
        if matches!(path.head, Head::Import) || known().any(|other| other == name) {
            let help = (meaning == Meaning::Type).then(|| format!("for the type of a value, write `typeof {name}`"));
            return Fault::new(Code::UnknownName, format!("`{name}` is not a {}", meaning.noun()), site)
                .with_help(help);
        }
        let meant = did_you_mean(name, known()).filter(|_| !self.is_gap_in_package(&missing));
        missing.with_help(meant.unwrap_or_else(|| advice.to_owned()))
    }

    fn not_exported(&mut self, owner: SymbolId, name: Node<'a, Ident>, meaning: Meaning) -> Fault {
        let owner_name = match self.symbol(owner).file {
            Some(file) => crate::diagnostics::display_path(&self.source(file).path),
            None => format!("`{}`", self.qualified_name(owner)),
        };
        let message = format!("{owner_name} exports no {} `{}`", meaning.noun(), name.name);
        let exported = if self.deserves_hint() { self.export_names(owner).unwrap_or_default() } else { Vec::new() };
        Fault::new(Code::UnknownName, message, name.at(name.span)).with_help(did_you_mean(&name.name, exported))
    }
}
