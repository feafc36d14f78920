//! A scratch project, and the files that describe test cases.

use std::fs;
use std::process::{Command, Output};

use camino::{Utf8Path, Utf8PathBuf};
use serde_json::Value;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_gen-schemas");
pub const CONFIG: &str = "[[schema]]\nroots = [\"main.ts\"]\ntypes = [\"Root\"]\nout = \"out/root.json\"\n";

pub fn repository() -> &'static Utf8Path {
    Utf8Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The files in a folder and below it, sorted.
pub fn files_under(folder: &Utf8Path) -> Vec<Utf8PathBuf> {
    let entries = folder.read_dir_utf8().into_iter().flatten().map(|entry| entry.unwrap().into_path());
    let mut files: Vec<_> =
        entries.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect();
    files.sort();
    files
}

pub struct Sandbox {
    pub path: Utf8PathBuf,
    _folder: tempfile::TempDir,
}

#[derive(Debug, PartialEq)]
pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { status: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Run {
    /// Asserts the exit status, and that stderr holds each of `texts`.
    #[track_caller]
    pub fn expect(self, status: i32, texts: &[&str]) -> Self {
        let shown: String = self.stderr.chars().take(3000).collect();
        assert_eq!(self.status, Some(status), "{shown}");
        texts.iter().for_each(|text| assert!(self.stderr.contains(text), "no {text:?} in:\n{shown}"));
        self
    }

    /// The messages without the time that the summary gives.
    pub fn messages(&self) -> String {
        let line = |line: &str| {
            line.rsplit_once(" in ")
                .filter(|(_, time)| time.ends_with(" ms"))
                .map_or(line, |(summary, _)| summary)
                .to_owned()
                + "\n"
        };
        self.stderr.lines().map(line).collect()
    }
}

impl Sandbox {
    pub fn new<'f>(files: impl IntoIterator<Item = (&'f str, &'f str)>) -> Self {
        let folder = tempfile::Builder::new().prefix("gen-schemas").tempdir().unwrap();
        // On Windows the standard library would give `\\?\C:\…`, which no user has.
        let path = dunce::canonicalize(folder.path()).unwrap();
        let sandbox = Self { path: path.try_into().unwrap(), _folder: folder };
        files.into_iter().for_each(|(name, text)| sandbox.write(name, text));
        sandbox
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    /// Empty where there is no such file.
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path.join(name)).unwrap_or_default()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// A command in the sandbox, apart from the user's settings and from any git command that runs the tests.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        for (name, _) in std::env::vars()
            .filter(|(name, _)| name.starts_with("GIT_") || name.contains("COLOR") || name == "RUST_BACKTRACE")
        {
            command.env_remove(name);
        }
        command
            .current_dir(&self.path)
            .env("GIT_CONFIG_GLOBAL", "/dev/null")
            .env("GIT_CEILING_DIRECTORIES", self.path.parent().unwrap())
            .env("LC_ALL", "C");
        command
    }

    /// `arguments` are split at spaces.
    pub fn run(&self, arguments: &str) -> Run {
        self.command(PROGRAM).args(arguments.split_whitespace()).output().unwrap().into()
    }

    /// Runs a script in which `$0` is the command.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Run {
        self.command("sh").args(["-c", script, PROGRAM]).output().unwrap().into()
    }
}

/// The files of a case: a line `//// name` starts one, and the text before the first is `main.ts`.
pub fn split_files(text: &str) -> Vec<(&str, &str)> {
    let mut parts = text.split("\n//// ");
    let main = parts.next().map(|text| ("main.ts", text));
    main.into_iter().chain(parts.map(|part| part.split_once('\n').unwrap_or((part, "")))).collect()
}

/// Runs `check` on each file of a fixtures folder, and fails with all that it finds wrong.
pub fn for_each_fixture(folder: &str, check: impl Fn(&Utf8Path, &str) -> Vec<String>) {
    let mut files = files_under(&repository().join("fixtures").join(folder));
    files.retain(|path| path.as_str().contains(&std::env::var("ONLY").unwrap_or_default()));
    assert!(!files.is_empty());
    let faults_of = |path: &Utf8PathBuf| {
        let name = path.file_name().unwrap().to_owned();
        check(path, &fs::read_to_string(path).unwrap()).into_iter().map(move |fault| format!("{name}: {fault}"))
    };
    let faults: Vec<_> = files.iter().flat_map(faults_of).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
