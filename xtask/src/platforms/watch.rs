//! Watch mode with the platform's own watcher. The Rust tests of it need signals and a Unix shell.

use std::fs::{self, File};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use camino::Utf8Path;

use super::Toolchain;
use crate::tools;

const PATIENCE: Duration = Duration::from_secs(120);

struct Watcher(Child);

impl Drop for Watcher {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub fn check(toolchain: &Toolchain, command: &Utf8Path) -> Result<()> {
    let (_guard, folder) = tools::scratch()?;
    let write = |name: &str, text: &str| -> Result<()> {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap_or(&folder))?;
        Ok(fs::write(path, text)?)
    };
    let part = |word: &str| format!("export type Part = {word:?};");
    write("schemas.toml", "[[schema]]\nroots = [\"src/**/*.ts\"]\nout = \"out.json\"\n")?;
    write("src/main.ts", "import { Part } from '../lib/deep/part'; export type Root = Part;")?;
    write("lib/deep/part.ts", &part("first"))?;

    let mut watch = toolchain.program(command);
    watch.arg("--watch").current_dir(&folder).stdout(Stdio::null()).stderr(File::create(folder.join("log"))?);
    let _watcher = Watcher(watch.spawn()?);
    let read = |name: &str| fs::read_to_string(folder.join(name)).unwrap_or_default();
    let wait_for = |word: &str| -> Result<()> {
        let deadline = Instant::now() + PATIENCE;
        while !read("out.json").contains(word) {
            ensure!(Instant::now() < deadline, "the schema never held `{word}`:\n{}", read("log"));
            std::thread::sleep(Duration::from_millis(20));
        }
        println!("ok {word}");
        Ok(())
    };

    wait_for("first")?;
    write("lib/deep/part.ts", &part("edited"))?;
    wait_for("edited")?;
    write("src/new/added.ts", "export type Added = 'added';")?;
    wait_for("added")?;
    write("next/deep/part.ts", &part("swapped"))?;
    fs::rename(folder.join("lib"), folder.join("old"))?;
    fs::rename(folder.join("next"), folder.join("lib"))?;
    wait_for("swapped")?;
    write("lib/deep/part.ts", &part("still-watched"))?;
    wait_for("still-watched")
}
