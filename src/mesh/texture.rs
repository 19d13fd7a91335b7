//! Texture coordinates, with each face as an island of its own.

use super::{Mesh, MeshError, PartMesh};
use crate::Model;
use crate::geometry::{Surface, gauss, subdivide};
use crate::model::SewnFace;
use glam::{DVec2, DVec3, Vec2};
use rayon::prelude::*;

/// The steps of a table of lengths: for each span, and at least.
const STEPS: [usize; 2] = [8, 32];
/// The lines across a face whose mean length is taken, as shares of its range.
const LINES: [f64; 3] = [1.0 / 6.0, 0.5, 5.0 / 6.0];

/// What texture coordinates measure. Either way they start at 0 on each face, and are not mirrored
/// when it is seen from outside.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TextureScale {
    /// The surface's parameters, scaled so that the face spans 0 to 1.
    Parameters,
    /// The length along the lines of parameters, in the part's units. On planes and cylinders it is
    /// true everywhere; on other faces it is the mean of those lines.
    Length,
}

/// The length along one axis of a surface, at rising parameters.
struct Ruler(Vec<(f64, f64)>);

impl Ruler {
    fn new(surface: &Surface, axis: usize, [low, high]: [DVec2; 2]) -> Self {
        let knots = surface.knots[axis].breaks().into_iter();
        let inner = knots.filter(|&knot| low[axis] < knot && knot < high[axis]);
        let breaks: Vec<f64> = [low[axis]].into_iter().chain(inner).chain([high[axis]]).collect();
        let speed = |t: f64, share: f64| {
            let mut at = low.lerp(high, share);
            at[axis] = t;
            surface.jet(at)[1 + axis].length() / LINES.len() as f64
        };
        let mut marks = vec![(low[axis], 0.0)];
        for pair in subdivide(&breaks, STEPS[0], STEPS[1]).windows(2) {
            let nodes = gauss(pair[0], pair[1]).into_iter();
            let terms = nodes.flat_map(|(t, weight)| LINES.map(|share| weight * speed(t, share)));
            marks.push((pair[1], marks[marks.len() - 1].1 + terms.sum::<f64>()));
        }
        Self(marks)
    }

    fn length_to(&self, t: f64) -> f64 {
        let after = self.0.partition_point(|mark| mark.0 < t).min(self.0.len() - 1);
        let (from, to) = (self.0[after.saturating_sub(1)], self.0[after]);
        if from.0 < to.0 { from.1 + (to.1 - from.1) * (t - from.0) / (to.0 - from.0) } else { to.1 }
    }
}

fn box_of(points: &[DVec2]) -> [DVec2; 2] {
    [DVec2::min, DVec2::max].map(|pick| points.iter().copied().reduce(pick).unwrap_or_default())
}

impl Mesh {
    /// Fills each part's [`texture`](PartMesh::texture), which glTF, OBJ and PLY then hold. A face
    /// that came as triangles is projected on its mean plane.
    pub fn add_texture(&mut self, model: &Model, scale: TextureScale) -> Result<(), MeshError> {
        self.check_fits(model)?;
        self.parts.par_iter_mut().zip(&model.parts).for_each(|(mesh, part)| {
            let island = |face| mesh.island(face, part.faces.get(face), scale);
            let islands: Vec<_> =
                (0..mesh.faces.len()).into_par_iter().flat_map_iter(island).collect();
            mesh.texture = vec![[0.0; 2]; mesh.positions.len()];
            islands.into_iter().for_each(|(vertex, at)| mesh.texture[vertex as usize] = at);
        });
        Ok(())
    }
}

impl PartMesh {
    /// The vertices of a face, with their coordinates.
    fn island(
        &self,
        face: usize,
        exact: Option<&SewnFace>,
        scale: TextureScale,
    ) -> Vec<(u32, [f32; 2])> {
        let mut vertices = self.triangles_of(face).as_flattened().to_vec();
        vertices.sort_unstable();
        vertices.dedup();
        let mut places: Vec<DVec2> = match exact {
            Some(_) => {
                vertices.iter().map(|&at| Vec2::from(self.parameters[at as usize]).into()).collect()
            }
            None => self.projected(face, &vertices),
        };
        if let Some(exact) = exact.filter(|_| scale == TextureScale::Length) {
            let [along, across] =
                [0, 1].map(|axis| Ruler::new(&exact.surface, axis, box_of(&places)));
            places
                .iter_mut()
                .for_each(|at| *at = DVec2::new(along.length_to(at.x), across.length_to(at.y)));
        }
        if exact.is_some_and(|exact| exact.reversed) {
            places.iter_mut().for_each(|at| at.x = -at.x);
        }
        let [low, high] = box_of(&places);
        let unit = match scale {
            TextureScale::Parameters => (high - low).max(DVec2::splat(f64::MIN_POSITIVE)),
            TextureScale::Length => DVec2::ONE,
        };
        let scaled = places.into_iter().map(|at| ((at - low) / unit).as_vec2().into());
        vertices.into_iter().zip(scaled).collect()
    }

    fn projected(&self, face: usize, vertices: &[u32]) -> Vec<DVec2> {
        let corners = self.triangles_of(face).iter().map(|all| all.map(|at| self.point(at)));
        let facing: DVec3 = corners.map(|[a, b, c]| (b - a).cross(c - a)).sum();
        let (x, y) = facing.normalize_or(DVec3::Z).any_orthonormal_pair();
        vertices
            .iter()
            .map(|&at| DVec2::new(self.point(at).dot(x), self.point(at).dot(y)))
            .collect()
    }
}
