//! The buffers that an engine draws, and how they grow.

use crate::Error;
use crate::encoding::tables::{Arena, TABLES, Table};
use crate::gpu::{Layout, Recording, Store, bytes_of};

/// Each has a buffer of its own, so that each may be as large as a binding.
pub(super) const ROW_TABLES: [Table; 3] =
    [Table::ShownVertices, Table::ShownTags, Table::ShownAttributes];
/// Unused room beyond this many items, and beyond seven eighths, is given back.
const SPARE: u32 = 1 << 20;

/// Vertices, triangles and lines.
pub(super) type MeshCounts = [u32; 3];

/// What the buffers hold, or have to.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Contents {
    pub mesh: MeshCounts,
    pub faces: u32,
    pub parts: u32,
    /// Of all views together.
    pub lists: u32,
    pub slots: u32,
    pub has_attributes: bool,
}

impl Contents {
    fn count(&self, table: Table) -> u32 {
        let ([vertices, triangles, lines], optional) = (self.mesh, u32::from(self.has_attributes));
        match table {
            Table::ShownVertices | Table::ShownTags => vertices,
            Table::ShownAttributes => vertices * optional,
            Table::ShownIndices => 3 * triangles,
            Table::ShownLeaves => triangles * optional,
            Table::ShownLines => 2 * lines,
            Table::ShownEdges => lines,
            Table::FaceRanges => 2 * self.faces,
            Table::MainMeshes => 4 * self.parts,
            Table::Draws | Table::EdgeDraws => 5 * self.parts,
            Table::ViewDraws => self.lists.saturating_mul(10),
            Table::Visible => self.slots,
            _ => 0,
        }
    }

    pub fn bytes(&self) -> u64 {
        Layout::of(|table| self.count(table)).total()
    }

    /// With room to grow, but for no larger a mesh than `most` unless it is needed.
    pub fn holding(&self, needed: &Self, most: MeshCounts) -> Self {
        let fitted = |held: u32, needed: u32, most: u32| {
            let is_fit = needed.max(1) <= held && held <= needed.saturating_mul(8).max(SPARE);
            let roomy = if is_fit { held } else { needed.saturating_add(needed / 3 + 64) };
            if needed > most && is_fit { held } else { roomy.min(most).max(needed) }
        };
        Self {
            mesh: [0, 1, 2].map(|lane| fitted(self.mesh[lane], needed.mesh[lane], most[lane])),
            faces: fitted(self.faces, needed.faces, u32::MAX),
            parts: fitted(self.parts, needed.parts, u32::MAX),
            lists: fitted(self.lists, needed.lists, u32::MAX),
            slots: fitted(self.slots, needed.slots, u32::MAX),
            has_attributes: needed.has_attributes,
        }
    }
}

#[derive(Clone)]
pub(super) struct Stores {
    pub contents: Contents,
    layout: Layout,
    rows: [Option<Store>; 3],
    words: Store,
}

impl Stores {
    /// Makes the buffers that differ from those of `old`, and records the copies into them.
    pub fn new(
        recording: &mut Recording,
        contents: Contents,
        old: Option<&Self>,
    ) -> Result<Self, Error> {
        let layout = Layout::of(|table| contents.count(table));
        let size = layout.size(Arena::ShownWords);
        if size > recording.largest_store() {
            return Err(Error::TooLargeForDevice);
        }
        let word_tables = || TABLES.iter().filter(|table| table.arena == Arena::ShownWords);
        let is_alike = |old: &&Self| {
            word_tables().all(|table| old.layout.range(table.id) == layout.range(table.id))
        };
        let words = old.filter(is_alike).map(|old| old.words.clone());
        let words = words.unwrap_or_else(|| recording.new_store(Arena::ShownWords, size));
        let rows = ROW_TABLES.map(|table| {
            let size = bytes_of(table, contents.count(table));
            let kept = old.and_then(|old| old.place_of(table)).filter(|kept| kept.2 == size);
            let kept = kept.map(|kept| kept.0.clone());
            kept.or_else(|| (size > 0).then(|| recording.new_store(Arena::ShownRows, size)))
        });
        let new = Self { contents, layout, rows, words };
        for table in ROW_TABLES.into_iter().chain(word_tables().map(|table| table.id)) {
            let places = old.and_then(|old| old.place_of(table)).zip(new.place_of(table));
            if let Some((from, to)) = places.filter(|(from, to)| from.0 != to.0) {
                recording.copy(from.0, to.0, [from.1, to.1, from.2.min(to.2)]);
            }
        }
        Ok(new)
    }

    /// A table's store, offset and size, unless it is empty.
    pub fn place_of(&self, table: Table) -> Option<(&Store, u64, u64)> {
        if let Some(own) = ROW_TABLES.iter().position(|&row_table| row_table == table) {
            return self.rows[own].as_ref().map(|store| (store, 0, store.size()));
        }
        let range = self.layout.range(table);
        (!range.is_empty()).then(|| (&self.words, range.start, range.end - range.start))
    }

    pub fn slice(&self, table: Table) -> Option<wgpu::BufferSlice<'_>> {
        let (store, offset, size) = self.place_of(table)?;
        Some(store.as_buffer()?.slice(offset..offset + size))
    }

    /// Lets later dispatches see the tables of words.
    pub fn lend_words(&self, recording: &mut Recording) {
        for table in TABLES.iter().filter(|table| table.arena == Arena::ShownWords) {
            recording.put(table.id, self.layout.range(table.id));
        }
        recording.bind(Arena::ShownWords, &self.words);
    }

    pub fn bytes(&self) -> u64 {
        self.rows.iter().flatten().chain([&self.words]).map(Store::size).sum()
    }
}
