//! Finds where a face has been sewn to itself across a hairline of its own surface.

use super::course::point_at;
use super::partition::Partition;
use super::seams::{Place, Seam, Seams, Side};
use crate::geometry::Surface;
use crate::model::Part;
use glam::DVec2;
use std::collections::{BTreeSet, HashSet};

/// Whether the surface runs straight from one of two near points to the other. Across the seam of a
/// tube it goes the long way round.
pub(super) fn is_hairline(surface: &Surface, [first, second]: [DVec2; 2], slack: f64) -> bool {
    let width = surface.at(first).distance(surface.at(second));
    surface.at(first.midpoint(second)).distance(surface.at(first)) <= width + slack
}

impl Seams {
    /// Sewing a hairline shut takes it out of the mesh. That is the price of closing a shell, but
    /// where the hairline leads to an open border it closes nothing.
    pub fn hairlines_on_borders(&self, part: &Part) -> BTreeSet<[Place; 2]> {
        let ends = |seam: &Seam| seam.ends.map(|end| self.vertices.root(end));
        let hairlines: Vec<&Seam> =
            self.list.iter().filter(|seam| spans_hairline(part, seam)).collect();
        if hairlines.is_empty() {
            return BTreeSet::new();
        }
        let mut chains = Partition::new(self.points.len());
        for [start, end] in hairlines.iter().map(|seam| ends(seam)) {
            chains.join(start, end, false);
        }
        let open = self.list.iter().filter(|seam| seam.is_open());
        let on_border: HashSet<usize> = open.flat_map(ends).map(|end| chains.root(end)).collect();
        let places = |seam: &Seam| {
            let [a, b] = [0, 1].map(|side| seam.sides[side].place);
            [a.min(b), a.max(b)]
        };
        let leads_to_border = |seam: &&Seam| on_border.contains(&chains.root(ends(seam)[0]));
        hairlines.into_iter().filter(leads_to_border).map(places).collect()
    }
}

fn spans_hairline(part: &Part, seam: &Seam) -> bool {
    let [a, b] = &seam.sides[..] else { return false };
    let middle = |side: &Side| {
        point_at(&part.use_at(side.place).trim, side.shares[0].midpoint(side.shares[1])).truncate()
    };
    let slack = part.use_at(a.place).gap + part.use_at(b.place).gap;
    a.place.face == b.place.face
        && is_hairline(&part.faces[a.place.face].surface, [a, b].map(middle), slack)
}
