//! NURBS surfaces.

use super::{GeometryError, Knots, homogeneous};
use glam::{DVec2, DVec4};

/// A NURBS surface. Its normal is ∂S/∂u × ∂S/∂v.
#[derive(Debug, Clone, PartialEq)]
pub struct Surface {
    pub(crate) knots: [Knots; 2],
    /// Rows of constant v: u runs fastest.
    pub(crate) points: Vec<DVec4>,
}

impl Surface {
    /// A surface from its degrees and knots in u and v, clamped or not. In `points` and `weights`,
    /// u runs fastest.
    pub fn new(
        degrees: [usize; 2],
        knots: [&[f64]; 2],
        points: &[[f64; 3]],
        weights: Option<&[f64]>,
    ) -> Result<Self, GeometryError> {
        let knots = [Knots::new(degrees[0], knots[0])?, Knots::new(degrees[1], knots[1])?];
        let expected = knots[0].point_count() * knots[1].point_count();
        if expected != points.len() {
            let found = points.len();
            return Err(GeometryError::Count { what: "control points", found, expected });
        }
        let given = Self { knots, points: homogeneous(points, weights)? };
        Ok(given.slice(given.range()))
    }

    /// A Bézier patch over the unit square.
    pub fn bezier(
        degrees: [usize; 2],
        points: &[[f64; 3]],
        weights: Option<&[f64]>,
    ) -> Result<Self, GeometryError> {
        let knots =
            degrees.map(|degree| Knots::of_breaks(degree.min(super::MAX_DEGREE), &[0.0, 1.0]));
        Self::new(degrees, [&knots[0].values, &knots[1].values], points, weights)
    }

    /// As [`Surface::new`], but closed in the directions marked in `periodic`. Those have the knots
    /// of one period, one more than they have points, and no point is repeated.
    pub fn periodic(
        degrees: [usize; 2],
        periodic: [bool; 2],
        knots: [&[f64]; 2],
        points: &[[f64; 3]],
        weights: Option<&[f64]>,
    ) -> Result<Self, GeometryError> {
        let read = |axis: usize| match periodic[axis] {
            true => Knots::periodic(degrees[axis], knots[axis]),
            false => Knots::new(degrees[axis], knots[axis]),
        };
        let knots = [read(0)?, read(1)?];
        let [width, height] = [0, 1]
            .map(|axis| knots[axis].point_count() - usize::from(periodic[axis]) * degrees[axis]);
        let (found, expected) = (points.len(), width.saturating_mul(height));
        if found != expected {
            return Err(GeometryError::Count { what: "control points", found, expected });
        }
        let given = homogeneous(points, weights)?;
        let rows = given.chunks(width).cycle().take(knots[1].point_count());
        let points = rows.flat_map(|row| row.iter().cycle().take(knots[0].point_count()));
        let wrapped = Self { points: points.copied().collect(), knots };
        Ok(wrapped.slice(wrapped.range()))
    }

    /// The first and last parameter in u, then in v.
    pub fn range(&self) -> [[f64; 2]; 2] {
        [self.knots[0].range(), self.knots[1].range()]
    }

    /// The point at parameters `u` and `v`.
    pub fn point(&self, u: f64, v: f64) -> [f64; 3] {
        self.at(DVec2::new(u, v)).into()
    }

    /// The stretch over non-empty ranges of u and v, with its parameters kept.
    pub(crate) fn slice(&self, range: [[f64; 2]; 2]) -> Self {
        self.over([0, 1].map(|axis| self.knots[axis].clamped(range[axis][0], range[axis][1])))
    }
}
