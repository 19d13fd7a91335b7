//! How large a job is, from a few lines of each control net. It decides only where the job runs.

use crate::encoding::{Bends, ChordLimits};
use crate::geometry::Surface;
use crate::{Model, Options, Part, Tolerance};

/// The work that repays opening a GPU and compiling for it: about a second of the CPU path on two
/// cores. It does not follow the cores, so that a command takes the same path on every run.
pub(super) const REPAYING_WORK: f64 = 2e7;
/// What a face costs the CPU path before it has any triangle.
const FACE_WORK: f64 = 800.0;
/// The share of the diagonal that stands for a tolerance in pixels.
const PIXEL_SHARE: f64 = 1e-3;

/// The work of a tessellation, in triangles of a large grid.
pub(super) fn work_of(model: &Model, options: &Options) -> f64 {
    let distance = match options.tolerance {
        Tolerance::Absolute(distance) => distance,
        Tolerance::Relative(share) => share * model.diagonal(),
        Tolerance::PerPart { .. } | Tolerance::Pixels { .. } => PIXEL_SHARE * model.diagonal(),
    };
    let mut stretches = vec![0.0_f64; model.parts.len()];
    for (part, placement) in model.placed_parts() {
        stretches[part] = stretches[part].max(placement.stretch());
    }
    let of_part = |(part, stretch): (&Part, f64)| {
        let stretch = if stretch > 0.0 { stretch } else { 1.0 };
        let [low, high] = crate::geometry::bounds(part.extremes.iter().copied());
        let distance = options.tolerance.of_part(stretch * low.distance(high)).unwrap_or(distance);
        let (distance, length) = (distance / stretch, options.max_edge / stretch);
        work_of_part(part, &ChordLimits { distance, radians: options.angle.to_radians(), length })
    };
    let work: f64 = model.parts.iter().zip(stretches).map(of_part).sum();
    if work.is_finite() { work } else { 0.0 }
}

fn work_of_part(part: &Part, limits: &ChordLimits) -> f64 {
    let grids = part.faces.iter().map(|face| FACE_WORK + 2.0 * cells(&face.surface, limits));
    let curves = part.edges.iter().filter_map(|edge| edge.curve.as_ref());
    grids.chain(curves.map(|curve| 2.0 * Bends::of(curve.points.iter()).chords(limits))).sum()
}

/// Those of the whole surface, whatever is trimmed away.
fn cells(surface: &Surface, limits: &ChordLimits) -> f64 {
    let across = Bends::of_net(&surface.points, surface.net_size()[0]);
    across.iter().map(|bends| bends.chords(limits)).product()
}

#[test]
fn the_estimate_is_within_a_factor_of_three_of_the_triangles() {
    use crate::{Face, FaceSurface, Frame, Tessellator};
    let ring = FaceSurface::torus(&Frame::default(), 20.0, 5.0).unwrap();
    let model = Model::from_faces([Face::new(ring)]);
    let coarse = Options::default().with_tolerance(1.0);
    for options in [coarse.with_tolerance(2e-3), coarse.with_angle(2.0), coarse.with_max_edge(0.5)]
    {
        let mesh = Tessellator::cpu().tessellate(&model, &options).unwrap();
        let ratio = work_of(&model, &options) / mesh.parts[0].triangles.len() as f64;
        assert!((1.0 / 3.0..3.0).contains(&ratio), "{ratio} with {options:?}");
    }
}
