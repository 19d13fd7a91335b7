//! Gives each fan of triangles a point of its own, where bodies touch at a point or along an edge.

use super::skin::Skin;
use rayon::prelude::*;

/// In radians. Triangles that lie on each other are taken to have air between them, not material.
const LEAN: f64 = 1e-4;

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

    /// The triangles around an edge, in pairs that have material between them.
    fn wedges(&self, sides: &[Side]) -> Vec<[Side; 2]> {
        let [low, high] = [sides[0].ends >> 32, sides[0].ends].map(|end| self.point(end as u32));
        let (x, y) = (high - low).as_dvec3().normalize_or(glam::DVec3::Z).any_orthonormal_pair();
        let angle = |side: &Side| {
            let way = (self.point(self.point_of(next(next(side.corner)))) - low).as_dvec3();
            way.dot(y).atan2(way.dot(x)) + if side.is_rising { -LEAN } else { LEAN }
        };
        let (mut left, mut wedges) = (sides.to_vec(), Vec::new());
        left.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
        let opens =
            |left: &[Side], at: usize| !left[at].is_rising && left[(at + 1) % left.len()].is_rising;
        while let Some(at) = (0..left.len()).find(|&at| opens(&left, at)) {
            let falling = left.remove(at);
            wedges.push([falling, left.remove(at % left.len())]);
        }
        wedges
    }

    /// The copies of a point stay where it was, so their triangles still touch. Returns the pairs of
    /// triangles on an edge that is not manifold even so.
    pub(super) fn split_pinches(&mut self) -> Vec<[u32; 2]> {
        let corners = 0..3 * self.triangles.len() as u32;
        let mut sides: Vec<Side> = corners.clone().map(|corner| self.side(corner)).collect();
        sides.par_sort_unstable_by_key(|side| (side.ends, side.corner));
        let (mut fans, mut crowded) = (Fans(corners.clone().collect()), Vec::new());
        for edge in sides.chunk_by(|a, b| a.ends == b.ends) {
            match *edge {
                [_] => {}
                [a, b] if a.is_rising != b.is_rising => fans.sew(a, b),
                _ => {
                    self.wedges(edge).into_iter().for_each(|[a, b]| fans.sew(a, b));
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
