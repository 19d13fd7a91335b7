//! Chooses a frame's work: the worst error first, and as much as one job holds.

use super::Scene;
use super::drafting::{Drafting, Picks};
use super::forecast::Weight;
use super::jobs::Task;
use super::needs::Wish;
use super::parts::{HeldPart, MAIN};
use super::request::Request;
use crate::Error;
use std::collections::HashSet;

/// With a budget of faces, a job has at most this many times as many, neighbours included.
const FACES_PER_PICK: usize = 5;
/// Edits leave the rest of a job to other work.
const EDITED_SHARE: f64 = 0.75;
/// A first mesh with fewer triangles keeps no other waiting.
const FEW_TRIANGLES: f64 = 2048.0;

/// Later ones come first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Urgency {
    Spare,
    Stale,
    Missing,
    Thrifty,
    Changed,
}

#[derive(Debug, Clone, Copy)]
struct Candidate {
    urgency: Urgency,
    /// Among those of one urgency, the largest comes first.
    rank: f32,
    part: usize,
    level: usize,
}

impl HeldPart {
    /// How soon a mesh of an assessed part should get a job, if it can use one now.
    fn urgency(&self, level: usize, request: &Request) -> Option<(Urgency, f32)> {
        let (need, mesh) = (self.need.as_ref()?, &self.meshes[level]);
        let is_urgent = mesh.draft.as_ref().is_some_and(|draft| !draft.urgent.is_empty());
        let (has_work, is_thrifty) = match &mesh.draft {
            _ if level == MAIN && self.is_changed() => {
                return Some((Urgency::Changed, -(self.last_turn as f32)));
            }
            Some(draft) => {
                (draft.has_work() || self.has_old_draft(level, request), draft.is_thrifty)
            }
            None if level == MAIN => (need.wish != Wish::Nothing, need.wish == Wish::Smaller),
            None => (need.coarse[level], false),
        };
        let held = mesh.shown.as_ref().map(|shown| shown.count().x as f32);
        match held {
            _ if !has_work || (mesh.draft.is_none() && !mesh.is_at_rest()) => None,
            _ if level != MAIN => Some((Urgency::Spare, 0.0)),
            _ if is_urgent => Some((Urgency::Changed, -(self.last_turn as f32))),
            // The small ones make room for the large ones' new meshes.
            Some(held) if is_thrifty && request.is_short => Some((Urgency::Thrifty, -held)),
            Some(_) => Some((Urgency::Stale, need.share)),
            None => Some((Urgency::Missing, need.share)),
        }
    }

    pub fn has_work(&self, request: &Request) -> bool {
        (0..=MAIN).any(|level| self.urgency(level, request).is_some())
    }

    /// A face's last mesh tells how far its estimate is off.
    fn weight(&self, level: usize, face: usize) -> Weight {
        let (mesh, outline) = (&self.meshes[level], &self.outlines.faces[face]);
        let expected = mesh.draft.as_ref().map_or(0.0, |draft| draft.recipe.expected[face]);
        let correction = mesh.shown.as_ref().map_or(1.0, |shown| {
            let ratio = shown.pieces[face].count.x as f32 / shown.recipe.expected[face];
            ratio.max(0.5)
        });
        let aim = mesh.draft.as_ref().and_then(|draft| draft.recipe.aims.get(face));
        outline.weight((expected * correction).into(), aim.is_some_and(|aim| !aim.is_uniform()))
    }
}

/// What is left of a job.
struct Capacity {
    bytes: f64,
    faces: usize,
    rates: [f64; 3],
    may_grow: bool,
    frame: u64,
}

impl Capacity {
    fn bytes_of(&self, weight: Weight) -> f64 {
        let Weight { records, triangles, tiles, bytes } = weight;
        bytes + records * self.rates[0] + triangles * self.rates[1] + tiles * self.rates[2]
    }
}

/// Some faces of a part, and those that go along as ghosts.
#[derive(Default)]
struct Selection {
    faces: HashSet<usize>,
    weight: Weight,
}

impl Selection {
    /// Adds faces, unless the whole would no longer pass `fits`.
    fn add(
        &mut self,
        (held, level): (&HeldPart, usize),
        faces: impl Iterator<Item = usize>,
        fits: impl Fn(Weight, usize) -> bool,
    ) -> bool {
        let mut more = held.outlines.with_neighbours(faces);
        more.retain(|face| !self.faces.contains(face));
        let weight = more.iter().fold(self.weight, |sum, &face| sum + held.weight(level, face));
        let is_added = fits(weight, self.faces.len() + more.len());
        if is_added {
            self.faces.extend(more);
            self.weight = weight;
        }
        is_added
    }
}

/// A job's tasks.
#[derive(Default)]
pub(super) struct Choice {
    pub tasks: Vec<Task>,
    pub weight: Weight,
    /// Whether no smaller job could do its first task.
    pub is_least: bool,
    /// Whether edits or its first face have made it larger than was asked for.
    pub is_oversize: bool,
}

impl Choice {
    /// Takes as much of a draft as there is room for. Returns whether that was all of it.
    fn take(&mut self, held: &mut HeldPart, at: &Candidate, room: &mut Capacity) -> bool {
        let Some(draft) = held.meshes[at.level].draft.as_ref().filter(|draft| draft.has_work())
        else {
            return true;
        };
        let (of, is_first, mut chosen) =
            ((&*held, at.level), self.tasks.is_empty(), Selection::default());
        let is_finishing = draft.stages_in_flight == 0;
        let urgent = || draft.urgent.keys().copied().filter(|_| is_finishing);
        // Edits come on top of a budget of faces, and of the workspace if that may grow.
        let fits = |weight, _| is_first || room.may_grow || room.bytes_of(weight) <= room.bytes;
        if !chosen.add(of, urgent(), fits) {
            return false;
        }
        let excess = room.bytes_of(chosen.weight) - EDITED_SHARE * room.bytes;
        if room.may_grow && excess > 0.0 {
            (room.bytes, self.is_oversize) = (room.bytes + excess, true);
        }
        let mut count = 0;
        room.faces = room.faces.saturating_add(chosen.faces.len());
        for (place, &face) in draft.left.iter().enumerate() {
            let is_least = is_first && place == 0;
            let fits = |weight, faces| room.bytes_of(weight) <= room.bytes && faces <= room.faces;
            if !chosen.add(of, [face].into_iter(), |weight, faces| is_least || fits(weight, faces))
            {
                break;
            }
            count += 1;
            // Each job of a face's small neighbours has it as a ghost, so they go many at a time.
            if is_least && room.may_grow && 1.5 * room.bytes_of(chosen.weight) > room.bytes {
                (room.bytes, self.is_oversize) = (1.5 * room.bytes_of(chosen.weight), true);
            }
        }
        let is_all = count == draft.left.len();
        if count == 0 && !is_all {
            return false;
        }
        self.is_least = is_first && count <= 1;
        held.last_turn = room.frame;
        room.bytes -= room.bytes_of(chosen.weight);
        room.faces = room.faces.saturating_sub(chosen.faces.len());
        self.weight = self.weight + chosen.weight;
        self.tasks.extend(match is_all && is_finishing {
            true => Task::finishing(held, at.part, at.level),
            false => Task::staging(held, at.part, at.level, count),
        });
        is_all
    }
}

impl Scene {
    fn candidates(&self) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        for (part, held) in self.held() {
            candidates.extend((0..=MAIN).filter_map(|level| {
                let (urgency, rank) = held.urgency(level, &self.request)?;
                Some(Candidate { urgency, rank, part, level })
            }));
        }
        candidates.sort_by(|a, b| b.urgency.cmp(&a.urgency).then(b.rank.total_cmp(&a.rank)));
        // Room has to be given back before it is asked for.
        if candidates.iter().any(|candidate| candidate.urgency == Urgency::Thrifty) {
            candidates.retain(|candidate| candidate.urgency >= Urgency::Thrifty);
        }
        candidates
    }

    /// The worst faces of all parts, as far as the budget goes.
    fn picks(&self) -> Picks {
        let Some(count) = self.face_budget else {
            return Picks { count: usize::MAX, least_share: 0.0 };
        };
        let at_rest = self.held().map(|(_, held)| held).filter(|held| held.main().is_at_rest());
        let stale = at_rest.filter_map(|held| match &held.need.as_ref()?.wish {
            Wish::Refreshed(stale) => Some(stale.iter().map(|face| face.0)),
            _ => None,
        });
        let mut shares: Vec<_> = stale.flatten().collect();
        let least = (shares.len() > count)
            .then(|| *shares.select_nth_unstable_by(count - 1, |a, b| b.total_cmp(a)).1);
        Picks { count, least_share: least.unwrap_or(0.0) }
    }

    /// The tasks of a job whose tables take about so many bytes. The parts have been assessed.
    pub(super) fn choose(&mut self, bytes: f64, may_grow: bool) -> Choice {
        let faces =
            self.face_budget.map_or(usize::MAX, |count| count.saturating_mul(FACES_PER_PICK));
        let (rates, frame) = (self.forecast.rates(), self.status.encoded_frames);
        let mut room = Capacity { bytes, faces, rates, may_grow, frame };
        let (candidates, picks, mut choice) = (self.candidates(), self.picks(), Choice::default());
        let missing = candidates.iter().filter(|it| it.urgency == Urgency::Missing).count();
        let each = self.memory.workspace() as f64 / room.rates[1] / (2 * missing.max(1)) as f64;
        let stopgap_triangles = each.max(FEW_TRIANGLES);
        let has_others = self.held().nth(1).is_some();
        let (request, last_id) = (&self.request, &mut self.last_draft);
        let mut drafting = Drafting { request, picks, stopgap_triangles, last_id };
        for candidate in &candidates {
            let Some(held) = &mut self.parts[candidate.part] else { continue };
            if held.goes_alone && !choice.tasks.is_empty() {
                break;
            }
            let mut drafted = drafting.draft(held, candidate.level);
            // Beside others, a part that is too large for the tolerance gets the finest that it allows.
            if let (Err(Error::ToleranceTooFine { smallest, .. }), true) = (&drafted, has_others) {
                held.least_distance = smallest / held.placings.stretch();
                drafted = drafting.draft(held, candidate.level);
            }
            if let Err(error) = drafted {
                held.refuse(error);
            } else if !choice.take(held, candidate, &mut room) || held.goes_alone {
                break;
            }
        }
        choice
    }
}
