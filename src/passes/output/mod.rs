//! Writes the mesh.

pub(super) mod dice;
pub(super) mod skirts;
pub(super) mod stitch;
