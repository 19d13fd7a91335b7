//! A camera as the planes that the passes measure a part against.

use super::records::View;
use crate::{Camera, Placement};
use glam::{DMat3, DMat4, DVec3, DVec4, Vec3, Vec4};

/// The placements of a part that are measured one by one. The others count by their nearest point.
const MAX_VIEWS: usize = 8;
/// The mesh may be a little nearer than the hull that it stands for.
const DEPTH_SHARE: f64 = 0.99;

const CORNERS: [(f64, f64); 4] = [(-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)];

/// The most pixels that a step of length 1 covers at a clip-space w of 1, anywhere on screen.
fn pixels_per_unit([x, y, w]: [DVec3; 3], size: [u32; 2]) -> f64 {
    let at_corner = |(across, up): (f64, f64)| {
        let a = (x - w * across) * f64::from(size[0]) / 2.0;
        let b = (y - w * up) * f64::from(size[1]) / 2.0;
        let (mean, spread) = ((a.dot(a) + b.dot(b)) / 2.0, (a.dot(a) - b.dot(b)) / 2.0);
        (mean + spread.hypot(a.dot(b))).sqrt()
    };
    CORNERS.map(at_corner).into_iter().fold(0.0, f64::max)
}

/// A perspective camera's position, and the least w on screen at a distance of 1 from it.
fn eye_of(rows: [DVec4; 3]) -> Option<(DVec3, f64)> {
    let [x, y, w] = rows.map(DVec4::truncate);
    let inverse = DMat3::from_cols(x, y, w).transpose().try_inverse()?;
    let longest_ray = CORNERS
        .map(|(across, up)| (inverse * DVec3::new(across, up, 1.0)).length())
        .into_iter()
        .fold(0.0, f64::max);
    Some((inverse * -DVec3::from(rows.map(|row| row.w)), 1.0 / longest_ray))
}

pub(crate) fn view_of(camera: &Camera, pixels: f64, placement: &Placement, origin: DVec3) -> View {
    let matrix =
        camera.clip_from_model * DMat4::from(placement.0) * DMat4::from_translation(origin);
    let [x, y, w] = [0, 1, 3].map(|row| matrix.row(row));
    let sides =
        [x - w, -x - w, y - w, -y - w].map(|plane| plane / plane.truncate().length().max(1e-300));
    let planes = DMat4::from_cols(sides[0], sides[1], sides[2], sides[3]).transpose().as_mat4();
    let scale = DEPTH_SHARE * pixels / pixels_per_unit([x, y, w].map(DVec4::truncate), camera.size);
    let (eye, depth_per_distance) = eye_of([x, y, w]).unwrap_or_default();
    let near = if w.truncate() == DVec3::ZERO { 0.0 } else { camera.near };
    View {
        x: planes.x_axis,
        y: planes.y_axis,
        z: planes.z_axis,
        w: planes.w_axis,
        depth: (w * scale).as_vec4(),
        eye: eye.as_vec3(),
        per_distance: (depth_per_distance * scale) as f32,
        unused: Vec3::ZERO,
        nearest: (near * scale) as f32,
    }
}

pub(super) fn corners_of([low, high]: [DVec3; 2]) -> [Vec3; 8] {
    let pick =
        |corner: usize, axis: usize| if corner >> axis & 1 == 0 { low[axis] } else { high[axis] };
    std::array::from_fn(|corner| DVec3::from([0, 1, 2].map(|axis| pick(corner, axis))).as_vec3())
}

/// The views of a part whose box, from `origin`, has these corners.
pub(crate) fn views_of(
    camera: &Camera,
    pixels: f64,
    placements: &[Placement],
    origin: DVec3,
    corners: &[Vec3; 8],
) -> Vec<View> {
    let mut views: Vec<_> =
        placements.iter().map(|place| view_of(camera, pixels, place, origin)).collect();
    if views.len() > MAX_VIEWS {
        let allowed = |view: &View| view.allowed_distance(corners.iter().copied());
        views.sort_by(|a, b| allowed(a).total_cmp(&allowed(b)));
        let nearest = allowed(&views[MAX_VIEWS - 1]);
        views.truncate(MAX_VIEWS - 1);
        views.push(View { nearest, ..View::default() });
    }
    views
}

impl View {
    /// How far a mesh within the hull of some points may be off: so little that it is within the
    /// pixel tolerance at the hull's nearest depth, or else that it stays off screen.
    #[inline(always)]
    pub fn allowed_distance(&self, points: impl DoubleEndedIterator<Item = Vec3> + Clone) -> f32 {
        // Beside the camera a hull has no depth to go by, but it still has a distance.
        let ends = points.clone().next().zip(points.clone().next_back()).unwrap_or_default();
        let (towards, mut distance) =
            ((ends.0.midpoint(ends.1) - self.eye).normalize_or_zero(), f32::MAX);
        let (mut outside, mut depth) = (Vec4::MAX, f32::MAX);
        for point in points {
            outside = outside.min(self.x * point.x + self.y * point.y + self.z * point.z + self.w);
            depth = depth.min(self.depth.dot(point.extend(1.0)));
            distance = distance.min(towards.dot(point - self.eye));
        }
        outside.max_element().max(depth).max(distance * self.per_distance).max(self.nearest)
    }
}
