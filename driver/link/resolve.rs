//! Follows a linker's rules, to learn which compiles are in its output and whose definitions count.

use super::binary::{Binary, Contents, Symbols};
use super::command::State;
use super::products::{self, Ingredient};
use super::{Edit, LinkLine, Output};
use crate::config::resolved;
use crate::store::Store;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

/// One compile in a link.
pub struct Linked {
    /// With this link's edits after the earlier ones.
    pub ingredient: Ingredient,
    /// The input file that holds it.
    pub input: PathBuf,
    pub is_in_shared_library: bool,
}

/// What the linker's rules need to know of compiles.
pub trait Resolution {
    /// The symbols of a compile, or `None` if its entry is unusable.
    fn symbols(&mut self, ingredient: &Ingredient) -> Option<Symbols>;

    /// The compile that this very command makes of the input `path`, if that is a source.
    fn compile_of(&self, path: &Path) -> Option<Ingredient>;
}

/// An input, or a member of one.
struct Item {
    file: PathBuf,
    is_shared: bool,
    symbols: Symbols,
    /// Empty for unknown code.
    ingredients: Vec<Ingredient>,
}

/// A member of an archive that has not been taken yet.
struct Waiting {
    binary: Binary,
    symbols: Symbols,
    group: Option<usize>,
}

/// How strong a definition's claim to its name is. Among equals the first wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    Shared,
    Weak,
    Strong,
}

struct Winner {
    claim: Claim,
    /// Absent if the command line defines it.
    item: Option<usize>,
}

struct Linker<'a, R> {
    line: &'a LinkLine,
    store: &'a Store,
    compiles: &'a mut R,
    items: Vec<Item>,
    waiting: Vec<Waiting>,
    winners: HashMap<String, Winner>,
    needed: HashSet<String>,
}

/// The compiles that `line` links, in the linker's order.
pub fn resolve(line: &LinkLine, store: &Store, compiles: &mut impl Resolution) -> Vec<Linked> {
    let start = (line.output == Output::Program).then(|| "main".to_owned());
    let provided = line.provided.iter().map(|name| (name.clone(), Winner { claim: Claim::Strong, item: None }));
    let needed = line.required.iter().cloned().chain(start).collect();
    let mut linker =
        Linker { line, store, compiles, items: Vec::new(), waiting: Vec::new(), winners: provided.collect(), needed };
    let mut seen = HashSet::new();
    for (path, state) in line.files() {
        linker.read(&path, state, &mut seen);
    }
    linker.finish()
}

impl<R: Resolution> Linker<'_, R> {
    /// `seen` holds the inputs that have nothing more to give.
    fn read(&mut self, path: &Path, state: State, seen: &mut HashSet<PathBuf>) {
        let is_still_searched = |it: &Waiting| it.group.is_some() && it.group == state.group;
        self.waiting.retain(|it| self.line.ignores_order || is_still_searched(it));
        if let Some(ingredient) = self.compiles.compile_of(path) {
            let symbols = self.compiles.symbols(&ingredient).unwrap_or_default();
            self.add(Item { file: resolved(path), is_shared: false, symbols, ingredients: vec![ingredient] });
        } else if !seen.contains(&resolved(path)) {
            match Contents::read(path) {
                Some(Contents::Archive(members)) if !state.takes_whole_archives => self.offer(members, state),
                contents => {
                    seen.insert(resolved(path));
                    contents.into_iter().flat_map(Contents::into_binaries).for_each(|binary| self.take(binary));
                }
            }
        }
        self.search_archives();
    }

    fn symbols_of(&mut self, binary: &Binary) -> Symbols {
        binary.symbols.clone().unwrap_or_else(|| {
            let mut all = Symbols::default();
            for symbols in products::look_up(self.store, binary).iter().filter_map(|it| self.compiles.symbols(it)) {
                all.defined.extend(symbols.defined);
                all.needed.extend(symbols.needed);
            }
            all
        })
    }

    fn offer(&mut self, members: Vec<Binary>, state: State) {
        for binary in members {
            let symbols = self.symbols_of(&binary);
            self.waiting.push(Waiting { binary, symbols, group: state.group });
        }
    }

    fn search_archives(&mut self) {
        let mut is_searching = true;
        while std::mem::take(&mut is_searching) {
            for member in std::mem::take(&mut self.waiting) {
                let is_lacking = |name: &String| self.needed.contains(name) && !self.winners.contains_key(name);
                if member.symbols.defined.iter().any(|definition| is_lacking(&definition.name)) {
                    self.take(member.binary);
                    is_searching = true;
                } else {
                    self.waiting.push(member);
                }
            }
        }
    }

    fn take(&mut self, binary: Binary) {
        let (symbols, ingredients) = (self.symbols_of(&binary), products::look_up(self.store, &binary));
        self.add(Item { file: binary.file, is_shared: binary.is_shared, symbols, ingredients });
    }

    fn add(&mut self, item: Item) {
        for definition in &item.symbols.defined {
            let claim = match definition.is_weak {
                _ if item.is_shared => Claim::Shared,
                true => Claim::Weak,
                false => Claim::Strong,
            };
            if self.winners.get(&definition.name).is_none_or(|winner| claim > winner.claim) {
                self.winners.insert(definition.name.clone(), Winner { claim, item: Some(self.items.len()) });
            }
        }
        for name in &item.symbols.needed {
            let target = self.wrapped(name).filter(|_| !item.is_shared);
            self.needed.insert(target.unwrap_or_else(|| name.clone()));
        }
        self.items.push(item);
    }

    /// Where `--wrap` sends a reference to `name`, if elsewhere.
    fn wrapped(&self, name: &str) -> Option<String> {
        let is_wrapped = |name: &str| self.line.wrapped.iter().any(|it| it == name);
        let real = name.strip_prefix("__real_").filter(|name| is_wrapped(name));
        real.map(String::from).or_else(|| is_wrapped(name).then(|| format!("__wrap_{name}")))
    }

    /// The edits that all compiles of the item need.
    fn edits(&mut self, index: usize) -> Vec<Edit> {
        let item = &self.items[index];
        let defined = item.symbols.defined.iter().map(|definition| &definition.name);
        let lost = defined.filter(|name| self.winners[*name].item != Some(index));
        let mut edits: Vec<Edit> = lost.map(|name| Edit::Lose(name.clone())).collect();
        for from in item.symbols.needed.iter().filter(|_| !item.is_shared) {
            edits.extend(self.wrapped(from).map(|to| Edit::Redirect { from: from.clone(), to }));
        }
        let library = item.file.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let contested = self.private_names(index).into_iter().filter(|name| self.is_mentioned(name));
        edits.extend(contested.map(|from| Edit::Rename { to: format!("{from}@{library}"), from }));
        edits
    }

    /// What the item's sources define and the item does not export, as with hidden symbols of a shared library.
    fn private_names(&mut self, index: usize) -> BTreeSet<String> {
        let item = &self.items[index];
        let exported: HashSet<&String> = item.symbols.defined.iter().map(|definition| &definition.name).collect();
        let symbols = item.ingredients.iter().filter(|_| item.is_shared).filter_map(|it| self.compiles.symbols(it));
        symbols.flat_map(|it| it.defined).map(|it| it.name).filter(|name| !exported.contains(name)).collect()
    }

    fn is_mentioned(&self, name: &str) -> bool {
        self.winners.contains_key(name) || self.needed.contains(name)
    }

    fn finish(mut self) -> Vec<Linked> {
        let mut linked = Vec::new();
        for index in 0..self.items.len() {
            let edits = self.edits(index);
            // A later library that has a private symbol of the same name must not share it.
            let private = self.private_names(index);
            self.needed.extend(private);
            let item = &mut self.items[index];
            for mut ingredient in std::mem::take(&mut item.ingredients) {
                ingredient.edits.extend_from_slice(&edits);
                linked.push(Linked { ingredient, input: item.file.clone(), is_in_shared_library: item.is_shared });
            }
        }
        linked
    }
}
