//! What a tsconfig's options come to, with the defaults that follow from the others and from the compiler's version.

use super::Tsconfig;
use crate::sources::outline::Format;
use crate::sources::packages::Compiler;

/// `moduleResolution`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Strategy {
    Classic,
    Node10,
    /// Also `nodenext`.
    Node16,
    Bundler,
}

pub struct Rules {
    pub strategy: Strategy,
    /// `module` is one of those for Node, so a file is CommonJS unless it says otherwise.
    pub follows_node: bool,
    /// Of a file that does not declare its own.
    pub format: Format,
    /// `import()` stays as it is, also in a CommonJS file.
    pub keeps_import_calls: bool,
    pub uses_exports: bool,
    pub uses_imports: bool,
    pub resolves_json: bool,
    pub allows_scripts: bool,
    /// Whether every source is a module; `None` where its format decides.
    pub forces_modules: Option<bool>,
}

impl Rules {
    /// The compiler is asked for only where a default depends on its version.
    pub fn of<'c>(config: &Tsconfig, compiler: impl Fn() -> &'c Compiler) -> Self {
        let implied = || if config.targets_es5(&compiler) { "commonjs" } else { "esnext" }.to_owned();
        let module = config.word("module").unwrap_or_else(implied);
        let follows_node = module.starts_with("node");
        let strategy = match (config.word("moduleResolution").as_deref(), module.as_str()) {
            (Some("classic"), _) | (None, "none" | "amd" | "umd" | "system") => Strategy::Classic,
            (Some("node" | "node10"), _) => Strategy::Node10,
            (Some("node16" | "nodenext"), _) => Strategy::Node16,
            (None, _) if follows_node => Strategy::Node16,
            (Some(_), _) | (None, "preserve") => Strategy::Bundler,
            (None, _) if !compiler().has_old_defaults() => Strategy::Bundler,
            (None, "commonjs") => Strategy::Node10,
            (None, _) => Strategy::Classic,
        };
        let reads_manifests = matches!(strategy, Strategy::Node16 | Strategy::Bundler);
        let json_by_default = strategy == Strategy::Bundler || matches!(module.as_str(), "node20" | "nodenext");
        Self {
            strategy,
            follows_node,
            format: if module == "commonjs" || follows_node { Format::CommonJs } else { Format::Esm },
            keeps_import_calls: follows_node || module == "preserve",
            uses_exports: reads_manifests && config.flag("resolvePackageJsonExports") != Some(false),
            uses_imports: reads_manifests && config.flag("resolvePackageJsonImports") != Some(false),
            resolves_json: config.flag("resolveJsonModule").unwrap_or(json_by_default),
            allows_scripts: config
                .flag("allowJs")
                .or(config.flag("checkJs"))
                .unwrap_or(config.path.ends_with("jsconfig.json")),
            forces_modules: match config.word("moduleDetection").as_deref() {
                Some("force") => Some(true),
                Some("legacy") => Some(false),
                Some(_) => None,
                None => follows_node.then_some(true),
            },
        }
    }

    /// Those under which `extends` is resolved, whatever the options are.
    pub fn for_configs() -> Self {
        Self {
            strategy: Strategy::Node16,
            follows_node: true,
            format: Format::CommonJs,
            keeps_import_calls: true,
            uses_exports: true,
            uses_imports: true,
            resolves_json: true,
            allows_scripts: false,
            forces_modules: None,
        }
    }
}

impl Tsconfig {
    fn targets_es5<'c>(&self, compiler: impl Fn() -> &'c Compiler) -> bool {
        self.word("target")
            .map_or_else(|| compiler().has_old_defaults(), |target| matches!(target.as_str(), "es3" | "es5"))
    }

    /// The names of the `lib` files that the program starts from: `es2022.full` for `lib.es2022.full.d.ts`.
    pub fn libraries(&self, compiler: &Compiler) -> Vec<String> {
        let node_target = match self.word("module").as_deref() {
            Some("node16" | "node18") => Some("es2022"),
            Some("node20") => Some("es2023"),
            Some("nodenext") => Some("esnext"),
            _ => None,
        };
        let implied = if compiler.has_old_defaults() { node_target.unwrap_or("es5") } else { "es2025" };
        let for_target = || match self.word("target").as_deref().unwrap_or(implied) {
            "es3" | "es5" => String::new(),
            "es6" | "es2015" => "es6.full".to_owned(),
            target => format!("{target}.full"),
        };
        self.lib.clone().unwrap_or_else(|| vec![for_target()])
    }

    /// The first name of the function that JSX calls, where it has no runtime module.
    pub fn jsx_factory(&self) -> &str {
        let factory = ["jsxFactory", "reactNamespace"].iter().find_map(|option| self.scalars.get(*option)?.as_str());
        factory.and_then(|factory| factory.split('.').next()).unwrap_or("React")
    }

    /// The module that every source imports without saying so.
    pub fn jsx_runtime(&self) -> Option<String> {
        let (jsx, source) =
            (self.word("jsx").unwrap_or_default(), self.scalars.get("jsxImportSource").and_then(|name| name.as_str()));
        let package = source.or(jsx.starts_with("react-jsx").then_some("react"))?;
        Some(format!("{package}/{}", if jsx == "react-jsxdev" { "jsx-dev-runtime" } else { "jsx-runtime" }))
    }
}
