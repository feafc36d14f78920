//! Parsed files, kept between schemas and between the rounds of watch mode.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Module, parse};
use crate::sources::Input;

/// It holds one version of each path, so it does not grow with edits.
#[derive(Default)]
pub struct ParseCache(RefCell<FxHashMap<String, (u64, Arc<Module>)>>);

impl ParseCache {
    pub fn parse(&self, input: &Input) -> Arc<Module> {
        let path = input.source.path.as_str();
        if let Some((_, module)) = self.0.borrow().get(path).filter(|(digest, _)| *digest == input.digest) {
            return module.clone();
        }
        let module = Arc::new(parse(&input.source));
        self.0.borrow_mut().insert(path.to_owned(), (input.digest, module.clone()));
        module
    }
}
