//! Face ids, which count the faces of all parts in order.

use crate::encoding::constants::NONE;
use crate::encoding::records::Renumbering;

/// By part, its first id; and after the last, the count of all.
#[derive(Debug, Clone)]
pub(super) struct Numbering(Vec<u32>);

impl Numbering {
    pub fn of(face_counts: impl Iterator<Item = usize>) -> Self {
        let ends = face_counts.scan(0, |end, count| {
            *end += count as u32;
            Some(*end)
        });
        Self([0].into_iter().chain(ends).collect())
    }

    pub fn first_id(&self, part: usize) -> u32 {
        self.0[part]
    }

    pub fn face_count(&self) -> u32 {
        self.0[self.0.len() - 1]
    }

    /// The part, and the face's index in it.
    pub fn face_of(&self, id: u32) -> Option<(usize, usize)> {
        let part = self.0.partition_point(|&first| first <= id) - 1;
        (id < self.face_count()).then(|| (part, (id - self.0[part]) as usize))
    }

    /// The table from these ids to later ones. It is empty unless a part has gone.
    pub fn changes_to(&self, later: &Self) -> Vec<Renumbering> {
        let run = |first, image| Renumbering { first, image, ..Renumbering::default() };
        let parts = self.0.windows(2).zip(later.0.windows(2)).filter(|(old, _)| old[0] < old[1]);
        let runs = parts.map(|(old, new)| run(old[0], if new[0] < new[1] { new[0] } else { NONE }));
        let mut runs: Vec<_> = runs.collect();
        if runs.iter().all(|run| run.first == run.image) {
            return Vec::new();
        }
        runs.push(run(self.face_count(), NONE));
        runs
    }
}
