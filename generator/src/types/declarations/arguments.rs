//! Checks written type arguments against their constraints.
//!
//! The tool is no type checker, so it reports only what is plainly wrong: a mismatch in which one side is primitive, or
//! something that cannot be called where a function or a constructor is wanted.

use crate::types::*;

impl Evaluator<'_> {
    /// The faults of the references that have been evaluated since the last call.
    pub fn check_arguments(&mut self) -> Vec<Fault> {
        let mut faults = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        for (reference, ty) in std::mem::take(&mut self.declarations.unchecked) {
            let Type::Named { symbol, arguments, outer } = self.get(ty) else { continue };
            if !seen.insert(reference) {
                continue;
            }
            let (file, params) = self.type_params_of(symbol);
            for ((&id, &argument), node) in params.iter().zip(arguments).zip(&reference.syntax.arguments) {
                let Some(constraint) =
                    self.type_param(file, id).and_then(|param| Some(param.with(param.syntax.constraint.as_ref()?)))
                else {
                    continue;
                };
                let env = self.instance_env(symbol, arguments, outer);
                let constraint = self.eval(constraint, env);
                if let Some(wrong) = self.plain_mismatch(argument, constraint) {
                    let (found, wanted) = (self.brief(wrong), self.brief(constraint));
                    let message = format!(
                        "`{found}` is not a valid argument for `{}`: expected `{wanted}`",
                        self.program.symbol(symbol).name
                    );
                    let help = self.nearest_literal(wrong, constraint);
                    faults.push(Fault::new(Code::TypeArguments, message, reference.at(node.span)).with_help(help));
                }
            }
        }
        self.declarations.unchecked.clear();
        faults
    }

    fn plain_mismatch(&mut self, argument: TypeId, constraint: TypeId) -> Option<TypeId> {
        let wants_primitive = self.leaves(constraint).iter().all(|&leaf| self.is_primitive(leaf));
        self.leaves(argument).into_iter().find(|&leaf| {
            // Projects without `strictNullChecks` pass `null` for anything.
            let is_exempt = self.kind(leaf).is_nullish() || self.has_params(leaf) || self.kind(leaf) == Type::Any;
            let is_plain = |this: &mut Self| {
                wants_primitive
                    || this.is_primitive(leaf)
                    || (this.members(constraint).is_callable() && !this.members(leaf).is_callable())
            };
            !is_exempt && is_plain(self) && self.assignable(leaf, constraint) == Ok(false)
        })
    }
}
