//! Edges and trims as Bézier segments over the integer parameter range `0..=SPAN`.

use super::constants::SPAN;
use super::patches::{Lattice, relative};
use super::records::{CurveSegment, TrimSegment};
use crate::geometry::{Curve, PointRoom, euclidean};
use glam::{DVec2, DVec3, DVec4, Vec2, Vec3A, Vec4, Vec4Swizzles};
use std::borrow::Cow;

/// The control points of one stretch of an edge. It bounds the work of a thread that walks it.
const MAX_STRETCH_POINTS: usize = 384;
/// Segments are halved until their weights are within this ratio, which keeps their bounds tight.
const MAX_WEIGHT_RATIO: f64 = 2.0;
const MAX_HALVINGS: u32 = 4;
/// Trims above this degree are cut up further, so that a segment has few turns to find.
const HIGH_DEGREE: usize = 7;

/// The shares of its range at which a long edge is divided into stretches, with 0 and 1.
pub(super) fn stretch_ends(curve: Option<&Curve>) -> Cow<'static, [f64]> {
    let Some(curve) =
        curve.filter(|curve| curve.points.len() * (curve.knots.degree + 1) > MAX_STRETCH_POINTS)
    else {
        return Cow::Borrowed(&[0.0, 1.0]);
    };
    let ([start, end], breaks) = (curve.range(), curve.knots.breaks());
    let spans = breaks.len() - 1;
    let stretches = (spans * (curve.knots.degree + 1)).div_ceil(MAX_STRETCH_POINTS);
    (0..=stretches).map(|i| (breaks[i * spans / stretches] - start) / (end - start)).collect()
}

/// The stretches between `ends`, in the order in which a use passes them.
pub(super) fn stretches_along(ends: &[f64], reversed: bool) -> impl Iterator<Item = usize> + use<> {
    let count = ends.len() - 1;
    (0..count).map(move |i| if reversed { count - 1 - i } else { i })
}

pub(super) fn parameter(curve: &Curve, share: f64) -> f64 {
    let [start, end] = curve.range();
    if share >= 1.0 { end } else { start + (end - start) * share }
}

/// Calls `visit` with the parameter range and the control points of each segment of a stretch.
fn segments(
    curve: &Curve,
    shares: [f64; 2],
    halvings: u32,
    mut visit: impl FnMut([i32; 2], &[DVec4]),
) {
    let [start, end] = shares.map(|share| parameter(curve, share));
    let place = |t: f64| ((t - start) / (end - start) * f64::from(SPAN) + 0.5) as i32;
    curve.visit_segments([start, end], |range, points| {
        let range = range.map(place);
        if range[0] < range[1] {
            halve_as_needed(range, points, halvings, 0, &mut visit);
        }
    });
}

/// Whether a segment, which is to be halved `least` times or more, can stay as it is.
#[inline]
fn is_done([start, end]: [i32; 2], points: &[DVec4], least: u32) -> bool {
    let (mut lightest, mut heaviest) = (f64::INFINITY, 0.0);
    for point in points {
        lightest = if point.w < lightest { point.w } else { lightest };
        heaviest = if point.w > heaviest { point.w } else { heaviest };
    }
    (heaviest <= MAX_WEIGHT_RATIO * lightest && least == 0) || end - start < 1024
}

#[inline(always)]
fn halve_as_needed(
    range: [i32; 2],
    points: &[DVec4],
    least: u32,
    depth: u32,
    visit: &mut impl FnMut([i32; 2], &[DVec4]),
) {
    match depth == MAX_HALVINGS || is_done(range, points, least.saturating_sub(depth)) {
        true => visit(range, points),
        false => halve(range, points, least, depth, visit),
    }
}

fn halve(
    [start, end]: [i32; 2],
    points: &[DVec4],
    least: u32,
    depth: u32,
    visit: &mut impl FnMut([i32; 2], &[DVec4]),
) {
    let middle = start + (end - start) / 2;
    let share = f64::from(middle - start) / f64::from(end - start);
    let mut room = PointRoom::default();
    // The two halves share their middle point.
    let (degree, size) = (points.len() - 1, 2 * points.len() - 1);
    let halves = room.for_points(size);
    halves[degree..].copy_from_slice(points);
    for level in 0..degree {
        halves[level] = halves[degree];
        for i in degree..2 * degree - level {
            halves[i] = halves[i].lerp(halves[i + 1], share);
        }
    }
    halve_as_needed([start, middle], &halves[..=degree], least, depth + 1, visit);
    halve_as_needed([middle, end], &halves[degree..], least, depth + 1, visit);
}

/// A bound of a segment's second derivative in its own parameter, from its control points.
fn bend_of(net: &[Vec4]) -> f32 {
    let degree = net.len() as f32 - 1.0;
    // The largest squares of a vector's length, and then of its weight.
    let most = |most: Vec2, leg: Vec4| {
        most.max(Vec2::new(Vec3A::from_vec4(leg).length_squared(), leg.w * leg.w))
    };
    let first = net.windows(2).map(|p| p[1] - p[0]).fold(Vec2::ZERO, most).sqrt() * degree;
    let turns = net.windows(3).map(|p| (p[2] - p[1]) - (p[1] - p[0]));
    let second = turns.fold(Vec2::ZERO, most).sqrt() * (degree * (degree - 1.0));
    let radius = net.iter().map(|&point| point / point.w).fold(Vec2::ZERO, most).x.sqrt();
    let lightest = net.iter().fold(Vec4::MAX, |least, &point| least.min(point)).w;
    let speed = (first.x + first.y * radius) / lightest;
    (second.x + 2.0 * first.y * speed + second.y * radius) / lightest
}

/// Appends a stretch of an edge.
pub(super) fn push_curve(
    curve: &Curve,
    shares: [f64; 2],
    origin: DVec3,
    out: &mut Vec<CurveSegment>,
    points: &mut Vec<Vec4>,
) {
    segments(curve, shares, 0, |[start, end], net| {
        let sum: DVec4 = net.iter().sum();
        let rounded = (euclidean(sum) - origin).as_vec3();
        let (first_point, degree) = (points.len() as u32, net.len() as u32 - 1);
        let (centre, scale) = (origin + rounded.as_dvec3(), net.len() as f64 / sum.w);
        points.extend(net.iter().map(|&point| relative(point, centre, scale)));
        let bend = if degree < 2 { 0.0 } else { bend_of(&points[first_point as usize..]) };
        let segment = CurveSegment { first_point, start, end, degree, bend, ..Default::default() };
        out.push(CurveSegment { origin: rounded, ..segment });
    });
}

/// Appends a stretch of a trim, in its loop's direction.
pub(super) fn push_trim(
    trim: &Curve,
    shares: [f64; 2],
    reversed: bool,
    lattice: &Lattice,
    out: &mut Vec<TrimSegment>,
    points: &mut Vec<Vec4>,
) {
    let first = out.len();
    let halvings = if trim.knots.degree > HIGH_DEGREE { 3 } else { 0 };
    segments(trim, shares, halvings, |range, net| {
        let [start, end] = if reversed { [SPAN - range[1], SPAN - range[0]] } else { range };
        let placed =
            |point: &DVec4| (lattice.place(point.xy() / point.w) + 0.5).as_i64vec2().as_dvec2();
        let head = &net[if reversed { net.len() - 1 } else { 0 }];
        let origin = placed(head).clamp(DVec2::ZERO, DVec2::splat(SPAN.into()));
        let first_point = points.len();
        out.push(TrimSegment {
            origin: origin.as_ivec2(),
            start,
            end,
            first_point: first_point as u32,
            degree: net.len() as u32 - 1,
            ..TrimSegment::default()
        });
        points.extend(net.iter().map(|point| {
            let weight = point.w / head.w;
            ((placed(point) - origin) * weight).extend(0.0).extend(weight).as_vec4()
        }));
        if reversed {
            points[first_point..].reverse();
        }
    });
    if reversed {
        out[first..].reverse();
    }
}
