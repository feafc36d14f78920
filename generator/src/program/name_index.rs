//! Which of many files may have a name: the root files, or those behind a barrel's `export *`.
//!
//! Without an index, each name would cost a look at every file.

use memchr::memmem;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use xxhash_rust::xxh3::xxh3_64;

use super::{Meaning, Node, Program, SymbolId};
use crate::sources::{Input, Laziness, is_typescript, laziness};
use crate::syntax::{EXPORT_ASSIGNMENT, Ident};

/// Building an index costs about as much as this many lookups without one.
const LOOKUPS_WORTH_AN_INDEX: usize = 16;
const FILES_WORTH_AN_INDEX: usize = 16;

/// Files are known by their positions in a list.
#[derive(Default)]
struct NameIndex {
    /// By a word's digest. A collision only adds a candidate.
    by_word: FxHashMap<u64, SmallVec<[u32; 2]>>,
    /// The files that may have any name.
    always: Vec<u32>,
}

fn is_in_word(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$')
}

fn is_word(name: &str) -> bool {
    !name.is_empty() && name.as_bytes().iter().all(is_in_word)
}

/// Whether `name` stands in `text`, other than as a part of a longer word.
fn mentions(text: &str, name: &str) -> bool {
    let text = text.as_bytes();
    let stands_alone =
        |at: usize| !text[..at].last().is_some_and(is_in_word) && !text.get(at + name.len()).is_some_and(is_in_word);
    memmem::find_iter(text, name).any(|at| !is_word(name) || stands_alone(at))
}

impl NameIndex {
    fn add_words(&mut self, position: usize, text: &str) {
        for word in text.as_bytes().split(|byte| !is_in_word(byte)).filter(|word| !word.is_empty()) {
            let files = self.by_word.entry(xxh3_64(word)).or_default();
            if files.last() != Some(&(position as u32)) {
                files.push(position as u32);
            }
        }
    }

    fn candidates(&self, word: &str) -> Vec<usize> {
        let with_word = self.by_word.get(&xxh3_64(word.as_bytes())).into_iter().flatten();
        let mut positions: Vec<_> = with_word.chain(&self.always).map(|&position| position as usize).collect();
        positions.sort_unstable();
        positions.dedup();
        positions
    }
}

#[derive(Default)]
struct LazyIndex {
    lookups: usize,
    index: Option<NameIndex>,
}

impl LazyIndex {
    /// Counts a lookup among so many `files`. It says yes once.
    fn is_due(&mut self, files: usize) -> bool {
        self.lookups += 1;
        self.lookups == LOOKUPS_WORTH_AN_INDEX && files >= FILES_WORTH_AN_INDEX && laziness() != Laziness::Never
    }

    fn candidates(&self, name: &str, files: usize) -> Vec<usize> {
        self.index
            .as_ref()
            .filter(|_| is_word(name))
            .map_or_else(|| (0..files).collect(), |index| index.candidates(name))
    }
}

#[derive(Default)]
pub(super) struct NameIndexes<'a> {
    roots: LazyIndex,
    barrels: FxHashMap<SymbolId, LazyIndex>,
    /// What a barrel was found to pass on. Each file that imports a name mentions it, and so is a candidate.
    pub passed_on: FxHashMap<(SymbolId, &'a str, Meaning), SymbolId>,
}

impl NameIndexes<'_> {
    /// An augmentation gives a module names that its text lacks.
    pub fn forget_barrels(&mut self) {
        self.barrels.clear();
        self.passed_on.clear();
    }
}

/// Whether every name that the module exports stands in its text.
fn spells_out_its_exports(text: &str) -> bool {
    // `export *` and `export =` pass names on, and a comment may stand before either.
    let may_pass_on = |at: usize| {
        let rest = text[at + "export".len()..].trim_start().trim_start_matches("type").trim_start();
        rest.starts_with(|c: char| matches!(c, '*' | '=' | '/') || !c.is_ascii())
    };
    memmem::find(text.as_bytes(), br"\u").is_none() && !memmem::find_iter(text.as_bytes(), "export").any(may_pass_on)
}

impl<'a> Program<'a> {
    /// The positions of the root files that mention `name`.
    pub(super) fn roots_that_mention(&mut self, name: &str) -> Vec<usize> {
        let (paths, sources) = (self.root_paths(), self.setup.sources);
        if self.names.roots.is_due(paths.len()) {
            let index = self.names.roots.index.insert(NameIndex::default());
            for (position, path) in paths.iter().enumerate() {
                if let Ok(input) = sources.read(path) {
                    index.add_words(position, &input.source.text);
                }
            }
        }
        let mut positions = self.names.roots.candidates(name, paths.len());
        positions.retain(|&at| sources.read(&paths[at]).is_ok_and(|input| mentions(&input.source.text, name)));
        positions
    }

    /// The positions among the `export *` of `owner` of those that may have `name`.
    pub(super) fn stars_to_search(&mut self, owner: SymbolId, name: &str) -> Vec<usize> {
        let count = self.symbol(owner).star_exports.len();
        if count < FILES_WORTH_AN_INDEX {
            return (0..count).collect();
        }
        if self.names.barrels.entry(owner).or_default().is_due(count) {
            let mut index = NameIndex::default();
            for position in 0..count {
                let star = self.symbol(owner).star_exports[position];
                if self.index_star(star, position, &mut index, &mut FxHashSet::from_iter([owner])).is_none() {
                    index.always.push(position as u32);
                }
            }
            // Unless an augmentation has been applied meanwhile.
            if let Some(barrel) = self.names.barrels.get_mut(&owner).filter(|one| one.lookups >= LOOKUPS_WORTH_AN_INDEX)
            {
                barrel.index = Some(index);
            }
        }
        self.names.barrels.entry(owner).or_default().candidates(name, count)
    }

    /// Adds the names behind one `export *`. `None` where they are not all known.
    fn index_star(
        &mut self,
        star: Node<'a, Ident>,
        position: usize,
        index: &mut NameIndex,
        seen: &mut FxHashSet<SymbolId>,
    ) -> Option<()> {
        if let Some(input) = self.unparsed_text(star).filter(|input| spells_out_its_exports(&input.source.text)) {
            index.add_words(position, &input.source.text);
            return Some(());
        }
        // A package or a missing file would start a scan that no lookup may need.
        let module = self.leads_to_file(star).then(|| self.import(star).ok())??;
        let symbol = self.symbol(module);
        if symbol.file.is_none() || symbol.exports.contains_key(EXPORT_ASSIGNMENT) {
            return None;
        }
        if seen.insert(module) {
            for name in symbol.exports.keys() {
                index.add_words(position, name);
            }
            for inner in symbol.star_exports.clone() {
                self.index_star(inner, position, index, seen)?;
            }
        }
        Some(())
    }

    /// The text of the TypeScript file that a specifier leads to, unless that has been loaded.
    fn unparsed_text(&mut self, specifier: Node<'a, Ident>) -> Option<Input> {
        let path = self.unloaded_file(specifier).filter(|path| is_typescript(path.as_str()))?;
        let input = self.setup.sources.read(&path).ok()?;
        self.note_import(specifier.file, &input.source.path);
        Some(input)
    }

    /// Whether a look at a module's text rules the name out, which saves parsing most files behind a barrel.
    pub(super) fn cannot_export(&mut self, specifier: Node<'a, Ident>, name: &str) -> bool {
        laziness() != Laziness::Never
            && self
                .unparsed_text(specifier)
                .is_some_and(|input| !mentions(&input.source.text, name) && spells_out_its_exports(&input.source.text))
    }
}
