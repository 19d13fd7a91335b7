//! Cuts trims where u′ or v′ is zero. The pieces lie in the boxes of their ends and cross a split
//! line at most once. These cuts do not become vertices.

use super::Pass;
use super::bezier::trim_segment_point;
use super::lookup::{counts_of, owner};
use crate::encoding::constants::{NONE, SIZE_NEXT_PIECES, SPAN};
use crate::encoding::records::{Node, Piece, TrimSegment};
use glam::{IVec2, UVec4};

/// A segment that keeps the heading of the one before it continues that one's piece.
pub(super) fn count_pieces(pass: &Pass<'_>, index: u32) {
    let turning = pass.turnings.get(index);
    let starts_piece = pass.model.trim_segments.get(index).start == 0
        || pass.turnings.get(index - 1).last_heading != turning.first_heading;
    pass.segment_offsets.set(index, UVec4::new(u32::from(starts_piece) + turning.count, 0, 0, 0));
}

/// The segment and the parameter at which a piece starts.
fn piece_start(pass: &Pass<'_>, piece: u32) -> (TrimSegment, i32) {
    let index = owner(pass, &pass.segment_offsets, 0, pass.step.items, piece);
    let segment = pass.model.trim_segments.get(index);
    let own = counts_of(&pass.segment_offsets, index).x - pass.turnings.get(index).count;
    let within = piece - pass.segment_offsets.lane(index, 0);
    let at = if within < own {
        segment.start
    } else {
        pass.turns.get(segment.first_turn + within - own) as i32
    };
    (segment, at)
}

fn write_piece(pass: &Pass<'_>, index: u32) {
    let (segment, near) = piece_start(pass, index);
    let used = pass.model.uses.get(segment.edge_use);
    let (far, next) = match pass.segment_offsets.lane(used.first_segment + used.segment_count, 0)
        > index + 1
    {
        true => (piece_start(pass, index + 1).1, index + 1),
        false => (SPAN, pass.segment_offsets.lane(pass.model.uses.get(used.next).first_segment, 0)),
    };
    let (start, edge_use) = (trim_segment_point(pass, &segment, near), segment.edge_use);
    let pin = if near == 0 { edge_use } else { NONE };
    pass.next_pieces.set(index, Piece { start, near, far, edge_use, pin, next, node: used.face });
}

fn write_root(pass: &Pass<'_>, index: u32) {
    let face = pass.model.faces.get(index);
    let first_piece = pass.segment_offsets.lane(face.first_segment, 0);
    let piece_count =
        pass.segment_offsets.lane(face.first_segment + face.segment_count, 0) - first_piece;
    let high = IVec2::splat(SPAN);
    pass.next_nodes
        .set(index, Node { high, face: index, first_piece, piece_count, ..Node::default() });
}

/// One thread a piece, and one a face.
pub(super) fn write_roots(pass: &Pass<'_>, index: u32) {
    if index < pass.sizes.get(SIZE_NEXT_PIECES) {
        write_piece(pass, index);
    }
    if index < pass.step.face_count {
        write_root(pass, index);
    }
}
