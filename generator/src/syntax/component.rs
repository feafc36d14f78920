//! A Vue or Svelte component as a module.

use super::tree::*;
use crate::diagnostics::Span;

/// Only the framework's own compiler can work it out, from the template too.
const OWN_TYPE: Unsupported =
    Unsupported::Construct("the type of a component itself, only the types that its scripts export");

/// Makes the component itself the default export, as a type and as a value.
pub fn complete(module: &mut Module) {
    module.is_module = true;
    let declarations = &mut module.scopes[0].declarations;
    declarations.retain(|declaration| declaration.id.name != "default");
    for declaration in declarations.iter_mut().filter(|declaration| declaration.export == Export::Default) {
        declaration.export = Export::No;
    }
    let span = Span::default();
    let own_type = || TypeNode { span, kind: TypeKind::Unsupported(OWN_TYPE) };
    let value = Variable::declared(own_type());
    let kinds = [
        DeclarationKind::Alias { type_params: Box::default(), body: own_type() },
        DeclarationKind::Variable(Box::new(value)),
    ];
    for kind in kinds {
        declarations.push(Declaration {
            id: Ident { name: "default".into(), span },
            doc: None,
            export: Export::Only,
            kind,
        });
    }
}
