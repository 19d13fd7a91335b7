//! Writes each group's triangles and lines into free room of a scene, and then points the part at
//! them. A mesh is one range of each, so that it is one draw: the faces that it keeps are copied in
//! first, and the new ones follow. The groups lie end to end, wherever their sizes put them.

use crate::encoding::constants::*;
use crate::encoding::records::Group;
use crate::passes::Pass;
use crate::passes::shared::lookup::{count_of, last_where, leaf_slot, owner};
use glam::{UVec2, Vec4Swizzles};

/// The triangles and lines of the batch's earlier faces.
fn made_before(pass: &Pass<'_>, face: u32) -> UVec2 {
    match face {
        0 => UVec2::ZERO,
        _ => pass.triangle_offsets.get(pass.face_offsets.lane(face, 0)).xy(),
    }
}

fn last_group(pass: &Pass<'_>, may_start_at: impl Fn(u32) -> bool) -> Group {
    let groups = &pass.model.groups;
    groups.get(last_where(0, pass.step.group_count, |at| may_start_at(groups.get(at).first_face)))
}

pub(crate) fn show_triangles(pass: &Pass<'_>, index: u32) {
    let group = last_group(pass, |face| made_before(pass, face).x <= index);
    let place = group.start.x + group.kept.x + index;
    let slots = [0, 1, 2].map(|k| pass.vertex_slots.get(pass.indices.get(3 * index + k)));
    let corners = slots.map(|slot| slot.max(1) - 1);
    pass.shown_indices.set_all(3 * place, corners);
    if pass.has(MODE_ATTRIBUTES) {
        let leaf = owner(pass, &pass.triangle_offsets, 0, pass.sizes.get(SIZE_LEAVES), index);
        pass.shown_leaves.set(place, leaf);
    }
}

/// One thread a ring point. An end whose triangles have all collapsed has no slot, and leaves a line
/// of no length.
pub(crate) fn show_lines(pass: &Pass<'_>, index: u32) {
    let number = pass.ring_pieces.get(index);
    if count_of(&pass.run_offsets, number, 3) == 0 {
        return;
    }
    let piece = pass.leaf_pieces.get(number);
    let (leaf, offsets) = (pass.leaves.get(piece.node), pass.run_offsets.get(number));
    let within = offsets.w - pass.run_offsets.lane(leaf.first_piece, 3) + index - offsets.x;
    let group = last_group(pass, |face| face <= leaf.face);
    let line = pass.triangle_offsets.lane(leaf_slot(pass, piece.node, &leaf), 1) + within;
    let place = group.start.y + group.kept.y + line;
    let start = pass.ring.get(index);
    let slots = [start, pass.ring.get(start.next)].map(|point| pass.vertex_slots.get(point.vertex));
    let ends = slots.map(|slot| if slot == 0 { slots[0].max(slots[1]).max(1) } else { slot } - 1);
    pass.shown_lines.set_all(2 * place, ends);
    pass.shown_edges.set(place, pass.model.edges.get(pass.model.uses.get(piece.edge_use).edge).id);
}

/// The first round copies triangles, and the second lines.
pub(crate) fn copy_kept(pass: &Pass<'_>, index: u32) {
    if pass.sizes.get(SIZE_OVERFLOW) != 0 {
        return;
    }
    let (runs, lane) = (&pass.model.kept_runs, pass.step.first as usize);
    let run =
        runs.get(last_where(0, pass.step.kept_count, |at| runs.get(at).before[lane] <= index));
    let within = index - run.before[lane];
    let source = run.source[lane] + within;
    let place = run.destination[lane] + made_before(pass, run.first_face)[lane] + within;
    if lane == 0 {
        let corners = [0, 1, 2].map(|k| pass.shown_indices.get(3 * source + k));
        pass.shown_indices.set_all(3 * place, corners);
        if pass.has(MODE_ATTRIBUTES) {
            pass.shown_leaves.set(place, pass.shown_leaves.get(source));
        }
    } else {
        pass.shown_lines.set_all(2 * place, [0, 1].map(|k| pass.shown_lines.get(2 * source + k)));
        pass.shown_edges.set(place, pass.shown_edges.get(source));
    }
}

/// One thread a face, a kept face and a group.
pub(crate) fn flip_meshes(pass: &Pass<'_>, index: u32) {
    if pass.sizes.get(SIZE_OVERFLOW) | pass.cut_short.get(0) != 0 {
        return;
    }
    let set_range =
        |id: u32, first, count| pass.face_ranges.set_all(2 * id, [3 * first, 3 * count]);
    if index < pass.step.face_count {
        let group = last_group(pass, |face| face <= index);
        if index < group.end_face && group.part != NONE {
            let [before, after] = [index, index + 1].map(|face| made_before(pass, face).x);
            let first = group.start.x + group.kept.x + before;
            set_range(pass.model.faces.get(index).id, first, after - before);
        }
    }
    if index < pass.step.items {
        let kept = pass.model.kept_faces.get(index);
        set_range(kept.id, kept.destination + made_before(pass, kept.first_face).x, kept.count);
    }
    let group = pass.model.groups.get(index);
    if index < pass.step.group_count && group.part != NONE {
        let [before, after] = [group.first_face, group.end_face].map(|at| made_before(pass, at));
        let (first, count) = (group.start + before, group.kept + after - before);
        pass.main_meshes.set_all(4 * group.part, [first.x, first.y, count.x, count.y]);
    }
}
