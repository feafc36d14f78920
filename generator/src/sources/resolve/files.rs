//! From a path to a file: extensions, folders, and the options that map one path to another.

use camino::{Utf8Path, Utf8PathBuf};

use super::{Lookup, Manifest, Strategy};
use crate::sources::paths::{is_component, is_declarations, is_typescript, join};

/// The kinds of file that a lookup may end at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Kinds(u8);

impl Kinds {
    const SOURCE: Self = Self(1);
    pub const DECLARATION: Self = Self(2);
    const SCRIPT: Self = Self(4);
    pub const JSON: Self = Self(8);
    /// A tsconfig.
    pub const CONFIG: Self = Self(16);
    pub const TYPED: Self = Self::SOURCE.and(Self::DECLARATION);
    pub const CODE: Self = Self::TYPED.and(Self::SCRIPT);

    pub const fn and(self, more: Self) -> Self {
        Self(self.0 | more.0)
    }

    pub fn has(self, any: Self) -> bool {
        self.0 & any.0 != 0
    }
}

type Choices = &'static [(&'static str, Kinds)];

const PLAIN: Choices = &[
    (".ts", Kinds::SOURCE),
    (".tsx", Kinds::SOURCE),
    (".d.ts", Kinds::DECLARATION),
    (".js", Kinds::SCRIPT),
    (".jsx", Kinds::SCRIPT),
    (".json", Kinds::CONFIG),
];

/// What a written extension may stand for, in the order of preference.
const COUNTERPARTS: [(&[&str], Choices); 5] = [
    (&[".d.mts", ".mts", ".mjs"], &[(".mts", Kinds::SOURCE), (".d.mts", Kinds::DECLARATION), (".mjs", Kinds::SCRIPT)]),
    (&[".d.cts", ".cts", ".cjs"], &[(".cts", Kinds::SOURCE), (".d.cts", Kinds::DECLARATION), (".cjs", Kinds::SCRIPT)]),
    (&[".json"], &[(".d.json.ts", Kinds::DECLARATION), (".json", Kinds::JSON.and(Kinds::CONFIG))]),
    (&[".tsx", ".jsx"], &[PLAIN[1], PLAIN[0], PLAIN[2], PLAIN[4], PLAIN[3]]),
    (&[".d.ts", ".ts", ".js"], PLAIN),
];

fn split_extension(path: &str) -> Option<(&str, Choices)> {
    COUNTERPARTS
        .iter()
        .find_map(|(written, meant)| Some((written.iter().find_map(|one| path.strip_suffix(one))?, *meant)))
}

pub fn is_relative(specifier: &str) -> bool {
    matches!(specifier.split(['/', '\\']).next(), Some("." | ".."))
}

/// A path as it was written: one that ends in `/` or a dot can only mean a folder.
pub struct Place {
    pub path: Utf8PathBuf,
    pub is_folder: bool,
}

impl Place {
    pub fn new(base: &Utf8Path, written: &str) -> Self {
        Self { path: join(base, written), is_folder: matches!(written.rsplit('/').next(), Some("" | "." | "..")) }
    }
}

/// The rule whose key is `text`, or else the first one with the longest text before its `*`; and what that stands for.
fn best_rule<'k, 't, V>(rules: impl Iterator<Item = (&'k str, V)>, text: &'t str) -> Option<(V, &'t str)> {
    let fit = |(key, value): (&str, V)| match key.split_once('*') {
        Some((prefix, suffix)) => {
            Some((usize::MAX - prefix.len(), value, text.strip_prefix(prefix)?.strip_suffix(suffix)?))
        }
        None => (key == text).then_some((0, value, "")),
    };
    rules.filter_map(fit).min_by_key(|(rank, ..)| *rank).map(|(_, value, star)| (value, star))
}

impl Lookup<'_> {
    pub fn module(self, folder: &Utf8Path, specifier: &str) -> Option<Utf8PathBuf> {
        match self.strategy {
            Strategy::Node10 | Strategy::Classic => self.types_first(|pass| pass.module_once(folder, specifier)),
            Strategy::Node16 | Strategy::Bundler => self.module_once(folder, specifier),
        }
    }

    /// Looks everywhere for types before it looks anywhere for JavaScript or JSON.
    pub fn types_first<T>(self, find: impl Fn(Self) -> Option<T>) -> Option<T> {
        let passes = [self.kinds.0 & Kinds::TYPED.0, self.kinds.0 & !Kinds::TYPED.0];
        passes.into_iter().filter(|&kinds| kinds != 0).find_map(|kinds| find(Self { kinds: Kinds(kinds), ..self }))
    }

    fn module_once(self, folder: &Utf8Path, specifier: &str) -> Option<Utf8PathBuf> {
        let is_path = is_relative(specifier) || specifier.starts_with('/') || Utf8Path::new(specifier).is_absolute();
        let base_url = self.config.base_url.as_deref();
        let by_paths = self.config.paths.as_ref().filter(|_| !is_relative(specifier)).and_then(|(base, rules)| {
            let (targets, star) = best_rule(rules.iter().map(|(key, targets)| (key.as_str(), targets)), specifier)?;
            Some(self.substituted(base_url.unwrap_or(base), targets.iter().map(String::as_str), star, |place| {
                self.at(place)
            }))
        });
        let mapped = match by_paths {
            Some(found) if found.is_some() || !self.is_lenient => found,
            _ if is_path && self.config.root_dirs.is_empty() => None,
            _ if is_path => self.in_root_dirs(&Place::new(folder, specifier)),
            _ => base_url.and_then(|base| self.at(&Place::new(base, specifier))),
        };
        let found = mapped.or_else(|| is_path.then(|| self.at(&Place::new(folder, specifier)))?);
        match found {
            None if !is_path => self.bare(folder, specifier).map(|found| self.real(&found)),
            Some(found) if !is_path && crate::sources::is_in_package(&found) => Some(self.real(&found)),
            found => found,
        }
    }

    /// A linked package (pnpm, workspaces) finds its own dependencies from where it really is.
    pub fn real(self, path: &Utf8Path) -> Utf8PathBuf {
        if self.config.flag("preserveSymlinks") == Some(true) {
            path.to_owned()
        } else {
            self.installation.sources.real_path(path)
        }
    }

    /// The first of a rule's targets that leads to a file.
    fn substituted<'t>(
        self,
        base: &Utf8Path,
        mut targets: impl Iterator<Item = &'t str>,
        star: &str,
        find: impl Fn(&Place) -> Option<Utf8PathBuf>,
    ) -> Option<Utf8PathBuf> {
        // The compiler leaves a `*` that stands for nothing as it is.
        let star = if star.is_empty() && !self.is_lenient { "*" } else { star };
        targets.find_map(|target| {
            let place = Place::new(base, &target.replacen('*', star, 1).replace('\\', "/"));
            // A target with an extension is taken at its word.
            split_extension(target).and_then(|_| self.exact(place.path.as_str())).or_else(|| find(&place))
        })
    }

    /// What `typesVersions` makes of `path`; the outer `None` where no rule fits.
    pub fn versioned(
        self,
        (root, manifest): (&Utf8Path, &Manifest),
        path: &str,
        find: impl Fn(&Place) -> Option<Utf8PathBuf>,
    ) -> Option<Option<Utf8PathBuf>> {
        let rules = manifest.versioned_paths(|| self.installation.compiler())?;
        let (targets, star) = best_rule(rules.iter().map(|(key, targets)| (key.as_str(), targets)), path)?;
        let targets = targets.as_array().into_iter().flatten().filter_map(|target| target.as_str());
        Some(self.substituted(root, targets, star, find)).filter(|found| found.is_some() || !self.is_lenient)
    }

    fn in_root_dirs(self, place: &Place) -> Option<Utf8PathBuf> {
        let roots = &self.config.root_dirs;
        let rests = roots.iter().filter_map(|root| place.path.strip_prefix(root).ok());
        let rest = rests.min_by_key(|rest| rest.as_str().len())?;
        let in_root = |root: &Utf8PathBuf| self.at(&Place { path: join(root, rest), is_folder: place.is_folder });
        self.at(place).or_else(|| roots.iter().find_map(in_root))
    }

    /// The file that a path means, or the entry of its folder.
    pub fn at(self, place: &Place) -> Option<Utf8PathBuf> {
        let as_file = (!place.is_folder).then(|| self.file(&place.path)).flatten();
        if as_file.is_some() || self.wants_full_paths || self.strategy == Strategy::Classic {
            return as_file;
        }
        self.package_folder(&place.path)
    }

    pub fn package_folder(self, folder: &Utf8Path) -> Option<Utf8PathBuf> {
        let manifest =
            self.installation.sources.is_folder(folder).then(|| self.installation.manifest(folder)).flatten();
        self.folder(folder, manifest.as_deref().map(|manifest| (folder, manifest)))
    }

    /// The entry of a folder. `package` is the one that it is in, which names an entry only for its own root.
    pub fn folder(self, folder: &Utf8Path, package: Option<(&Utf8Path, &Manifest)>) -> Option<Utf8PathBuf> {
        let is_config = self.kinds == Kinds::CONFIG;
        let fields = [
            ("tsconfig", Kinds::CONFIG),
            ("typings", Kinds::DECLARATION),
            ("types", Kinds::DECLARATION),
            ("main", Kinds::CODE),
        ];
        let own = package.filter(|(root, _)| *root == folder).map(|(_, manifest)| manifest);
        let entry = fields.iter().filter(|(_, kinds)| self.kinds.has(*kinds)).find_map(|(name, _)| own?.field(name));
        let entry = entry.map(|entry| Place::new(folder, &entry.replace('\\', "/")));
        let index = folder.join(if is_config { "tsconfig" } else { "index" });
        let is_module = package.is_some_and(|(_, manifest)| manifest.field("type") == Some("module"));
        let kinds = if self.kinds == Kinds::DECLARATION { Kinds::TYPED } else { self.kinds };
        let loose = Self { kinds, wants_full_paths: self.wants_full_paths && is_module, ..self };
        let find = |place: &Place| {
            let as_file = || self.named_file(&place.path).or_else(|| loose.file(&place.path));
            let as_folder = || (!loose.wants_full_paths).then(|| loose.folder(&place.path, None))?;
            (!place.is_folder).then(as_file).flatten().or_else(as_folder)
        };
        let relative = entry.as_ref().map_or(&index, |entry| &entry.path).strip_prefix(folder).ok();
        let versioned = package.zip(relative).and_then(|((_, manifest), relative)| {
            self.versioned((folder, manifest), &relative.as_str().replace('\\', "/"), find)
        });
        versioned.unwrap_or_else(|| {
            entry.as_ref().and_then(find).or_else(|| (!self.wants_full_paths).then(|| self.file(&index))?)
        })
    }

    /// A file that a manifest names: TypeScript as it stands, or else what stands for the JavaScript.
    pub fn named_file(self, path: &Utf8Path) -> Option<Utf8PathBuf> {
        let kind = if is_declarations(path.as_str()) { Kinds::DECLARATION } else { Kinds::SOURCE };
        match is_typescript(path.as_str()) && self.kinds.has(kind) {
            true => self.exact(path.as_str()),
            false => Self { wants_full_paths: true, ..self }.file(path),
        }
    }

    pub fn file(self, path: &Utf8Path) -> Option<Utf8PathBuf> {
        let first = |stem: &str, choices: Choices| {
            let wanted = choices.iter().filter(|(_, kind)| self.kinds.has(*kind));
            wanted.into_iter().find_map(|(extension, _)| self.existing(stem, extension))
        };
        let replaced = match split_extension(path.as_str()) {
            Some((stem, choices)) => first(stem, choices),
            // `a.css` may be described by `a.d.css.ts`.
            None if self.kinds.has(Kinds::DECLARATION)
                && let Some(other) = path.extension() =>
            {
                self.existing(path.with_extension(format!("d.{other}")).as_str(), ".ts")
            }
            _ => None,
        };
        let extended = || if self.wants_full_paths { None } else { first(path.as_str(), PLAIN) };
        // The compiler knows no components. The frameworks' own checkers find them so.
        let component = || {
            let is_wanted = self.kinds.has(Kinds::SOURCE) && is_component(path.as_str());
            (is_wanted && self.installation.sources.is_file(path)).then(|| path.to_owned())
        };
        replaced.or_else(extended).or_else(component)
    }

    fn exact(self, path: &str) -> Option<Utf8PathBuf> {
        let stem = split_extension(path).map_or(path, |(stem, _)| stem);
        self.existing(stem, &path[stem.len()..])
    }

    fn existing(self, stem: &str, extension: &str) -> Option<Utf8PathBuf> {
        let sources = self.installation.sources;
        let plain = (self.config.module_suffixes.is_empty() || self.is_lenient).then_some("");
        self.config.module_suffixes.iter().map(String::as_str).chain(plain).find_map(|suffix| {
            let path = [stem, suffix, extension].concat();
            let projects = self.projects.filter(|_| extension.starts_with(".d."));
            let source =
                projects.and_then(|all| all.source_of(sources, &path, (!self.is_lenient).then_some(self.config)));
            source.or_else(|| sources.is_file(Utf8Path::new(&path)).then(|| path.into()))
        })
    }
}
