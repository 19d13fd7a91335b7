//! Why an edit is refused.

/// Coordinates and values must leave room for their squares in 32-bit floats.
const LARGEST: f64 = 1e18;

/// Why a face cannot be read or changed as asked.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum EditError {
    /// An index is out of range.
    #[error("there is no {what} {index}; there are {count}")]
    Missing {
        /// What it should name.
        what: &'static str,
        /// What was given.
        index: usize,
        /// How many there are.
        count: usize,
    },
    /// The face came as triangles.
    #[error("face {face} came as triangles, and has no surface")]
    Triangles {
        /// The face's index in its part.
        face: usize,
    },
    /// A number is too large, or not finite.
    #[error("{what} holds {value}, but must be finite and at most {LARGEST:e} in size")]
    Number {
        /// What holds it.
        what: &'static str,
        /// What was given.
        value: f64,
    },
    /// A weight is outside its range.
    #[error("weight {index} would be {value}, but must be between 1e-9 and 1e9")]
    Weight {
        /// The control point's index.
        index: usize,
        /// The weight that it would have.
        value: f64,
    },
    /// There is not one value for each control point.
    #[error("there are {found} values for {expected} control points")]
    Count {
        /// The number of values.
        found: usize,
        /// The number of control points.
        expected: usize,
    },
    /// A refinement is outside its range.
    #[error("{what} is {value}, but must be 1 to {most}")]
    Refinement {
        /// Which of its numbers.
        what: &'static str,
        /// What was given.
        value: usize,
        /// The most that is allowed.
        most: usize,
    },
    /// A point is outside the surface's parameter range.
    #[error("({u}, {v}) is outside the surface of face {face}")]
    Outside {
        /// The face's index in its part.
        face: usize,
        /// The point's first parameter.
        u: f64,
        /// Its second.
        v: f64,
    },
    /// The trim is not that of one face alone.
    #[error("trim {trim} of loop {in_loop} of face {face} is a shared edge, a seam or a pole")]
    SharedTrim {
        /// The face's index in its part.
        face: usize,
        /// The loop among the face's.
        in_loop: usize,
        /// The trim among the loop's.
        trim: usize,
    },
    /// The loops would no longer bound the face.
    #[error("the loops of face {face} would cross, turn over or leave each other")]
    Tangled {
        /// The face's index in its part.
        face: usize,
    },
}

pub(super) fn require_index(
    what: &'static str,
    index: usize,
    count: usize,
) -> Result<(), EditError> {
    (index < count).then_some(()).ok_or(EditError::Missing { what, index, count })
}

pub(super) fn require_numbers(what: &'static str, values: &[f64]) -> Result<(), EditError> {
    match values.iter().find(|value| !(-LARGEST..=LARGEST).contains(*value)) {
        Some(&value) => Err(EditError::Number { what, value }),
        None => Ok(()),
    }
}
