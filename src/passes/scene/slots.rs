//! Moves a batch's vertices to their slots in a scene, and back.
//!
//! Vertices are numbered in the order in which the triangles first name them. That drops those of
//! ghosts, and makes each face's a run of numbers, which the host can free with the face. The
//! numbers are poured into whatever gaps the scene has, so its vertices never need compacting.

use super::renumbering::renumbered;
use crate::encoding::constants::*;
use crate::encoding::records::Tag;
use crate::passes::Pass;
use crate::passes::shared::lookup::last_where;
use glam::UVec4;

/// Some of such a face's triangles were never written.
fn is_unfinished(pass: &Pass<'_>, face: u32) -> bool {
    pass.face_faults.get(face) & FAULT_WORK != 0
}

/// The word after the faces' results spares the triangles a search, unless there is such a face.
pub(crate) fn find_unfinished(pass: &Pass<'_>, face: u32) {
    if is_unfinished(pass, face) {
        pass.face_results.set(4 * pass.step.face_count, 1);
    }
}

/// The triangles of an unfinished face collapse, and claim no vertex.
pub(crate) fn mark_first_uses(pass: &Pass<'_>, triangle: u32) {
    let faces = pass.step.face_count;
    let face = || last_where(0, faces, |face| pass.face_ends.get(face - 1) <= triangle);
    if pass.face_results.get(4 * faces) != 0 && is_unfinished(pass, face()) {
        return pass.indices.set_all(3 * triangle, [0; 3]);
    }
    for index in 3 * triangle..3 * triangle + 3 {
        pass.first_uses.raise(pass.indices.get(index), !index);
    }
}

/// The vertices that a block's triangles are the first to name, up to some triangle.
fn first_uses_in(pass: &Pass<'_>, block: u32, end: u32) -> impl Iterator<Item = u32> {
    let [first, end] = [block, block + 1].map(|block| 3 * end.min(block * NUMBERING_BLOCK));
    (first..end).filter_map(|index| {
        Some(pass.indices.get(index)).filter(|&vertex| pass.first_uses.get(vertex) == !index)
    })
}

pub(crate) fn count_first_uses(pass: &Pass<'_>, block: u32) {
    let count = first_uses_in(pass, block, pass.sizes.get(SIZE_TRIANGLES)).count();
    pass.vertex_offsets.set(block, UVec4::new(count as u32, 0, 0, 0));
}

fn slot_of(pass: &Pass<'_>, number: u32) -> u32 {
    renumbered(&pass.model.vertex_places, pass.step.items, number)
}

pub(crate) fn place_vertices(pass: &Pass<'_>, block: u32) {
    let vertices = first_uses_in(pass, block, pass.sizes.get(SIZE_TRIANGLES));
    for (vertex, number) in vertices.zip(pass.vertex_offsets.lane(block, 0)..) {
        pass.vertex_slots.set(vertex, slot_of(pass, number) + 1);
    }
}

/// One thread a face, and one a leaf.
pub(crate) fn report_faces(pass: &Pass<'_>, index: u32) {
    if index < pass.step.face_count && pass.sizes.get(SIZE_OVERFLOW) == 0 {
        let ends = pass.triangle_offsets.get(pass.face_offsets.lane(index + 1, 0));
        let block = ends.x / NUMBERING_BLOCK;
        let in_block = first_uses_in(pass, block, ends.x).count() as u32;
        let vertices = pass.vertex_offsets.lane(block, 0) + in_block;
        pass.face_results.set_all(4 * index, [ends.x, ends.y, vertices]);
    }
    if index < pass.sizes.get(SIZE_LEAVES) {
        let leaf = pass.leaves.get(index);
        pass.face_results.raise(4 * leaf.face + 3, leaf.zoom.to_bits());
    }
}

fn own_slot(pass: &Pass<'_>, vertex: u32) -> Option<u32> {
    pass.vertex_slots.get(vertex).checked_sub(1)
}

pub(crate) fn show_vertices(pass: &Pass<'_>, index: u32) {
    if let Some(slot) = own_slot(pass, index) {
        pass.shown_vertices.set(slot, pass.vertices.get(index));
    }
}

pub(crate) fn show_tags(pass: &Pass<'_>, index: u32) {
    if let Some(slot) = own_slot(pass, index) {
        let tag = pass.tags.get(index);
        pass.shown_tags.set(slot, Tag { face: pass.model.faces.get(tag.face).id, ..tag });
    }
}

pub(crate) fn show_attributes(pass: &Pass<'_>, index: u32) {
    if let Some(slot) = own_slot(pass, index) {
        pass.shown_attributes.set(slot, pass.attributes.get(index));
    }
}

/// The batch's faces are in the order of their ids. A vertex of any other face gets no slot.
pub(crate) fn fetch_tags(pass: &Pass<'_>, index: u32) {
    let slot = slot_of(pass, index);
    let (tag, id_of) = (pass.shown_tags.get(slot), |face| pass.model.faces.get(face).id);
    let face = last_where(0, pass.step.face_count, |face| id_of(face) <= tag.face);
    let is_in_batch = id_of(face) == tag.face;
    pass.tags.set(index, Tag { face: if is_in_batch { face } else { NONE }, ..tag });
    pass.vertex_slots.set(index, if is_in_batch { slot + 1 } else { 0 });
}

pub(crate) fn fetch_vertices(pass: &Pass<'_>, index: u32) {
    if let Some(slot) = own_slot(pass, index) {
        pass.vertices.set(index, pass.shown_vertices.get(slot));
    }
}
