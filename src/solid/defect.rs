//! What keeps a mesh from being a solid.

use crate::Finding;
use std::fmt;

/// A place where a mesh that was asked to be [solid](crate::Options::solid) is not.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Defect {
    /// What is wrong.
    pub kind: DefectKind,
    /// Where, and on which face. Its size is the shift that would part the two triangles.
    pub place: Finding,
    /// The name of the other face, which may be the same one.
    pub other_face: String,
}

/// The kind of a [`Defect`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DefectKind {
    /// Triangles cross by more than they can be off the model, so the model crosses itself.
    ModelCrosses,
    /// Triangles cross or touch, and neither a finer mesh nor a change within the tolerance parted them.
    Crossing,
    /// More than two triangles share an edge, and splitting its ends does not part them.
    NotManifold,
}

impl fmt::Display for Defect {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = match self.kind {
            DefectKind::ModelCrosses => "the model crosses itself",
            DefectKind::Crossing => "triangles cross or touch",
            DefectKind::NotManifold => "an edge has more than two triangles",
        };
        write!(formatter, "{what} {}", self.place)?;
        match self.other_face == self.place.face {
            true => Ok(()),
            false => write!(formatter, ", where it meets {}", self.other_face),
        }
    }
}
