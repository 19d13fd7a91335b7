//! Joins seams that run together from end to end.

use super::box_tree::BoxTree;
use super::course::{foot, point_at, probes, tangent_at};
use super::partition::Partition;
use super::seams::{Seam, Seams};
use crate::geometry::Curve;
use rayon::prelude::*;

/// Bounds the work where a file repeats one face many times.
const MAX_PARTNERS: usize = 16;
/// Bounds the work on an edge that passes near a great many others.
pub(super) const MAX_NEIGHBOURS: usize = 64;

/// Curves run together only if they are this many times as long as they are apart. Without it, the
/// sides of a face smaller than the distance would all match each other.
pub(super) const SLENDERNESS: f64 = 3.0;

/// Which seams may be joined.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Joining {
    /// All the open seams that coincide, however many.
    Coincident,
    /// Open seams in pairs, the nearest first.
    Pairs,
    /// Open seams to seams of other faces that are closed already.
    Branches,
}

/// One pass over the seams.
#[derive(Debug, Clone, Copy)]
pub(super) struct Round {
    pub joining: Joining,
    /// How far apart seams may be in this round.
    pub reach: f64,
    /// The sewing distance.
    pub distance: f64,
}

impl Round {
    pub fn includes(&self, seam: &Seam) -> bool {
        seam.is_open() || (self.joining == Joining::Branches && !seam.collapsed)
    }

    /// The round as it holds for two seams: only their slack takes it beyond the distance.
    pub fn between(self, a: &Seam, b: &Seam) -> Self {
        Self { reach: self.reach.min(self.distance + a.slack + b.slack), ..self }
    }
}

struct Match {
    seams: [usize; 2],
    opposed: bool,
    deviation: f64,
    /// The two sides of a sliver are nearer to each other than to their true neighbours.
    same_face: bool,
}

impl Seams {
    /// Whether two seams that a round includes may be joined in it.
    pub fn may_join(&self, a: &Seam, b: &Seam, round: Round) -> bool {
        let [first, second] = [a, b].map(|seam| seam.sides[0].place);
        let is_branch = a.is_open() != b.is_open() && !a.shares_face_with(b);
        (round.joining != Joining::Branches || is_branch)
            && !self.kept_apart.contains(&[first.min(second), first.max(second)])
    }

    pub fn join_matches(&mut self, round: Round) {
        let mut matches = self.matches(round);
        matches.sort_by(|a, b| {
            a.same_face.cmp(&b.same_face).then(a.deviation.total_cmp(&b.deviation))
        });
        let mut groups = Partition::new(self.list.len());
        let mut waiting: Vec<bool> = self.list.iter().map(Seam::is_open).collect();
        for Match { seams: [a, b], opposed, .. } in matches {
            let wanted = match round.joining {
                Joining::Coincident => true,
                Joining::Pairs => waiting[a] && waiting[b],
                Joining::Branches => waiting[a] || waiting[b],
            };
            if wanted && groups.root(a) != groups.root(b) {
                groups.join(a, b, opposed);
                (waiting[a], waiting[b]) = (false, false);
                for end in 0..2 {
                    let other = self.list[b].ends[end ^ usize::from(opposed)];
                    self.vertices.join(self.list[a].ends[end], other, false);
                }
            }
        }
        let mut old: Vec<Option<Seam>> = self.list.drain(..).map(Some).collect();
        for group in groups.sets() {
            let mut members =
                group.into_iter().filter_map(|i| Some((old[i].take()?, groups.find(i).1)));
            if let Some((mut seam, turned)) = members.next() {
                members
                    .for_each(|(other, other_turned)| seam.take_in(other, turned != other_turned));
                self.list.push(seam);
            }
        }
    }

    fn matches(&self, round: Round) -> Vec<Match> {
        let included = |&index: &usize| round.includes(&self.list[index]);
        let included: Vec<usize> = (0..self.list.len()).filter(included).collect();
        let centre = |index: usize| {
            let [start, end] = self.list[index].curve().ends();
            start.midpoint(end)
        };
        let tree =
            BoxTree::new(included.iter().map(|&index| ([centre(index); 2], index)).collect());
        let partners = |&a: &usize| {
            let later = tree.near(centre(a), round.reach).into_iter().filter(move |&b| b > a);
            later.filter_map(move |b| self.compare([a, b], round)).take(MAX_PARTNERS)
        };
        included.par_iter().flat_map_iter(partners).collect()
    }

    fn compare(&self, seams: [usize; 2], round: Round) -> Option<Match> {
        let [a, b] = seams.map(|index| &self.list[index]);
        let round = round.between(a, b);
        let ([a_start, a_end], [b_start, b_end]) = (a.curve().ends(), b.curve().ends());
        let along = a_start.distance(b_start).max(a_end.distance(b_end));
        let against = a_start.distance(b_end).max(a_end.distance(b_start));
        if along.min(against) > round.reach || !self.may_join(a, b, round) {
            return None;
        }
        let opposed = if along.max(against) > round.reach {
            against < along
        } else {
            let share = foot(b.curve(), point_at(a.curve(), 0.4)).0;
            tangent_at(a.curve(), 0.4).dot(tangent_at(b.curve(), share)) < 0.0
        };
        let deviation = (if opposed { against } else { along })
            .max(straying(a.curve(), b.curve(), opposed, round.reach)?)
            .max(straying(b.curve(), a.curve(), opposed, round.reach)?);
        let [a_ends, b_ends] = [a, b].map(|seam| seam.ends.map(|end| self.vertices.root(end)));
        let is_slit = a_ends[0] != a_ends[1]
            && a_ends == if opposed { [b_ends[1], b_ends[0]] } else { b_ends };
        let slender = SLENDERNESS * deviation < a.curve().size().min(b.curve().size());
        (deviation <= round.reach && (slender || is_slit)).then(|| Match {
            seams,
            opposed,
            deviation,
            same_face: a.shares_face_with(b),
        })
    }
}

/// How far `curve` strays from `other`, if that is within `reach`.
fn straying(curve: &Curve, other: &Curve, opposed: bool, reach: f64) -> Option<f64> {
    probes(curve).try_fold(0.0, |worst: f64, share| {
        let point = point_at(curve, share);
        // Most curves that match share their parameter, which spares the search.
        let beside = point.distance(point_at(other, if opposed { 1.0 - share } else { share }));
        let distance =
            if beside <= worst.max(reach / 64.0) { beside } else { foot(other, point).1 };
        (distance <= reach).then_some(worst.max(distance))
    })
}
