//! NURBS curves, in space or in a surface's parameter plane.

use super::{GeometryError, Knots, homogeneous};
use glam::DVec4;

/// A NURBS curve. A curve in a parameter plane has u as x, v as y, and z = 0.
#[derive(Debug, Clone, PartialEq)]
pub struct Curve {
    pub(crate) knots: Knots,
    pub(crate) points: Vec<DVec4>,
}

impl Curve {
    /// A curve from `points.len() + degree + 1` knots, clamped or not.
    pub fn new(
        degree: usize,
        knots: &[f64],
        points: &[[f64; 3]],
        weights: Option<&[f64]>,
    ) -> Result<Self, GeometryError> {
        let knots = Knots::new(degree, knots)?;
        if knots.point_count() != points.len() {
            let (found, expected) = (points.len(), knots.point_count());
            return Err(GeometryError::Count { what: "control points", found, expected });
        }
        let [start, end] = knots.range();
        Ok(Self { knots, points: homogeneous(points, weights)? }.slice(start, end))
    }

    /// A Bézier curve over 0 to 1.
    pub fn bezier(points: &[[f64; 3]], weights: Option<&[f64]>) -> Result<Self, GeometryError> {
        let degree = points.len().saturating_sub(1);
        Self::new(degree, &Knots::of_breaks(degree, &[0.0, 1.0]).values, points, weights)
    }

    /// A closed curve from the `points.len() + 1` knots of one period, with no point repeated.
    pub fn periodic(
        degree: usize,
        knots: &[f64],
        points: &[[f64; 3]],
        weights: Option<&[f64]>,
    ) -> Result<Self, GeometryError> {
        let (found, expected) = (points.len(), knots.len().saturating_sub(1));
        let knots = Knots::periodic(degree, knots)?;
        if found != expected {
            return Err(GeometryError::Count { what: "control points", found, expected });
        }
        let wrapped = homogeneous(points, weights)?.into_iter().cycle().take(knots.point_count());
        let [start, end] = knots.range();
        Ok(Self { points: wrapped.collect(), knots }.slice(start, end))
    }

    /// The first and last parameter.
    pub fn range(&self) -> [f64; 2] {
        self.knots.range()
    }

    /// The point at parameter `t`.
    pub fn point(&self, t: f64) -> [f64; 3] {
        self.at(t).into()
    }

    /// Whether arithmetic on extreme input has left the curve usable.
    pub(crate) fn is_sound(&self) -> bool {
        let [start, end] = self.range();
        let is_sound = |point: &DVec4| point.w > 0.0 && super::euclidean(*point).is_finite();
        start < end && self.knots.values.is_sorted() && self.points.iter().all(is_sound)
    }

    /// The stretch over `start < end`, with its parameter kept.
    pub(crate) fn slice(&self, start: f64, end: f64) -> Self {
        self.over(self.knots.clamped(start, end))
    }
}
