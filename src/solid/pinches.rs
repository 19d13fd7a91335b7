//! Gives each fan of triangles a point of its own, where bodies touch at a point or along an edge.

use super::FaceLimits;
use super::distances::foot;
use super::skin::Skin;
use rayon::prelude::*;

/// In radians. Triangles that lie on each other are taken to have air between them, not material.
const LEAN: f64 = 1e-4;
/// Cutting a fin may lay bare another.
const MAX_FIN_ROWS: usize = 16;

/// A side of a triangle, by the corner where it starts. Corner k of triangle t is 3t + k.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Side {
    /// Its two points, the lower one in the high bits.
    ends: u64,
    corner: u32,
    is_rising: bool,
}

fn next(corner: u32) -> u32 {
    if corner % 3 == 2 { corner - 2 } else { corner + 1 }
}

/// Corners that are joined have one root.
struct Fans(Vec<u32>);

impl Fans {
    fn root(&mut self, mut corner: u32) -> u32 {
        while self.0[corner as usize] != corner {
            self.0[corner as usize] = self.0[self.0[corner as usize] as usize];
            corner = self.0[corner as usize];
        }
        corner
    }

    fn sew(&mut self, a: Side, b: Side) {
        for (a, b) in [(a.corner, next(b.corner)), (next(a.corner), b.corner)] {
            let (a, b) = (self.root(a), self.root(b));
            self.0[a.max(b) as usize] = a.min(b);
        }
    }
}

impl Skin {
    fn point_of(&self, corner: u32) -> u32 {
        self.triangle(corner / 3).points[corner as usize % 3]
    }

    fn side(&self, corner: u32) -> Side {
        let (from, to) = (self.point_of(corner), self.point_of(next(corner)));
        let ends = u64::from(from.min(to)) << 32 | u64::from(from.max(to));
        Side { ends, corner, is_rising: from < to }
    }

    /// The triangles around an edge, in pairs that have material between them, or else air.
    fn wedges(&self, sides: &[Side], of_material: bool) -> Vec<[Side; 2]> {
        let [low, high] = [sides[0].ends >> 32, sides[0].ends].map(|end| self.point(end as u32));
        let (x, y) = (high - low).as_dvec3().normalize_or(glam::DVec3::Z).any_orthonormal_pair();
        let angle = |side: &Side| {
            let way = (self.point(self.point_of(next(next(side.corner)))) - low).as_dvec3();
            way.dot(y).atan2(way.dot(x)) + if side.is_rising { -LEAN } else { LEAN }
        };
        let (mut left, mut wedges) = (sides.to_vec(), Vec::new());
        left.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
        let opens = |left: &[Side], at: usize| {
            left[at].is_rising != of_material
                && left[(at + 1) % left.len()].is_rising == of_material
        };
        while let Some(at) = (0..left.len()).find(|&at| opens(&left, at)) {
            let first = left.remove(at);
            wedges.push([first, left.remove(at % left.len())]);
        }
        wedges
    }

    /// The copies of a point stay where it was, so their triangles still touch. Returns the pairs of
    /// triangles on an edge that is not manifold even so.
    pub(super) fn split_pinches(&mut self, limits: &[FaceLimits]) -> Vec<[u32; 2]> {
        let mut sides = self.sides();
        for _ in 0..MAX_FIN_ROWS {
            if !self.cut_fins(&sides, limits) {
                break;
            }
            sides = self.sides();
        }
        // Where two wedges of material are one at both ends of their edge, those of air are two.
        let crowded = self.split_between(&sides, true);
        if crowded.is_empty() { crowded } else { self.split_between(&self.sides(), false) }
    }

    /// Those of one edge follow each other.
    fn sides(&self) -> Vec<Side> {
        let mut sides: Vec<_> =
            (0..3 * self.triangles.len() as u32).map(|at| self.side(at)).collect();
        sides.par_sort_unstable_by_key(|side| (side.ends, side.corner));
        sides
    }

    /// Removes the low fins: two triangles back to back, which stand on an edge that has others.
    /// Returns whether there were any.
    fn cut_fins(&mut self, sides: &[Side], limits: &[FaceLimits]) -> bool {
        let count = self.triangles.len();
        for edge in sides.chunk_by(|a, b| a.ends == b.ends).filter(|edge| edge.len() > 2) {
            let mut edge = edge.to_vec();
            edge.retain(|side| !self.triangle(side.corner / 3).is_removed());
            let apex = |side: &Side| self.point_of(next(next(side.corner)));
            edge.sort_by_key(|side| (apex(side), side.is_rising));
            let is_fin = |two: &&[Side]| {
                apex(&two[0]) == apex(&two[1]) && two[0].is_rising != two[1].is_rising
            };
            let Some(fin) = edge.windows(2).find(is_fin).filter(|_| edge.len() > 2) else {
                continue;
            };
            let (first, second) = (fin[0].corner / 3, fin[1].corner / 3);
            let [from, to, top] = [fin[0].corner, next(fin[0].corner), next(next(fin[0].corner))]
                .map(|corner| self.point(self.point_of(corner)).as_dvec3());
            let shift = top.distance(from.lerp(to, foot([from, to], top)))
                + self.triangle(first).shift.max(self.triangle(second).shift);
            if [first, second].iter().all(|&at| shift <= limits[self.face_of(at)].room) {
                for side in &edge {
                    let triangle = &mut self.triangles[side.corner as usize / 3];
                    triangle.shift = triangle.shift.max(shift);
                }
                [first, second]
                    .into_iter()
                    .for_each(|at| self.triangles[at as usize].points = [0; 3]);
            }
        }
        self.triangles.retain(|triangle| !triangle.is_removed());
        self.triangles.len() < count
    }

    fn split_between(&mut self, sides: &[Side], of_material: bool) -> Vec<[u32; 2]> {
        let corners = 0..3 * self.triangles.len() as u32;
        let (mut fans, mut crowded) = (Fans(corners.clone().collect()), Vec::new());
        for edge in sides.chunk_by(|a, b| a.ends == b.ends) {
            match *edge {
                [_] => {}
                [a, b] if a.is_rising != b.is_rising => fans.sew(a, b),
                _ => {
                    self.wedges(edge, of_material).into_iter().for_each(|[a, b]| fans.sew(a, b));
                    crowded.extend_from_slice(edge);
                }
            }
        }
        let mut is_taken = vec![false; self.points.len()];
        for corner in corners {
            let root = fans.root(corner);
            let mut point = self.point_of(root);
            if root == corner && std::mem::replace(&mut is_taken[point as usize], true) {
                self.points.push(self.point(point));
                point = self.points.len() as u32 - 1;
            }
            self.triangles[corner as usize / 3].points[corner as usize % 3] = point;
        }
        crowded.iter_mut().for_each(|side| *side = self.side(side.corner));
        crowded.sort_unstable_by_key(|side| (side.ends, side.is_rising, side.corner));
        let runs = crowded.chunk_by(|a, b| (a.ends, a.is_rising) == (b.ends, b.is_rising));
        runs.filter(|run| run.len() > 1).map(|run| [run[0].corner / 3, run[1].corner / 3]).collect()
    }
}
