//! Reports of what cannot be turned into a schema, with the way there from the root.

use super::*;
use crate::diagnostics::limits::{ARGUMENT_DEPTH, INSTANCES_ON_A_PATH, SOURCE_ERRORS};
use crate::diagnostics::{Code, Location};
use crate::program::Fault;
use crate::syntax::is_identifier;
use crate::types::quoted;

/// Steps shown at each end of a long way.
const STEPS_SHOWN: usize = 4;
/// Bytes of one step, past which its further properties are left out.
const LONGEST_STEP: usize = 120;
/// Arguments nested this deep are checked for growing in their spelling alone.
const SUSPICIOUS_DEPTH: u16 = 6;
/// At these depths they are also compared by their structure, which costs more.
const ALARMING_DEPTHS: std::ops::Range<u16> = 24..64;

impl<'a> Builder<'_, 'a> {
    /// The current visit, and those that lead to it.
    fn ancestors(&self) -> impl Iterator<Item = &Visit<'a>> {
        std::iter::successors(self.current.map(|index| &self.visits[index]), |visit| {
            visit.parent.map(|index| &self.visits[index])
        })
    }

    /// The last place on the way here that the user can edit, or else the last one in a package.
    pub(super) fn use_site(&self) -> Option<Site> {
        let of_visits = self.ancestors().flat_map(|visit| {
            let declaration = self.evaluator.site_of(visit.ty).filter(|_| visit.site.is_none() || matches!(self.evaluator.get(visit.ty), Type::Named { symbol, .. } if self.evaluator.alias_body(symbol).is_some()));
            [declaration, visit.site]
        });
        let sites: Vec<_> = [self.property.and_then(|(_, site)| site)].into_iter().chain(of_visits).flatten().collect();
        let own = sites.iter().find(|site| self.evaluator.is_own_file(site.file));
        own.or(sites.iter().find(|site| !self.evaluator.is_standard_file(site.file))).copied()
    }

    pub(super) fn use_location(&self) -> Option<Location> {
        self.evaluator.locate(self.use_site()?)
    }

    /// The inner workings of a package, which tell its user nothing.
    fn is_package_helper(&mut self, symbol: SymbolId) -> bool {
        let site = self.evaluator.declaration_site(symbol).filter(|_| !self.is_standard(symbol));
        site.is_some_and(|site| !self.evaluator.is_own_file(site.file)) && self.evaluator.is_helper(symbol)
    }

    /// Help lines: the chain of types from the root, and the override that would get past `culprit` or the last of them.
    pub(super) fn way_here(&mut self, culprit: Option<&str>) -> String {
        let mut visits: Vec<_> = self.ancestors().copied().collect();
        visits.reverse();
        let (mut steps, mut last_name) = (Vec::<String>::new(), None);
        let properties = visits.iter().skip(1).map(|visit| visit.property).chain([self.property.map(|(name, _)| name)]);
        for (visit, property) in visits.iter().zip(properties) {
            if let Type::Named { symbol, .. } = self.evaluator.get(visit.ty)
                && !self.is_package_helper(symbol)
            {
                last_name =
                    Some(self.evaluator.symbol_name(symbol)).filter(|_| !self.is_standard(symbol)).or(last_name);
                steps.push(crate::diagnostics::abbreviate(&self.evaluator.brief(visit.ty), 40));
            }
            if let Some((step, property)) = steps.last_mut().zip(property).filter(|(step, _)| !step.ends_with(".…")) {
                *step += &format!(".{}", if step.len() > LONGEST_STEP { "…" } else { property });
            }
        }
        if steps.len() > 2 * STEPS_SHOWN + 1 {
            steps.splice(STEPS_SHOWN..steps.len() - STEPS_SHOWN, ["…".to_owned()]);
        }
        let way = (!steps.is_empty()).then(|| format!("reached through {}", steps.join(" → ")));
        let key = culprit.or(last_name).map(|name| {
            if is_identifier(name) && name.is_ascii() && !name.contains('$') { name.to_owned() } else { quoted(name) }
        });
        let advice = key.map(|key| {
            format!("to fix this, add its schema under `overrides` in schemas.toml: {key} = {{ type = \"…\" }}")
        });
        way.into_iter().chain(advice).collect::<Vec<_>>().join("\n")
    }

    pub(super) fn report(&mut self, error: TypeId) {
        // Past a limit, all that follows meets it again.
        if self.is_stopped {
            return;
        }
        let Some((fault, name)) = self.evaluator.fault(error).filter(|_| self.reported.insert(error)) else { return };
        for diagnostic in self.evaluator.diagnostics(fault) {
            // One missing import is one report, however many types need it.
            if self.diagnostics.iter().any(|known| {
                known.message() == diagnostic.message() && known.locations().next() == diagnostic.locations().next()
            }) {
                continue;
            }
            self.is_stopped |= diagnostic.kind() == Code::Limit;
            let help = (diagnostic.kind() != Code::Syntax).then(|| self.way_here(name)).filter(|help| !help.is_empty());
            self.diagnostics.insert(diagnostic.with_help(help));
            self.errors += 1;
        }
        if self.errors >= SOURCE_ERRORS {
            self.is_stopped = true;
            self.diagnostics.insert(Diagnostic::too_many_errors());
        }
    }

    pub(super) fn report_fault(&mut self, fault: Fault) {
        let error = self.evaluator.error(fault);
        self.report(error);
    }

    /// Reports a cycle or a limit, which following how the type was written would never get out of.
    pub(super) fn report_dead_end(&mut self, ty: TypeId) -> bool {
        let resolved = self.evaluator.resolve(ty);
        let is_dead_end = self.evaluator.is_dead_end(resolved);
        if is_dead_end {
            self.report(resolved);
        }
        is_dead_end
    }

    pub(super) fn report_free_parameter(&mut self, ty: TypeId) {
        let message = format!("cannot evaluate `{}`: a type parameter in it has no argument", self.evaluator.brief(ty));
        self.report_fault(Fault::new(Code::Unsupported, message, self.use_site()));
    }

    /// The generic that two types are instances of.
    fn origin(&self, ty: TypeId) -> Option<Site> {
        self.evaluator.site_of(ty).filter(|_| {
            self.evaluator.argument_depth(ty) > 1
                || matches!(self.evaluator.get(ty), Type::Named { arguments: [_, ..], .. })
        })
    }

    /// `interface List<T> { next: List<NonNullable<T>> }` never repeats as written, but does as a type.
    pub(super) fn ancestor_in_other_words(&mut self, ty: TypeId) -> Option<NodeId> {
        let depth = self.evaluator.argument_depth(ty);
        let is_named = |ty| matches!(self.evaluator.get(ty), Type::Named { .. });
        let origin = self.origin(ty).filter(|_| depth >= SUSPICIOUS_DEPTH && is_named(ty))?;
        let kin = self.ancestors().skip_while(|visit| is_named(visit.ty));
        let kin = kin.filter(|visit| is_named(visit.ty) && self.origin(visit.ty) == Some(origin));
        let kin: Vec<_> =
            kin.take(if ALARMING_DEPTHS.contains(&depth) { usize::from(depth) } else { 1 }).copied().collect();
        let nearest = kin.first()?;
        if self.evaluator.erase(nearest.ty) == self.evaluator.erase(ty) {
            return Some(nearest.node);
        }
        let mut farthest_first = kin.iter().rev().filter(|_| ALARMING_DEPTHS.contains(&depth));
        farthest_first.find(|visit| self.evaluator.has_identical_arguments(visit.ty, ty)).map(|visit| visit.node)
    }

    pub(super) fn report_endless_growth(&mut self, ty: TypeId) -> bool {
        let depth = self.current.map_or(0, |current| self.visits[current].depth);
        let origin = self.origin(ty);
        let is_too_deep = self.evaluator.argument_depth(ty) > ARGUMENT_DEPTH && origin.is_some();
        // Counting is linear in the depth, so it is done at a few depths only.
        let is_too_long = depth > INSTANCES_ON_A_PATH
            && depth % 256 < 8
            && origin.is_some()
            && self.ancestors().filter(|visit| self.origin(visit.ty) == origin).count() > INSTANCES_ON_A_PATH as usize;
        if !is_too_deep && !is_too_long {
            return false;
        }
        let generic = |visit: &Visit<'a>| match self.evaluator.get(visit.ty) {
            Type::Named { symbol, arguments: [_, ..], .. } if !self.is_standard(symbol) => Some(symbol),
            _ => None,
        };
        let symbol = self.ancestors().find_map(generic);
        let subject =
            symbol.map_or_else(|| "this type".to_owned(), |symbol| format!("`{}`", self.evaluator.symbol_name(symbol)));
        let how = if is_too_deep {
            format!("its arguments nest more than {ARGUMENT_DEPTH} deep")
        } else {
            format!("it holds more than {INSTANCES_ON_A_PATH} instances of itself")
        };
        let site = symbol.and_then(|symbol| self.evaluator.declaration_site(symbol)).or(origin);
        self.report_fault(Fault::new(Code::Limit, format!("{subject} grows without end: {how}"), site));
        true
    }

    pub(super) fn warn_uninferred(&mut self, call: Site) {
        let warning = Diagnostic::new(
            Code::Uninferred,
            "cannot infer a type argument of this call, so the schema accepts any value there",
        );
        self.diagnostics.insert(
            warning.at(self.evaluator.locate(call), "").with_help("add explicit type arguments to the call".to_owned()),
        );
    }

    /// The pattern of a resolved template or case intrinsic, with a warning where it takes more than the type.
    pub(super) fn template_pattern(&mut self, ty: TypeId) -> String {
        let pattern::Pattern { text, is_loose } = pattern::of_template(self.evaluator, ty);
        if is_loose {
            let message =
                format!("the pattern for `{}` accepts some strings that the type rejects", self.evaluator.brief(ty));
            let help = "it checks only the case of ASCII letters, and approximates some placeholders; add a `@pattern`";
            self.diagnostics.insert(
                Diagnostic::new(Code::Loosened, message).at(self.use_location(), "").with_help(help.to_owned()),
            );
        }
        text
    }
}
