//! Tables whose sizes are all known before any command, and so lie end to end and never move.

use super::accessors::ARENAS;
use super::arenas::{ALIGNMENT, bytes_of};
use super::recording::Command;
use super::{Recording, Store};
use crate::encoding::tables::{Arena, TABLES, Table};
use std::ops::Range;

/// The stores of the others belong to a scene, and are only lent to its recording.
fn own_arenas() -> impl Iterator<Item = Arena> {
    ARENAS.into_iter().filter(|arena| !matches!(arena, Arena::ShownRows | Arena::ShownWords))
}

/// Where each table lies in its arena, in bytes.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Layout {
    places: Vec<Range<u64>>,
    sizes: [u64; ARENAS.len()],
}

/// The next of four sizes between two powers of two, so that like frames lie alike.
fn rounded(bytes: u64) -> u64 {
    bytes.next_multiple_of((bytes.next_power_of_two() / 8).max(ALIGNMENT))
}

impl Layout {
    /// For so many records of each table.
    pub fn of(counts: impl Fn(Table) -> u32) -> Self {
        let mut sizes = [0; ARENAS.len()];
        let place = |table: Table| {
            let (arena, bytes) = (table.info().arena, bytes_of(table, counts(table)));
            let start = sizes[arena as usize];
            sizes[arena as usize] += match arena {
                Arena::Model => rounded(bytes),
                _ => bytes.next_multiple_of(ALIGNMENT),
            };
            start..sizes[arena as usize]
        };
        Self { places: TABLES.iter().map(|table| table.id).map(place).collect(), sizes }
    }

    pub fn range(&self, table: Table) -> Range<u64> {
        self.places[table as usize].clone()
    }

    pub fn size(&self, arena: Arena) -> u64 {
        self.sizes[arena as usize]
    }

    pub fn total(&self) -> u64 {
        self.sizes.iter().sum()
    }

    pub fn largest(&self) -> u64 {
        self.sizes.into_iter().fold(0, u64::max)
    }
}

impl Recording {
    /// The most bytes of one store.
    pub fn largest_store(&self) -> u64 {
        self.arenas.limit
    }

    /// The size of its own stores.
    pub fn store_bytes(&self) -> u64 {
        own_arenas().map(|arena| self.stores[arena as usize].size()).sum()
    }

    /// The same with the uniforms.
    pub fn own_bytes(&self) -> u64 {
        self.held_bytes() - self.stores.iter().map(Store::size).sum::<u64>() + self.store_bytes()
    }

    /// Takes a layout, and forgets what the tables held. Stores are kept, and grow with room to
    /// spare, as far as `most` bytes allow. Returns whether the model's store is a new one.
    pub fn lay_out(&mut self, layout: &Layout, most: u64) -> bool {
        let held = ARENAS.map(|arena| self.stores[arena as usize].size());
        let limit = self.arenas.limit;
        let roomy = |arena: Arena| match (held[arena as usize], layout.size(arena)) {
            (held, needed) if held >= needed => held,
            (_, needed) => rounded(needed + needed / 8).min(limit),
        };
        let most = if layout.total() <= most { most } else { layout.total() * 3 / 2 };
        let is_tight = own_arenas().map(roomy).sum::<u64>() > most;
        let model = self.stores[Arena::Model as usize].clone();
        for arena in own_arenas() {
            let size = if is_tight { layout.size(arena).max(ALIGNMENT) } else { roomy(arena) };
            if size != held[arena as usize] {
                self.replace_store(arena, size);
            }
        }
        self.arenas.start_batch();
        for table in TABLES {
            let Range { start, end } = layout.range(table.id);
            self.arenas.put(table.id, start, end - start);
        }
        self.stores[Arena::Model as usize] != model
    }

    /// Later dispatches find a table in a range of a store that the caller keeps.
    pub fn put(&mut self, table: Table, Range { start, end }: Range<u64>) {
        self.arenas.put(table, start, end - start);
    }

    pub fn bind(&mut self, arena: Arena, store: &Store) {
        self.interrupt(Command::Bind(arena, store.clone()));
    }

    pub fn copy(&mut self, source: &Store, target: &Store, range: [u64; 3]) {
        self.interrupt(Command::Copy([source.clone(), target.clone()], range));
    }
}
