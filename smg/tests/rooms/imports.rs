//! Which source files each file of the crate takes names from.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use syn::visit::{self, Visit};
use syn::{Ident, Item, ItemMod, ItemUse, UseTree, Visibility};

/// The segments of a path. That of a module starts below the crate's root.
pub type Segments = Vec<String>;

#[derive(Default)]
pub struct Module {
    pub text: String,
    defined: BTreeSet<String>,
    /// What `use` has brought in, by name, and from which modules it has brought in everything.
    named: BTreeMap<String, Segments>,
    globs: Vec<Segments>,
    /// The paths that it uses. A re-export is no use.
    paths: Vec<Segments>,
    words: BTreeSet<String>,
}

impl Module {
    fn add_use(&mut self, mut prefix: Segments, tree: &UseTree, is_export: bool) {
        let (name, alias) = match tree {
            UseTree::Path(path) => {
                prefix.push(path.ident.to_string());
                return self.add_use(prefix, &path.tree, is_export);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|it| self.add_use(prefix.clone(), it, is_export));
            }
            UseTree::Glob(_) => return self.globs.push(prefix),
            UseTree::Name(name) => (&name.ident, None),
            UseTree::Rename(rename) => (&rename.ident, Some(rename.rename.to_string())),
        };
        prefix.extend((name != "self").then(|| name.to_string()));
        self.paths.extend((!is_export).then(|| prefix.clone()));
        self.named.insert(alias.unwrap_or_else(|| prefix[prefix.len() - 1].clone()), prefix);
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &ItemUse) {
        self.add_use(Vec::new(), &item.tree, item.vis != Visibility::Inherited);
    }

    /// Inline modules are tests, which may use anything.
    fn visit_item_mod(&mut self, _: &ItemMod) {}

    fn visit_visibility(&mut self, _: &Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.paths.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        }
        self.words.extend(path.segments.first().map(|first| first.ident.to_string()));
        visit::visit_path(self, path);
    }
}

fn defined_name(item: &Item) -> Option<&Ident> {
    match item {
        Item::Const(item) => Some(&item.ident),
        Item::Enum(item) => Some(&item.ident),
        Item::Fn(item) => Some(&item.sig.ident),
        Item::Static(item) => Some(&item.ident),
        Item::Struct(item) => Some(&item.ident),
        Item::Trait(item) => Some(&item.ident),
        Item::Type(item) => Some(&item.ident),
        _ => None,
    }
}

enum Target {
    Module(Segments),
    /// Something that this module defines.
    ItemOf(Segments),
}

#[derive(Default)]
pub struct Crate {
    pub modules: BTreeMap<Segments, Module>,
}

impl Crate {
    pub fn read(folder: &Path) -> Crate {
        let mut found = Crate::default();
        found.read_folder(folder, &[]);
        found
    }

    fn read_folder(&mut self, folder: &Path, parent: &[String]) {
        for entry in fs::read_dir(folder).unwrap() {
            let file = entry.unwrap().path();
            let stem = file.file_stem().unwrap().to_str().unwrap();
            let mut path = parent.to_vec();
            path.extend((stem != "mod" && stem != "lib").then(|| stem.to_owned()));
            match stem {
                "tests" => {}
                _ if file.is_dir() => self.read_folder(&file, &path),
                _ => self.add(path, &fs::read_to_string(&file).unwrap()),
            }
        }
    }

    pub fn add(&mut self, path: Segments, text: &str) {
        let file = syn::parse_file(text).unwrap();
        let defined = file.items.iter().filter_map(defined_name).map(Ident::to_string).collect();
        let mut module = Module { text: text.into(), defined, ..Module::default() };
        module.visit_file(&file);
        self.modules.insert(path, module);
    }

    /// The other modules that define what `user` uses.
    pub fn imports(&self, user: &Segments) -> BTreeSet<Segments> {
        let module = &self.modules[user];
        let words = module.words.iter().map(|word| vec![word.clone()]);
        let targets = module.paths.iter().cloned().chain(words).filter_map(|path| self.resolve(user, &path, 0));
        let homes = targets.filter_map(|target| if let Target::ItemOf(home) = target { Some(home) } else { None });
        homes.filter(|home| home != user).collect()
    }

    fn resolve(&self, from: &Segments, path: &[String], depth: usize) -> Option<Target> {
        let mut target = Target::Module(from.clone());
        for segment in path {
            let Target::Module(module) = &target else { break };
            target = match segment.as_str() {
                "crate" => Target::Module(Vec::new()),
                "super" => Target::Module(module[..module.len() - 1].to_vec()),
                name => self.look_up(module, name, depth)?,
            };
        }
        Some(target)
    }

    /// What `name` means in the module at `path`. `depth` ends the chase through globs that import each other.
    fn look_up(&self, path: &Segments, name: &str, depth: usize) -> Option<Target> {
        let module = self.modules.get(path).filter(|_| depth < 5)?;
        let child = [&path[..], &[name.to_owned()]].concat();
        if module.defined.contains(name) {
            return Some(Target::ItemOf(path.clone()));
        }
        if self.modules.contains_key(&child) {
            return Some(Target::Module(child));
        }
        if let Some(source) = module.named.get(name) {
            return self.resolve(path, source, depth + 1);
        }
        module.globs.iter().find_map(|glob| match self.resolve(path, glob, depth + 1)? {
            Target::Module(source) => self.look_up(&source, name, depth + 1),
            Target::ItemOf(_) => None,
        })
    }
}
