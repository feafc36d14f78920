//! Error types: a fault travels as a type, and becomes a diagnostic only if a root leads to it.

use super::*;
use crate::diagnostics::Diagnostic;
use crate::diagnostics::limits::SOURCE_ERRORS;

impl<'a> Evaluator<'a> {
    pub fn error(&mut self, fault: Fault) -> TypeId {
        self.named_error(fault, None)
    }

    fn named_error(&mut self, fault: Fault, name: Option<&'a str>) -> TypeId {
        self.faults.push((fault, name));
        self.intern(Type::Error(self.faults.len() as u32 - 1))
    }

    /// An error at the declaration that is being evaluated.
    pub(super) fn failure(&mut self, code: Code, message: String) -> TypeId {
        self.error(Fault::new(code, message, self.budget.site))
    }

    pub(super) fn unsupported(&mut self, what: Unsupported, site: Site) -> TypeId {
        self.error(match what {
            Unsupported::TooDeep => {
                let message =
                    format!("this nests deeper than the limit of {} levels", crate::diagnostics::limits::SYNTAX_DEPTH);
                Fault::new(Code::Limit, message, site)
            }
            Unsupported::UnreadableComment => Fault::new(Code::Syntax, "syntax error in a JSDoc type", site),
            Unsupported::Construct(what) => Fault::new(Code::Unsupported, format!("cannot evaluate {what}"), site)
                .with_help("give the value or the function a type annotation".to_owned()),
        })
    }

    /// `ty`, unless it is an error.
    pub(super) fn checked(&self, ty: TypeId) -> Result<TypeId, TypeId> {
        if self.is_error(ty) { Err(ty) } else { Ok(ty) }
    }

    /// The type of a name that was not found: an error, or `any` where it is a package that lacks it.
    pub(super) fn not_found(&mut self, fault: Fault, name: Option<&'a str>) -> TypeId {
        if !self.program.is_gap_in_package(&fault) {
            return self.named_error(fault, name);
        }
        self.program.gaps.push((fault, name));
        self.intern(Type::Missing(name.unwrap_or_default()))
    }

    /// The reports that no type carries: broken files that declare globals, and one warning for each thing that a
    /// package lacks, unless it is a type that `is_replaced`.
    pub fn take_loose_reports(&mut self, is_replaced: impl Fn(&str) -> bool) -> Vec<Diagnostic> {
        let mut reports = std::mem::take(&mut self.program.errors);
        let mut seen = rustc_hash::FxHashSet::default();
        for (fault, name) in std::mem::take(&mut self.program.gaps) {
            if let Fault::At { message, site, help, .. } = fault
                && !name.is_some_and(&is_replaced)
                && seen.insert(message.clone())
            {
                let warning = Diagnostic::new(Code::MissingInPackage, format!("{message}, so it is treated as `any`"));
                reports.push(warning.at(site.and_then(|site| self.program.locate(site)), "").with_help(help));
            }
        }
        reports
    }

    pub fn is_error(&self, ty: TypeId) -> bool {
        matches!(self.get(ty), Type::Error(_))
    }

    /// The fault of an error type, and the name that could not be found, if that is the fault.
    pub fn fault(&self, ty: TypeId) -> Option<(&Fault, Option<&'a str>)> {
        let Type::Error(index) = self.get(ty) else { return None };
        self.faults.get(index as usize).map(|(fault, name)| (fault, *name))
    }

    /// Whether `ty` is an error that looking further into the type would only meet again.
    pub fn is_dead_end(&self, ty: TypeId) -> bool {
        matches!(self.fault(ty), Some((Fault::At { code: Code::Circular | Code::Limit, .. }, _)))
    }

    pub fn first_diagnostics(&self, faults: &[Fault]) -> Vec<Diagnostic> {
        let mut distinct = indexmap::IndexSet::new();
        for diagnostic in faults.iter().flat_map(|fault| self.diagnostics(fault)) {
            if distinct.insert(diagnostic) && distinct.len() == SOURCE_ERRORS {
                distinct.insert(Diagnostic::too_many_errors());
                break;
            }
        }
        distinct.into_iter().collect()
    }

    pub fn diagnostics(&self, fault: &Fault) -> Vec<Diagnostic> {
        match fault {
            Fault::Reported(diagnostics) => diagnostics.clone(),
            Fault::At { code, message, site, help } => {
                let location = site.and_then(|site| self.program.locate(site));
                vec![Diagnostic::new(*code, message).at(location, "").with_help(help.clone())]
            }
        }
    }

    /// A help line that names the string literal in `choices` that `wrong` may be a misspelling of.
    pub(in crate::types) fn nearest_literal(&mut self, wrong: TypeId, choices: TypeId) -> Option<String> {
        let text = |this: &mut Self, ty| {
            if let Type::Literal(Literal::String(text)) = this.kind(ty) { Some(text) } else { None }
        };
        let choices: Vec<_> = self.leaves(choices).into_iter().filter_map(|choice| text(self, choice)).collect();
        crate::diagnostics::did_you_mean(text(self, wrong)?, choices)
    }

    /// The error for an access that `try_indexed` refused.
    pub(in crate::types) fn missing_property(&mut self, object: TypeId, key: TypeId, site: Site) -> TypeId {
        let message = format!(
            "`{}` has no property `{}`",
            self.brief(object),
            self.text_of(key).unwrap_or_else(|| self.brief(key))
        );
        let keys = self.keyof(object);
        let help = self.nearest_literal(key, keys);
        self.error(Fault::new(Code::UnknownProperty, message, site).with_help(help))
    }

    /// Whether the type, or a member of it, is defined by itself. In JavaScript such a field is `any`.
    pub(in crate::types) fn is_circular(&mut self, ty: TypeId) -> bool {
        self.leaves(ty).into_iter().any(|leaf| {
            let leaf = self.resolve(leaf);
            matches!(self.fault(leaf), Some((Fault::At { code: Code::Circular, .. }, _)))
        })
    }
}
