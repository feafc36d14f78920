//! A build of some of a job's roots, with what is needed to tell later which of them an edit touches.

use std::cell::{Cell, RefCell};

use super::{Built, Job, Workspace};
use crate::diagnostics::Diagnostic;
use crate::program::{Origin, Scanned, Surroundings, Usage};

/// Which roots to build.
pub struct Choice<'c> {
    /// Unless the program still has these, all roots are built.
    pub surroundings: Option<Surroundings>,
    pub wants: &'c dyn Fn(&[Origin]) -> Vec<bool>,
}

#[derive(Default)]
pub struct Plan<'p> {
    pub choice: Option<Choice<'p>>,
    /// An earlier scan of the same files. The questions behind it are not asked again.
    pub scan: Option<KeptScan>,
}

pub struct KeptScan {
    /// A digest of how the program was set up.
    pub(super) settings: u64,
    pub scanned: Scanned,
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
    pub scan: Option<KeptScan>,
    /// The roots that were the first to use an override.
    pub override_users: Vec<String>,
}

/// What a build hands from its set-up to its work.
#[derive(Default)]
pub(super) struct Reuse {
    pub scan: RefCell<Option<KeptScan>>,
    pub is_partial: bool,
    pub settings: Cell<u64>,
}

impl Job {
    pub fn build_traced(&self, workspace: Workspace<'_>, plan: Plan<'_>) -> Result<(Built, Trace), Vec<Diagnostic>> {
        let Plan { choice, scan } = plan;
        let reuse = Reuse { scan: RefCell::new(scan), is_partial: choice.is_some(), ..Reuse::default() };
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
            let Usage { imports, shared, scanned } = evaluator.program().take_usage();
            let trace = Trace {
                origins,
                chosen,
                was_as_expected: choice.is_some(),
                surroundings,
                imports,
                shared,
                scan: Some(KeptScan { settings, scanned }),
                override_users: std::mem::take(&mut nodes.override_users),
            };
            (Some((nodes, trace)), diagnostics)
        })?;
        Ok((self.finish(nodes, warnings), trace))
    }
}
