//! A part's area, volume, centroid, inertia and box, from its exact faces.

mod extent;
mod integrals;

use crate::Part;
use glam::{DMat3, DVec3};
use integrals::{Sums, outer_square};
use rayon::prelude::*;
use std::collections::HashMap;

/// What is left of the sums' accuracy after rounding.
const ROUNDING: f64 = 1e-12;

/// The result of [`Part::measures`], in the part's own coordinates.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Measures {
    /// The area of all faces.
    pub area: f64,
    /// An estimate of the share by which the integration may miss it.
    pub area_accuracy: f64,
    /// The lowest and the highest corner of the tight box.
    pub bounds: [[f64; 3]; 2],
    /// What the part encloses, if it is closed and none of its faces has failed.
    pub body: Option<Body>,
}

/// The measures of what a closed part encloses, at a density of 1.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Body {
    /// The volume.
    pub volume: f64,
    /// An estimate of the share by which the integration, and the gaps between faces, may miss it.
    pub volume_accuracy: f64,
    /// The centre of the volume.
    pub centroid: [f64; 3],
    /// The inertia tensor about the centroid: ∫(y² + z²) dV and its like on the diagonal, and
    /// −∫xy dV and its like beside it.
    pub inertia: [[f64; 3]; 3],
}

impl Part {
    /// Measures the exact faces, on all cores. No mesh is made.
    ///
    /// ```
    /// use trimtess::{Face, FaceSurface, Frame, Model};
    ///
    /// let ball = Model::from_faces([Face::new(FaceSurface::sphere(&Frame::default(), 3.0)?)]);
    /// let body = ball.parts()[0].measures().body.ok_or("the ball is open")?;
    /// assert!((body.volume / std::f64::consts::PI - 36.0).abs() < 1e-6);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn measures(&self) -> Measures {
        let [low, high] = extent::tight_box(self);
        let (centre, reach) = (low.midpoint(high), low.distance(high) / 2.0);
        let faces: Vec<_> =
            self.faces.par_iter().map(|face| integrals::over(face, centre, reach)).collect();
        let triangles = self.triangles().map(|all| Sums::of_triangle(all.map(|at| at - centre)));
        let sums =
            faces.iter().map(|face| face.sums).chain(triangles).fold(Sums::ZERO, |a, b| a + b);
        let area_doubt: f64 = faces.iter().map(|face| face.area_doubt).sum();
        let volume_doubt: f64 = faces.iter().map(|face| face.volume_doubt).sum();

        let body = (self.is_closed() && sums.volume > 0.0).then(|| {
            let offset = sums.first_moment / sums.volume;
            let spread = sums.second_moment - outer_square(offset) * sums.volume;
            let trace = spread.x_axis.x + spread.y_axis.y + spread.z_axis.z;
            // Where gaps do not cancel, the volume depends on the centre of its cones.
            let leak = sums.facing.length() * reach / 3.0;
            Body {
                volume: sums.volume,
                volume_accuracy: ((volume_doubt + leak) / sums.volume).max(ROUNDING),
                centroid: (centre + offset).into(),
                inertia: (DMat3::IDENTITY * trace - spread).to_cols_array_2d(),
            }
        });
        let area_accuracy = (area_doubt / sums.area).max(ROUNDING);
        Measures { area: sums.area, area_accuracy, bounds: [low.into(), high.into()], body }
    }

    /// Those of the faces that came as triangles.
    fn triangles(&self) -> impl Iterator<Item = [DVec3; 3]> {
        self.facets.iter().flat_map(|facets| {
            facets.triangles.iter().map(|all| all.map(|at| facets.positions[at as usize]))
        })
    }

    fn is_closed(&self) -> bool {
        let mut balances = HashMap::<_, i64>::new();
        for corners in self.triangles() {
            let [a, b, c] = corners.map(|at| (at + 0.0).to_array().map(f64::to_bits));
            for (from, to) in [(a, b), (b, c), (c, a)] {
                *balances.entry((from.min(to), from.max(to))).or_default() += from.cmp(&to) as i64;
            }
        }
        self.failures.is_empty()
            && self.open_edge_count() == 0
            && balances.values().all(|&balance| balance == 0)
    }
}
