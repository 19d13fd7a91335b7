//! NURBS curves and surfaces in f64. Both are held clamped, with homogeneous control points.

mod basis;
mod conics;
mod conversion;
mod crossings;
mod curve;
mod editing;
mod fitting;
mod frame;
mod knots;
mod nearest;
mod nets;
mod offset;
mod piercing;
mod quadrature;
mod removal;
mod surface;
mod sweeps;
#[cfg(test)]
mod tests;

pub(crate) use conversion::PointRoom;
pub use curve::Curve;
pub use frame::Frame;
pub(crate) use quadrature::{divided, gauss};
pub use surface::Surface;
pub(crate) use {
    crossings::root,
    fitting::Sample,
    knots::{Knots, subdivide},
    nearest::descend,
};

use glam::{DAffine3, DVec3, DVec4};

/// The highest degree of a curve, and of a surface in either direction.
pub const MAX_DEGREE: usize = 25;

/// Why numbers do not describe a curve or a surface.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GeometryError {
    /// A degree is 0, or above [`MAX_DEGREE`].
    #[error("degree {degree} is outside 1 to {MAX_DEGREE}")]
    Degree {
        /// What was given.
        degree: usize,
    },
    /// The numbers of knots, points and weights do not go together.
    #[error("there are {found} {what}, but {expected} are needed")]
    Count {
        /// What was counted, in the plural.
        what: &'static str,
        /// How many there are.
        found: usize,
        /// How many are needed.
        expected: usize,
    },
    /// A number is NaN or infinite.
    #[error("{what} {index} is not a finite number")]
    NotFinite {
        /// What holds it.
        what: &'static str,
        /// Counted from 0.
        index: usize,
    },
    /// A weight is not a finite number above 0.
    #[error("weight {index} is {value}, but weights must be above 0")]
    Weight {
        /// Counted from 0.
        index: usize,
        /// What was given.
        value: f64,
    },
    /// The knots are out of order.
    #[error("knot {index} is smaller than the knot before it, but knots must not fall")]
    FallingKnot {
        /// The first that falls, counted from 0.
        index: usize,
    },
    /// The knots leave no interval of parameters.
    #[error("the parameter range is empty")]
    EmptyRange,
    /// The numbers break the rule of their shape that the text states.
    #[error("{0}")]
    Shape(&'static str),
}

pub(crate) fn require(condition: bool, rule: &'static str) -> Result<(), GeometryError> {
    condition.then_some(()).ok_or(GeometryError::Shape(rule))
}

fn homogeneous(points: &[[f64; 3]], weights: Option<&[f64]>) -> Result<Vec<DVec4>, GeometryError> {
    if let Some(weights) = weights.filter(|weights| weights.len() != points.len()) {
        let (found, expected) = (weights.len(), points.len());
        return Err(GeometryError::Count { what: "weights", found, expected });
    }
    let lift = |(index, &point): (usize, &[f64; 3])| {
        let value = weights.map_or(1.0, |weights| weights[index]);
        if !(value > 0.0 && value.is_finite()) {
            return Err(GeometryError::Weight { index, value });
        }
        let lifted = (DVec3::from(point) * value).extend(value);
        let what = "control point";
        lifted.is_finite().then_some(lifted).ok_or(GeometryError::NotFinite { what, index })
    };
    points.iter().enumerate().map(lift).collect()
}

pub(crate) fn euclidean(point: DVec4) -> DVec3 {
    point.truncate() / point.w
}

fn transform(map: &DAffine3, point: DVec4) -> DVec4 {
    (map.matrix3 * point.truncate() + map.translation * point.w).extend(point.w)
}

/// The lowest and the highest corner of the box around `points`.
pub(crate) fn bounds(points: impl IntoIterator<Item = DVec3>) -> [DVec3; 2] {
    let empty = [DVec3::INFINITY, DVec3::NEG_INFINITY];
    points.into_iter().fold(empty, |[low, high], point| [low.min(point), high.max(point)])
}
