//! The model's edges, as lines on a mesh's own vertices.

use super::{Mesh, MeshError, PartMesh};
use crate::{Model, Part};
use glam::{DVec3, Vec3};
use rayon::prelude::*;
use std::collections::{HashMap, HashSet};

/// Faces whose normals differ by more degrees than this along an edge meet at a sharp one.
const SHARP_DEGREES: f32 = 2.0;

/// A line where two faces meet, where a face ends, or where it has a crease.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshEdge {
    /// Vertices of `face`, which lies to their left. A closed line ends at its first position.
    pub vertices: Vec<u32>,
    /// The index of the face.
    pub face: usize,
    /// The face on the other side, if there is just one.
    pub neighbour: Option<usize>,
    /// Whether the normals differ by more than 2° somewhere along it, or it has no neighbour.
    pub is_sharp: bool,
}

/// A side of a triangle: its vertices, and the first vertices that have their positions.
#[derive(Clone, Copy)]
struct Side {
    vertices: [u32; 2],
    points: [u32; 2],
    face: usize,
}

/// One step of a line.
struct Segment {
    side: Side,
    neighbour: Option<usize>,
    is_sharp: bool,
}

impl Mesh {
    /// Fills each part's [`edges`](PartMesh::edges), which glTF and OBJ then hold. The seam of a
    /// closed face is left out, unless it is sharp.
    pub fn add_edges(&mut self, model: &Model) -> Result<(), MeshError> {
        self.check_fits(model)?;
        let parts = self.parts.par_iter_mut().zip(&model.parts);
        parts.for_each(|(mesh, part)| mesh.edges = mesh.lines(part));
        Ok(())
    }
}

impl PartMesh {
    fn segments(&self) -> Vec<Segment> {
        let (firsts, mut sides) = (self.first_at_each_position(), Vec::new());
        for face in 0..self.faces.len() {
            for &[a, b, c] in self.triangles_of(face) {
                sides.extend([[a, b], [b, c], [c, a]].map(|vertices| Side {
                    vertices,
                    points: vertices.map(|at| firsts[at as usize]),
                    face,
                }));
            }
        }
        let ends = |Side { points: [a, b], .. }: &Side| (*a.min(b), *a.max(b));
        sides.retain(|side| side.points[0] != side.points[1]);
        sides.par_sort_by_key(ends);
        let normal = |vertex: u32| Vec3::from(self.normals[vertex as usize]);
        let differ = |a, b| normal(a).dot(normal(b)) < SHARP_DEGREES.to_radians().cos();
        let segment = |sides: &[Side]| match *sides {
            [side, other] => {
                let ([a, b], [c, d]) = (side.vertices, other.vertices);
                // One end may be a pole, whose normal is that of some other side.
                let is_sharp = differ(a, d) && differ(b, c);
                let neighbour = Some(other.face);
                (is_sharp || side.face != other.face).then_some(Segment {
                    side,
                    neighbour,
                    is_sharp,
                })
            }
            _ => Some(Segment { side: sides[0], neighbour: None, is_sharp: true }),
        };
        sides.chunk_by(|a, b| ends(a) == ends(b)).filter_map(segment).collect()
    }

    /// Joins the segments between the same two faces, up to the model's vertices.
    fn lines(&self, part: &Part) -> Vec<MeshEdge> {
        let bits = |position: Vec3| (position + 0.0).to_array().map(f32::to_bits);
        let corner = |&vertex: &DVec3| bits((vertex - DVec3::from(self.origin)).as_vec3());
        let corners: HashSet<_> = part.vertices.iter().map(corner).collect();
        let is_corner = |at: u32| corners.contains(&bits(self.positions[at as usize].into()));
        let segments = self.segments();
        let key = |one: &Segment, end: usize| (one.side.face, one.neighbour, one.side.points[end]);
        let numbered = segments.iter().zip(0..);
        let starts: HashMap<_, usize> = numbered.map(|(one, index)| (key(one, 0), index)).collect();
        let next =
            |one: &Segment| starts.get(&key(one, 1)).filter(|_| !is_corner(one.side.points[1]));
        let mut is_inner = vec![false; segments.len()];
        segments.iter().filter_map(next).for_each(|&index| is_inner[index] = true);

        let (mut lines, mut is_taken) = (Vec::new(), vec![false; segments.len()]);
        let all = 0..segments.len();
        for first in all.clone().filter(|&index| !is_inner[index]).chain(all) {
            let Segment { side: Side { vertices, face, .. }, neighbour, .. } = segments[first];
            let mut line = MeshEdge { face, neighbour, ..MeshEdge::default() };
            let mut at = Some(&first);
            while let Some(&index) = at.filter(|&&at| !std::mem::replace(&mut is_taken[at], true)) {
                line.vertices.push(segments[index].side.vertices[1]);
                line.is_sharp |= segments[index].is_sharp;
                at = next(&segments[index]);
            }
            if !line.vertices.is_empty() {
                line.vertices.insert(0, vertices[0]);
                lines.push(line);
            }
        }
        lines.sort_by_key(|line| line.face);
        lines
    }
}
