//! Where a part's mesh is open, and whether the model is open there too.

use super::box_tree::{Bounds, BoxTree, Search};
use super::shapes::{CHAIN_SHARE, bulges, chain, segment_distance, steps};
use crate::model::SewnFace;
use crate::{Part, PartMesh};
use glam::DVec3;
use rayon::prelude::*;

/// The share of the tolerance by which a vertex on an edge's curve may miss it.
const ON_CURVE_SHARE: f64 = 0.125;

pub(super) struct OpenEdge {
    /// A triangle that has the edge.
    pub triangle: usize,
    pub ends: [DVec3; 2],
}

/// The edges that are not run equally often both ways, once bit-equal positions are merged.
/// Cracks, T-junctions and faces that are turned the wrong way all show up here.
fn unbalanced_edges(points: &[DVec3], triangles: &[[u32; 3]]) -> Vec<OpenEdge> {
    // Adding zero makes the two zeros one.
    let bits = |&vertex: &u32| (points[vertex as usize] + 0.0).to_array().map(f64::to_bits);
    let mut order: Vec<u32> = (0..points.len() as u32).collect();
    order.par_sort_unstable_by_key(bits);
    let mut merged = vec![0; points.len()];
    for equal in order.chunk_by(|a, b| bits(a) == bits(b)) {
        equal.iter().for_each(|&vertex| merged[vertex as usize] = equal[0]);
    }

    let mut runs: Vec<([u32; 2], u32, bool)> = Vec::with_capacity(3 * triangles.len());
    for (index, triangle) in triangles.iter().enumerate() {
        let [a, b, c] = triangle.map(|corner| merged[corner as usize]);
        for (from, to) in [(a, b), (b, c), (c, a)].into_iter().filter(|(from, to)| from != to) {
            runs.push(([from.min(to), from.max(to)], index as u32, from < to));
        }
    }
    runs.par_sort_unstable();
    let open = runs
        .chunk_by(|a, b| a.0 == b.0)
        .filter(|runs| 2 * runs.iter().filter(|run| run.2).count() != runs.len());
    open.map(|runs| OpenEdge {
        triangle: runs[0].1 as usize,
        ends: runs[0].0.map(|vertex| points[vertex as usize]),
    })
    .collect()
}

/// The model's own open edges as segments, each with the gap of its edge.
fn model_border(part: &Part, meshed: &[&SewnFace], tolerance: f64) -> Vec<([DVec3; 2], f64)> {
    let mut gaps = vec![0.0_f64; part.edges.len()];
    for side in meshed.iter().flat_map(|face| face.loops.iter().flatten()) {
        gaps[side.edge] = gaps[side.edge].max(side.gap);
    }
    let mut border = Vec::new();
    for index in part.open_edges_among(meshed.iter().copied()) {
        let edge = &part.edges[index];
        let Some(curve) = &edge.curve else { continue };
        let strays = |ends, middle| bulges(ends, middle, CHAIN_SHARE * tolerance);
        let parameters = steps(&curve.knots.breaks(), |_| curve.knots.degree);
        let along = chain(&parameters, |t| curve.at(t), strays).into_iter().map(|link| link.1);
        let [first, last] = edge.ends.map(|vertex| part.vertices[vertex]);
        let points: Vec<DVec3> = [first].into_iter().chain(along).chain([last]).collect();
        border.extend(points.windows(2).map(|pair| ([pair[0], pair[1]], gaps[index])));
    }
    for facets in &part.facets {
        let open = unbalanced_edges(&facets.positions, &facets.triangles);
        border.extend(open.into_iter().map(|edge| (edge.ends, 0.0)));
    }
    border
}

/// The mesh's open edges: those along the border of the `meshed` faces, then all others.
pub(super) fn open_edges(
    part: &Part,
    meshed: &[&SewnFace],
    mesh: &PartMesh,
    tolerance: f64,
) -> (Vec<OpenEdge>, Vec<OpenEdge>) {
    let points: Vec<DVec3> = (0..mesh.positions.len() as u32).map(|v| mesh.point(v)).collect();
    let open = unbalanced_edges(&points, &mesh.triangles);
    if open.is_empty() {
        return Default::default();
    }
    let reach = mesh.positions.as_flattened().iter().fold(0.0_f32, |reach, x| reach.max(x.abs()));
    let on_curve = ON_CURVE_SHARE * tolerance + f64::from(8.0 * f32::EPSILON * reach);
    let bounds = |&(ends, gap): &([DVec3; 2], f64)| Bounds::around(ends).widened(gap);
    let border = BoxTree::new(model_border(part, meshed, tolerance), bounds);
    let within = |distance: f64, point: DVec3| {
        let mut search = Search { point, best: 2.0 * distance, enough: distance };
        border.nearest(&mut search, |&(ends, gap), search| {
            search.offer((segment_distance(ends, point) - gap).max(0.0));
        });
        search.is_settled()
    };
    open.into_par_iter().partition(|&OpenEdge { ends: [from, to], .. }| {
        within(on_curve, from)
            && within(on_curve, to)
            && within(tolerance + on_curve, from.midpoint(to))
    })
}
