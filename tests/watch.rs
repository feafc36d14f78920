//! Watch mode, with the system's real watcher. Each step waits for its result, never for a fixed time.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use crate::support::{CONFIG, PROGRAM, Sandbox};

const PATIENCE: Duration = Duration::from_secs(60);

struct Watched {
    sandbox: Sandbox,
    child: Child,
    lines: Receiver<String>,
}

impl Drop for Watched {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn part(name: &str) -> String {
    format!("export type Part = {name:?};")
}

impl Watched {
    fn start(arguments: &[&str]) -> Self {
        let config = format!("{CONFIG}samples = [\"samples/**/*.json\"]\n");
        let main = "import { Part } from \"./lib/part\"; export type Root = { part?: Part };";
        let sandbox = Sandbox::new([
            ("schemas.toml", config.as_str()),
            ("main.ts", main),
            ("lib/part.ts", &part("first")),
            ("samples/a.json", "{}"),
        ]);
        let mut child = sandbox.command(PROGRAM).args(arguments).stderr(Stdio::piped()).spawn().unwrap();
        let (sender, lines) = mpsc::channel();
        let stderr = BufReader::new(child.stderr.take().unwrap());
        std::thread::spawn(move || stderr.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
        let watched = Self { sandbox, child, lines };
        watched.wait_for_line("wrote out/root.json; 1 sample in ");
        watched
    }

    /// Returns the lines before the one that holds `text`.
    #[track_caller]
    fn wait_for_line(&self, text: &str) -> Vec<String> {
        let next = || Some(self.lines.recv_timeout(PATIENCE).unwrap_or_else(|_| panic!("no line with {text:?}")));
        std::iter::from_fn(next).take_while(|line| !line.contains(text)).collect()
    }

    #[track_caller]
    fn wait_for_output(&self, text: &str) {
        let deadline = Instant::now() + PATIENCE;
        while !self.sandbox.read("out/root.json").contains(text) {
            assert!(Instant::now() < deadline, "the output never held {text:?}");
            let _ = self.lines.recv_timeout(Duration::from_millis(20));
        }
    }

    fn rename(&self, from: &str, to: &str) {
        fs::rename(self.sandbox.path.join(from), self.sandbox.path.join(to)).unwrap();
    }
}

fn survives_the_ways_that_files_change(arguments: &[&str]) {
    let watched = Watched::start(arguments);
    let sandbox = &watched.sandbox;
    for name in ["renamed", "again"] {
        sandbox.write("lib/part.tmp", part(name));
        watched.rename("lib/part.tmp", "lib/part.ts");
        watched.wait_for_output(name);
    }
    fs::remove_dir_all(sandbox.path.join("lib")).unwrap();
    watched.wait_for_line("cannot find the module `./lib/part`");
    assert!(sandbox.read("out/root.json").contains("again"), "the last good output is kept");
    sandbox.write("lib/part.ts", part("recreated"));
    watched.wait_for_output("recreated");

    sandbox.write("next/part.ts", part("swapped"));
    watched.rename("lib", "old");
    watched.rename("next", "lib");
    watched.wait_for_output("swapped");
    (0..500).for_each(|number| sandbox.write("lib/part.ts", part(&format!("burst{number}"))));
    watched.wait_for_output("burst499");

    fs::remove_file(sandbox.path.join("out/root.json")).unwrap();
    watched.wait_for_output("burst499");
    // Removing the folder file by file would race with the watcher, which puts the schema back.
    watched.rename("out", "gone");
    watched.wait_for_output("burst499");
    sandbox.write("samples/new/deep/b.json", "{ \"prat\": 1 }");
    watched.wait_for_line("did you mean `part`?");
    sandbox.write("schemas.toml", format!("{CONFIG}dialect = \"2020-12\"\n"));
    watched.wait_for_output("$defs");
    sandbox.write("tsconfig.json", "{ \"compilerOptions\": { \"moduleSuffixes\": [\".web\", \"\"] } }");
    sandbox.write("lib/part.web.ts", part("shadowed"));
    watched.wait_for_output("shadowed");
}

#[test]
fn events_follow_every_kind_of_change() {
    survives_the_ways_that_files_change(&["--watch"]);
}

#[test]
fn polling_follows_every_kind_of_change() {
    survives_the_ways_that_files_change(&["--watch", "--poll"]);
}

#[test]
fn a_switch_of_branch_is_followed() {
    let watched = Watched::start(&["--watch"]);
    let commit = "git add main.ts lib && git -c user.name=t -c user.email=t@example.com commit -qm change";
    watched
        .sandbox
        .shell(&format!("git init -qb one && {commit} && git checkout -qb two && git mv lib moved"))
        .expect(0, &[]);
    watched.sandbox.write("main.ts", "export type Root = \"on-two\";");
    watched.sandbox.shell(&commit.replace(" lib", "")).expect(0, &[]);
    watched.wait_for_output("on-two");
    watched.sandbox.shell("git checkout -q one").expect(0, &[]);
    watched.wait_for_output("first");
}

#[test]
#[cfg(target_os = "linux")]
fn a_change_is_found_though_its_event_was_lost_in_an_overflow() {
    let watched = Watched::start(&["--watch"]);
    let signal = |name| watched.sandbox.shell(&format!("kill -{name} {}", watched.child.id())).expect(0, &[]);
    let queue: usize = fs::read_to_string("/proc/sys/fs/inotify/max_queued_events")
        .map_or(16_384, |text| text.trim().parse().unwrap());
    signal("STOP");
    (0..queue.min(100_000)).for_each(|number| watched.sandbox.write(&format!("noise{}", number % 2), "x"));
    watched.sandbox.write("lib/part.ts", part("unseen"));
    signal("CONT");
    watched.wait_for_output("unseen");
}

#[test]
fn its_own_writes_start_no_round_and_ctrl_c_ends_it() {
    let mut watched = Watched::start(&["--watch"]);
    for name in ["second", "third"] {
        watched.sandbox.write("part.tmp", part(name));
        watched.rename("part.tmp", "lib/part.ts");
        assert_eq!(watched.wait_for_line("wrote out/root.json"), [""; 0]);
    }
    watched.sandbox.shell(&format!("kill -INT {}", watched.child.id())).expect(0, &[]);
    assert!(watched.child.wait().unwrap().success());
    assert_eq!(watched.lines.iter().count(), 0);
}

#[test]
fn links_and_their_targets_may_go_and_come_back() {
    let watched = Watched::start(&["--watch"]);
    let sandbox = &watched.sandbox;
    let step = |script: &str| _ = sandbox.shell(script).expect(0, &[]);
    sandbox.write("far/deep/part.ts", part("linked"));
    step("mkdir via && ln -s ../far/deep via/hop && ln -sf ../via/hop/part.ts lib/part.ts");
    watched.wait_for_output("linked");
    for (removal, name) in [("rm far/deep/part.ts", "returned"), ("mv far gone", "rebuilt")] {
        step(removal);
        watched.wait_for_line("cannot find the module");
        sandbox.write("far/deep/part.ts", part(name));
        watched.wait_for_output(name);
    }
    sandbox.write("other/part.ts", part("turned"));
    step("ln -sfn ../other via/hop");
    watched.wait_for_output("turned");
    sandbox.write("other/part.ts", part("edited"));
    watched.wait_for_output("edited");

    step("ln -s ../gone/late.json samples/late.json");
    sandbox.write("other/part.ts", part("settled"));
    watched.wait_for_output("settled");
    sandbox.write("gone/late.json", "{ \"prat\": 1 }");
    watched.wait_for_line("did you mean `part`?");
}

#[test]
fn a_failed_write_is_retried_and_reported_once() {
    let watched = Watched::start(&["--watch"]);
    watched.sandbox.write("blocked", "a file in the folder's place");
    watched.sandbox.write("next.toml", CONFIG.replace("out/", "blocked/"));
    watched.rename("next.toml", "schemas.toml");
    watched.wait_for_line("nothing written");
    fs::remove_file(watched.sandbox.path.join("blocked")).unwrap();
    assert_eq!(watched.wait_for_line("wrote blocked/root.json"), [""; 0]);
}

#[test]
fn a_half_typed_name_leaves_no_file() {
    let watched = Watched::start(&["--watch"]);
    watched.sandbox.write("schemas.toml", "[[schema]]\nroots = [\"main.ts\"]\nout = \"all/{type}.json\"\nprune = true");
    for name in ["Ord", "Order"] {
        watched.sandbox.write("main.ts", format!("export type {name} = 1;"));
        watched.wait_for_line(&format!("wrote all/{name}.json"));
    }
    assert!(!watched.sandbox.path.join("all/Ord.json").exists());
}
