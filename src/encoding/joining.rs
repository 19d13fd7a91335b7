//! Joins batches that were encoded apart, so that a scene can mesh many parts in one.

use super::Batch;
use super::constants::NONE;
use super::records::*;

impl Batch {
    /// Appends the faces of one part, whose ids start at `first_id`. Its ghosts stay where they are.
    pub fn append(&mut self, other: &Self, first_id: u32) {
        let (own, more) = (&mut self.tables, &other.tables);
        let (faces, points, edges, uses) =
            (own.faces.len(), own.points.len(), own.edges.len(), own.uses.len());
        let (curves, trims) = (own.curve_segments.len(), own.trim_segments.len());
        let (knots, patches, views) = (own.knots.len(), own.patches.len(), own.views.len());
        own.faces.0.extend(more.faces.0.iter().map(|face| Face {
            first_knot: knots + face.first_knot,
            first_patch: patches + face.first_patch,
            first_point: points + face.first_point,
            first_segment: trims + face.first_segment,
            first_field_point: match face.first_field_point {
                NONE => NONE,
                first => points + first,
            },
            views: face.views.with_x(views + face.views.x),
            id: first_id + face.id,
            ..*face
        }));
        own.knots.0.extend(&more.knots.0);
        own.points.0.extend(&more.points.0);
        own.views.0.extend(&more.views.0);
        let patch = |patch: &Patch| Patch { face: faces + patch.face, ..*patch };
        own.patches.0.extend(more.patches.0.iter().map(patch));
        own.curve_segments.0.extend(more.curve_segments.0.iter().map(|segment| CurveSegment {
            first_point: points + segment.first_point,
            edge: edges + segment.edge,
            ..*segment
        }));
        own.trim_segments.0.extend(more.trim_segments.0.iter().map(|segment| TrimSegment {
            first_point: points + segment.first_point,
            edge_use: uses + segment.edge_use,
            first_turn: self.turn_room + segment.first_turn,
            ..*segment
        }));
        own.edges.0.extend(more.edges.0.iter().map(|edge| Edge {
            first_segment: curves + edge.first_segment,
            first_use: uses + edge.first_use,
            ..*edge
        }));
        own.uses.0.extend(more.uses.0.iter().map(|used| EdgeUse {
            face: faces + used.face,
            edge: edges + used.edge,
            first_segment: trims + used.first_segment,
            next: uses + used.next,
            master: first_id + used.master,
            ..*used
        }));
        self.turn_room += other.turn_room;
        self.net_size = self.net_size.max(other.net_size);
        self.most_uses = self.most_uses.max(other.most_uses);
        self.has_creases |= other.has_creases;
    }
}
