//! Drops faces that sewing has shown to add nothing: slivers and duplicates.

use super::course::point_at;
use super::hairlines::is_hairline;
use super::outline::Outline;
use super::seams::Place;
use crate::model::{EdgeUse, FaceProblem, Part, SewnFace};
use glam::DVec3;
use std::collections::HashMap;

impl Part {
    /// Edges from `first_sewn` on were made by sewing.
    pub(super) fn drop_redundant_faces(&mut self, first_sewn: usize, distance: f64) {
        let places = self.places();
        let mut causes: Vec<Option<String>> = vec![None; self.faces.len()];
        let mut counts: Vec<usize> = places.iter().map(Vec::len).collect();
        let mut originals: HashMap<Vec<usize>, usize> = HashMap::new();
        for (index, face) in self.faces.iter().enumerate() {
            let uses = || face.loops.iter().flatten();
            if uses().all(|used| used.edge < first_sewn) {
                continue;
            }
            let mut edges: Vec<usize> = uses()
                .map(|used| used.edge)
                .filter(|&edge| self.edges[edge].curve.is_some())
                .collect();
            if self.faces.len() > 1
                && edges
                    .iter()
                    .all(|&edge| edge >= first_sewn && self.is_fold(index, &places[edge]))
            {
                causes[index] =
                    Some("is narrower than the sewing distance, and was sewn away".into());
                continue;
            }
            // Two bodies may touch along a face. Only a copy that leaves its edges open is surplus.
            edges.retain(|&edge| edge >= first_sewn);
            edges.sort_unstable();
            if edges.is_empty()
                || edges.iter().any(|&edge| counts[edge].is_multiple_of(2) || counts[edge] == 1)
            {
                continue;
            }
            let original = *originals.entry(edges.clone()).or_insert(index);
            if original != index && lies_on(face, &self.faces[original], distance) {
                causes[index] =
                    Some(format!("repeats {}, and was dropped", self.faces[original].name));
                edges.iter().for_each(|&edge| counts[edge] -= 1);
            }
        }
        self.remove_faces(causes);
    }

    /// Whether a face lies on both sides of an edge with nothing of itself between them.
    fn is_fold(&self, face: usize, places: &[Place]) -> bool {
        let own: Vec<&EdgeUse> = places
            .iter()
            .filter(|place| place.face == face)
            .map(|&place| self.use_at(place))
            .collect();
        let [a, b] = own[..] else { return false };
        let across = [a, b].map(|used| point_at(&used.trim, 0.5).truncate());
        is_hairline(&self.faces[face].surface, across, a.gap + b.gap)
    }

    fn remove_faces(&mut self, causes: Vec<Option<String>>) {
        let mut kept_before = vec![0];
        for (face, cause) in std::mem::take(&mut self.faces).into_iter().zip(causes) {
            match cause {
                Some(cause) => self.notes.push(FaceProblem { face: face.name, cause }),
                None => self.faces.push(face),
            }
            kept_before.push(self.faces.len());
        }
        for (_, faces) in &mut self.shells {
            *faces = kept_before[faces.start]..kept_before[faces.end];
        }
    }

    /// Removes the edges and vertices that no face uses.
    pub(crate) fn compact(&mut self) {
        let (edges, vertices) =
            (std::mem::take(&mut self.edges), std::mem::take(&mut self.vertices));
        let mut edges: Vec<_> = edges.into_iter().map(|edge| (Some(edge), 0)).collect();
        let mut vertex_numbers = vec![None; vertices.len()];
        for used in self.faces.iter_mut().flat_map(|face| face.loops.iter_mut().flatten()) {
            let (unmoved, number) = &mut edges[used.edge];
            if let Some(mut edge) = unmoved.take() {
                edge.ends = edge.ends.map(|end| {
                    *vertex_numbers[end].get_or_insert_with(|| {
                        self.vertices.push(vertices[end]);
                        self.vertices.len() - 1
                    })
                });
                *number = self.edges.len();
                self.edges.push(edge);
            }
            used.edge = *number;
        }
    }
}

/// Whether `face`, which has the same edges as `other`, is also within `distance` of it inside.
fn lies_on(face: &SewnFace, other: &SewnFace, distance: f64) -> bool {
    let (own, other) = (Outline::of(face), Outline::of(other));
    let points: Vec<DVec3> = own.inner_points().collect();
    !points.is_empty() && points.into_iter().all(|point| other.is_near(point, distance))
}
