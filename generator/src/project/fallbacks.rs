//! Where the peer's command line finds its inputs, which is not always where it says they are.

use super::Job;
use crate::diagnostics::{Code, Diagnostic, display_path};
use crate::sources::Sources;

type Outcome<T> = Result<(T, Vec<Diagnostic>), Vec<Diagnostic>>;

/// Runs the job as the peer would: with the tsconfig nearest to the current folder, and with that one's files where no
/// path matches. Where that fails, the job's own outcome counts, which is with the tsconfig nearest to its first file.
pub fn run_as_peer<T>(job: &Job, sources: &Sources, run: impl Fn(&Job) -> Outcome<T>) -> Outcome<T> {
    let nearest = || Some(sources.find_upward(&job.base, "tsconfig.json")?.into_string().into());
    let Some(tsconfig) = job.tsconfig.clone().or_else(nearest) else { return run(job) };
    let as_peer = Job { tsconfig: Some(tsconfig.clone()), ..job.clone() };
    let errors = match run(&as_peer) {
        Err(errors) => errors,
        done => return done,
    };
    if errors.iter().filter(|error| error.kind() == Code::NoMatch).count() < job.roots.len().max(1) {
        let own = job.root_files(sources).ok().and_then(|files| job.tsconfig_path(sources, &files).ok()?);
        let has_another = job.tsconfig.is_none() && own.is_some_and(|own| own != tsconfig.text);
        return if has_another { run(job) } else { Err(errors) };
    }
    let Ok((result, more)) = run(&Job { roots: Vec::new(), ..as_peer }) else { return Err(errors) };
    let help = format!("the files of {} are read instead", display_path(&job.base.join(tsconfig.text)));
    let warnings = errors.into_iter().map(|error| error.with_code(Code::MissingInput).with_help(help.clone()));
    Ok((result, warnings.chain(more).collect()))
}
