//! Decides where each table lies in its store. It touches no GPU object.

use super::accessors::{ARENAS, row_words};
use crate::encoding::tables::{Arena, TABLES, Table};

/// Tables start where an engine can bind them as storage.
pub(super) const ALIGNMENT: u64 = 256;
/// The smallest buffer, in bytes.
const SMALLEST: u64 = 1 << 18;

/// In bytes.
#[derive(Debug, Clone, Copy, Default)]
struct Place {
    offset: u64,
    capacity: u64,
    /// What this batch has reserved.
    used: u64,
}

/// The room that a new layout leaves, in eighths of what is needed.
#[derive(Clone, Copy)]
struct Slack {
    in_tables: u64,
    at_end: u64,
}

impl Slack {
    const AMPLE: Self = Self { in_tables: 8, at_end: 4 };
    const SCANT: Self = Self { in_tables: 1, at_end: 1 };
    const ONLY_AT_END: Self = Self { in_tables: 0, at_end: 4 };
    const NONE: Self = Self { in_tables: 0, at_end: 0 };

    /// Tables that this batch has yet to fill keep their room, or batches would never stop moving them.
    fn capacity(self, place: &Place) -> u64 {
        let roomy = (place.used + place.used * self.in_tables / 8).next_multiple_of(ALIGNMENT);
        if self.in_tables == 0 { place.used } else { roomy.max(place.capacity) }
    }
}

/// A new buffer for an arena, and the ranges to carry over: old offset, new offset, size.
#[derive(Debug)]
pub(super) struct Move {
    pub arena: Arena,
    pub size: u64,
    pub copies: Vec<[u64; 3]>,
}

/// An arena would be larger than a binding may be.
pub(super) struct Overflow;

#[derive(Debug, Clone)]
pub(super) struct Arenas {
    places: Vec<Place>,
    sizes: [u64; ARENAS.len()],
    /// Where the free tail of each buffer starts.
    tails: [u64; ARENAS.len()],
    /// The most bytes of one arena, and of all together.
    pub limit: u64,
    pub total_limit: u64,
    /// The largest share of either limit that this batch has asked for.
    pub fullness: f64,
    /// The tables that are in each other's places.
    swapped: Vec<[usize; 2]>,
    /// What it has asked of each arena.
    wanted: [u64; ARENAS.len()],
}

/// Where the tables that the host fills lie in a store of their own.
#[derive(Debug, Clone)]
pub(super) struct ModelLayout {
    /// Those tables come first.
    places: Vec<Place>,
    pub size: u64,
    tail: u64,
}

impl ModelLayout {
    /// With no room to spare, for tables of so many words.
    pub fn tight(tables: &[(Table, &[u32])]) -> Self {
        let mut tail = 0;
        let place = |(_, words): &(Table, &[u32])| {
            let (offset, capacity) = (tail, (4 * words.len() as u64).next_multiple_of(ALIGNMENT));
            tail += capacity;
            Place { offset, capacity, used: 0 }
        };
        let places = tables.iter().map(place).collect();
        Self { places, size: tail.max(ALIGNMENT), tail }
    }

    pub fn holds(&self, tables: &[(Table, &[u32])]) -> bool {
        self.places
            .iter()
            .zip(tables)
            .all(|(place, (_, words))| 4 * words.len() as u64 <= place.capacity)
    }
}

pub(crate) fn bytes_of(table: Table, count: u32) -> u64 {
    4 * u64::from(count) * table.info().layout.words as u64
}

/// The mesh itself is the bulk of the memory, and gets no room to spare.
fn is_bulk(arena: Arena) -> bool {
    matches!(arena, Arena::Vertices | Arena::Indices)
}

impl Arenas {
    pub fn new(limit: u64) -> Self {
        Self {
            places: vec![Place::default(); TABLES.len()],
            sizes: Default::default(),
            tails: Default::default(),
            limit,
            total_limit: u64::MAX,
            fullness: 0.0,
            swapped: Vec::new(),
            wanted: Default::default(),
        }
    }

    /// Forgets every place, for stores of these sizes.
    pub fn reset(&mut self, sizes: [u64; ARENAS.len()]) {
        let Self { total_limit, fullness, .. } = *self;
        *self = Self { sizes, total_limit, fullness, ..Self::new(self.limit) };
    }

    /// Forgets the contents, and keeps the room.
    pub fn start_batch(&mut self) {
        // A batch like the last one then fits as that did.
        self.swapped.drain(..).for_each(|[a, b]| self.places.swap(a, b));
        (self.fullness, self.wanted) = Default::default();
        for (place, table) in self.places.iter_mut().zip(TABLES) {
            place.used = 0;
            // With no room between them, these fit an old buffer only if they are laid out afresh.
            if is_bulk(table.arena) {
                (place.capacity, self.tails[table.arena as usize]) = (0, 0);
            }
        }
    }

    /// Returns the layout that the model had.
    pub fn replace_model(&mut self, mut layout: ModelLayout) -> ModelLayout {
        self.places[..layout.places.len()].swap_with_slice(&mut layout.places);
        std::mem::swap(&mut self.sizes[Arena::Model as usize], &mut layout.size);
        std::mem::swap(&mut self.tails[Arena::Model as usize], &mut layout.tail);
        layout
    }

    /// Puts a table at a place that the caller has chosen.
    pub fn put(&mut self, table: Table, offset: u64, size: u64) {
        self.places[table as usize] = Place { offset, capacity: size, used: size };
    }

    pub fn range(&self, table: Table) -> std::ops::Range<u64> {
        let Place { offset, used, .. } = self.places[table as usize];
        offset..offset + used
    }

    /// Each table's first element in its arena's array.
    pub fn bases(&self) -> [u32; TABLES.len()] {
        std::array::from_fn(|table| {
            (self.places[table].offset / (4 * row_words(TABLES[table].arena) as u64)) as u32
        })
    }

    pub fn swap(&mut self, a: Table, b: Table) {
        let pair = [a as usize, b as usize];
        self.places.swap(pair[0], pair[1]);
        match self.swapped.iter().position(|&earlier| earlier == pair) {
            Some(earlier) => _ = self.swapped.remove(earlier),
            None => self.swapped.push(pair),
        }
    }

    fn note_fullness(&mut self, wanted: [u64; ARENAS.len()]) {
        let of_all = wanted.iter().sum::<u64>() as f64 / self.total_limit as f64;
        let of_one = wanted.into_iter().fold(0, u64::max) as f64 / self.limit as f64;
        self.fullness = self.fullness.max(of_all).max(of_one);
    }

    /// Counts tables towards the fullness before they are reserved.
    pub fn foresee(&mut self, tables: &[(Table, u32)]) -> Result<(), Overflow> {
        let mut wanted = self.wanted;
        for &(table, count) in tables {
            wanted[table.info().arena as usize] += bytes_of(table, count);
        }
        self.note_fullness(wanted);
        if self.fullness > 1.0 { Err(Overflow) } else { Ok(()) }
    }

    pub fn reserve(&mut self, table: Table, count: u32) -> Result<Option<Move>, Overflow> {
        let (arena, needed) =
            (table.info().arena, bytes_of(table, count).next_multiple_of(ALIGNMENT));
        self.wanted[arena as usize] += needed.saturating_sub(self.places[table as usize].used);
        self.note_fullness(self.wanted);
        let place = &mut self.places[table as usize];
        let (tail, size) = (&mut self.tails[arena as usize], self.sizes[arena as usize]);
        if needed > place.capacity {
            if (place.used > 0 && !table.is_spent_when_it_grows()) || *tail + needed > size {
                return self.repack(table, needed).map(Some);
            }
            (place.offset, place.capacity) = (
                *tail,
                if arena == Arena::Vertices { needed } else { (2 * needed).min(size - *tail) },
            );
            *tail += place.capacity;
        }
        place.used = place.used.max(needed);
        Ok(None)
    }

    /// Lays the arena out afresh, with room to grow where the limit leaves it.
    fn repack(&mut self, grown: Table, needed: u64) -> Result<Move, Overflow> {
        let arena = grown.info().arena;
        let members = TABLES.iter().filter(|table| table.arena == arena).map(|table| table.id);
        let wanted = |table: Table| {
            let place = self.places[table as usize];
            (table, Place { used: if table == grown { needed } else { place.used }, ..place })
        };
        let members: Vec<_> = members.map(wanted).collect();
        let others = self.sizes.iter().sum::<u64>() - self.sizes[arena as usize];
        let limit = self.limit.min(self.total_limit.saturating_sub(others));
        let choices: &[(Slack, u64)] = match is_bulk(arena) {
            true => &[(Slack::NONE, limit)],
            false => &[
                (Slack::AMPLE, limit.min(self.total_limit / 4) / 3 * 2),
                (Slack::SCANT, limit.min(self.total_limit / 2)),
                (Slack::ONLY_AT_END, limit),
            ],
        };
        let fits = |(slack, most): &&(Slack, u64)| {
            members.iter().map(|(_, place)| slack.capacity(place)).sum::<u64>() <= *most
        };
        let &(slack, _) = choices.iter().find(fits).ok_or(Overflow)?;
        let (mut copies, mut tail) = (Vec::new(), 0);
        for (table, wanted) in members {
            let place = &mut self.places[table as usize];
            if place.used > 0 {
                copies.push([place.offset, tail, place.used]);
            }
            *place = Place { offset: tail, capacity: slack.capacity(&wanted), ..wanted };
            tail += place.capacity;
        }
        let size = (tail + tail * slack.at_end / 8)
            .max(self.sizes[arena as usize])
            .max(SMALLEST)
            .min(limit)
            & !(ALIGNMENT - 1);
        (self.sizes[arena as usize], self.tails[arena as usize]) = (size, tail);
        Ok(Move { arena, size, copies })
    }
}

#[test]
fn batches_that_grow_a_little_stop_moving_their_tables() {
    let (mut arenas, mut late_moves) = (Arenas::new(64 << 20), 0);
    for batch in 0..30 {
        arenas.start_batch();
        let count = 500_000 + 1000 * batch;
        for table in [Table::Turnings, Table::Cuts, Table::Lines, Table::Marks] {
            for count in [count / 4, count] {
                let moved = arenas.reserve(table, count).ok().expect("half the limit fits");
                late_moves += usize::from(moved.is_some() && batch >= 5);
            }
        }
    }
    assert!(late_moves <= 2, "{late_moves}");
}
