//! References to declared types: their parameters, their defaults and what they stand for.

use crate::diagnostics::count;
use crate::syntax::{DeclarationKind, Keyword, TypeKind, TypeNode, TypeParamId};
use crate::types::*;

impl<'a> Evaluator<'a> {
    /// A declared type with these arguments. `env` matters only to a type that is declared in a function.
    /// The compiler has `getTypeReferenceType`.
    pub fn named(&mut self, symbol: SymbolId, arguments: &[TypeId], env: Env, site: Option<Site>) -> TypeId {
        let (file, params) = self.type_params_of(symbol);
        let needed =
            (0..params.len()).rposition(|index| self.default_of(symbol, index).is_none()).map_or(0, |last| last + 1);
        if arguments.len() < needed || arguments.len() > params.len() {
            let takes = if needed == params.len() {
                count(needed, "type argument")
            } else {
                format!("{needed} to {} type arguments", params.len())
            };
            let name = self.program.symbol(symbol).name;
            let fault =
                Fault::new(Code::TypeArguments, format!("`{name}` takes {takes}, but has {}", arguments.len()), site);
            return self.error(fault);
        }
        if let (true, name @ ("Array" | "ReadonlyArray"), [element]) =
            (self.program.is_standard(file), self.program.symbol(symbol).name, arguments)
        {
            return self.intern(Type::Array { element: *element, readonly: name != "Array" });
        }
        let outer = if self.program.symbol(symbol).is_local { env } else { Env::EMPTY };
        let arguments = self.alloc(arguments);
        self.intern(Type::Named { symbol, arguments, outer })
    }

    pub(in crate::types) fn builtin(&mut self, name: &'a str, arguments: &[TypeId]) -> TypeId {
        match self.program.builtin(name) {
            Some(symbol) => self.named(symbol, arguments, Env::EMPTY, self.budget.site),
            None => self.failure(Code::Unsupported, format!("the standard library lacks `{name}`, which this needs")),
        }
    }

    /// A parameter's default, with the parameters of the declaration that gives it.
    fn default_of(&self, symbol: SymbolId, index: usize) -> Option<(Node<'a, TypeNode>, &'a [TypeParamId])> {
        self.program.symbol(symbol).declarations.iter().find_map(|declaration| {
            let params = declared_params(&declaration.syntax.kind);
            let param = self.type_param(declaration.file, *params.get(index)?)?;
            Some((param.with(param.syntax.default.as_ref()?), params))
        })
    }

    /// The environment of a declared type's body: the arguments, then the defaults.
    pub(in crate::types) fn instance_env(&mut self, symbol: SymbolId, arguments: &[TypeId], outer: Env) -> Env {
        let (file, params) = self.type_params_of(symbol);
        let mut values = arguments.to_vec();
        for index in arguments.len()..params.len() {
            let default = self.default_of(symbol, index).map(|(node, params)| {
                let env = self.bind_params(outer, node.file, params, &values);
                self.deferred(node, env)
            });
            values.push(default.unwrap_or(TypeId::UNKNOWN));
        }
        self.bind_params(outer, file, params, &values)
    }

    /// What a reference stands for (`getDeclaredTypeOfSymbol`).
    pub(in crate::types) fn expand_named(&mut self, symbol: SymbolId, arguments: &[TypeId], outer: Env) -> TypeId {
        let Some(declaration) = self.program.symbol(symbol).type_declaration() else { return TypeId::NEVER };
        let env = self.instance_env(symbol, arguments, outer);
        match &declaration.syntax.kind {
            DeclarationKind::Alias { body: TypeNode { kind: TypeKind::Keyword(Keyword::Intrinsic), .. }, .. } => {
                let case = match (declaration.id.name.as_str(), arguments) {
                    ("NoInfer", &[inner]) => return self.intern(Type::NoInfer(inner)),
                    ("Uppercase", [_]) => Case::Uppercase,
                    ("Lowercase", [_]) => Case::Lowercase,
                    ("Capitalize", [_]) => Case::Capitalize,
                    ("Uncapitalize", [_]) => Case::Uncapitalize,
                    ("BuiltinIteratorReturn", []) => return TypeId::UNDEFINED,
                    (name, _) => {
                        return self.failure(Code::Unsupported, format!("cannot evaluate the intrinsic `{name}`"));
                    }
                };
                self.cased(case, arguments[0])
            }
            DeclarationKind::Alias { body, .. } => {
                // As the compiler does; an accumulator would otherwise pile up unevaluated.
                for &argument in arguments {
                    self.resolve(argument);
                }
                self.eval(declaration.with(body), env)
            }
            DeclarationKind::Enum(_) => self.enum_type(symbol),
            DeclarationKind::EnumMember { .. } => self.enum_member(symbol),
            _ => self.intern(Type::Instance { symbol, env }),
        }
    }
}
