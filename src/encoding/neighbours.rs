//! The faces that share an edge with a set of faces.

use super::{FaceId, PartBudget};
use crate::{Model, Part};
use std::sync::OnceLock;

/// Each edge of a part with each of its faces, sorted. It is made when first needed.
#[derive(Debug, Clone, Default)]
pub(crate) struct EdgeFaces(OnceLock<Vec<(usize, usize)>>);

fn edges_of(part: &Part, face: usize) -> impl Iterator<Item = usize> {
    part.faces[face].loops.iter().flatten().map(|used| used.edge)
}

impl EdgeFaces {
    fn on(&self, part: &Part, edge: usize) -> impl Iterator<Item = usize> {
        let pairs = self.0.get_or_init(|| {
            let uses = |face| edges_of(part, face).map(move |edge| (edge, face));
            let mut pairs: Vec<_> = (0..part.faces.len()).flat_map(uses).collect();
            pairs.sort_unstable();
            pairs
        });
        let from = pairs[pairs.partition_point(|pair| pair.0 < edge)..].iter();
        from.take_while(move |pair| pair.0 == edge).map(|pair| pair.1)
    }
}

/// The other faces on the edges of `faces`. Both are sorted.
pub(crate) fn neighbours_of(
    model: &Model,
    budgets: &[PartBudget],
    faces: &[FaceId],
) -> Vec<FaceId> {
    let mut neighbours = Vec::new();
    for group in faces.chunk_by(|a, b| a.part == b.part) {
        let (index, part) = (group[0].part, &model.parts[group[0].part]);
        if group.len() < part.faces.len() {
            let edges = group.iter().flat_map(|id| edges_of(part, id.face));
            let touching = edges.flat_map(|edge| budgets[index].edge_faces.on(part, edge));
            let ids = touching.map(|face| FaceId { part: index, face });
            neighbours.extend(ids.filter(|id| group.binary_search(id).is_err()));
        }
    }
    neighbours.sort_unstable();
    neighbours.dedup();
    neighbours
}
