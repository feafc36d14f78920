//! Two instances of one generic are compared by their arguments, which spares a walk through all their members.
//!
//! A parameter's variance is measured once, by comparing instances for two markers of which one extends the other.

use super::*;
use crate::program::FileId;
use crate::syntax::TypeParamId;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Variance {
    Covariant,
    Contravariant,
    Invariant,
    Bivariant,
    /// The parameter is not used.
    Independent,
}

#[derive(Clone, Copy)]
struct Measured {
    variance: Variance,
    /// Arguments that are not related prove nothing, as with a mapped type over the parameter.
    is_unreliable: bool,
}

/// An interface, a class, or an object type that an alias with these parameters stands for.
#[derive(Clone, Copy)]
struct Generic<'a> {
    instance: Type<'a>,
    file: FileId,
    params: &'a [TypeParamId],
}

#[derive(Default)]
pub struct Variances {
    /// By the parameter's key.
    measured: FxHashMap<TypeId, Measured>,
    /// The first parameters of the generics that are being measured.
    open: Vec<TypeId>,
    is_unreliable: bool,
}

impl<'a> Evaluator<'a> {
    /// The generic that a resolved type is an instance of, and the environment that holds its arguments.
    fn generic_of(&self, ty: TypeId) -> Option<(Generic<'a>, Env)> {
        let (instance, env, (file, params)) = match self.get(ty) {
            Type::Instance { symbol, env } if !self.program.symbol(symbol).is_local => {
                (Type::Instance { symbol, env: Env::EMPTY }, env, self.type_params_of(symbol))
            }
            Type::Shape { node, env } => {
                (Type::Shape { node, env: Env::EMPTY }, env, (node.file, &*node.syntax.alias_params))
            }
            _ => return None,
        };
        (!params.is_empty()).then_some((Generic { instance, file, params }, env))
    }

    /// For two instances of one generic: each pair of arguments, with the parameter's position.
    pub(in crate::types) fn paired_arguments(
        &mut self,
        source: TypeId,
        target: TypeId,
    ) -> Option<Vec<(TypeId, TypeId)>> {
        let ((generic, from), (other, to)) = self.generic_of(source).zip(self.generic_of(target))?;
        let pair = |&id: &TypeParamId| (self.argument(from, generic.file, id), self.argument(to, generic.file, id));
        (generic.instance == other.instance).then(|| generic.params.iter().map(pair).collect())
    }

    /// Of the parameter at `index` of the generic that `ty` is an instance of; `None` while that is being measured.
    pub(in crate::types) fn variance(&mut self, ty: TypeId, index: usize) -> Option<Variance> {
        Some(self.measured(self.generic_of(ty)?.0, index)?.variance)
    }

    fn measured(&mut self, generic: Generic<'a>, index: usize) -> Option<Measured> {
        let declared = self.type_param(generic.file, generic.params[index])?;
        let stated = match (declared.is_in, declared.is_out) {
            (true, true) => Some(Variance::Invariant),
            (true, false) => Some(Variance::Contravariant),
            (false, true) => Some(Variance::Covariant),
            (false, false) => None,
        };
        let [first, key] = [0, index].map(|index| self.param_key(generic.file, generic.params[index]));
        let known = stated.map(|variance| Measured { variance, is_unreliable: false });
        let known = known.or_else(|| self.relations.variances.measured.get(&key).copied());
        if known.is_some() || self.relations.variances.open.contains(&first) {
            return known;
        }
        self.relations.variances.open.push(first);
        let outer_doubt = std::mem::take(&mut self.relations.variances.is_unreliable);
        let outer = (std::mem::take(&mut self.relations.open), std::mem::take(&mut self.relations.tentative));
        let variance = self.speculate(|this| this.measure(generic, index)).and_then(Result::ok);
        (self.relations.open, self.relations.tentative) = outer;
        let is_unreliable = std::mem::replace(&mut self.relations.variances.is_unreliable, outer_doubt);
        self.relations.variances.open.pop();
        // What cannot be measured is left to the members.
        let measured = Measured {
            variance: variance.unwrap_or(Variance::Invariant),
            is_unreliable: is_unreliable || variance.is_none(),
        };
        self.relations.variances.measured.insert(key, measured);
        Some(measured)
    }

    fn measure(&mut self, generic: Generic<'a>, index: usize) -> Result<Variance, TypeId> {
        let Generic { file, params, .. } = generic;
        let mut arguments = self.open_params(Env::EMPTY, file, params).0;
        let [wide, narrow, other] = [Env::WIDE_MARKER, Env::NARROW_MARKER, Env::OTHER_MARKER].map(|env| {
            arguments[index] = self.intern(Type::Param { file, id: params[index], env });
            let env = self.bind_params(Env::EMPTY, file, params, &arguments);
            let mut instance = generic.instance;
            if let Type::Instance { env: own, .. } | Type::Shape { env: own, .. } = &mut instance {
                *own = env;
            }
            self.intern(instance)
        });
        let mut fits = |source, target| {
            self.members_related(Pair { source, target, relation: Relation::Assignable, is_part: true })
        };
        Ok(match (fits(narrow, wide)?, fits(wide, narrow)?) {
            (true, true) if fits(other, wide)? => Variance::Independent,
            (true, true) => Variance::Bivariant,
            (true, false) => Variance::Covariant,
            (false, true) => Variance::Contravariant,
            (false, false) => Variance::Invariant,
        })
    }

    /// Notes that the variance being measured passes through a type that does not keep its argument's order.
    pub(super) fn mark_unreliable(&mut self, ty: TypeId) {
        self.relations.variances.is_unreliable |= self.has_params(ty);
    }

    /// Two instances of one generic, by their arguments; `None` where only their members can tell (`relateVariances`).
    pub(super) fn arguments_related(
        &mut self,
        source: TypeId,
        target: TypeId,
        relation: Relation,
    ) -> Result<Option<bool>, TypeId> {
        let Some((pairs, (generic, _))) = self.paired_arguments(source, target).zip(self.generic_of(source)) else {
            return Ok(None);
        };
        for (index, (a, b)) in pairs.into_iter().enumerate() {
            // These fit whatever the variance is, so it need not be measured.
            let is_any =
                |this: &mut Self, ty, other| this.resolve(ty) == TypeId::ANY && this.resolve(other) != TypeId::NEVER;
            if a == b
                || (relation == Relation::Assignable && (is_any(self, b, a) || is_any(self, a, b)))
                || self.erase(a) == self.erase(b)
            {
                continue;
            }
            let Some(Measured { variance, is_unreliable }) = self.measured(generic, index) else {
                // A generic that mentions itself says nothing new about its own variance.
                return Ok((self.has_params(source) || self.has_params(target)).then_some(true));
            };
            self.relations.variances.is_unreliable |= is_unreliable && self.has_params(a);
            let fits = match variance {
                Variance::Covariant => self.related(a, b, relation)?,
                Variance::Contravariant => self.related(b, a, relation)?,
                Variance::Invariant => self.related(a, b, relation)? && self.related(b, a, relation)?,
                Variance::Bivariant => self.related(b, a, relation)? || self.related(a, b, relation)?,
                Variance::Independent => true,
            };
            if !fits {
                // A result of `void` takes anything, which an argument cannot show.
                let is_open = is_unreliable || (variance == Variance::Covariant && self.resolve(b) == TypeId::VOID);
                return Ok((!is_open).then_some(false));
            }
        }
        Ok(Some(true))
    }
}
