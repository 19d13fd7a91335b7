//! How deep and where two triangles cross. These are estimates, which only guide and report.

use super::predicates::normal_of;
use glam::{DVec3, Vec3};

fn sides(corners: [Vec3; 3]) -> [[DVec3; 2]; 3] {
    let [a, b, c] = corners.map(|corner| corner.as_dvec3());
    [[a, b], [b, c], [c, a]]
}

/// The shortest shift that would part two triangles.
pub(super) fn depth(first: [Vec3; 3], second: [Vec3; 3]) -> f64 {
    let ways = |corners| sides(corners).map(|[from, to]| to - from);
    let across = ways(first).into_iter().flat_map(|a| ways(second).map(|b| a.cross(b)));
    let overlap = |axis: DVec3| {
        let [a, b] = [first, second].map(|all| DVec3::from(all.map(|at| at.as_dvec3().dot(axis))));
        (a.max_element() - b.min_element()).min(b.max_element() - a.min_element()).max(0.0)
    };
    let axes = across.chain([normal_of(&first), normal_of(&second)]);
    axes.filter_map(DVec3::try_normalize).map(overlap).reduce(f64::min).unwrap_or(0.0)
}

/// The share of the way along a segment that is nearest to a point.
pub(super) fn foot([from, to]: [DVec3; 2], point: DVec3) -> f64 {
    let share = (point - from).dot(to - from) / from.distance_squared(to);
    if share > 0.0 { share.min(1.0) } else { 0.0 }
}

/// The distance between two segments.
pub(super) fn between([a, b]: [DVec3; 2], [c, d]: [DVec3; 2]) -> f64 {
    let across = (d - c).cross((b - a).cross(d - c));
    let share = (c - a).dot(across) / (b - a).dot(across);
    let guess = a.lerp(b, if share > 0.0 { share.min(1.0) } else { 0.0 });
    let on_second = c.lerp(d, foot([c, d], guess));
    on_second.distance(a.lerp(b, foot([a, b], on_second)))
}

/// Where a side of one triangle passes through the other, or else the middle of the smaller one.
pub(super) fn meeting_point(first: [Vec3; 3], second: [Vec3; 3]) -> DVec3 {
    let through = |[from, to]: [DVec3; 2], corners: [Vec3; 3]| {
        let normal = normal_of(&corners);
        let share = (corners[0].as_dvec3() - from).dot(normal) / (to - from).dot(normal);
        let point = from.lerp(to, share);
        let is_inside = |[a, b]: [DVec3; 2]| (b - a).cross(point - a).dot(normal) >= 0.0;
        (0.0 < share && share < 1.0 && sides(corners).into_iter().all(is_inside)).then_some(point)
    };
    let piercing = |a, b| sides(a).into_iter().find_map(|side| through(side, b));
    piercing(first, second).or_else(|| piercing(second, first)).unwrap_or_else(|| {
        let is_smaller = normal_of(&first).length() < normal_of(&second).length();
        if is_smaller { first } else { second }.iter().sum::<Vec3>().as_dvec3() / 3.0
    })
}
