//! Parts triangles that touch, or cross by a hair, as they do at a knife's edge however fine the
//! mesh is. An edit is kept only if it leaves fewer flaws, and fits in the room that the tolerance has
//! left.

use super::FaceLimits;
use super::edits::Edit;
use super::predicates::normal_of;
use super::skin::Skin;
use super::tree::{MAX_PAIRS, Tree};
use crate::PartMesh;
use glam::Vec3;

/// The most passes over the crossings that are left.
const PASSES: usize = 8;
/// So many crossings are taken one at a time.
const FEW_PAIRS: usize = 1000;
/// The tests of two triangles that one crossing or all slivers may take, and a whole part.
const PATIENCE: usize = 50_000;
const TOTAL_PATIENCE: usize = 1_000_000;
/// A sliver counts as one flaw. A crossing or a fold counts for more than any edit can cure of those.
const CROSSING: usize = 64;
/// A triangle with no area hides the crossings of its sides, so it must count for more than they do.
const NO_AREA: usize = 4 * CROSSING;

pub(super) struct Repair<'a> {
    pub skin: &'a mut Skin,
    pub tree: &'a mut Tree,
    /// The vertices that the triangles name.
    pub vertices: PartMesh,
    /// The triangles at each point.
    pub around: Vec<Vec<u32>>,
    pub limits: &'a [FaceLimits],
    tests: usize,
}

impl<'a> Repair<'a> {
    pub fn new(
        skin: &'a mut Skin,
        tree: &'a mut Tree,
        mesh: &PartMesh,
        limits: &'a [FaceLimits],
    ) -> Self {
        let around = skin.triangles_at_points();
        Self { skin, tree, vertices: mesh.clone(), around, limits, tests: 0 }
    }

    pub fn room_of(&self, triangle: u32) -> f64 {
        (self.limits[self.skin.face_of(triangle)].room - self.skin.triangle(triangle).shift)
            .max(0.0)
    }

    /// Returns the pairs that still cross. A triangle with no area is paired with itself.
    pub fn run(&mut self, mut pairs: Vec<[u32; 2]>) -> Vec<[u32; 2]> {
        pairs = self.split_twins(&pairs).unwrap_or(pairs);
        if pairs.iter().filter(|[a, b]| a != b).count() > FEW_PAIRS {
            pairs = self.offset_faces(&pairs).unwrap_or(pairs);
        }
        pairs = self.part_each(pairs);
        for last_resort in [Self::offset_faces, Self::merge_specks] {
            if !pairs.is_empty() {
                pairs = last_resort(self, &pairs).map_or(pairs, |left| self.part_each(left));
            }
        }
        pairs
    }

    /// A sliver that has an area is worth a repair, but is no defect.
    fn is_mere_sliver(&self, [a, b]: [u32; 2]) -> bool {
        a == b && self.skin.proper(a).is_some()
    }

    fn part_each(&mut self, mut pairs: Vec<[u32; 2]>) -> Vec<[u32; 2]> {
        // The search may have ended before it had them all.
        if pairs.iter().filter(|[a, b]| a != b).count() >= MAX_PAIRS {
            return pairs;
        }
        let mut spent = 0;
        for _ in 0..PASSES {
            pairs.sort_by_key(|&pair| self.is_mere_sliver(pair));
            let mut changed = Vec::new();
            for &pair in &pairs {
                let patience = if self.is_mere_sliver(pair) { PATIENCE } else { TOTAL_PATIENCE };
                if spent > patience || !self.still_cross(pair) {
                    continue;
                }
                self.tests = 0;
                self.best_edit(pair).into_iter().for_each(|edit| changed.extend(self.keep(edit)));
                spent += self.tests;
            }
            if changed.is_empty() {
                break;
            }
            pairs.retain(|&pair| self.still_cross(pair));
            changed.sort_unstable();
            changed.dedup();
            changed.into_iter().for_each(|one| self.add_crossings(one, &mut pairs));
            pairs.sort_unstable();
            pairs.dedup();
        }
        pairs.retain(|&pair| !self.is_mere_sliver(pair));
        pairs
    }

    fn add_crossings(&self, triangle: u32, pairs: &mut Vec<[u32; 2]>) {
        pairs.extend(self.skin.is_sliver(triangle).then_some([triangle; 2]));
        let Some(proper) = self.skin.proper(triangle) else { return };
        self.tree.near(&self.skin.bounds(triangle), &mut |other| {
            if other != triangle && self.skin.proper(other).is_some_and(|it| proper.crosses(&it)) {
                pairs.push([triangle.min(other), triangle.max(other)]);
            }
        });
    }

    fn still_cross(&self, [a, b]: [u32; 2]) -> bool {
        if a == b {
            return self.skin.is_sliver(a);
        }
        self.skin.proper(a).zip(self.skin.proper(b)).is_some_and(|(a, b)| a.crosses(&b))
    }

    /// The first edit that leaves no flaw around it, or else the one that removes the most.
    fn best_edit(&mut self, [a, b]: [u32; 2]) -> Option<Edit> {
        if self.skin.depth([a, b]) > self.room_of(a) + self.room_of(b) {
            return None;
        }
        let mut groups: Vec<Vec<Edit>> = Vec::new();
        let [first, second] = [a, b].map(|triangle| self.skin.triangle(triangle).points);
        for (triangle, points) in [(a, first), (b, second)] {
            for corner in 0..3 {
                let (from, to) = (points[corner], points[(corner + 1) % 3]);
                let edits =
                    [self.flip(triangle, corner), self.collapse(from, to), self.collapse(to, from)];
                groups.extend(edits.into_iter().flatten().map(|edit| vec![edit]));
            }
        }
        let mut best = (0, None);
        if groups.into_iter().any(|edits| self.try_edits(edits, &mut best))
            || self.is_mere_sliver([a, b])
        {
            return best.1;
        }
        let mut movers: Vec<(Vec<u32>, u32)> = first.iter().map(|&at| (vec![at], b)).collect();
        let own = |points: [u32; 3], other: [u32; 3]| -> Vec<u32> {
            points.into_iter().filter(|point| !other.contains(point)).collect()
        };
        movers.extend(own(second, first).into_iter().map(|at| (vec![at], a)));
        movers.sort_by_key(|(points, _)| self.around[points[0] as usize].len());
        let together = [(own(first, second), b), (own(second, first), a)];
        movers.extend(together.into_iter().filter(|(points, _)| points.len() > 1));
        for (points, obstacle) in movers {
            let edits = self.nudges(&points, obstacle).collect();
            if self.try_edits(edits, &mut best) || self.tests > PATIENCE {
                break;
            }
        }
        best.1
    }

    /// Offers edits of the same triangles to `best`, which holds the flaws that its edit removes.
    /// Returns whether one of them leaves none.
    fn try_edits(&mut self, mut edits: Vec<Edit>, best: &mut (usize, Option<Edit>)) -> bool {
        let Some(first) = edits.first() else { return false };
        self.tests += first.triangles.len() * edits.len();
        let triangles: Vec<u32> = first.triangles.iter().map(|one| one.0).collect();
        let room = triangles.iter().map(|&one| self.room_of(one)).fold(f64::INFINITY, f64::min);
        edits.retain(|edit| edit.shift <= room);
        let before = if edits.is_empty() { 0 } else { self.flaws(&triangles, usize::MAX) };
        for mut edit in edits {
            if before <= best.0 || self.tests > PATIENCE {
                break;
            }
            self.swap(&mut edit);
            let after = self.flaws(&triangles, before - best.0);
            self.swap(&mut edit);
            if after < before - best.0 {
                *best = (before - after, Some(edit));
                if after == 0 {
                    return true;
                }
            }
        }
        false
    }

    /// Counts, until there are `enough` or patience has run out, the flaws of some triangles.
    fn flaws(&mut self, triangles: &[u32], enough: usize) -> usize {
        let (skin, mut count) = (&*self.skin, 0);
        for (place, &index) in triangles.iter().enumerate() {
            let triangle = skin.triangle(index);
            let Some(proper) = skin.proper(index) else {
                count += if triangle.is_removed() { 0 } else { NO_AREA };
                continue;
            };
            let normals =
                triangle.vertices.map(|at| Vec3::from(self.vertices.normals[at as usize]));
            let facing = normal_of(&skin.corners(index)).dot(normals.iter().sum::<Vec3>().into());
            count += CROSSING * usize::from(facing < 0.0) + usize::from(skin.is_sliver(index));
            let mut test = |other: u32| {
                self.tests += 1;
                count += CROSSING
                    * usize::from(skin.proper(other).is_some_and(|it| proper.crosses(&it)));
            };
            // The tree has the boxes that these triangles had before the edit.
            triangles[..place].iter().for_each(|&other| test(other));
            self.tree.near(&skin.bounds(index), &mut |other| {
                if !triangles.contains(&other) {
                    test(other);
                }
            });
            if count >= enough || self.tests > PATIENCE {
                return enough;
            }
        }
        count
    }

    /// Makes an edit, and turns it into the one that undoes it.
    fn swap(&mut self, edit: &mut Edit) {
        for (index, triangle) in &mut edit.triangles {
            std::mem::swap(&mut self.skin.triangles[*index as usize], triangle);
        }
        for (index, point) in &mut edit.points {
            std::mem::swap(&mut self.skin.points[*index as usize], point);
        }
    }

    /// Returns the triangles that have changed.
    pub fn keep(&mut self, mut edit: Edit) -> Vec<u32> {
        self.swap(&mut edit);
        let shifts = edit.triangles.iter().map(|one| one.1.shift);
        let shift = edit.shift + shifts.fold(0.0, f64::max);
        for &(index, old) in &edit.triangles {
            old.points.iter().for_each(|&at| self.around[at as usize].retain(|&one| one != index));
            let new = self.skin.triangle(index);
            if !new.is_removed() {
                new.points.iter().for_each(|&at| self.around[at as usize].push(index));
            }
            self.skin.triangles[index as usize].shift = shift;
            self.tree.update(index, self.skin.bounds(index));
        }
        edit.triangles.into_iter().map(|one| one.0).collect()
    }
}
