//! Whether two triangles cross, decided exactly.

use glam::{DVec3, Vec3};
use robust::{Coord, Coord3D};

type Corners = [Vec3; 3];

fn sign(value: f64) -> i8 {
    i8::from(value > 0.0) - i8::from(value < 0.0)
}

#[inline(always)]
fn seen_along(axis: u8, Vec3 { x, y, z }: Vec3) -> Coord<f64> {
    let (x, y) = match axis {
        0 => (y, z),
        1 => (z, x),
        _ => (x, y),
    };
    Coord { x: x.into(), y: y.into() }
}

/// The turn of three points, seen along an axis.
fn turn(axis: u8, a: Vec3, b: Vec3, c: Vec3) -> i8 {
    sign(robust::orient2d(seen_along(axis, a), seen_along(axis, b), seen_along(axis, c)))
}

fn side(&[a, b, c]: &Corners, point: Vec3) -> i8 {
    let lifted = |Vec3 { x, y, z }| Coord3D { x, y, z };
    sign(robust::orient3d(lifted(a), lifted(b), lifted(c), lifted(point)))
}

fn agree(a: i8, b: i8, c: i8) -> bool {
    a.min(b).min(c) >= 0 || a.max(b).max(c) <= 0
}

/// Twice the area, along the normal.
pub(super) fn normal_of(&[a, b, c]: &Corners) -> DVec3 {
    (b.as_dvec3() - a.as_dvec3()).cross(c.as_dvec3() - a.as_dvec3())
}

/// A triangle that has an area, with an axis along which that shows.
#[derive(Clone, Copy)]
pub(super) struct Proper {
    /// The numbers of its points. Triangles may meet only in those that they share.
    points: [u32; 3],
    corners: Corners,
    axis: u8,
    turn: i8,
}

impl Proper {
    /// Nothing if the corners are on one line.
    pub fn new(points: [u32; 3], corners: Corners) -> Option<Self> {
        crate::watch::checkpoint();
        let best = normal_of(&corners).abs().max_position() as u8;
        (best..best + 3).find_map(|axis| {
            let turn = turn(axis % 3, corners[0], corners[1], corners[2]);
            (turn != 0).then_some(Self { points, corners, axis: axis % 3, turn })
        })
    }

    /// Whether the two have more in common than their shared points and sides. To touch is to cross.
    pub fn crosses(&self, other: &Self) -> bool {
        if self.has_parting_side(other) || other.has_parting_side(self) {
            return false;
        }
        let mut own = (0..3).filter(|&corner| !other.points.contains(&self.points[corner]));
        match (own.next(), own.next(), own.next()) {
            (None, ..) => true,
            // They share a side, and are seen to lie on the same hand of it.
            (Some(apex), None, _) => side(&other.corners, self.corners[apex]) == 0,
            _ => self.pierces(other) || other.pierces(self),
        }
    }

    /// Whether, seen along its axis, a side has all of `other` beyond it but for the side's own ends.
    /// That settles most pairs, and spares those in one plane the slow end of the test in space.
    fn has_parting_side(&self, other: &Self) -> bool {
        let seen = |[a, b, c]: Corners| {
            [seen_along(self.axis, a), seen_along(self.axis, b), seen_along(self.axis, c)]
        };
        let (own, others, [p, q, r]) = (seen(self.corners), seen(other.corners), other.points);
        let parts = |from: usize, to: usize, apex: usize| {
            let is_beyond = |point: u32, at: Coord<f64>| {
                point == self.points[from]
                    || point == self.points[to]
                    || robust::orient2d(own[from], own[to], at) * f64::from(self.turn) < 0.0
            };
            let apex = self.points[apex];
            apex != p
                && apex != q
                && apex != r
                && is_beyond(p, others[0])
                && is_beyond(q, others[1])
                && is_beyond(r, others[2])
        };
        parts(0, 1, 2) || parts(1, 2, 0) || parts(2, 0, 1)
    }

    fn inwardness(&self, from: usize, to: usize, point: Vec3) -> i8 {
        self.turn * turn(self.axis, self.corners[from], self.corners[to], point)
    }

    /// Whether a side that has no shared point meets `other`.
    fn pierces(&self, other: &Self) -> bool {
        let height = |corner: usize| {
            let is_own = !other.points.contains(&self.points[corner]);
            is_own.then(|| side(&other.corners, self.corners[corner]))
        };
        let heights = [height(0), height(1), height(2)];
        [(0, 1), (1, 2), (2, 0)].into_iter().any(|(from, to)| {
            let (p, q, [a, b, c]) = (self.corners[from], self.corners[to], other.corners);
            match (heights[from], heights[to]) {
                (Some(0), Some(0)) => other.meets_in_plane(p, q),
                (Some(first), Some(second)) if first != second => {
                    agree(side(&[p, q, a], b), side(&[p, q, b], c), side(&[p, q, c], a))
                }
                _ => false,
            }
        })
    }

    /// Two convex shapes in a plane meet unless the line of a side parts them.
    fn meets_in_plane(&self, p: Vec3, q: Vec3) -> bool {
        let parts = |(from, to)| self.inwardness(from, to, p).max(self.inwardness(from, to, q)) < 0;
        let hands: i8 = self.corners.iter().map(|&at| turn(self.axis, p, q, at)).sum();
        hands.abs() < 3 && ![(0, 1), (1, 2), (2, 0)].into_iter().any(parts)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Equal positions are one point.
    fn cross(first: [[f32; 3]; 3], second: [[f32; 3]; 3]) -> bool {
        let all = [first, second].concat();
        let number = |corner| all.iter().position(|&other| other == corner).unwrap() as u32;
        let proper = |corners: [[f32; 3]; 3]| {
            Proper::new(corners.map(number), corners.map(Vec3::from)).unwrap()
        };
        let [a, b, c] = second;
        let (first, answer) = (proper(first), proper(first).crosses(&proper(second)));
        for second in [[b, c, a], [c, b, a]].map(proper) {
            assert_eq!((first.crosses(&second), second.crosses(&first)), (answer, answer));
        }
        answer
    }

    const FLOOR: [[f32; 3]; 3] = [[0.0, 0.0, 0.0], [4.0, 0.0, 0.0], [0.0, 4.0, 0.0]];
    const HAIR: f32 = 1e-30;

    #[test]
    fn a_touch_crosses_and_a_hair_apart_does_not() {
        let spike = |z| [[1.0, 1.0, z], [1.0, 2.0, 3.0], [2.0, 1.0, 3.0]];
        assert_eq!([-1.0, 0.0, HAIR].map(|z| cross(FLOOR, spike(z))), [true, true, false]);
        let inner = |z| [[1.0, 1.0, z], [2.0, 1.0, z], [1.0, 2.0, z]];
        assert_eq!([0.0, HAIR].map(|z| cross(FLOOR, inner(z))), [true, false]);
    }

    #[test]
    fn neighbours_cross_only_beyond_what_they_share() {
        let [origin, x, _] = FLOOR;
        let apexes = [[1.0, 1.0, 0.0], [1.0, 1.0, HAIR], [1.0, -1.0, 0.0], [0.0, 4.0, 0.0]];
        assert_eq!(apexes.map(|apex| cross(FLOOR, [origin, x, apex])), [true, false, false, true]);
        assert!(cross(FLOOR, [origin, [1.0, 1.0, -1.0], [1.0, 1.0, 1.0]]));
        assert!(cross(FLOOR, [origin, [2.0, 0.0, 0.0], [0.0, -1.0, 1.0]]));
        assert!(!cross(FLOOR, [origin, [-1.0, 0.0, 0.0], [0.0, -1.0, 0.0]]));
    }

    #[test]
    fn corners_on_a_line_make_no_triangle() {
        assert!(Proper::new([0, 1, 2], [Vec3::ZERO, Vec3::ONE, Vec3::splat(3.0)]).is_none());
    }
}
