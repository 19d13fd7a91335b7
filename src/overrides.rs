//! Tolerances for single parts and faces.

use crate::{Error, Model};
use std::collections::BTreeMap;

/// Tolerances that take the place of [`Options::tolerance`](crate::Options::tolerance) for some
/// parts and faces. Each is a distance in the model's units, and may be finer or coarser. An edge
/// follows the finer of its faces.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Overrides {
    /// By part and face. A part's own entry comes before those of its faces.
    pub(crate) distances: BTreeMap<(usize, Option<usize>), f64>,
}

impl Overrides {
    /// Sets the tolerance of a part, by its index in [`Model::parts`].
    #[must_use]
    pub fn with_part(mut self, part: usize, distance: f64) -> Self {
        self.distances.insert((part, None), distance);
        self
    }

    /// Sets the tolerance of one face, by its index in its part. It goes before that of the part.
    #[must_use]
    pub fn with_face(mut self, part: usize, face: usize, distance: f64) -> Self {
        self.distances.insert((part, Some(face)), distance);
        self
    }

    pub(crate) fn validate(&self, model: &Model) -> Result<(), Error> {
        self.distances.iter().try_for_each(|(&(index, face), &distance)| {
            let part = model.parts.get(index);
            let (option, expected) = ("the part of an override", "the index of a part");
            Error::unless(part.is_some(), option, index as f64, expected)?;
            if let Some((part, face)) = part.zip(face) {
                let (option, expected) =
                    ("the face of an override", "the index of a face of its part");
                Error::unless(face < part.face_count(), option, face as f64, expected)?;
            }
            let usable = distance > 0.0 && distance.is_finite();
            Error::unless(
                usable,
                "the tolerance of an override",
                distance,
                "a finite number above 0",
            )
        })
    }
}
