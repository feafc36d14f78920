//! Where the compiler reads a declaration in JavaScript otherwise than in TypeScript.

use crate::syntax::{ExprKind, Function};
use crate::types::declarations::MembersBuilder;
use crate::types::*;

impl<'a> Evaluator<'a> {
    /// A method that assigns to a property of the base class declares none of its own.
    pub(super) fn inherit_assigned(&self, base: &Members<'a>, built: &mut MembersBuilder<'a>) {
        for property in built.properties.values_mut() {
            let mut ty = property.ty;
            while let Type::Documented { inner, .. } = self.get(ty) {
                ty = inner;
            }
            if let Type::Lazy(Thunk::Initialized { value, .. }) = self.get(ty)
                && matches!(value.kind, ExprKind::Assigned { is_late: true, .. })
                && let Some(inherited) = base.get(property.key)
            {
                *property = *inherited;
            }
        }
    }

    /// Whether nothing gives any parameter a type. A call may then leave them all out (`isUntypedSignatureInJSFile`).
    pub(super) fn is_untyped_signature(&mut self, function: Node<'a, Function>, env: Env) -> bool {
        self.is_javascript(function.file)
            && function.is_implementation
            && function.syntax.params.iter().all(|param| {
                let slot = self.intern(Type::Slot(function.with(param)));
                param.annotation.is_none() && self.bound(env, slot).is_none()
            })
    }

    /// The type arguments of an `extends`, which JavaScript may leave out.
    pub(super) fn filled_base_arguments(&mut self, base: TypeId, mut arguments: Vec<TypeId>) -> Vec<TypeId> {
        if let Type::Static { symbol, .. } = self.kind(base) {
            return self.filled_arguments(symbol, arguments);
        }
        let constructors = self.members(base).constructs.iter();
        let fewest =
            constructors.map(|signature| signature.type_params.len()).filter(|&count| count >= arguments.len()).min();
        arguments.resize(fewest.unwrap_or(arguments.len()), TypeId::ANY);
        arguments
    }
}
