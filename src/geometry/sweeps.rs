//! Surfaces made from curves, and curves taken from surfaces.

use super::{Curve, Frame, Knots, Surface, euclidean};
use glam::{DAffine3, DVec3, DVec4};

impl Surface {
    /// The lines between the points of two curves at equal shares of their ranges. u is the first
    /// curve's parameter, and v runs from 0 on it to 1 on the second. Where the curves' weights
    /// differ, v is not proportional to length.
    pub fn ruled(first: &Curve, second: &Curve) -> Self {
        let degree = first.knots.degree.max(second.knots.degree);
        let rails = [first.elevated(degree), second.with_range(first.range()).elevated(degree)];
        let knots = rails[0].knots.union(&rails[1].knots);
        let points = rails.iter().flat_map(|rail| rail.over(knots.clone()).points).collect();
        Self { knots: [knots, Knots::of_breaks(1, &[0.0, 1.0])], points }
    }

    /// `curve(u) + v · direction` over a rising `range` of v.
    pub(crate) fn extruded(curve: &Curve, direction: DVec3, range: [f64; 2]) -> Self {
        let row = |v: f64| {
            curve.points.iter().map(move |&point| point + (direction * v * point.w).extend(0.0))
        };
        let points = range.into_iter().flat_map(row).collect();
        Self { knots: [curve.knots.clone(), Knots::of_breaks(1, &range)], points }
    }

    /// `profile(v)` turned about the frame's z by rising `angles`, with u as in [`Curve::arc`].
    pub(crate) fn revolved(profile: &Curve, frame: &Frame, angles: [f64; 2]) -> Self {
        let arc = Curve::unit_arc(angles);
        let mut points = Vec::with_capacity(arc.points.len() * profile.points.len());
        for &point in &profile.points {
            let DVec3 { x, y, z } = frame.local(euclidean(point));
            points.extend(arc.points.iter().map(|turn| {
                let (cos, sin, weight) = (turn.x / turn.w, turn.y / turn.w, turn.w * point.w);
                let turned = DVec3::new(x * cos - y * sin, x * sin + y * cos, z);
                (frame.at(turned) * weight).extend(weight)
            }));
        }
        Self { knots: [arc.knots, profile.knots.clone()], points }
    }

    /// The curve along which parameter `axis` (0 for u, 1 for v) runs and the other is `level`.
    pub(crate) fn iso_curve(&self, axis: usize, level: f64) -> Curve {
        let (along, across) = (&self.knots[axis], &self.knots[1 - axis]);
        let (first, basis) = across.basis(level);
        let strides = self.strides();
        let point = |i: usize| {
            let start = i * strides[axis] + first * strides[1 - axis];
            let points = self.points[start..].iter().step_by(strides[1 - axis]);
            points.zip(&basis[..=across.degree]).map(|(point, weight)| point * weight).sum()
        };
        Curve { knots: along.clone(), points: (0..along.point_count()).map(point).collect() }
    }

    /// Whether the surface is an affine image of its parameters.
    pub(crate) fn is_parallelogram(&self) -> bool {
        let [a, b, c, d] = self.points[..] else { return false };
        let even = [b, c, d].iter().all(|corner| corner.w == a.w);
        even && (a + d).distance(b + c) <= 1e-7 * a.distance(d)
    }

    /// How far apart in `points` neighbours in u and in v are.
    pub(crate) fn strides(&self) -> [usize; 2] {
        [1, self.knots[0].point_count()]
    }

    /// The same surface with u and v exchanged, which turns its normal.
    pub(crate) fn transposed(&self) -> Self {
        let [u, v] = self.knots.clone();
        let width = u.point_count();
        let column = |i: usize| self.points[i..].iter().step_by(width).copied();
        Self { points: (0..width).flat_map(column).collect::<Vec<DVec4>>(), knots: [v, u] }
    }

    /// A surface that is closed along `axis`, gone round from turn `turns[0]` to turn `turns[1]`.
    pub(crate) fn unrolled(&self, axis: usize, turns: [i32; 2]) -> Self {
        if axis == 0 {
            return self.transposed().unrolled(1, turns).transposed();
        }
        let ([across, along], width) = (&self.knots, self.knots[0].point_count());
        let ([start, end], degree) = (along.range(), along.degree);
        let growth = self.points[self.points.len() - width].w / self.points[0].w;
        let shifted = |knot: f64, turn: i32| knot + (end - start) * f64::from(turn);
        let mut values = vec![shifted(start, turns[0]); degree + 1];
        let mut points = self.points[..width].to_vec();
        for turn in turns[0]..=turns[1] {
            let later = &along.values[degree + 1..along.values.len() - 1];
            values.extend(later.iter().map(|&knot| shifted(knot, turn)));
            let scale = growth.powi(turn - turns[0]);
            points.extend(self.points[width..].iter().map(|&point| point * scale));
        }
        values.push(shifted(end, turns[1]));
        Self { knots: [across.clone(), Knots { degree, values }], points }
    }

    /// The diagonal of the box around the control points.
    pub(crate) fn size(&self) -> f64 {
        let [low, high] = super::bounds(self.points.iter().map(|&point| euclidean(point)));
        low.distance(high)
    }

    /// The image under an affine map.
    #[cfg_attr(not(feature = "iges"), allow(dead_code))]
    pub(crate) fn transformed(&self, map: &DAffine3) -> Self {
        let points = self.points.iter().map(|&point| super::transform(map, point)).collect();
        Self { knots: self.knots.clone(), points }
    }
}
