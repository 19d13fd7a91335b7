//! Brings vertices, edge curves and gaps in line with faces that have changed.

use super::{Editor, images};
use crate::geometry::{Curve, bounds};
use crate::model::fitting::measure_gap;
use glam::{DVec3, Vec3Swizzles};
use rayon::prelude::*;

impl Editor<'_> {
    /// Follows a change of `face` that has moved it along `edges`. Everything is made from the
    /// faces as they are now, so no error builds up over many edits.
    pub(super) fn settle(&mut self, face: usize, mut edges: Vec<usize>) {
        let mut vertices: Vec<_> =
            edges.iter().flat_map(|&edge| self.part.edges[edge].ends).collect();
        make_set(&mut vertices);
        for vertex in vertices {
            let place = self.middle_of_faces(vertex);
            if place.distance(self.part.vertices[vertex]) > 0.1 * self.index.accuracy {
                self.part.vertices[vertex] = place;
                edges.extend(self.index.ends[vertex].iter().map(|&(edge, _)| edge));
            }
        }
        make_set(&mut edges);

        let remade: Vec<_> = edges.par_iter().map(|&edge| self.remake(edge)).collect();
        let mut faces = vec![face];
        for (edge, (curve, gaps)) in edges.into_iter().zip(remade) {
            self.part.edges[edge].curve = curve;
            for (id, gap) in self.index.uses[edge].iter().zip(gaps) {
                self.part.faces[id.face].loops[id.in_loop][id.trim].gap = gap;
                faces.push(id.face);
            }
        }
        make_set(&mut faces);
        self.index.reach.update(self.part, &faces);
        self.part.changed.extend(faces);
    }

    fn middle_of_faces(&self, vertex: usize) -> DVec3 {
        let corners = self.index.ends[vertex].iter().flat_map(|&(edge, end)| {
            let uses = self.index.uses[edge].iter().map(|id| id.of(self.part));
            uses.map(move |(surface, side)| surface.at(side.trim.ends()[end].xy()))
        });
        let [low, high] = bounds(corners);
        low.midpoint(high)
    }

    /// The edge's new curve, and the gap of each of its uses.
    fn remake(&self, edge: usize) -> (Option<Curve>, Vec<f64>) {
        let uses = || self.index.uses[edge].iter().map(|id| id.of(self.part));
        let old = &self.part.edges[edge];
        let vertices = old.ends.map(|vertex| self.part.vertices[vertex]);
        let curve = old.curve.as_ref().map(|old| {
            let courses: Vec<_> = uses()
                .map(|(surface, side)| (surface, side.trim.with_range(old.range())))
                .collect();
            let mut curve = images::mean(&courses, self.index.accuracy);
            curve.set_ends(vertices);
            curve
        });
        let gaps = uses()
            .map(|(surface, side)| measure_gap(surface, &side.trim, curve.as_ref(), vertices));
        let gaps = gaps.collect();
        (curve, gaps)
    }
}

fn make_set(indices: &mut Vec<usize>) {
    indices.sort_unstable();
    indices.dedup();
}
