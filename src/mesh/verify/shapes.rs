//! Distances to segments and triangles, and curves as chains of segments.

use super::box_tree::{Bounds, BoxTree, Search};
use glam::DVec3;

/// Chains of segments stand in for curves to within this share of the tolerance.
pub(super) const CHAIN_SHARE: f64 = 1.0 / 32.0;
const MAX_HALVINGS: u32 = 16;

/// How far along the segment its point nearest to `point` is, from 0 to 1.
pub(super) fn share_along([start, end]: [DVec3; 2], point: DVec3) -> f64 {
    let share = (point - start).dot(end - start) / start.distance_squared(end);
    if share > 0.0 { share.min(1.0) } else { 0.0 }
}

pub(super) fn segment_distance(ends: [DVec3; 2], point: DVec3) -> f64 {
    point.distance(ends[0] + (ends[1] - ends[0]) * share_along(ends, point))
}

/// Whether a curve through `middle` may be farther than `slack` from its chord. Weights can crowd the
/// samples at one end, where even a wide arc is still near the chord.
pub(super) fn bulges(ends: [DVec3; 2], middle: DVec3, slack: f64) -> bool {
    let share = share_along(ends, middle);
    segment_distance(ends, middle) > slack * (6.0 * share * (1.0 - share)).clamp(1e-3, 1.0)
}

pub(super) fn triangle_distance([a, b, c]: [DVec3; 3], point: DVec3) -> f64 {
    let (normal, sides) = ((b - a).cross(c - a), [[a, b], [b, c], [c, a]]);
    // The normal of a triangle with next to no area is mostly rounding.
    let has_area = normal.length_squared() > 1e-24 * a.distance_squared(b) * a.distance_squared(c);
    if has_area && sides.iter().all(|&[from, to]| (to - from).cross(point - from).dot(normal) > 0.0)
    {
        return (point - a).dot(normal).abs() / normal.length();
    }
    sides.into_iter().map(|side| segment_distance(side, point)).fold(f64::INFINITY, f64::min)
}

pub(super) struct Triangles(BoxTree<[DVec3; 3]>);

impl Triangles {
    pub fn new(corners: impl IntoIterator<Item = [DVec3; 3]>) -> Self {
        Self(BoxTree::new(corners, |&corners| Bounds::around(corners)))
    }

    pub fn corners(&self) -> &[[DVec3; 3]] {
        self.0.items()
    }

    pub fn offer_to(&self, search: &mut Search) {
        self.0.nearest(search, |&corners, search| {
            search.offer(triangle_distance(corners, search.point));
        });
    }
}

/// `pieces(span)` equal steps through each span between `breaks`, both ends included.
pub(super) fn steps(breaks: &[f64], pieces: impl Fn([f64; 2]) -> usize) -> Vec<f64> {
    let through = |span: &[f64]| {
        let (start, end, count) = (span[0], span[1], pieces([span[0], span[1]]).max(1));
        (0..count).map(move |step| start + (end - start) * step as f64 / count as f64)
    };
    breaks.windows(2).flat_map(through).chain(breaks.last().copied()).collect()
}

/// Samples a curve at `parameters`, and between them until no sample `strays` from its chord.
pub(super) fn chain<S: Copy>(
    parameters: &[f64],
    sample: impl Fn(f64) -> S,
    strays: impl Fn([S; 2], S) -> bool,
) -> Vec<(f64, S)> {
    let mut done: Vec<(f64, S)> = Vec::new();
    let mut pending: Vec<_> = parameters.iter().rev().map(|&t| (t, sample(t), 0)).collect();
    while let Some((end, to, halvings)) = pending.pop() {
        if let Some(&(start, from)) = done.last().filter(|_| halvings < MAX_HALVINGS) {
            // Off centre, so that an S-shaped stretch does not pass for straight.
            let [first, second] = [0.45, 0.8].map(|share| start + (end - start) * share);
            let middle = sample(first);
            if strays([from, to], middle) || strays([from, to], sample(second)) {
                pending.extend([(end, to, halvings + 1), (first, middle, halvings + 1)]);
                continue;
            }
        }
        done.push((end, to));
    }
    done
}
