//! Resolves every import of every declaration file in a `node_modules` both ways: ours and the compiler's.

use std::collections::BTreeSet;
use std::fs;

use anyhow::{Result, ensure};
use camino::{Utf8Path, Utf8PathBuf};
use serde_json::json;

use crate::tools;

/// Each `moduleResolution`, with its usual `module`.
const STRATEGIES: [(&str, &str); 3] = [("bundler", "esnext"), ("nodenext", "nodenext"), ("node10", "commonjs")];
const DIFFERENCES_SHOWN: usize = 30;

#[derive(clap::Args)]
pub struct Arguments {
    /// The project whose packages are read [default: that of the suite `libraries`]
    project: Option<Utf8PathBuf>,
}

/// Each specifier of a file, with the file that it leads to. One may lead to two, in two modes.
type Imports = BTreeSet<(String, Option<Utf8PathBuf>)>;

fn differences(file: &Utf8Path, ours: &Imports, theirs: &Imports) -> Vec<String> {
    let specifiers: BTreeSet<_> = ours.symmetric_difference(theirs).map(|(specifier, _)| specifier).collect();
    let describe = |specifier: &String| {
        let [ours, theirs] = [ours, theirs].map(|imports| {
            let found = imports.iter().filter(|(other, _)| other == specifier);
            found.map(|(_, file)| file.as_ref().map_or("nothing", |file| file.as_str())).collect::<Vec<_>>()
        });
        format!("{specifier:?} in {file}\n  we find {ours:?}\n  the compiler finds {theirs:?}")
    };
    specifiers.into_iter().map(describe).collect()
}

/// Returns the number of differences.
fn compare(project: &Utf8Path, (strategy, module): (&str, &str)) -> Result<usize> {
    let file = tempfile::Builder::new().prefix("tsconfig.").suffix(".json").tempfile_in(project)?;
    let tsconfig = <&Utf8Path>::try_from(file.path())?;
    let options = json!({ "module": module, "moduleResolution": strategy });
    fs::write(tsconfig, json!({ "compilerOptions": options, "files": [] }).to_string())?;

    let answers = tools::output(tools::script("resolutions")?.arg(tsconfig).arg(project.join("node_modules")))?;
    let (files, theirs): (Vec<Utf8PathBuf>, Vec<Imports>) =
        answers.lines().map(serde_json::from_str::<(_, _)>).collect::<Result<_, _>>()?;
    let ours = gen_schemas::resolved_imports(tsconfig, &files)?;

    let each = files.iter().zip(ours).zip(&theirs);
    let differing: Vec<_> =
        each.flat_map(|((file, ours), theirs)| differences(file, &ours.into_iter().collect(), theirs)).collect();
    differing.iter().take(DIFFERENCES_SHOWN).for_each(|difference| println!("{difference}"));
    let imports: Vec<_> = theirs.iter().flatten().collect();
    ensure!(!imports.is_empty(), "{project} has no package that imports anything");
    println!(
        "{strategy}: {} imports in {} files ({} name a package, {} lead nowhere); {} differ",
        imports.len(),
        files.len(),
        imports.iter().filter(|(specifier, _)| !specifier.starts_with('.')).count(),
        imports.iter().filter(|(_, found)| found.is_none()).count(),
        differing.len()
    );
    Ok(differing.len())
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let project =
        arguments.project.clone().map_or_else(|| tools::home_of(Some("libraries")), Ok)?.canonicalize_utf8()?;
    let differing = STRATEGIES.into_iter().map(|strategy| compare(&project, strategy)).sum::<Result<usize>>()?;
    ensure!(differing == 0, "{differing} imports are not resolved as the compiler resolves them");
    Ok(())
}
