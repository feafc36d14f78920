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
    pub folder: Utf8PathBuf,
    _guard: tempfile::TempDir,
}

impl Project {
    pub fn new(tarballs: &[Utf8PathBuf]) -> Result<Self> {
        let (_guard, folder) = tools::scratch()?;
        let project = Self { folder, _guard };
        project.install(tarballs, &[])?;
        tools::run(project.node().args(["--eval", LINK]).arg(sources()?.join("node_modules")).args(LINKED))?;
        project.compile_scripts()?;
        Ok(project)
    }

    /// For another platform than this machine's. The bundlers have native parts, so they are installed anew, above it.
    pub fn for_platform(tarballs: &[Utf8PathBuf], platform: &str) -> Result<Self> {
        let (_guard, above) = tools::scratch()?;
        for file in ["package.json", "package-lock.json", ".npmrc"] {
            fs::copy(sources()?.join(file), above.join(file))?;
        }
        let options = ["--os", "--cpu", "--libc"].into_iter().zip(platform.split('-'));
        let options = options.map(|(option, value)| format!("{option}={}", value.replace("gnu", "glibc")));
        tools::run(npm(&above).arg("ci").args(options))?;
        let project = Self { folder: above.join("project"), _guard };
        fs::create_dir(&project.folder)?;
        project.install(tarballs, &["--force"])?;
        project.compile_scripts()?;
        Ok(project)
    }

    fn install(&self, tarballs: &[Utf8PathBuf], options: &[&str]) -> Result<()> {
        fs::write(self.folder.join("package.json"), "{}")?;
        let install = ["install", "--prefer-offline", "--ignore-scripts", "--no-audit", "--no-fund"];
        tools::run(npm(&self.folder).args(install).args(options).args(tarballs))
    }

    /// This also checks the package's declarations, as a user's compiler sees them.
    fn compile_scripts(&self) -> Result<()> {
        // In a folder of their own, so that their tsconfig is not that of the files that they write.
        let scripts = self.folder.join("scripts");
        fs::create_dir(&scripts)?;
        for file in sources()?.join("test").read_dir_utf8()? {
            let file = file?;
            fs::copy(file.path(), scripts.join(file.file_name()))?;
        }
        tools::run(&mut tsc(&scripts)?)
    }

    pub fn node(&self) -> Command {
        let mut node = Command::new("node");
        node.current_dir(&self.folder);
        node
    }

    pub fn tests(&self) -> Result<Vec<Utf8PathBuf>> {
        let names = self.folder.join("built").read_dir_utf8()?.map(|file| Ok(file?.into_path()));
        let mut tests = names.collect::<Result<Vec<_>>>()?;
        tests.retain(|file| file.file_name().is_some_and(|name| name.contains(".test.")));
        Ok(tests)
    }

    pub fn test(&self) -> Result<()> {
        tools::run(self.node().args(["--test", "--test-reporter=spec"]).args(self.tests()?))
    }
}
