//! The tight box of a part: the turning points of its edges, and the summits within its faces.

use crate::Part;
use crate::geometry::{Curve, bounds, euclidean, root, subdivide};
use crate::model::SewnFace;
use glam::{DVec2, DVec3};
use rayon::prelude::*;

/// The most lines of a face's grid of samples, each way.
const MAX_LINES: usize = 200;
/// The most steps of one climb, and the share of a cell at which it ends.
const MAX_STEPS: usize = 200;
const LAST_STEP: f64 = 1e-6;
/// The share of the part's size by which rounding alone lifts points of a level face.
const NOISE: f64 = 1e-10;

pub(super) fn tight_box(part: &Part) -> [DVec3; 2] {
    let curves = part.edges.par_iter().filter_map(|edge| edge.curve.as_ref());
    let mut points: Vec<DVec3> = curves.flat_map_iter(turning_points).collect();
    points.extend(
        part.faces
            .iter()
            .flat_map(|face| face.loops.iter().flatten())
            .flat_map(|used| part.edges[used.edge].ends.map(|vertex| part.vertices[vertex])),
    );
    for facets in &part.facets {
        points.extend(
            facets.triangles.as_flattened().iter().map(|&at| facets.positions[at as usize]),
        );
    }
    let known = bounds(points);
    let summits: Vec<_> =
        part.faces.par_iter().flat_map_iter(|face| summits(face, known)).collect();
    if known[0].is_finite() { bounds(summits.into_iter().chain(known)) } else { [DVec3::ZERO; 2] }
}

fn turning_points(curve: &Curve) -> Vec<DVec3> {
    let steps = curve.knots.steps(2 * curve.knots.degree - 1, 1);
    let jets: Vec<_> = steps.iter().map(|&t| curve.jet(t)).collect();
    let mut points: Vec<_> = jets.iter().map(|jet| jet[0]).collect();
    for (ends, jets) in steps.windows(2).zip(jets.windows(2)) {
        for axis in (0..3).filter(|&axis| jets[0][1][axis] * jets[1][1][axis] < 0.0) {
            points.push(curve.at(root(|t| curve.jet(t)[1][axis], [ends[0], ends[1]])));
        }
    }
    points
}

/// The points within a face that reach farthest along an axis, as far as they pass a known box.
fn summits(face: &SewnFace, [low, high]: [DVec3; 2]) -> Vec<DVec3> {
    let surface = &face.surface;
    // A surface that is straight one way reaches farthest on its trims.
    if surface.knots.iter().any(|knots| knots.point_count() == 2) {
        return Vec::new();
    }
    let [hull_low, hull_high] = bounds(surface.points.iter().map(|&point| euclidean(point)));
    if hull_low.cmpge(low).all() && hull_high.cmple(high).all() {
        return Vec::new();
    }
    let trims = || face.loops.iter().flatten().map(|used| &used.trim);
    let [us, vs] = surface.knots.each_ref().map(|knots| {
        let all = subdivide(&knots.breaks(), knots.degree + 1, 8);
        all.iter().copied().step_by(all.len().div_ceil(MAX_LINES)).collect::<Vec<_>>()
    });
    let uv = |i: usize, j: usize| DVec2::new(us[i], vs[j]);
    let cells = || (0..vs.len()).flat_map(|j| (0..us.len()).map(move |i| (i, j)));
    let grid: Vec<DVec3> = cells().map(|(i, j)| surface.at(uv(i, j))).collect();
    let is_inside = |at: DVec2| {
        let crossings = trims().flat_map(|t| t.crossings(1, at.y).into_iter().map(|s| t.at(s).x));
        crossings.filter(|&u| u < at.x).count() % 2 == 1
    };
    let mut found = Vec::new();
    for way in DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
        let mut best = low.dot(way).max(high.dot(way)) + NOISE * low.distance(high);
        let height = |(i, j): (usize, usize)| grid[j * us.len() + i].dot(way);
        for (i, j) in cells() {
            let (left, right) = (i.saturating_sub(1), (i + 1).min(us.len() - 1));
            let (below, above) = (j.saturating_sub(1), (j + 1).min(vs.len() - 1));
            let around = [(left, j), (right, j), (i, below), (i, above)].map(height);
            let own = height((i, j));
            let drop: f64 = around.iter().map(|other| own - other).sum();
            if around.iter().all(|&other| other <= own) && own + drop > best {
                let top = climb(face, way, uv(i, j), (uv(right, above) - uv(left, below)) / 4.0);
                let point = surface.at(top);
                if point.dot(way) > best && is_inside(top) {
                    best = point.dot(way);
                    found.push(point);
                }
            }
        }
    }
    found
}

/// Steps uphill while it can, and else halves its step.
fn climb(face: &SewnFace, way: DVec3, mut at: DVec2, cell: DVec2) -> DVec2 {
    let [us, vs] = face.surface.range();
    let (low, high) = (DVec2::new(us[0], vs[0]), DVec2::new(us[1], vs[1]));
    let (mut height, mut share) = (face.surface.at(at).dot(way), 1.0);
    for _ in 0..MAX_STEPS {
        let before = height;
        for step in [DVec2::X, DVec2::NEG_X, DVec2::Y, DVec2::NEG_Y] {
            let next = (at + step * cell * share).clamp(low, high);
            let there = face.surface.at(next).dot(way);
            if there > height {
                (at, height) = (next, there);
            }
        }
        share /= if height > before { 1.0 } else { 2.0 };
        if share < LAST_STEP {
            break;
        }
    }
    at
}
