//! A part's triangles on shared points, and the way back to a mesh whose faces have their own.

use super::predicates::{Proper, normal_of};
use super::tree::{Bounds, Tree};
use crate::{FaceRange, PartMesh};
use glam::Vec3;
use std::collections::HashMap;

/// The height of a sliver, in steps of the largest coordinate.
const SLIVER_STEPS: f32 = 2.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Triangle {
    pub points: [u32; 3],
    /// The mesh's vertices that give its corners their normals and parameters.
    pub vertices: [u32; 3],
    pub face: u32,
    /// How far the surface has been moved here, at most.
    pub shift: f64,
}

impl Triangle {
    /// A triangle is removed by giving it one point twice.
    pub fn is_removed(&self) -> bool {
        let [a, b, c] = self.points;
        a == b || b == c || c == a
    }

    /// The same triangle, starting at another corner.
    pub fn starting_at(mut self, corner: usize) -> Self {
        self.points.rotate_left(corner);
        self.vertices.rotate_left(corner);
        self
    }
}

pub(super) struct Skin {
    pub points: Vec<Vec3>,
    pub triangles: Vec<Triangle>,
    /// A triangle that is lower than this is a sliver.
    least_height: f64,
}

impl Skin {
    /// Merges equal positions, and leaves out the triangles that this collapses.
    pub fn new(mesh: &PartMesh) -> Self {
        let firsts = mesh.first_at_each_position();
        let mut triangles = Vec::with_capacity(mesh.triangles.len());
        for face in 0..mesh.faces.len() {
            let welded = mesh.triangles_of(face).iter().map(|&[a, b, c]| {
                let points = [firsts[a as usize], firsts[b as usize], firsts[c as usize]];
                Triangle { points, vertices: [a, b, c], face: face as u32, shift: 0.0 }
            });
            triangles.extend(welded.filter(|triangle| !triangle.is_removed()));
        }
        let reach = mesh.positions.as_flattened().iter().fold(0.0, |most, at| at.abs().max(most));
        let least_height = f64::from(SLIVER_STEPS * f32::EPSILON * reach);
        Self {
            points: mesh.positions.iter().map(|&at| at.into()).collect(),
            triangles,
            least_height,
        }
    }

    pub fn point(&self, point: u32) -> Vec3 {
        self.points[point as usize]
    }

    pub fn triangle(&self, triangle: u32) -> &Triangle {
        &self.triangles[triangle as usize]
    }

    pub fn face_of(&self, triangle: u32) -> usize {
        self.triangle(triangle).face as usize
    }

    pub fn corners(&self, triangle: u32) -> [Vec3; 3] {
        let [a, b, c] = self.triangle(triangle).points;
        [self.point(a), self.point(b), self.point(c)]
    }

    pub fn proper(&self, triangle: u32) -> Option<Proper> {
        Proper::new(self.triangle(triangle).points, self.corners(triangle))
    }

    /// Whether a triangle has no area, or so little that the next tool's rounding may take it.
    pub fn is_sliver(&self, triangle: u32) -> bool {
        let corners @ [a, b, c] = self.corners(triangle);
        let longest = a.distance_squared(b).max(b.distance_squared(c)).max(c.distance_squared(a));
        normal_of(&corners).length_squared() <= self.least_height.powi(2) * f64::from(longest)
            && !self.triangle(triangle).is_removed()
    }

    pub fn bounds(&self, triangle: u32) -> Bounds {
        match self.triangle(triangle).is_removed() {
            true => Bounds::EMPTY,
            false => Bounds::around(self.corners(triangle)),
        }
    }

    pub fn triangles_at_points(&self) -> Vec<Vec<u32>> {
        let mut around = vec![Vec::new(); self.points.len()];
        for (triangle, index) in self.triangles.iter().zip(0..) {
            triangle.points.iter().for_each(|&point| around[point as usize].push(index));
        }
        around
    }

    pub fn tree(&self) -> Tree {
        Tree::new(&(0..self.triangles.len() as u32).map(|at| self.bounds(at)).collect::<Vec<_>>())
    }

    /// `source` has the vertices that the triangles name.
    pub fn to_mesh(&self, source: &PartMesh) -> PartMesh {
        let mut order: Vec<_> = self.triangles.iter().filter(|one| !one.is_removed()).collect();
        order.sort_by_key(|triangle| triangle.face);
        let mut order = order.into_iter().peekable();
        let mut mesh = PartMesh { origin: source.origin, ..PartMesh::default() };
        for face in 0..source.faces.len() as u32 {
            let (first, mut copies) = (mesh.triangles.len(), HashMap::new());
            while let Some(Triangle { points, vertices, .. }) = order.next_if(|t| t.face == face) {
                let corners = [0, 1, 2].map(|corner| {
                    let (point, vertex) = (points[corner], vertices[corner]);
                    *copies.entry((point, vertex)).or_insert_with(|| {
                        let copy = mesh.push_copy(source, vertex);
                        mesh.positions[copy as usize] = self.point(point).into();
                        copy
                    })
                });
                mesh.triangles.push(corners);
            }
            mesh.faces.push(FaceRange { triangles: first..mesh.triangles.len() });
        }
        mesh
    }
}
