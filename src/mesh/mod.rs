//! The result of a tessellation.

mod edges;
mod flat;
mod quality;
mod texture;
mod validity;
mod verify;
mod vertices;
mod welding;

pub use edges::MeshEdge;
pub use flat::{FlatMesh, PlacedFace, PlacedPart};
pub use quality::Quality;
pub(crate) use quality::Shape;
pub use texture::TextureScale;
pub use validity::MeshError;
pub use verify::{Fault, Finding, Verification};

use crate::{Defect, FaceProblem};
use std::ops::Range;

/// The triangles of a model: each part once, however often it is placed.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// In the order of [`Model::parts`](crate::Model::parts).
    pub parts: Vec<PartMesh>,
    /// The chord tolerance that was in force, in the model's units: the coarsest, if parts differ.
    pub tolerance: f64,
    /// Faces that have no triangles, or whose triangles may pass the tolerance, with the reasons.
    /// It includes those that could not be read or built.
    pub failures: Vec<FaceProblem>,
    /// Faces with no area, repaired faces, and gaps in the model wider than the tolerance.
    pub notes: Vec<FaceProblem>,
    /// Whether it was made with [`Options::solid`](crate::Options::solid). Equal positions in a
    /// part are then one vertex of a manifold, and [`Mesh::flatten`] merges them.
    pub solid: bool,
    /// Where a mesh that was to be solid is not: one entry for each pair of faces.
    pub defects: Vec<Defect>,
}

/// The triangles of one part. Each face has its own vertices; along a shared edge their positions
/// are equal bit for bit.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct PartMesh {
    /// The point, in the part's coordinates, that `positions` are measured from. It is zero unless
    /// the part lies so far out that 32-bit floats would blur it.
    pub origin: [f64; 3],
    /// The tolerance that it was held to, in the model's units: the coarsest, if its faces differ.
    pub tolerance: f64,
    /// That of each face, if the part has [`Overrides`](crate::Overrides). Else empty.
    pub face_tolerances: Vec<f64>,
    /// With [`Options::leeway`](crate::Options::leeway), how far each position may still move, in
    /// the part's units. Else 0, as it is for a solid.
    pub leeway: f64,
    /// Positions relative to `origin`.
    pub positions: Vec<[f32; 3]>,
    /// Unit normals.
    pub normals: Vec<[f32; 3]>,
    /// Each vertex's u and v on its face's surface. Where the surface is closed, they may lie
    /// outside its range by whole periods.
    pub parameters: Vec<[f32; 2]>,
    /// With [`Options::attributes`](crate::Options::attributes), each vertex's principal curvatures:
    /// the larger first, and positive where the face is convex. Else empty.
    pub curvatures: Vec<[f32; 2]>,
    /// With [`Options::attributes`](crate::Options::attributes), the field of each vertex's face
    /// there, or zero. Else empty.
    pub fields: Vec<[f32; 3]>,
    /// After [`Mesh::add_texture`], each vertex's texture coordinates. Else empty.
    pub texture: Vec<[f32; 2]>,
    /// After [`Mesh::add_edges`], the model's edges, by face. Else empty.
    pub edges: Vec<MeshEdge>,
    /// Counter-clockwise seen from the side that the normals point to.
    pub triangles: Vec<[u32; 3]>,
    /// One entry a face, in the part's order; faces that came as triangles are last.
    pub faces: Vec<FaceRange>,
}

/// The triangles of one face.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct FaceRange {
    /// Indices into [`PartMesh::triangles`].
    pub triangles: Range<usize>,
}
