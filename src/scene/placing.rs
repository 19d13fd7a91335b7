//! Moving, hiding and marking the placements of a part.

use super::placings::Marks;
use super::{PartId, Scene};
use crate::{Error, Placement};

impl Scene {
    /// Where a part is shown.
    pub fn placements(&self, part: PartId) -> Result<&[Placement], Error> {
        Ok(&self.part_held(part)?.placings.placements)
    }

    /// Replaces all placements of a part. That meshes only what then passes its error: under a
    /// tolerance in pixels what has come nearer, and otherwise a part that has been enlarged.
    pub fn place(&mut self, part: PartId, placements: &[Placement]) -> Result<(), Error> {
        let old = self.placements(part)?;
        let is_recounted = old.len() != placements.len();
        let moved: Vec<_> =
            (0..old.len()).filter(|&at| Some(&old[at]) != placements.get(at)).collect();
        if !is_recounted && moved.len() <= old.len() / 16 {
            moved
                .into_iter()
                .for_each(|index| self.set_placement(part.0, index, placements[index]));
            return Ok(());
        }
        let Some(held) = &mut self.parts[part.0] else { return Ok(()) };
        let stretch = held.placings.stretch();
        held.placings.replace(placements);
        match is_recounted {
            true => self.placements.vacate(&mut held.records),
            false => held.records.outdate(),
        }
        self.is_diagonal_outdated |= is_recounted;
        self.are_draws_outdated |= is_recounted;
        self.note_move(part.0, stretch);
        Ok(())
    }

    /// Moves one placement of a part, at a cost that hardly grows with their number.
    pub fn move_placement(
        &mut self,
        part: PartId,
        index: usize,
        placement: Placement,
    ) -> Result<(), Error> {
        self.marks(part, index)?;
        let (usable, expected) = (placement.is_in_range(), "from 1e-9 to 1e9, at a finite place");
        Error::unless(usable, "the placement's scale", placement.stretch(), expected)?;
        self.set_placement(part.0, index, placement);
        Ok(())
    }

    fn set_placement(&mut self, part: usize, index: usize, placement: Placement) {
        let Some(held) = &mut self.parts[part] else { return };
        let stretch = held.placings.stretch();
        held.placings.set(index, placement);
        held.records.note_change(index, held.placings.placements.len());
        self.note_move(part, stretch);
    }

    fn note_move(&mut self, part: usize, old_stretch: f64) {
        let Some(held) = &mut self.parts[part] else { return };
        (held.need, held.placed_box) = (None, None);
        if (held.placings.stretch() / old_stretch - 1.0).abs() > 1e-4 {
            (held.refusal, held.problems, self.is_diagonal_outdated) = (None, None, true);
        }
        self.memory.note_change();
        self.note_placements();
    }

    /// Only views draw from the device's copy.
    pub(super) fn note_placements(&mut self) {
        self.are_draws_outdated |= !self.request.views.is_empty() && !self.parts.is_empty();
    }

    fn marks(&self, part: PartId, index: usize) -> Result<Marks, Error> {
        let marks = self.part_held(part)?.placings.marks.get(index).copied();
        marks.ok_or(Error::UnknownPlacement { part: part.0, index })
    }

    fn set_marks(&mut self, part: PartId, index: usize, marks: Marks) -> Result<(), Error> {
        let held = self.part_held_mut(part)?;
        if std::mem::replace(&mut held.placings.marks[index], marks) != marks {
            held.records.note_change(index, held.placings.marks.len());
            self.note_placements();
        }
        Ok(())
    }

    /// Leaves a placement out of all views' draws and of picking, or puts it back. It meshes nothing.
    pub fn set_hidden(&mut self, part: PartId, index: usize, is_hidden: bool) -> Result<(), Error> {
        self.set_marks(part, index, Marks { is_hidden, ..self.marks(part, index)? })
    }

    /// Gives a placement a word for an engine's shader to read, such as a highlight or a material. It
    /// meshes nothing.
    pub fn set_flags(&mut self, part: PartId, index: usize, flags: u32) -> Result<(), Error> {
        self.set_marks(part, index, Marks { flags, ..self.marks(part, index)? })
    }
}
