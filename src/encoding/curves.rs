//! Edges and trims as Bézier segments over the integer parameter range `0..=SPAN`.

use super::constants::SPAN;
use super::patches::{Lattice, relative};
use super::records::{CurveSegment, TrimSegment};
use crate::geometry::{Curve, Knots, euclidean};
use glam::{DVec2, DVec3, DVec4, Vec2, Vec4};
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
    let degree = curve.knots.degree;
    let inner = &curve.knots.values[1..curve.knots.values.len() - 1];
    let is_run = |run: &[f64]| run[0] == run[run.len() - 1];
    let is_bezier = [start, end] == curve.range()
        && inner.len().is_multiple_of(degree)
        && inner.chunks(degree).all(is_run);
    let bezier = if is_bezier {
        Cow::Borrowed(curve)
    } else {
        Cow::Owned(curve.over(Knots::of_breaks(degree, &curve.knots.breaks_within(start, end))))
    };
    let place = |t: f64| ((t - start) / (end - start) * f64::from(SPAN) + 0.5) as i32;
    for first in (0..bezier.points.len() - 1).step_by(degree) {
        let range = [first, first + 1].map(|knot| place(bezier.knots.values[degree + knot]));
        if range[0] < range[1] {
            halve(range, &bezier.points[first..][..=degree], halvings, 0, &mut visit);
        }
    }
}

fn halve(
    [start, end]: [i32; 2],
    points: &[DVec4],
    least: u32,
    depth: u32,
    visit: &mut impl FnMut([i32; 2], &[DVec4]),
) {
    let lightest = points.iter().map(|point| point.w).fold(f64::INFINITY, f64::min);
    let even = points.iter().all(|point| point.w <= MAX_WEIGHT_RATIO * lightest);
    if (even && depth >= least) || depth == MAX_HALVINGS || end - start < 1024 {
        return visit([start, end], points);
    }
    let middle = start + (end - start) / 2;
    let share = f64::from(middle - start) / f64::from(end - start);
    let (mut short, mut long) = ([DVec4::ZERO; 7], Vec::new());
    // The two halves share their middle point.
    let (degree, size) = (points.len() - 1, 2 * points.len() - 1);
    let halves = short.get_mut(..size).unwrap_or_else(|| {
        long.resize(size, DVec4::ZERO);
        &mut long
    });
    halves[degree..].copy_from_slice(points);
    for level in 0..degree {
        halves[level] = halves[degree];
        for i in degree..2 * degree - level {
            halves[i] = halves[i].lerp(halves[i + 1], share);
        }
    }
    halve([start, middle], &halves[..=degree], least, depth + 1, visit);
    halve([middle, end], &halves[degree..], least, depth + 1, visit);
}

/// A bound of a segment's second derivative in its own parameter, from its control points.
fn bend_of(net: &[Vec4]) -> f32 {
    let degree = net.len() as f32 - 1.0;
    let squares = |leg: Vec4| Vec2::new(leg.truncate().length_squared(), leg.w * leg.w);
    let legs = net.windows(2).map(|p| squares(p[1] - p[0]));
    let first = legs.fold(Vec2::ZERO, Vec2::max).sqrt() * degree;
    let turns = net.windows(3).map(|p| squares((p[2] - p[1]) - (p[1] - p[0])));
    let second = turns.fold(Vec2::ZERO, Vec2::max).sqrt() * (degree * (degree - 1.0));
    let radius = net.iter().map(|&point| squares(point / point.w).x).fold(0.0, f32::max).sqrt();
    let lightest = net.iter().map(|point| point.w).fold(f32::MAX, f32::min);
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
        let ordered = |i: usize| net[if reversed { net.len() - 1 - i } else { i }];
        let placed = |i: usize| {
            (lattice.place(euclidean(ordered(i)).truncate()) + 0.5).as_i64vec2().as_dvec2()
        };
        let origin = placed(0).clamp(DVec2::ZERO, DVec2::splat(SPAN.into()));
        out.push(TrimSegment {
            origin: origin.as_ivec2(),
            start,
            end,
            first_point: points.len() as u32,
            degree: net.len() as u32 - 1,
            ..TrimSegment::default()
        });
        points.extend((0..net.len()).map(|i| {
            let weight = ordered(i).w / ordered(0).w;
            ((placed(i) - origin) * weight).extend(0.0).extend(weight).as_vec4()
        }));
    });
    if reversed {
        out[first..].reverse();
    }
}
