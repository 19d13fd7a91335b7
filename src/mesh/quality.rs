//! How even and how well shaped a mesh's triangles are.

use super::{Mesh, PartMesh};
use glam::{DVec3, Vec3};

/// The degrees that each entry of [`Quality::area_by_smallest_angle`] covers.
const ANGLE_STEP: f64 = 5.0;

/// The distribution of a mesh's angles and edge lengths. Each part counts once, in its own units.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// The share of the area in triangles whose smallest angle is 0° to 5°, 5° to 10°, and so on.
    pub area_by_smallest_angle: [f64; 12],
    /// The lengths of the triangles' sides: the shortest, the nine deciles, and the longest.
    pub edge_lengths: [f64; 11],
    /// The area.
    pub area: f64,
}

/// The measures of one triangle.
pub(crate) struct Shape {
    pub area: f64,
    /// In degrees.
    pub smallest_angle: f64,
    /// From short to long.
    pub sides: [f64; 3],
}

impl Shape {
    pub fn of([a, b, c]: [DVec3; 3]) -> Self {
        let mut sides = [a.distance(b), b.distance(c), c.distance(a)];
        sides.sort_by(f64::total_cmp);
        let doubled = (b - a).cross(c - a).length();
        let smallest_angle = (doubled / (sides[1] * sides[2])).min(1.0).asin().to_degrees();
        Self { area: doubled / 2.0, smallest_angle, sides }
    }
}

impl Quality {
    /// The share of the area in triangles with no angle under `degrees`, rounded up to a multiple of 5.
    pub fn area_share_from(&self, degrees: f64) -> f64 {
        self.area_by_smallest_angle.iter().skip((degrees / ANGLE_STEP).ceil() as usize).sum()
    }

    pub(crate) fn of(parts: &[PartMesh]) -> Self {
        let (mut quality, mut lengths) = (Self::default(), Vec::new());
        for Shape { area, smallest_angle, sides } in
            parts.iter().flat_map(PartMesh::corners).map(Shape::of)
        {
            lengths.extend(sides.map(|side| side as f32));
            quality.area_by_smallest_angle[((smallest_angle / ANGLE_STEP) as usize).min(11)] +=
                area;
            quality.area += area;
        }
        if quality.area > 0.0 {
            quality.area_by_smallest_angle =
                quality.area_by_smallest_angle.map(|area| area / quality.area);
            lengths.sort_unstable_by(f32::total_cmp);
            quality.edge_lengths =
                std::array::from_fn(|decile| lengths[(lengths.len() - 1) * decile / 10].into());
        }
        quality
    }
}

impl PartMesh {
    /// Each triangle's corners, from the origin.
    pub(crate) fn corners(&self) -> impl Iterator<Item = [DVec3; 3]> {
        let position = |corner: u32| {
            Vec3::from(self.positions.get(corner as usize).copied().unwrap_or_default())
        };
        self.triangles.iter().map(move |corners| corners.map(|corner| position(corner).as_dvec3()))
    }
}

impl Mesh {
    /// Measures the triangles' angles and sides.
    pub fn quality(&self) -> Quality {
        Quality::of(&self.parts)
    }
}
