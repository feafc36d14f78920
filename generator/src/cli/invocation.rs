//! How this copy of the tool is called: by people, and by a hook.

use std::env::consts::EXE_SUFFIX;

use camino::{Utf8Path, Utf8PathBuf};

use crate::project::{Caller, shell_quoted};
use crate::sources::{Disk, Sources, folder_of, is_in_package};

const NPX: &str = "npx gen-schemas";
const YARN: &str = "yarn gen-schemas";

fn own_path() -> Option<Utf8PathBuf> {
    std::env::current_exe().ok()?.try_into().ok()
}

/// What users type. The npm package holds the same program as an archive does, so only its place tells them apart.
pub fn typed_name(name: &str) -> &str {
    match own_path().filter(|path| name == "gen-schemas" && is_in_package(path)) {
        // Yarn's Plug'n'Play, of which npx knows nothing.
        Some(path) if path.ancestors().any(|folder| folder.ends_with(".yarn/unplugged")) => YARN,
        Some(_) => NPX,
        None => name,
    }
}

/// By name where a shell would find that, and otherwise by a path.
pub fn for_hook(name: &str, config: &Utf8Path) -> Caller {
    let sources = Sources::new(Disk).unrecorded();
    if name == NPX {
        // The link outlasts an upgrade and is the same on every system; the program's own path may not be.
        let link = sources.find_upward(folder_of(config), "node_modules/.bin/gen-schemas");
        if let Some(path) = link.or_else(own_path) {
            return Caller::Path(path);
        }
    }
    let program = format!("{}{EXE_SUFFIX}", name.split(' ').next().unwrap_or_default());
    let is_on_path = std::env::var_os("PATH")
        .is_some_and(|path| std::env::split_paths(&path).any(|folder| folder.join(&program).is_file()));
    let own_path = own_path().filter(|_| !is_on_path);
    Caller::Words(own_path.map_or_else(|| name.to_owned(), |path| shell_quoted(path.as_str())))
}
