//! The imports that evaluation followed. They tell which files an edit affects.

use std::collections::hash_map::Entry;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

#[derive(Default, Serialize, Deserialize)]
pub struct ImportGraph {
    files: Vec<String>,
    /// A file and one that uses it, by position, sorted.
    users: Vec<(u32, u32)>,
    /// The files that everything uses.
    shared: Vec<u32>,
}

/// The files that import an edited file, directly or not. With each comes the position of that edit.
pub struct Affected<'u> {
    files: FxHashMap<&'u str, usize>,
    pub everything: Option<usize>,
}

impl Affected<'_> {
    pub fn edit_behind(&self, file: &str) -> Option<usize> {
        self.everything.or_else(|| self.files.get(file).copied())
    }
}

impl ImportGraph {
    /// This graph with more imports. Those of the `edited` files are dropped: what still needs them was built again.
    pub fn updated(&self, edited: &[&str], imports: &[(String, String)], shared: &[String]) -> Self {
        let edited: FxHashSet<_> = edited.iter().copied().collect();
        let mut users = self.users.clone();
        users.retain(|&(_, user)| !edited.contains(self.files[user as usize].as_str()));
        let mut files: IndexSet<&str, FxBuildHasher> = self.files.iter().map(String::as_str).collect();
        let mut position = |file| files.insert_full(file).0 as u32;
        users.extend(imports.iter().map(|(user, file)| (position(file), position(user))));
        users.sort_unstable();
        users.dedup();
        let mut shared: Vec<_> = shared.iter().map(|file| position(file)).chain(self.shared.iter().copied()).collect();
        shared.sort_unstable();
        shared.dedup();
        Self { files: files.into_iter().map(str::to_owned).collect(), users, shared }
    }

    pub fn affected_by<'u>(&'u self, edited: &[&'u str]) -> Affected<'u> {
        let mut files: FxHashMap<_, _> = edited.iter().enumerate().map(|(edit, &file)| (file, edit)).rev().collect();
        let positions = self.files.iter().enumerate().filter(|_| !edited.is_empty());
        let mut waiting: Vec<_> =
            positions.filter_map(|(at, file)| Some((at as u32, *files.get(file.as_str())?))).collect();
        while let Some((used, edit)) = waiting.pop() {
            let from = self.users.partition_point(|&(file, _)| file < used);
            for &(_, user) in self.users[from..].iter().take_while(|&&(file, _)| file == used) {
                if let Entry::Vacant(unseen) = files.entry(&self.files[user as usize]) {
                    unseen.insert(edit);
                    waiting.push((user, edit));
                }
            }
        }
        let everything =
            self.shared.iter().filter_map(|&at| files.get(self.files[at as usize].as_str()).copied()).min();
        Affected { files, everything }
    }
}
