//! The device's copy of all placements. Only those that have changed are uploaded.

use super::leases::{Allocator, Lease};
use super::numbering::Numbering;
use super::parts::HeldPart;
use super::placings::is_mirrored;
use crate::Error;
use crate::encoding::records::Placed;
use crate::encoding::tables::{Arena, Table};
use crate::gpu::{Recording, Store, bytes_of};
use glam::{DAffine3, DMat4, DVec3};
use std::ops::Range;

/// Where a part's placements are in the table.
#[derive(Debug, Default)]
pub(super) struct Records {
    lease: Option<Lease>,
    /// The id of the first face that they were written with, unless all are outdated.
    written: Option<u32>,
    changed: Vec<usize>,
}

impl Records {
    pub fn note_change(&mut self, index: usize, count: usize) {
        self.changed.push(index);
        // One large write is quicker than very many small ones.
        if self.changed.len() > count / 16 {
            self.outdate();
        }
    }

    pub fn outdate(&mut self) {
        (self.written, self.changed) = (None, Vec::new());
    }
}

#[derive(Default)]
pub(super) struct PlacementTable {
    pub anchor: DVec3,
    pub store: Option<Store>,
    allocator: Allocator,
    /// Records that no part has any longer, and that the device would still draw.
    vacated: Vec<Range<u32>>,
}

impl PlacementTable {
    pub fn bytes(&self) -> u64 {
        self.store.as_ref().map_or(0, Store::size)
    }

    pub fn count(&self) -> u32 {
        self.allocator.end()
    }

    pub fn vacate(&mut self, records: &mut Records) {
        self.vacated.extend(std::mem::take(records).lease.iter().flat_map(Lease::ranges));
    }

    /// Finds room for the parts that have none.
    pub fn admit<'a>(&self, parts: impl Iterator<Item = &'a mut HeldPart>) {
        for held in parts {
            let count = held.placings.placements.len() as u32;
            held.records.lease.get_or_insert_with(|| self.allocator.take(count));
        }
    }

    fn record(&self, held: &HeldPart, part: usize, first_face: u32, index: usize) -> Placed {
        let (placement, marks) = (&held.placings.placements[index], held.placings.marks[index]);
        let [from, to] = [held.origin, -self.anchor].map(DAffine3::from_translation);
        let [x, y, z] =
            [0, 1, 2].map(|row| DMat4::from(to * placement.0 * from).row(row).as_vec4());
        Placed {
            x,
            y,
            z,
            part: part as u32,
            index: index as u32,
            first_face,
            flags: marks.flags,
            stretch: if marks.is_hidden { 0.0 } else { placement.stretch() as f32 },
            is_mirrored: is_mirrored(placement).into(),
            ..Placed::default()
        }
    }

    /// Brings the device's copy up to date. Returns the bytes that this took.
    pub fn upload(
        &mut self,
        recording: &mut Recording,
        parts: &mut [Option<HeldPart>],
        numbering: &Numbering,
    ) -> Result<u64, Error> {
        let (needed, most) =
            (bytes_of(Table::Placements, self.count().max(1)), recording.largest_store());
        if needed > most {
            return Err(Error::TooLargeForDevice);
        } else if needed > self.bytes() {
            let size = (needed + needed / 4).next_multiple_of(4096).min(most);
            (self.store, self.vacated) =
                (Some(recording.new_store(Arena::ShownRows, size)), Vec::new());
            parts.iter_mut().flatten().for_each(|held| held.records.outdate());
        }
        let mut uploaded = 0;
        let mut write = |first: u32, records: &[Placed]| {
            let (offset, bytes) =
                (bytes_of(Table::Placements, first), bytemuck::cast_slice(records));
            self.store.iter().for_each(|store| store.write(&recording.queue, offset, bytes));
            uploaded += bytes.len() as u64;
        };
        for range in &self.vacated {
            write(range.start, &vec![Placed::default(); range.len()]);
        }
        for (part, held) in parts.iter_mut().enumerate() {
            let Some(held) = held else { continue };
            let (first_face, changed) =
                (numbering.first_id(part), std::mem::take(&mut held.records.changed));
            let start = held.records.lease.as_ref().map_or(0, Lease::start);
            let is_current = held.records.written.replace(first_face) == Some(first_face);
            let record = |index| self.record(held, part, first_face, index);
            if is_current {
                changed.into_iter().for_each(|index| write(start + index as u32, &[record(index)]));
            } else {
                write(start, &(0..held.placings.placements.len()).map(record).collect::<Vec<_>>());
            }
        }
        self.vacated.clear();
        Ok(uploaded)
    }
}
