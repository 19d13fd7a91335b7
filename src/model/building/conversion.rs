//! Makes the chart of each form of surface.

use super::chart::{Chart, Pole};
use super::inversion::Inverse;
use super::side::box_of;
use crate::geometry::{Curve, Frame, Surface, bounds, euclidean};
use crate::model::face_surface::Form;
use glam::{DAffine3, DMat3, DVec2, DVec3, Vec3Swizzles};
use std::f64::consts::{FRAC_PI_4, TAU};
use std::sync::{Arc, OnceLock};

/// An end span with less than this share of a surface's range and of its size is a sliver.
const SLIVER_SHARE: f64 = 2e-6;
/// The share of its size by which the removal of a knot may move a surface.
const REMOVAL_SHARE: f64 = 1e-7;

/// What an unbounded surface must reach.
#[derive(Default)]
pub(super) struct Extent {
    /// Control points of trims in space.
    pub hull: Vec<DVec3>,
    /// Some points on those trims.
    pub points: Vec<DVec3>,
    /// Control points of trims in the surface's own parameters.
    pub parameters: Vec<DVec2>,
}

impl Extent {
    /// A range of parameter `axis` with room around all trims.
    fn range(&self, axis: usize, of_point: impl Fn(DVec3) -> f64, speed: f64) -> [f64; 2] {
        let spatial = self.hull.iter().map(|&point| of_point(point));
        let values = spatial.chain(self.parameters.iter().map(|uv| uv[axis]));
        let [low, high] = bounds(values.map(DVec3::splat)).map(|corner| corner.x);
        let [near, far] = bounds(self.hull.iter().copied());
        let size = (far - near).max(DVec3::ZERO).length() / speed;
        match 0.1 * (high - low).max(size) {
            margin if margin > 0.0 => [low - margin, high + margin],
            _ if low.is_finite() => [low - 1.0, high + 1.0],
            _ => [0.0, 1.0],
        }
    }
}

impl Chart {
    pub fn new(form: &Form, extent: &Extent) -> Self {
        match *form {
            Form::Spline(ref surface) => {
                let surface = without_end_slivers(surface);
                match surface.without_close_knots(REMOVAL_SHARE) {
                    Some((thinned, fit_error)) => {
                        Self { fit_error, ..Self::of_spline(thinned.into()) }
                    }
                    None => Self::of_spline(surface),
                }
            }
            Form::Plane(frame) => {
                let [u, v] = [0, 1].map(|axis| extent.range(axis, |p| frame.local(p)[axis], 1.0));
                let [start, end] = u.map(|u| frame.at(DVec3::new(u, 0.0, 0.0)));
                let surface = Surface::extruded(&Curve::segment(start, end, u), frame.y, v);
                let axes = DMat3::from_cols(frame.x, frame.y, frame.z);
                let inverse = Inverse::affine(DAffine3::from_mat3_translation(axes, frame.origin));
                Self { analytic: true, unbounded: true, ..Self::bare(surface.into(), inverse) }
            }
            Form::Cone { frame, radius, slope } => Self::of_cone(frame, radius, slope, extent),
            Form::Torus { frame, major, minor, range } => {
                Self::of_torus(frame, [major, minor], range, extent)
            }
            Form::Extrusion { ref curve, direction } => {
                let height = |point: DVec3| point.dot(direction) / direction.length_squared();
                let heights = curve.hull().map(|point| DVec3::splat(height(point)));
                let [lowest, highest] = bounds(heights).map(|corner| corner.x);
                let [low, high] = extent.range(1, |p| height(p) - lowest, direction.length());
                let range = [low - (highest - lowest), high];
                let surface = Surface::extruded(curve, direction, range);
                Self { analytic: true, unbounded: true, ..Self::of_spline(surface.into()) }
            }
            Form::Revolution { ref profile, frame } => {
                let radial = |point: DVec3| frame.local(point).xy();
                let by_length = |a: &DVec2, b: &DVec2| a.length().total_cmp(&b.length());
                let farthest = profile.hull().map(radial).max_by(by_length).unwrap_or(DVec2::X);
                let turn = turn_about(&frame, farthest.to_angle());
                let surface = Surface::revolved(profile, &frame, turn);
                let mut chart = Self::of_spline(surface.into());
                (chart.analytic, chart.angles[0]) = (true, Some(turn));
                chart
            }
            Form::Offset { ref base, distance } => {
                let base = Self::new(base, extent);
                let (surface, error) = base.surface.offset(distance, 1e-6 * base.surface.size());
                let Self { angles, unbounded, fit_error, .. } = base;
                Self {
                    angles,
                    unbounded,
                    fit_error: fit_error + error,
                    ..Self::of_spline(surface.into())
                }
            }
        }
    }

    fn bare(surface: Arc<Surface>, inverse: Inverse) -> Self {
        let speeds = DVec2::from([0, 1].map(|axis| {
            let [start, end] = surface.knots[axis].range();
            longest_row(&surface, axis) / (end - start)
        }));
        Self {
            surface,
            periods: [None; 2],
            poles: Vec::new(),
            inverse,
            angles: [None; 2],
            analytic: false,
            unbounded: false,
            fit_error: 0.0,
            speeds,
            cells: OnceLock::new(),
        }
    }

    fn of_spline(surface: Arc<Surface>) -> Self {
        let size = surface.size();
        let inverse = affine_map(&surface, 1e-10 * size).map_or(Inverse::Search, Inverse::affine);
        let mut chart = Self::bare(surface, inverse);
        let range = chart.surface.range();
        let lengths = [0, 1].map(|axis| chart.speeds[axis] * (range[axis][1] - range[axis][0]));
        for axis in 0..2 {
            let borders = range[axis].map(|level| chart.surface.iso_curve(1 - axis, level));
            let apart = |t: f64| borders[0].at(t).distance(borders[1].at(t));
            let closing = (1e-4 * size).min(1e-3 * lengths[axis]);
            if apart(range[1 - axis][0]) < closing
                && borders[0].knots.steps(2, 4).into_iter().all(|t| apart(t) < closing)
            {
                chart.periods[axis] = Some(range[axis][1] - range[axis][0]);
                continue;
            }
            for (end, border) in borders.iter().enumerate() {
                if border.size() < (2e-5 * size).min(1e-3 * lengths[1 - axis]) {
                    chart.add_pole(axis, end);
                }
            }
        }
        chart
    }

    fn of_revolved(profile: &Curve, frame: &Frame, inverse: Inverse) -> Self {
        let turn = turn_about(frame, 0.0);
        let surface = Surface::revolved(profile, frame, turn);
        let (periods, angles) = ([Some(turn[1] - turn[0]), None], [Some(turn), None]);
        Self { periods, angles, analytic: true, ..Self::bare(surface.into(), inverse) }
    }

    fn of_cone(frame: Frame, radius: f64, slope: f64, extent: &Extent) -> Self {
        let mut range = extent.range(1, |point| frame.local(point).z, slope.hypot(1.0));
        let radius_at = |v: f64| radius + slope * v;
        let heights = extent.points.iter().map(|&point| frame.local(point).z);
        let heights = heights.chain(extent.parameters.iter().map(|uv| uv.y));
        let side = heights.map(radius_at).sum::<f64>().signum();
        let (apex, apex_end) = (-radius / slope, usize::from(slope * side < 0.0));
        // The apex of a cone that is nearly a cylinder is too far away to be of use.
        let has_apex = (apex - range[apex_end]).abs() < 1e5 * (range[1] - range[0])
            && radius_at(range[1 - apex_end]) * side > 0.0;
        if has_apex {
            range[apex_end] = apex;
        }
        let [start, end] = range.map(|v| frame.at(DVec3::new(radius_at(v), 0.0, v)));
        let inverse = Inverse::Cone { frame, radius, slope, side };
        let mut chart = Self::of_revolved(&Curve::segment(start, end, range), &frame, inverse);
        chart.unbounded = true;
        if has_apex {
            chart.add_pole(1, apex_end);
        }
        chart
    }

    fn of_torus(frame: Frame, [major, minor]: [f64; 2], outer: [f64; 2], extent: &Extent) -> Self {
        let is_ring = major.abs() > minor;
        let miss = |side: f64| {
            let off = |local: DVec3| (side * local.xy().length() - major).hypot(local.z) - minor;
            let spatial = extent.points.iter().map(|&point| off(frame.local(point)).abs());
            let beyond = |uv: &DVec2| (-side * (major + minor * uv.y.cos())).max(0.0);
            spatial.chain(extent.parameters.iter().map(beyond)).sum::<f64>()
        };
        let is_inner = 0.0 < major && major < minor && miss(-1.0) + 1e-4 * minor < miss(1.0);
        let side = if is_inner || (is_ring && major < 0.0) { -1.0 } else { 1.0 };
        let range = if is_inner { [outer[1], TAU - outer[1]] } else { outer };
        let [low, high] = box_of(extent.parameters.iter().copied());
        let turns = ((low.y + high.y - range[0] - range[1]) / 2.0 / TAU).round();
        let range = range
            .map(|angle| if !is_ring && turns.abs() < 4.0 { angle + turns * TAU } else { angle });
        let tube = DMat3::from_cols(frame.x * minor, frame.z * minor, DVec3::ZERO);
        let tube = DAffine3::from_mat3_translation(tube, frame.origin + frame.x * major);
        let profile = Curve::unit_arc(range).transformed(&tube);
        let mut chart = Self::of_revolved(&profile, &frame, Inverse::Torus { frame, major, side });
        chart.angles[1] = Some(range);
        if is_ring {
            chart.periods[1] = Some(TAU);
        } else {
            (0..2).for_each(|end| chart.add_pole(1, end));
        }
        chart
    }

    fn add_pole(&mut self, axis: usize, end: usize) {
        let level = self.range(axis)[end];
        let [low, high] = bounds(self.surface.iso_curve(1 - axis, level).hull());
        let (point, spread) = (low.midpoint(high), low.distance(high));
        self.poles.push(Pole { axis, end, level, point, spread });
    }
}

/// The surface without end spans that have next to no width, in parameter and in space. Their shape
/// is rounding noise, which grows without bound where a trim passes the border by a hair.
fn without_end_slivers(surface: &Arc<Surface>) -> Arc<Surface> {
    let range = [0, 1].map(|axis| {
        let breaks = surface.knots[axis].breaks();
        let width = breaks[breaks.len() - 1] - breaks[0];
        let farthest_sliver = |border: f64, inward: &mut dyn Iterator<Item = &f64>| {
            let is_sliver = |&&knot: &&f64| {
                (knot - border).abs() < SLIVER_SHARE * width && {
                    let [outer, inner] = [border, knot].map(|at| surface.iso_curve(1 - axis, at));
                    let apart = outer.hull().zip(inner.hull()).map(|(a, b)| a.distance(b));
                    apart.fold(0.0, f64::max) < SLIVER_SHARE * surface.size()
                }
            };
            inward.skip(1).take_while(is_sliver).last().map_or(border, |&knot| knot)
        };
        let [start, end] = surface.knots[axis].range();
        [farthest_sliver(start, &mut breaks.iter()), farthest_sliver(end, &mut breaks.iter().rev())]
    });
    if range == surface.range() { surface.clone() } else { surface.slice(range).into() }
}

/// The angles of one turn about the frame's axis, for a profile that stands at angle `profile`.
///
/// The knots fall in directions that depend only on the axis. Coaxial faces then agree in
/// parameter along the circles that they share, and their trims there are single spans.
fn turn_about(frame: &Frame, profile: f64) -> [f64; 2] {
    let across = [DVec3::Z, DVec3::X].into_iter().find(|world| world.dot(frame.z).abs() < 0.79);
    let world = across.unwrap_or(DVec3::Y);
    let angle = world.dot(frame.y).atan2(world.dot(frame.x)) - profile;
    let phase = angle - (angle / FRAC_PI_4).round() * FRAC_PI_4;
    let phase = if phase.abs() < 1e-7 { 0.0 } else { phase };
    [phase, phase + TAU]
}

/// The length of the longest of a few rows of control points along `axis`.
fn longest_row(surface: &Surface, axis: usize) -> f64 {
    let (strides, counts) = (surface.strides(), surface.knots.each_ref().map(|k| k.point_count()));
    let length = |row: usize| {
        let at = |i: usize| euclidean(surface.points[row * strides[1 - axis] + i * strides[axis]]);
        (1..counts[axis]).map(|i| at(i).distance(at(i - 1))).sum::<f64>()
    };
    let rows = (0..counts[1 - axis]).step_by(counts[1 - axis].div_ceil(4));
    rows.chain([counts[1 - axis] - 1]).map(length).fold(0.0, f64::max)
}

/// The map from (u, v, height) to space, if the surface is a plane with even parameters.
fn affine_map(surface: &Surface, accuracy: f64) -> Option<DAffine3> {
    let ([u, v], [u_range, v_range]) = (&surface.knots, surface.range());
    let (width, points) = (u.point_count(), &surface.points);
    let corner = euclidean(points[0]);
    let du = (euclidean(points[width - 1]) - corner) / (u_range[1] - u_range[0]);
    let dv = (euclidean(points[points.len() - width]) - corner) / (v_range[1] - v_range[0]);
    let normal = du.cross(dv);
    let origin = corner - du * u_range[0] - dv * v_range[0];
    let in_place = |(index, point): (usize, &glam::DVec4)| {
        let place = origin + du * u.greville(index % width) + dv * v.greville(index / width);
        (point.w / points[0].w - 1.0).abs() < 1e-12 && euclidean(*point).distance(place) <= accuracy
    };
    (normal.length() > 1e-6 * du.length() * dv.length() && points.iter().enumerate().all(in_place))
        .then(|| DAffine3::from_cols(du, dv, normal.normalize(), origin))
}
