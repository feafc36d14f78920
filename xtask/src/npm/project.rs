//! A user's project outside the checkout, with the tarballs installed and the scripts of `npm/test` compiled.

use std::fs;
use std::process::Command;

use anyhow::Result;
use camino::Utf8PathBuf;

use super::{npm, sources, tsc};
use crate::tools;

/// Links them, as `npm install` would take newer releases of what they depend on than the lock file pins.
const LINK: &str = "
    const [from, ...names] = process.argv.slice(1);
    for (const name of names) fs.symlinkSync(path.join(from, name), path.join('node_modules', name), 'junction');";
const LINKED: [&str; 6] = ["vite", "rollup", "esbuild", "webpack", "@types/node", "@yarnpkg"];

pub struct Project {
    folder: Utf8PathBuf,
    _guard: tempfile::TempDir,
}

impl Project {
    pub fn new(tarballs: &[Utf8PathBuf]) -> Result<Self> {
        let (sources, (_guard, folder)) = (sources()?, tools::scratch()?);
        fs::write(folder.join("package.json"), "{}")?;
        let install = ["install", "--prefer-offline", "--ignore-scripts", "--no-audit", "--no-fund"];
        tools::run(npm(&folder).args(install).args(tarballs))?;
        let project = Self { folder, _guard };
        tools::run(project.node().args(["--eval", LINK]).arg(sources.join("node_modules")).args(LINKED))?;
        // In a folder of their own, so that their tsconfig is not that of the files that they write.
        let scripts = project.folder.join("scripts");
        fs::create_dir(&scripts)?;
        for file in sources.join("test").read_dir_utf8()? {
            let file = file?;
            fs::copy(file.path(), scripts.join(file.file_name()))?;
        }
        // This also checks the package's declarations, as a user's compiler sees them.
        tools::run(&mut tsc(&scripts)?)?;
        Ok(project)
    }

    pub fn node(&self) -> Command {
        let mut node = Command::new("node");
        node.current_dir(&self.folder);
        node
    }

    pub fn test(&self) -> Result<()> {
        let names = self.folder.join("built").read_dir_utf8()?.map(|file| Ok(file?.into_path()));
        let mut tests = names.collect::<Result<Vec<_>>>()?;
        tests.retain(|file| file.file_name().is_some_and(|name| name.contains(".test.")));
        tools::run(self.node().args(["--test", "--test-reporter=spec"]).args(tests))
    }
}
