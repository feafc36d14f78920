//! Checkouts of Windows and macOS, played by a file system.

use std::io;

use camino::{Utf8Path, Utf8PathBuf};

use super::{Job, Workspace, current_folder, make_one};
use crate::sources::{EntryKind, FileSystem, Memory, Sources};
use crate::syntax::ParseCache;

/// It finds a file by its name in any case, and `real_path` gives the name as it was made.
struct CaseBlind(Memory);

impl FileSystem for CaseBlind {
    fn read(&self, path: &Utf8Path) -> io::Result<Vec<u8>> {
        self.0.read(&self.real_path(path))
    }

    fn read_output(&self, path: &Utf8Path) -> io::Result<Vec<u8>> {
        self.read(path)
    }

    fn kind(&self, path: &Utf8Path) -> Option<EntryKind> {
        self.0.kind(&self.real_path(path))
    }

    fn list(&self, folder: &Utf8Path) -> Vec<(String, EntryKind)> {
        self.0.list(&self.real_path(folder))
    }

    fn real_path(&self, path: &Utf8Path) -> Utf8PathBuf {
        let mut known = self.0.0.keys().flat_map(|file| file.ancestors());
        known.find(|known| known.as_str().eq_ignore_ascii_case(path.as_str())).unwrap_or(path).to_owned()
    }
}

fn folder() -> Utf8PathBuf {
    current_folder().unwrap().join("in memory")
}

fn memory(files: &[(&str, &str)]) -> Memory {
    Memory(files.iter().map(|(name, text)| (folder().join(name), (*text).to_owned())).collect())
}

fn schema_text(file_system: impl FileSystem + 'static, root: &str) -> String {
    let (sources, parses) = (Sources::new(file_system), ParseCache::default());
    let mut job = Job::new(folder(), [root.to_owned()], ["Root".to_owned()]);
    (job.options.markdown_description, job.options.full_description) = (true, true);
    let built = job.build(Workspace { sources: &sources, parses: &parses, hook: None }).unwrap();
    make_one(&built, &built.roots, &job.options, None).unwrap().text
}

#[test]
fn a_file_is_one_module_in_any_case() {
    let files = |import: &str| {
        let main = format!("export type Id = 1; export type Root = [Id, import(\"{import}\").Id];");
        memory(&[("main.ts", &main)])
    };
    let expected = schema_text(files("./main"), "main.ts");
    assert_eq!(schema_text(CaseBlind(files("./Main")), "main.ts"), expected);
    assert_eq!(schema_text(CaseBlind(files("./main")), "MAIN.ts"), expected);
}

#[test]
fn where_case_counts_two_files_stay_two() {
    let main = "export type Root = [import(\"./id\").Id, import(\"./Id\").Id];";
    let files = [("main.ts", main), ("id.ts", "export type Id = 1001;"), ("Id.ts", "export type Id = 2002;")];
    let text = schema_text(memory(&files), "main.ts");
    assert!(text.contains("1001") && text.contains("2002"));
}

#[test]
fn a_crlf_checkout_gives_the_same_schema_and_is_not_stale() {
    let main = "/**\n * One\n * line.\n *\n * - a\n * @example\n * {\n *   \"a\": \"x\\ny\"\n * }\n */\nexport type Root = {\n  \
                /** @pattern ^x\n   * @title T\n   */\n  a: string;\n  b?: `x\ny`;\n  c?: (\n    d: 1,\n  ) => void;\n};\n";
    let expected = schema_text(memory(&[("main.ts", main)]), "main.ts");
    let [main, output] = [main, &expected].map(|text| text.replace('\n', "\r\n"));
    let checkout = || CaseBlind(memory(&[("main.ts", &main), ("root.json", &output)]));
    assert_eq!(schema_text(checkout(), "main.ts"), expected);
    assert_eq!(Sources::new(checkout()).read_output(&folder().join("root.json")), Some(expected.into_bytes()));
}
