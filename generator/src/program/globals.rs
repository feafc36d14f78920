//! Global names. Each is bound when it is first asked for, from every file that declares it, so all of them merge.

use rustc_hash::FxHashSet;

use super::reach::Layer;
use super::{FileId, Meaning, Program, Symbol, SymbolId};

pub struct Globals<'a> {
    /// By layer, the symbol that holds its names.
    holders: [SymbolId; 2],
    /// The names that have their declarations from the core of the standard library.
    started: FxHashSet<&'a str>,
    /// By layer, the names that have all their declarations.
    completed: [FxHashSet<&'a str>; 2],
}

impl<'a> Globals<'a> {
    /// The holders are the first symbols.
    pub fn new(symbols: &mut Vec<Symbol<'a>>) -> Self {
        symbols.extend([(); 2].map(|()| Symbol { name: "globalThis", ..Symbol::default() }));
        Self { holders: [SymbolId(0), SymbolId(1)], started: FxHashSet::default(), completed: Default::default() }
    }
}

impl<'a> Program<'a> {
    pub(super) fn holder(&self, layer: Layer) -> SymbolId {
        self.globals.holders[layer as usize]
    }

    pub fn is_global_holder(&self, symbol: SymbolId) -> bool {
        self.globals.holders.contains(&symbol)
    }

    /// A type of the standard library, which the evaluator itself needs.
    pub fn builtin(&mut self, name: &'a str) -> Option<SymbolId> {
        self.global(name, Meaning::Type)
    }

    /// What the core of the standard library declares is returned at once, and [completed](Self::complete) only when
    /// its members are needed. So `Partial` and `Date` cost no scan of the packages.
    pub(super) fn global(&mut self, name: &'a str, meaning: Meaning) -> Option<SymbolId> {
        if name == "globalThis" {
            return Some(self.holder(Layer::Program));
        }
        let found = |this: &mut Self, layer| {
            let symbol = *this.symbol(this.holder(layer)).exports.get(name)?;
            this.with_meaning(symbol, meaning).ok()?
        };
        self.start_global(name);
        found(self, Layer::Program).or_else(|| {
            [Layer::Program, Layer::Spare].into_iter().find_map(|layer| {
                self.complete_global(name, layer);
                found(self, layer)
            })
        })
    }

    /// Gives a symbol the declarations that it may still lack.
    pub fn complete(&mut self, symbol: SymbolId) {
        if self.symbol(symbol).parent == Some(self.holder(Layer::Program)) {
            self.complete_global(self.symbol(symbol).name, Layer::Program);
        }
    }

    fn start_global(&mut self, name: &'a str) {
        if self.globals.started.insert(name) {
            let files = self.core_library_files(name);
            self.bind_global(name, &files, Layer::Program);
        }
    }

    fn complete_global(&mut self, name: &'a str, layer: Layer) {
        if self.globals.completed[layer as usize].contains(name) {
            return;
        }
        match layer {
            Layer::Program => self.scan_packages(),
            Layer::Spare => self.scan_spares(),
        }
        self.start_global(name);
        // The scan may have asked for the name.
        if !self.globals.completed[layer as usize].insert(name) {
            return;
        }
        let mut files = self.library_files(name, layer);
        for path in self.index(layer).globals.get(name).cloned().unwrap_or_default() {
            files.extend(self.load_for_others(&path));
        }
        self.bind_global(name, &files, layer);
    }

    fn bind_global(&mut self, name: &'a str, files: &[FileId], layer: Layer) {
        for &file in files {
            for (scope, declaration) in self.files[file.0 as usize].globals.remove(name).unwrap_or_default() {
                self.bind_declaration(scope, declaration, self.holder(layer), true);
            }
        }
    }

    /// The members of `globalThis`. Those of the standard library are many, and are not bound yet.
    pub fn global_values(&mut self) -> Vec<SymbolId> {
        self.scan_packages();
        let mut values = Vec::new();
        for name in self.library_values() {
            values.push(self.exported_symbol(self.holder(Layer::Program), name));
        }
        for name in self.index(Layer::Program).values.clone() {
            let name = self.arena.bump.alloc_str(&name);
            self.complete_global(name, Layer::Program);
            let symbol = self.symbol(self.holder(Layer::Program)).exports.get(&*name).copied();
            values.extend(symbol.and_then(|symbol| self.with_meaning(symbol, Meaning::Value).ok()?));
        }
        values
    }
}
