//! Finds and changes keys in a spec's text, and leaves its comments and its layout alone.

use biquad_spec::keys::Key;
use biquad_spec::spelling::{is_one_of, same};
use serde::Deserialize;
use toml_edit::{DocumentMut, Item, TableLike, Value};

/// What the form shows. A filter, preset or section that does not exist stands for the first.
#[derive(Deserialize)]
pub struct Selection {
    pub filter: String,
    pub preset: usize,
    pub section: usize,
}

#[derive(Clone)]
pub enum PathStep {
    Name(String),
    Index(usize),
}

/// The keys that lead from the top of the spec to a table or a value.
pub type KeyPath = Vec<PathStep>;

/// A spec that is valid TOML, whether or not its keys are right.
pub struct Document(pub DocumentMut);

/// The tables in which the keys of one place are looked up, each list with the nearest first.
pub struct Scopes {
    pub name: String,
    /// The filter's table, and the top level.
    pub filter: Vec<KeyPath>,
    /// The same after the preset's table, if there is one.
    pub preset: Vec<KeyPath>,
    /// Empty for an import or a bypass.
    pub section: Vec<KeyPath>,
    /// The table of each of `sections`.
    pub sections: Vec<KeyPath>,
}

impl Scopes {
    /// Where a key is put that no table has yet.
    pub fn home(&self, key: Key) -> Option<&KeyPath> {
        match (key, self.sections.is_empty()) {
            (Key::Fs | Key::Format | Key::Core, _) => self.filter.first(),
            (_, true) => self.section.first().and(self.filter.first()),
            (_, false) => self.section.first(),
        }
    }

    pub fn of(&self, key: Key) -> &[KeyPath] {
        match key {
            Key::Format | Key::Core => &self.filter,
            Key::Fs => &self.preset,
            _ => &self.section,
        }
    }
}

fn joined(path: &KeyPath, step: PathStep) -> KeyPath {
    [&path[..], &[step]].concat()
}

impl Document {
    pub fn parse(spec: &str) -> Option<Self> {
        spec.parse().ok().map(Self)
    }

    pub fn item(&self, path: &[PathStep]) -> Option<&Item> {
        path.iter()
            .try_fold(self.0.as_item(), |item, step| match step {
                PathStep::Name(name) => item.get(name),
                PathStep::Index(at) => item.get(at),
            })
    }

    fn item_mut(&mut self, path: &[PathStep]) -> Option<&mut Item> {
        let top = self.0.as_item_mut();
        path.iter().try_fold(top, |item, step| match step {
            PathStep::Name(name) => item.get_mut(name),
            PathStep::Index(at) => item.get_mut(at),
        })
    }

    pub fn table(&self, path: &[PathStep]) -> Option<&dyn TableLike> {
        self.item(path)?.as_table_like()
    }

    /// The name of each entry of a table, with its path.
    pub fn entries(&self, path: &KeyPath) -> Vec<(String, KeyPath)> {
        let entries = self.table(path).into_iter().flat_map(TableLike::iter);
        let named = |name: &str| {
            (
                name.to_owned(),
                joined(path, PathStep::Name(name.to_owned())),
            )
        };
        entries.map(|(name, _)| named(name)).collect()
    }

    pub fn filters(&self) -> Vec<(String, KeyPath)> {
        let mut filters = Vec::new();
        for (name, path) in self.entries(&KeyPath::new()) {
            if same(&name, "filter") {
                filters.extend(self.entries(&path));
            }
        }
        filters.retain(|(_, path)| self.table(path).is_some());
        filters
    }

    /// The first of `keys`, in any spelling, in the nearest of `tables` that has one.
    pub fn find(&self, tables: &[KeyPath], keys: &[Key]) -> Option<(Key, KeyPath)> {
        let mut entries = tables.iter().flat_map(|table| self.entries(table));
        entries.find_map(|(name, path)| {
            let is_it = |key: &&Key| is_one_of(&name, key.definition().spellings);
            Some((*keys.iter().find(is_it)?, path))
        })
    }

    pub fn scopes(&self, place: &Selection) -> Option<Scopes> {
        let filters = self.filters();
        let named = filters.iter().find(|(name, _)| *name == place.filter);
        let (name, own) = named.or(filters.first())?.clone();
        let filter = vec![own, KeyPath::new()];

        let presets = self.find(&filter, &[Key::Presets]);
        let presets = presets.map_or(Vec::new(), |(_, path)| self.entries(&path));
        let chosen = presets.get(place.preset).or(presets.first());
        let chosen = chosen.map(|(_, path)| path.clone());
        let preset: Vec<KeyPath> = chosen.into_iter().chain(filter.clone()).collect();

        let mut sections = Vec::new();
        let section = match self.find(&preset, &[Key::Sections, Key::Import, Key::Type]) {
            Some((Key::Import, _)) => Vec::new(),
            Some((Key::Sections, list)) => {
                let paths = (0..).map(|at| joined(&list, PathStep::Index(at)));
                sections.extend(paths.take_while(|path| self.table(path).is_some()));
                let own = sections.get(place.section).or(sections.first());
                own.map_or(Vec::new(), |own| vec![own.clone(), KeyPath::new()])
            }
            _ => preset.clone(),
        };
        Some(Scopes {
            name,
            filter,
            preset,
            section,
            sections,
        })
    }

    /// Keeps the comment after the old value.
    pub fn replace(&mut self, path: &KeyPath, mut value: Value) -> Option<()> {
        let old = self.item_mut(path)?.as_value_mut()?;
        *value.decor_mut() = old.decor().clone();
        *old = value;
        Some(())
    }

    pub fn insert(&mut self, table: &[PathStep], name: &str, value: Value) -> Option<()> {
        self.change(table, |table| _ = table.insert(name, Item::Value(value)))
    }

    pub fn remove(&mut self, path: &KeyPath) -> Option<()> {
        let (PathStep::Name(name), table) = path.split_last()? else {
            return None;
        };
        self.change(table, |table| _ = table.remove(name))
    }

    /// The key keeps its place and its comments.
    pub fn rename(&mut self, path: &KeyPath, new: &str) -> Option<()> {
        let (PathStep::Name(old), table) = path.split_last()? else {
            return None;
        };
        self.change(table, |table| {
            let names: Vec<String> = table.iter().map(|(name, _)| name.to_owned()).collect();
            for name in names.iter().skip_while(|name| *name != old) {
                let (Some(mut key), Some(item)) = (table.key(name).cloned(), table.remove(name))
                else {
                    continue;
                };
                if name == old {
                    key = toml_edit::Key::new(new).with_leaf_decor(key.leaf_decor().clone());
                }
                table.entry_format(&key).or_insert(item);
            }
        })
    }

    fn change(
        &mut self,
        table: &[PathStep],
        change: impl FnOnce(&mut dyn TableLike),
    ) -> Option<()> {
        let item = self.item_mut(table)?;
        change(item.as_table_like_mut()?);
        // An inline table's last value holds the blank before the brace.
        if let Some(inline) = item.as_inline_table_mut()
            && !inline.to_string().trim().contains('\n')
        {
            inline.fmt();
        }
        Some(())
    }
}
