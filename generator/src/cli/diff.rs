//! `diff`, and `--check --against`.

use camino::Utf8PathBuf;
use clap::Args;

use super::{Call, Failure, workspace};
use crate::diagnostics::display_path;
use crate::diff::{Comparison, Direction, compare_files};
use crate::project::{Config, Outcome, Revision, Workspace};
use crate::sources::{Sources, join};

#[derive(Args)]
pub struct DiffArguments {
    /// The old schema, in JSON or YAML
    #[arg(value_name = "OLD", required_unless_present = "against", requires = "new")]
    old: Option<Utf8PathBuf>,
    /// The new schema
    #[arg(value_name = "NEW")]
    new: Option<Utf8PathBuf>,
    /// Compare the schemas of schemas.toml with the ones committed at this git revision
    #[arg(long, value_name = "REV", conflicts_with = "old")]
    against: Option<String>,
    /// Which changes count as breaking [default: narrowing, or the `direction` in schemas.toml]
    #[arg(long, value_enum)]
    direction: Option<Direction>,
    /// List the compatible changes too
    #[arg(short, long)]
    verbose: bool,
}

impl Call<'_> {
    pub(super) fn diff(&self, arguments: &DiffArguments) -> Result<(), Failure> {
        let workspace = workspace();
        let comparison = if let (Some(old), Some(new)) = (&arguments.old, &arguments.new) {
            compare_files(
                workspace.sources,
                &join(&self.folder, old),
                &join(&self.folder, new),
                arguments.direction.unwrap_or_default(),
            )?
        } else {
            let path = self.config_path(workspace.sources)?;
            let revision = Revision::open(&path, arguments.against.as_deref().unwrap_or_default())?;
            revision.compare(&Config::load(workspace.sources, &path)?, workspace, None, arguments.direction)?
        };
        self.show(&comparison, arguments.against.as_deref(), arguments.verbose || self.arguments.verbose);
        Ok(())
    }

    /// What `--against` adds to a check. It is left out where the round could not make the schemas.
    pub(super) fn check_against(
        &self,
        revision: &Revision,
        round: &Outcome,
        sources: &Sources,
        direct: Option<&Config>,
    ) -> Result<(), Failure> {
        if round.outputs.is_empty() {
            return Ok(());
        }
        let config = self.config(sources, direct)?;
        let parses = Default::default();
        let workspace = Workspace { sources, parses: &parses, hook: None };
        let comparison = revision.compare(&config, workspace, None, self.arguments.direction)?;
        self.show(&comparison, self.arguments.against.as_deref(), self.arguments.verbose);
        Ok(())
    }

    fn show(&self, comparison: &Comparison, revision: Option<&str>, is_verbose: bool) {
        self.console.report(&comparison.reports);
        if is_verbose {
            for change in &comparison.compatible {
                self.console.say(&format!("compatible: {change}"));
            }
            for path in &comparison.uncommitted {
                self.console.say(&format!("new: {}", display_path(path)));
            }
        }
        let prefix = revision.map(|revision| format!("against {revision}: ")).unwrap_or_default();
        self.console.say(&format!("{prefix}{}", comparison.summary()));
    }
}
