//! Keeps a part's extremes up to date without sampling the faces that did not change.

use crate::geometry::bounds;
use crate::model::Part;
use crate::model::building::extremes;
use glam::DVec3;
use rayon::prelude::*;

#[derive(Debug, Clone, Default)]
pub(super) struct Reach {
    /// The part's size when it was indexed, which sets how densely faces are sampled.
    size: f64,
    /// By face, those that came as triangles last.
    clouds: Vec<Cloud>,
    leaders: Vec<Leader>,
}

/// Points of one face, and their box.
#[derive(Debug, Clone)]
struct Cloud {
    points: Vec<DVec3>,
    corners: [DVec3; 2],
}

/// The point that reaches farthest in a direction.
#[derive(Debug, Clone, Copy)]
struct Leader {
    direction: DVec3,
    height: f64,
    point: DVec3,
    face: usize,
}

impl Cloud {
    fn of(part: &Part, face: usize, size: f64) -> Self {
        let points = match part.faces.get(face) {
            Some(face) => {
                let edges = face.loops.iter().flatten().map(|side| &part.edges[side.edge]);
                let curves = edges.filter_map(|edge| edge.curve.as_ref());
                let on_edges = curves.flat_map(|curve| extremes::on_curve(curve, size));
                on_edges.chain(extremes::on_face(face, size)).collect()
            }
            None => part.facets[face - part.faces.len()].positions.clone(),
        };
        Self { corners: bounds(points.iter().copied()), points }
    }
}

impl Leader {
    fn none(direction: DVec3) -> Self {
        Self { direction, height: f64::NEG_INFINITY, point: DVec3::ZERO, face: 0 }
    }

    /// This one, unless a point of `faces` reaches farther.
    fn against(self, clouds: &[Cloud], faces: impl Iterator<Item = usize>) -> Self {
        let (mut best, direction) = (self, self.direction);
        for face in faces {
            let Cloud { points, corners: [low, high] } = &clouds[face];
            if (low * direction).max(high * direction).element_sum() <= best.height {
                continue;
            }
            for &point in points {
                let height = point.dot(direction);
                if height > best.height {
                    best = Self { direction, height, point, face };
                }
            }
        }
        best
    }
}

impl Reach {
    pub fn of(part: &Part, size: f64) -> Self {
        let faces = 0..part.face_count();
        let clouds: Vec<_> =
            faces.clone().into_par_iter().map(|face| Cloud::of(part, face, size)).collect();
        let directions = extremes::directions().into_par_iter().flat_map_iter(|way| [-way, way]);
        let leaders =
            directions.map(|way| Leader::none(way).against(&clouds, faces.clone())).collect();
        Self { size, clouds, leaders }
    }

    /// Samples the rising `faces` anew, and sets the part's extremes.
    pub fn update(&mut self, part: &mut Part, faces: &[usize]) {
        for &face in faces {
            self.clouds[face] = Cloud::of(part, face, self.size);
        }
        for leader in &mut self.leaders {
            let rival = Leader::none(leader.direction).against(&self.clouds, faces.iter().copied());
            if rival.height >= leader.height {
                *leader = rival;
            } else if faces.binary_search(&leader.face).is_ok() {
                // Starting with the faces that led until now lets boxes rule out most others.
                let others =
                    (0..self.clouds.len()).filter(|face| faces.binary_search(face).is_err());
                *leader = rival.against(&self.clouds, others);
            }
        }
        let found = self.leaders.iter().filter(|leader| leader.height.is_finite());
        part.extremes = found.map(|leader| leader.point).collect();
    }
}
