//! A build of some of a job's roots, with what is needed to tell later which of them an edit touches.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use super::{Built, Job, Scans, Workspace};
use crate::diagnostics::Diagnostic;
use crate::program::{Origin, Surroundings, Usage};

/// Which roots to build.
pub struct Choice<'c> {
    /// Unless the program still has these, all roots are built.
    pub surroundings: Option<Surroundings>,
    pub wants: &'c dyn Fn(&[Origin]) -> Vec<bool>,
}

#[derive(Default)]
pub struct Plan<'p> {
    pub choice: Option<Choice<'p>>,
    /// Without these, the build scans the files itself.
    pub scans: Option<&'p Scans<'p>>,
}

pub struct Trace {
    /// Of all roots, built or not.
    pub origins: Vec<Origin>,
    /// The positions among them of the [`Built::roots`].
    pub chosen: Vec<usize>,
    /// Before any root was built, the program had the surroundings of the choice.
    pub was_as_expected: bool,
    pub surroundings: Surroundings,
    pub imports: Vec<(String, String)>,
    pub shared: Vec<String>,
    /// The keys of the shared scans that it used.
    pub scans: BTreeSet<u64>,
    /// The roots that were the first to use an override.
    pub override_users: Vec<String>,
}

/// What a build hands from its set-up to its work.
#[derive(Default)]
pub(super) struct Reuse<'r> {
    pub scans: Option<&'r Scans<'r>>,
    pub scans_used: RefCell<BTreeSet<u64>>,
    pub is_partial: bool,
    pub settings: Cell<u64>,
}

impl Job {
    pub fn build_traced(&self, workspace: Workspace<'_>, plan: Plan<'_>) -> Result<(Built, Trace), Vec<Diagnostic>> {
        let Plan { choice, scans } = plan;
        let reuse = Reuse { scans, is_partial: choice.is_some(), ..Reuse::default() };
        let ((nodes, trace), warnings) = self.evaluate(workspace, &reuse, |evaluator, roots, current_type| {
            let (program, settings) = (evaluator.program(), reuse.settings.get());
            let origins: Vec<_> = roots.iter().map(|root| program.origin(root)).collect();
            let choice = choice.as_ref().filter(|choice| {
                choice.surroundings.is_none_or(|earlier| {
                    program.scan_as_far_as(earlier);
                    program.surroundings(&settings) == earlier
                })
            });
            let wanted = choice.map(|choice| (choice.wants)(&origins));
            let chosen: Vec<_> =
                (0..roots.len()).filter(|&at| wanted.as_ref().is_none_or(|wanted| wanted[at])).collect();
            let (mut nodes, diagnostics) =
                self.add_roots(workspace, evaluator, chosen.iter().map(|&at| &roots[at]), current_type);
            let surroundings = evaluator.program().surroundings(&settings);
            let Usage { imports, shared } = evaluator.program().take_usage();
            let trace = Trace {
                origins,
                chosen,
                was_as_expected: choice.is_some(),
                surroundings,
                imports,
                shared,
                scans: reuse.scans_used.borrow().clone(),
                override_users: std::mem::take(&mut nodes.override_users),
            };
            (Some((nodes, trace)), diagnostics)
        })?;
        Ok((self.finish(nodes, warnings), trace))
    }
}
