//! The vertices, triangles and edges of those faces of a part that have one material.

use super::y_up;
use crate::{MeshEdge, PartMesh};
use glam::{DVec3, Vec3};

#[derive(Default)]
pub(super) struct Primitive {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub texture: Vec<[f32; 2]>,
    pub face_of_vertex: Vec<f32>,
    pub face_count: usize,
    pub indices: Vec<u32>,
    /// The ends of the segments of sharp edges, and of smooth ones.
    pub lines: [Vec<u32>; 2],
}

/// For each vertex of a part, the last face that took it and its index there.
pub(super) type Copies = [Option<(usize, u32)>];

impl Primitive {
    /// Returns nothing if an index or a position is bad.
    pub fn add_face(
        &mut self,
        mesh: &PartMesh,
        face: usize,
        edges: &[&MeshEdge],
        scale: f64,
        copies: &mut Copies,
    ) -> Option<()> {
        let turned = |vector: &[f32; 3]| y_up(Vec3::from(*vector).as_dvec3());
        self.face_count += 1;
        for &vertex in mesh.triangles.get(mesh.faces.get(face)?.triangles.clone())?.as_flattened() {
            let vertex = vertex as usize;
            let copy = copies.get_mut(vertex)?;
            if copy.is_none_or(|(owner, _)| owner != face) {
                *copy = Some((face, u32::try_from(self.positions.len()).ok()?));
                let position = (turned(mesh.positions.get(vertex)?) * scale).as_vec3();
                self.positions.push(position.is_finite().then_some(position)?);
                self.normals
                    .push(turned(mesh.normals.get(vertex)?).normalize_or(DVec3::Y).as_vec3());
                self.face_of_vertex.push(face as f32);
                if !mesh.texture.is_empty() {
                    // An image's rows run downwards.
                    self.texture.push(mesh.texture.get(vertex).map(|&[u, v]| [u, 1.0 - v])?);
                }
            }
            self.indices.push((*copy)?.1);
        }
        for edge in edges {
            for &vertex in edge.vertices.windows(2).flatten() {
                let (_, copy) = copies.get(vertex as usize)?.filter(|copy| copy.0 == face)?;
                self.lines[usize::from(!edge.is_sharp)].push(copy);
            }
        }
        Some(())
    }
}
