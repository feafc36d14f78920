//! What holds of every file in `fixtures/cases`, whatever its checks say.

use crate::support::{PROGRAM, Run, Sandbox, for_each_fixture, split_files};

struct Case {
    sandbox: Sandbox,
    settings: String,
    /// The types that the case checks, as far as they have a plain name.
    roots: Vec<String>,
}

impl Case {
    fn parse(text: &str) -> Self {
        let after = |mark: &'static str| text.lines().filter_map(move |line| line.strip_prefix(mark));
        let settings = after("//: ").collect::<Vec<_>>().join("\n");
        let mut names = vec!["Root"];
        for name in after("//# ") {
            if name.chars().all(char::is_alphanumeric) && !names.contains(&name) {
                names.push(name);
            }
        }
        Self {
            sandbox: Sandbox::new(split_files(text)),
            settings,
            roots: names.into_iter().map(str::to_owned).collect(),
        }
    }

    /// The run, and the schema that it writes for each root.
    fn generate(&self, roots: &[String], laziness: &str) -> (Run, Vec<String>) {
        let config = format!("[[schema]]\nroots = [\"main.ts\"]\ntypes = {roots:?}\nout = \"out/{{type}}.json\"\n");
        self.sandbox.write("schemas.toml", config + &self.settings);
        _ = std::fs::remove_dir_all(self.sandbox.path.join("out"));
        let output = self.sandbox.command(PROGRAM).arg("--no-cache").env("GEN_SCHEMAS_LAZY", laziness).output();
        let schemas = roots.iter().map(|root| self.sandbox.read(&format!("out/{root}.json"))).collect();
        (output.unwrap().into(), schemas)
    }
}

#[test]
fn a_schema_depends_neither_on_the_other_roots_nor_on_laziness() {
    let compared = std::sync::atomic::AtomicUsize::new(0);
    for_each_fixture("cases", |_, text| {
        let case = Case::parse(text);
        let (mut roots, mut alone) = (Vec::new(), Vec::new());
        for root in &case.roots {
            let (run, mut schemas) = case.generate(std::slice::from_ref(root), "usual");
            if run.status == Some(0) {
                roots.push(root.clone());
                alone.push(schemas.remove(0));
            }
        }
        let mut faults = Vec::new();
        if roots.is_empty() {
            return faults;
        }
        for laziness in ["usual", "never", "always"] {
            let (run, together) = case.generate(&roots, laziness);
            for ((root, alone), together) in roots.iter().zip(&alone).zip(&together) {
                compared.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
                if alone.is_empty() || alone != together {
                    faults.push(format!("{root} differs beside {roots:?} with laziness {laziness}\n{}", run.stderr));
                }
            }
            // Each root also comes after those that it came before.
            roots.reverse();
            alone.reverse();
        }
        faults
    });
    assert!(compared.into_inner() > 0);
}
