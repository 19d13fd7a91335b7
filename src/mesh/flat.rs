//! An assembly as one list of triangles.

use super::{Mesh, MeshEdge, MeshError, PartMesh};
use crate::{Model, Part, Placement};
use glam::{DVec3, Vec3};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// Every instance of every part, in the model's coordinates.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct FlatMesh {
    /// Positions that are equal within a part stay equal bit for bit.
    pub positions: Vec<[f64; 3]>,
    /// Unit normals.
    pub normals: Vec<[f32; 3]>,
    /// Texture coordinates, if every part has them and the mesh is not solid. Else empty.
    pub texture: Vec<[f32; 2]>,
    /// Counter-clockwise seen from the side that the normals point to, in mirrored parts too.
    pub triangles: Vec<[u32; 3]>,
    /// In the order of [`Model::placed_parts`].
    pub parts: Vec<PlacedPart>,
    /// Whether 32-bit floats would blur the positions by more than 1% of the tolerance, or those of a
    /// solid at all.
    pub needs_doubles: bool,
}

/// One showing of a part in a [`FlatMesh`].
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct PlacedPart {
    /// The part's name, which may be empty.
    pub name: String,
    /// Indices into [`FlatMesh::triangles`].
    pub triangles: Range<usize>,
    /// The part's faces, which all its showings share.
    pub faces: Arc<[PlacedFace]>,
    /// The part's [edges](PartMesh::edges), on the vertices of the [`FlatMesh`].
    pub edges: Vec<MeshEdge>,
}

/// A face of a [`PlacedPart`].
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct PlacedFace {
    /// The face's name.
    pub name: String,
    /// Counted from the first triangle of the placed part.
    pub triangles: Range<usize>,
}

/// The share of the tolerance that rounding placed positions to 32 bits may take.
const ROUNDING_SHARE: f64 = 0.01;

impl Mesh {
    /// The numbers of vertices and of triangles, with each part counted as often as it is placed.
    pub fn placed_counts(&self, model: &Model) -> (u64, u64) {
        let counts = |part: &PartMesh| {
            let vertices =
                if self.solid { part.distinct_positions() } else { part.positions.len() };
            (vertices as u64, part.triangles.len() as u64)
        };
        let counts: Vec<_> = self.parts.iter().map(counts).collect();
        let shown = model.placed_parts().into_iter().filter_map(|(part, _)| counts.get(part));
        shown.fold((0, 0), |sum, part| (sum.0 + part.0, sum.1 + part.1))
    }

    /// Places each part wherever `model`, which this mesh was made from, shows it. In a
    /// [solid](Mesh::solid) mesh, the faces of a part share their vertices.
    pub fn flatten(&self, model: &Model) -> Result<FlatMesh, MeshError> {
        self.check_fits(model)?;
        let (vertices, triangles) = self.placed_counts(model);
        let mut flat =
            FlatMesh::with_room(vertices, triangles).ok_or(MeshError::TooLarge { triangles })?;
        let welded: Option<Vec<_>> =
            self.solid.then(|| self.parts.par_iter().map(PartMesh::welded).collect());
        let parts = welded.as_ref().unwrap_or(&self.parts);
        let faces: Vec<_> = parts.iter().zip(&model.parts).map(named_faces).collect();
        for (part, place) in model.placed_parts() {
            flat.append(model.parts[part].name(), &parts[part], faces[part].clone(), place);
        }
        if flat.texture.len() != flat.positions.len() {
            flat.texture.clear();
        }
        // Any rounding may make triangles cross again.
        let own =
            self.parts.iter().flat_map(|part| part.face_tolerances.iter().chain([&part.tolerance]));
        let finest = own.copied().filter(|&own| own > 0.0).fold(self.tolerance, f64::min);
        let allowed = if self.solid { 0.0 } else { ROUNDING_SHARE * finest };
        let blurred = |&position: &[f64; 3]| {
            let exact = DVec3::from(position);
            exact.distance(exact.as_vec3().as_dvec3()) > allowed
        };
        flat.needs_doubles = self.parts.iter().any(|part| part.origin != [0.0; 3])
            || flat.positions.iter().any(blurred);
        Ok(flat)
    }
}

fn named_faces((mesh, part): (&PartMesh, &Part)) -> Arc<[PlacedFace]> {
    let named = |(face, range): (usize, &super::FaceRange)| PlacedFace {
        name: part.face_name(face).unwrap_or_default().into(),
        triangles: range.triangles.clone(),
    };
    mesh.faces.iter().enumerate().map(named).collect()
}

impl PartMesh {
    /// A vertex in the part's coordinates.
    pub(crate) fn point(&self, vertex: u32) -> DVec3 {
        DVec3::from(self.origin) + Vec3::from(self.positions[vertex as usize]).as_dvec3()
    }

    pub(crate) fn triangles_of(&self, face: usize) -> &[[u32; 3]] {
        self.triangles.get(self.faces[face].triangles.clone()).unwrap_or_default()
    }
}

impl FlatMesh {
    fn with_room(vertices: u64, triangles: u64) -> Option<Self> {
        let mut flat = Self::default();
        let vertices = u32::try_from(vertices).ok()? as usize;
        flat.positions.try_reserve_exact(vertices).ok()?;
        flat.normals.try_reserve_exact(vertices).ok()?;
        flat.triangles.try_reserve_exact(u32::try_from(triangles).ok()? as usize).ok()?;
        Some(flat)
    }

    fn append(
        &mut self,
        name: &str,
        part: &PartMesh,
        faces: Arc<[PlacedFace]>,
        Placement(place): Placement,
    ) {
        let (first_vertex, first_triangle) = (self.positions.len() as u32, self.triangles.len());
        let placed = |vertex| place.transform_point3(part.point(vertex)).to_array();
        self.positions.extend((0..part.positions.len() as u32).map(placed));

        let turn = place.matrix3.inverse().transpose();
        self.normals.extend(part.normals.iter().map(|&normal| {
            let turned = (turn * Vec3::from(normal).as_dvec3()).try_normalize();
            turned.map_or(normal, |turned| turned.as_vec3().to_array())
        }));

        let mirrored = place.matrix3.determinant() < 0.0;
        self.triangles.extend(part.triangles.iter().map(|&[a, b, c]| {
            if mirrored { [a, c, b] } else { [a, b, c] }.map(|corner| first_vertex + corner)
        }));
        let triangles = first_triangle..self.triangles.len();
        self.texture.extend(&part.texture);
        let mut edges = part.edges.clone();
        edges.iter_mut().flat_map(|edge| &mut edge.vertices).for_each(|at| *at += first_vertex);
        self.parts.push(PlacedPart { name: name.into(), triangles, faces, edges });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Facets;
    use crate::{FaceRange, Instance, Part};

    /// One triangle that faces along (1, 1, 1), shown once for each placement.
    fn placed(placements: &[[[f64; 3]; 4]]) -> FlatMesh {
        let mut model = Model::from(Part { facets: vec![Facets::default()], ..Part::default() });
        let instance = |&columns| Instance {
            part: Some(0),
            placement: Placement::from_columns(columns),
            ..Instance::default()
        };
        model.instances = placements.iter().map(instance).collect();
        let part = PartMesh {
            positions: vec![[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
            normals: vec![[3f32.sqrt().recip(); 3]; 3],
            parameters: vec![[0.0; 2]; 3],
            triangles: vec![[0, 1, 2]],
            faces: vec![FaceRange { triangles: 0..1 }],
            ..PartMesh::default()
        };
        Mesh { parts: vec![part], tolerance: 1e-3, ..Mesh::default() }.flatten(&model).unwrap()
    }

    fn stretched(x: f64, shift: f64) -> [[f64; 3]; 4] {
        [[x, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [shift, 0.0, 0.0]]
    }

    #[test]
    fn mirrored_and_stretched_triangles_face_along_their_normals() {
        let flat = placed(&[stretched(1.0, 0.0), stretched(-3.0, 10.0)]);
        assert_eq!(flat.triangles, [[0, 1, 2], [3, 5, 4]]);
        assert_eq!(flat.positions[3], [7.0, 0.0, 0.0]);
        assert_eq!(flat.parts[1].triangles, 1..2);
        for triangle in &flat.triangles {
            let [a, b, c] = triangle.map(|corner| DVec3::from(flat.positions[corner as usize]));
            let normal = Vec3::from(flat.normals[triangle[0] as usize]).as_dvec3();
            assert!((b - a).cross(c - a).normalize().distance(normal) < 1e-6);
        }
    }

    #[test]
    fn only_far_placements_need_doubles() {
        assert!(!placed(&[stretched(1.0, 10.1)]).needs_doubles);
        assert!(placed(&[stretched(1.0, 1e6 + 0.1)]).needs_doubles);
    }
}
