//! Looking through wrappers: one step at a time, or all the way to a normal form.

use smallvec::SmallVec;

use super::store::Progress;
use crate::diagnostics::limits::{PROVENANCE_DEPTH, TAIL_STEPS};
use crate::types::*;

impl<'a> Evaluator<'a> {
    /// What a wrapper wraps; `None` for any other type.
    pub fn step(&mut self, ty: TypeId) -> Option<TypeId> {
        let kind = self.get(ty);
        match kind {
            Type::Documented { inner, .. } | Type::Fresh(inner) | Type::NoInfer(inner) => return Some(inner),
            Type::Missing(_) => return Some(TypeId::ANY),
            Type::Uninferred(_) => return Some(TypeId::UNKNOWN),
            Type::Boolean => return Some(self.intern(Type::Union(&[TypeId::TRUE, TypeId::FALSE]))),
            Type::Named { .. } | Type::Lazy(_) => {}
            _ => return None,
        }
        match self.store.entry(ty).stepped {
            Progress::Done(known) => return Some(known),
            Progress::Started => return Some(self.circular(ty)),
            Progress::NotStarted => self.store.entry(ty).stepped = Progress::Started,
        }
        let outer_site = self.budget.site;
        self.budget.site = self.site_of(ty).filter(|site| !self.program.is_standard(site.file)).or(outer_site);
        let result = self.deeper(|this| match kind {
            Type::Named { symbol, arguments, outer } => this.expand_named(symbol, arguments, outer),
            Type::Lazy(thunk) => this.outside_loops(|this| this.run(thunk)),
            _ => ty,
        });
        self.budget.site = outer_site;
        self.store.entry(ty).stepped = result.map_or(Progress::NotStarted, Progress::Done);
        Some(result.unwrap_or_else(|error| error))
    }

    fn run(&mut self, thunk: Thunk<'a>) -> TypeId {
        match thunk {
            Thunk::Node(node, env) => self.eval(node, env),
            Thunk::Initialized { value, env, widen } => self.initialized_type(value, env, widen),
            Thunk::Constructed { constructor, key, env } => self.constructed_type(constructor, key, env),
            Thunk::Returned(function, env) => self.infer_return(function, env),
            Thunk::Value(symbol, env) => self.compute_value(symbol, env),
            Thunk::MappedValue { node, env, strip_undefined } => self.mapped_value(node, env, strip_undefined),
            Thunk::ReverseMapped { value, pattern } => self.reverse_mapped_type(value, pattern),
            Thunk::Meet(types) => self.meet(types),
        }
    }

    /// Where a type is declared or written.
    pub fn site_of(&self, ty: TypeId) -> Option<Site> {
        match self.get(ty) {
            Type::Named { symbol, .. }
            | Type::Instance { symbol, .. }
            | Type::Static { symbol, .. }
            | Type::EnumMember { symbol, .. }
            | Type::Lazy(Thunk::Value(symbol, _)) => self.program.declaration_site(symbol),
            Type::Lazy(Thunk::Node(node, _)) => Some(node.at(node.span)),
            Type::Lazy(Thunk::Initialized { value, .. }) => Some(value.at(value.span)),
            Type::Lazy(Thunk::Returned(function, _) | Thunk::Constructed { constructor: function, .. })
            | Type::Function { overloads: &[function, ..], .. } => Some(function.at(function.span)),
            Type::Lazy(Thunk::MappedValue { node, .. }) | Type::Mapped { node, .. } => Some(node.at(node.span)),
            Type::Signed { signature, .. } => signature.node.map(|function| function.at(function.span)),
            Type::Shape { node, .. } => Some(node.at(node.span)),
            Type::Conditional { node, .. } => Some(node.at(node.span)),
            Type::Param { file, id, .. } => self.type_param(file, id).map(|param| param.at(param.span)),
            _ => None,
        }
    }

    pub(in crate::types) fn circular(&mut self, ty: TypeId) -> TypeId {
        let subject = match self.get(ty) {
            Type::Named { symbol, .. }
            | Type::Instance { symbol, .. }
            | Type::Static { symbol, .. }
            | Type::Lazy(Thunk::Value(symbol, _)) => {
                format!("`{}`", self.program.symbol(symbol).name)
            }
            _ => "this type".to_owned(),
        };
        let site = self.site_of(ty).filter(|site| !self.program.is_standard(site.file)).or(self.budget.site);
        let error = self.error(Fault::new(Code::Circular, format!("{subject} circularly references itself"), site));
        if self.budget.is_speculating {
            self.budget.aborted.get_or_insert(error);
        }
        error
    }

    /// `ty` with what is lazy at its top worked out, and its names and comments kept.
    pub fn force(&mut self, written: TypeId) -> TypeId {
        if !matches!(self.get(written), Type::Lazy(_) | Type::Documented { .. }) {
            return written;
        }
        if let Some(known) = self.store.entry(written).forced {
            return known;
        }
        let (mut ty, mut docs) = (written, Vec::new());
        // Thunks can lead to each other without end: `const a = b, b = a`.
        for _ in 0..TAIL_STEPS {
            match self.get(ty) {
                Type::Lazy(_) => {}
                Type::Documented { doc, role, .. } => docs.push((doc, role)),
                kind => {
                    let forced = self.with_docs(ty, docs);
                    // An error may be that of a step which is still under way.
                    self.store.entry(written).forced = (!matches!(kind, Type::Error(_))).then_some(forced);
                    return forced;
                }
            }
            ty = self.step(ty).unwrap_or(ty);
        }
        self.resolve(ty)
    }

    /// `force`, with the comments taken off into `docs`, the outermost first.
    pub fn without_docs(&mut self, ty: TypeId, docs: &mut Vec<(Doc<'a>, Role)>) -> TypeId {
        let mut bare = self.force(ty);
        while let Type::Documented { doc, role, inner } = self.get(bare) {
            docs.push((doc, role));
            bare = inner;
        }
        bare
    }

    pub fn with_docs(&mut self, ty: TypeId, docs: Vec<(Doc<'a>, Role)>) -> TypeId {
        docs.into_iter().rev().fold(ty, |inner, (doc, role)| self.documented(Some(doc), role, inner))
    }

    /// The type itself, with no wrapper at its top, and in normal form if it is a union.
    ///
    /// A chain of aliases is followed in a loop, which is what lets a conditional type recurse in tail position.
    #[inline]
    pub fn resolve(&mut self, ty: TypeId) -> TypeId {
        if let Progress::Done(known) = self.store.entry(ty).resolved { known } else { self.resolve_anew(ty) }
    }

    #[inline(never)]
    fn resolve_anew(&mut self, ty: TypeId) -> TypeId {
        let (mut chain, mut current, mut calls) = (SmallVec::<[_; 8]>::new(), ty, 0);
        let result = loop {
            match self.store.entry(current).resolved {
                Progress::Done(known) => break Ok(known),
                Progress::Started => break Ok(self.circular(current)),
                Progress::NotStarted => self.store.entry(current).resolved = Progress::Started,
            }
            chain.push(current);
            calls += u32::from(matches!(self.get(current), Type::Named { arguments: [_, ..], .. }));
            // A step of the user's may pass through a helper or two.
            if calls > TAIL_STEPS * 3 {
                let site =
                    self.site_of(current).filter(|site| !self.program.is_standard(site.file)).or(self.budget.site);
                let message = format!("this type recurses more than {TAIL_STEPS} times, and may be endless");
                break Ok(self.error(Fault::new(Code::Limit, message, site)));
            }
            match (self.step(current), self.get(current)) {
                (Some(next), _) => current = next,
                (None, Type::Union(members)) => break self.deeper(|this| this.normalize_union(members)),
                (None, _) => break Ok(current),
            }
        };
        let progress =
            result.ok().filter(|_| self.budget.aborted.is_none()).map_or(Progress::NotStarted, Progress::Done);
        for link in chain.into_iter().chain(result.ok().filter(|_| self.budget.aborted.is_none())) {
            self.store.entry(link).resolved = progress;
        }
        result.unwrap_or_else(|error| error)
    }

    /// What `ty` is once it is [resolved](Self::resolve).
    pub fn kind(&mut self, ty: TypeId) -> Type<'a> {
        let resolved = self.resolve(ty);
        self.get(resolved)
    }

    /// `ty` without provenance, also in its arguments. Types with the same result are the same type.
    pub fn erase(&mut self, ty: TypeId) -> TypeId {
        self.erase_to(ty, PROVENANCE_DEPTH)
    }

    fn erase_to(&mut self, ty: TypeId, depth: u8) -> TypeId {
        if let Some(&known) = self.store.erased.get(&(ty, depth)) {
            return known;
        }
        let resolved = match self.store.entry(ty).resolved {
            Progress::Done(known) if depth > 0 => Some(known),
            Progress::NotStarted if depth > 0 => self.speculate(|this| this.resolve(ty)),
            _ => None,
        };
        let Some(resolved) = resolved.filter(|&resolved| !self.is_error(resolved)) else { return ty };
        let erased = match self.get(resolved) {
            Type::Union(members) => {
                let mut members: Vec<_> = members.iter().map(|&member| self.erase_to(member, depth)).collect();
                members.sort_unstable();
                let members = self.alloc(&members);
                self.intern(Type::Union(members))
            }
            Type::Param { .. } => resolved,
            Type::Intersection(_) => self.map_parts(resolved, &mut |this, part| this.erase_to(part, depth)),
            _ => self.map_parts(resolved, &mut |this, part| this.erase_to(part, depth - 1)),
        };
        self.store.erased.insert((ty, depth), erased);
        erased
    }

    /// Like `has_params`, without counting what a lazy type merely has in scope.
    pub(in crate::types) fn mentions_params(&mut self, ty: TypeId) -> bool {
        self.has_params(ty) && {
            let resolved = self.resolve(ty);
            self.has_params(resolved)
        }
    }

    /// Whether operators on `ty` must wait until its free parameters are known (`isGenericType`).
    pub fn is_generic(&mut self, ty: TypeId) -> bool {
        if !self.has_params(ty) {
            return false;
        }
        match self.kind(ty) {
            kind if kind.is_deferred() => true,
            Type::Union(parts) | Type::Intersection(parts) | Type::Template { holes: parts, .. } => {
                parts.iter().any(|&part| self.is_generic(part))
            }
            Type::Cased(_, inner) => self.is_generic(inner),
            Type::Tuple { elements, .. } => elements.iter().any(|element| element.kind == ElementKind::Spread),
            Type::Mapped { node, env } => {
                let keys = self.eval(node.with(&node.syntax.keys), env);
                self.is_generic(keys)
            }
            _ => false,
        }
    }
}
