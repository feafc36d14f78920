//! What a symbol is declared as. Nothing here evaluates a type.

use crate::program::FileId;
use crate::syntax::{
    self, DeclarationKind, Function, FunctionId, Interface, TypeKind, TypeNode, TypeParam, TypeParamId,
};
use crate::types::*;

impl<'a> Evaluator<'a> {
    pub(in crate::types) fn is_enum(&self, symbol: SymbolId) -> bool {
        self.program.symbol(symbol).type_declaration().is_some_and(|one| matches!(one.kind, DeclarationKind::Enum(_)))
    }

    pub(in crate::types) fn is_class(&self, symbol: SymbolId) -> bool {
        self.interfaces(symbol).iter().any(|node| node.class.is_some())
    }

    pub(in crate::types) fn function(&self, file: FileId, id: FunctionId) -> Node<'a, Function> {
        Node { file, syntax: &self.program.module(file).functions[id.0 as usize] }
    }

    /// Whether the symbol is the standard library's type of that name.
    pub fn is_builtin(&self, symbol: SymbolId, name: &str) -> bool {
        self.program.symbol(symbol).name == name
            && self.program.declaration_site(symbol).is_some_and(|site| self.program.is_standard(site.file))
    }

    pub fn alias_body(&self, symbol: SymbolId) -> Option<Node<'a, TypeNode>> {
        let declaration = self.program.symbol(symbol).type_declaration()?;
        let DeclarationKind::Alias { body, .. } = &declaration.syntax.kind else { return None };
        Some(declaration.with(body))
    }

    /// Whether the symbol is a generic alias that computes a type, where others describe one.
    pub fn is_helper(&self, symbol: SymbolId) -> bool {
        let computes = |body: Node<'a, TypeNode>| {
            !matches!(
                body.kind,
                TypeKind::Object(_) | TypeKind::Union(_) | TypeKind::Tuple { .. } | TypeKind::Keyword(_)
            )
        };
        !self.type_params_of(symbol).1.is_empty() && self.alias_body(symbol).is_some_and(computes)
    }

    /// The parameters of the first declaration, which stand for those of merged ones too.
    pub(in crate::types) fn type_params_of(&self, symbol: SymbolId) -> (FileId, &'a [TypeParamId]) {
        match self.program.symbol(symbol).type_declaration() {
            Some(declaration) => (declaration.file, declared_params(&declaration.syntax.kind)),
            None => (FileId(0), &[]),
        }
    }

    pub(in crate::types) fn type_param(&self, file: FileId, id: TypeParamId) -> Option<Node<'a, TypeParam>> {
        self.program.module(file).type_params.get(id.0 as usize).map(|syntax| Node { file, syntax })
    }

    pub fn is_javascript(&self, file: FileId) -> bool {
        self.program.module(file).is_javascript
    }

    pub(in crate::types) fn interfaces(&self, symbol: SymbolId) -> Vec<Node<'a, Interface>> {
        let interface = |declaration: &Node<'a, syntax::Declaration>| match &declaration.syntax.kind {
            DeclarationKind::Interface(interface) => Some(declaration.with(&**interface)),
            _ => None,
        };
        self.program.symbol(symbol).declarations.iter().filter_map(interface).collect()
    }
}

pub(in crate::types) fn declared_params(kind: &DeclarationKind) -> &[TypeParamId] {
    match kind {
        DeclarationKind::Alias { type_params, .. } => type_params,
        DeclarationKind::Interface(interface) => &interface.type_params,
        _ => &[],
    }
}
