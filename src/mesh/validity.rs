//! A mesh's fields are public, so whatever pairs a mesh with a model checks first that they fit.

use super::{Mesh, PartMesh};
use crate::{Model, Part};

/// A reason that a mesh cannot be placed or verified.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MeshError {
    /// The mesh is damaged, or was made from another model.
    #[error("the mesh does not fit the model: {cause}")]
    Mismatch {
        /// What does not fit.
        cause: String,
    },
    /// One list cannot hold all the placed parts.
    #[error(
        "with every part placed the mesh has {triangles} triangles, which is too many for one \
         list; raise the tolerance, or keep the instances as glTF does"
    )]
    TooLarge {
        /// The count over all instances.
        triangles: u64,
    },
}

impl Mesh {
    pub(crate) fn check_fits(&self, model: &Model) -> Result<(), MeshError> {
        let (found, expected) = (self.parts.len(), model.parts.len());
        if found != expected {
            let cause = format!("it has {found} parts, and the model {expected}");
            return Err(MeshError::Mismatch { cause });
        }
        for (mesh, part) in self.parts.iter().zip(&model.parts) {
            if let Some(flaw) = mesh.flaw(part) {
                return Err(MeshError::Mismatch { cause: format!("part '{}' {flaw}", part.name) });
            }
        }
        Ok(())
    }
}

impl PartMesh {
    fn flaw(&self, part: &Part) -> Option<&'static str> {
        let count = self.positions.len();
        let follow = |end, face: &super::FaceRange| {
            let range = &face.triangles;
            (range.start == end && range.end >= end).then_some(range.end)
        };
        let mut filled = self.faces.iter().filter(|face| !face.triangles.is_empty());
        if self.normals.len() != count || self.parameters.len() != count {
            Some("lacks a normal or parameters for some position")
        } else if ![0, count].contains(&self.texture.len()) {
            Some("lacks texture coordinates for some position")
        } else if self.edges.iter().flat_map(|edge| &edge.vertices).any(|&at| at as usize >= count)
        {
            Some("has an edge with a vertex that does not exist")
        } else if self.faces.len() != part.faces.len() + part.facets.len() {
            Some("has another number of faces")
        } else if filled.try_fold(0, follow) != Some(self.triangles.len()) {
            Some("has face ranges that do not cover its triangles in order")
        } else if self.triangles.as_flattened().iter().any(|&corner| corner as usize >= count) {
            Some("has a triangle with a corner that does not exist")
        } else if !self.positions.as_flattened().iter().all(|value| value.is_finite())
            || !self.origin.iter().all(|value| value.is_finite())
        {
            Some("has a position that is not finite")
        } else {
            None
        }
    }
}
