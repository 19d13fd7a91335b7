//! Small changes that may part two triangles. Each knows how far it moves the surface at most, and
//! keeps the mesh manifold.

use super::distances::{between, foot};
use super::predicates::normal_of;
use super::repair::Repair;
use super::skin::Triangle;
use glam::{DVec3, Vec3};

/// The lengths of the moves that are tried, over the room for them. A wide gap survives later
/// rounding, but a narrow one may be all that fits.
const STEPS: [f64; 5] = [1.0 / 16.0, 0.4, 1.0 / 128.0, 0.95, 1.0 / 1024.0];

#[derive(Default)]
pub(super) struct Edit {
    /// Every triangle that changes or moves, as it will be.
    pub triangles: Vec<(u32, Triangle)>,
    pub points: Vec<(u32, Vec3)>,
    pub shift: f64,
}

impl Repair<'_> {
    pub(super) fn position(&self, point: u32) -> DVec3 {
        self.skin.point(point).as_dvec3()
    }

    /// The triangles around a point, each starting there.
    pub(super) fn fan(&self, point: u32) -> impl Iterator<Item = (u32, Triangle)> {
        self.around[point as usize].iter().filter_map(move |&index| {
            let triangle = self.skin.triangle(index);
            Some((index, triangle.starting_at(triangle.points.iter().position(|&p| p == point)?)))
        })
    }

    fn with_side(&self, from: u32, to: u32) -> Option<(u32, Triangle)> {
        self.fan(from).find(|(_, triangle)| triangle.points[1] == to)
    }

    fn are_joined(&self, a: u32, b: u32) -> bool {
        let fewer =
            [a, b].map(|at| &self.around[at as usize]).into_iter().min_by_key(|all| all.len());
        let has_both = |points: [u32; 3]| points.contains(&a) && points.contains(&b);
        fewer.into_iter().flatten().any(|&triangle| has_both(self.skin.triangle(triangle).points))
    }

    fn is_on_border(&self, point: u32) -> bool {
        self.fan(point).any(|(_, triangle)| self.with_side(triangle.points[1], point).is_none())
    }

    /// Turns the side from a to b into one from c to d. If it lies between two faces, the first
    /// triangle must be a sliver, and the second one's face takes it over.
    ///
    /// ```text
    ///     c            c
    ///   /   \        / | \
    ///  a --- b  =>  a  |  b
    ///   \   /        \ | /
    ///     d            d
    /// ```
    pub(super) fn flip(&mut self, index: u32, corner: usize) -> Option<Edit> {
        let first = self.skin.triangle(index).starting_at(corner);
        let [a, b, c] = first.points;
        let (other, second) = self.with_side(b, a)?;
        let (d, [at_b, at_a, at_d]) = (second.points[2], second.vertices);
        if self.are_joined(c, d) {
            return None;
        }
        let (side, apex) = ([self.position(a), self.position(b)], self.position(c));
        let (at_c, shift) = if first.vertices[..2] == [at_a, at_b] {
            (first.vertices[2], between(side, [apex, self.position(d)]))
        } else {
            let share = foot(side, apex);
            let blend = self.vertices.push_blend([at_a, at_b], share as f32);
            (blend, apex.distance(side[0].lerp(side[1], share)))
        };
        let triangles = vec![
            (index, Triangle { points: [c, a, d], vertices: [at_c, at_a, at_d], ..second }),
            (other, Triangle { points: [d, b, c], vertices: [at_d, at_b, at_c], ..second }),
        ];
        Some(Edit { triangles, shift, ..Edit::default() })
    }

    /// Merges one end of a side into the other.
    pub(super) fn collapse(&self, gone: u32, kept: u32) -> Option<Edit> {
        let shift = self.position(gone).distance(self.position(kept));
        if shift > self.room_around(&[gone]) || self.is_on_border(gone) {
            return None;
        }
        // Any common neighbour but the two apexes would be joined to the merged point twice.
        let common = self.fan(gone).map(|(_, triangle)| triangle.points[1]);
        if common.filter(|&point| point != kept && self.are_joined(point, kept)).count() != 2 {
            return None;
        }
        let merged = |(index, mut triangle): (u32, Triangle)| {
            triangle.points[0] = kept;
            (index, triangle)
        };
        Some(Edit { triangles: self.fan(gone).map(merged).collect(), shift, ..Edit::default() })
    }

    pub(super) fn room_around(&self, points: &[u32]) -> f64 {
        let triangles = points.iter().flat_map(|&point| &self.around[point as usize]);
        triangles.map(|&triangle| self.room_of(triangle)).fold(f64::INFINITY, f64::min)
    }

    /// A point's normal, by the angles at it, and the way to the middle of its neighbours.
    pub(super) fn bearings(&self, point: u32) -> [DVec3; 2] {
        let (mut normal, mut middle) = (DVec3::ZERO, DVec3::ZERO);
        for (_, triangle) in self.fan(point) {
            let way = |corner: usize| self.position(triangle.points[corner]) - self.position(point);
            let (a, b) = (way(1).normalize_or_zero(), way(2).normalize_or_zero());
            normal += a.cross(b).normalize_or_zero() * a.dot(b).clamp(-1.0, 1.0).acos();
            middle += a + b;
        }
        [normal, middle]
    }

    /// Moves of some points together: along their normals, and out of a triangle's way.
    pub(super) fn nudges(&self, points: &[u32], obstacle: u32) -> impl Iterator<Item = Edit> {
        let corners = self.skin.corners(obstacle);
        let normal = normal_of(&corners);
        let beside =
            [0, 1, 2].map(|k| (corners[(k + 1) % 3] - corners[k]).as_dvec3().cross(normal));
        let ways_of = |&point: &u32| {
            let [own, middle] = self.bearings(point);
            [-own, own, normal, -normal, middle, beside[0], beside[1], beside[2]]
        };
        let ways: Vec<_> = points.iter().map(ways_of).collect();
        let mut triangles: Vec<_> = points.iter().flat_map(|&point| self.fan(point)).collect();
        triangles.sort_by_key(|one| one.0);
        triangles.dedup_by_key(|one| one.0);
        let room = self.room_around(points);
        let tries = STEPS.into_iter().flat_map(|step| (0..8).map(move |way| (step, way)));
        let edits = tries.filter_map(|(step, way)| {
            let mut edit = Edit { triangles: triangles.clone(), ..Edit::default() };
            for (&point, ways) in points.iter().zip(&ways) {
                let from = self.position(point);
                let to = (from + ways[way].try_normalize()? * step * room).as_vec3();
                edit.shift = edit.shift.max(from.distance(to.as_dvec3()));
                edit.points.push((point, to));
            }
            (edit.shift > 0.0).then_some(edit)
        });
        edits.collect::<Vec<_>>().into_iter()
    }
}
