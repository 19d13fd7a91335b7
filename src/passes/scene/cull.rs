//! Writes a scene's indirect draws: one for each part, and for each view one for each mesh, with the
//! placements that it sees. Only the four sides of a view cull, so any depth convention will do.

use crate::encoding::constants::NONE;
use crate::encoding::records::{Placed, ShownPart};
use crate::encoding::tables::Shared;
use crate::passes::Pass;
use glam::{Mat4, Vec4};

/// The first triangle and line, then how many there are.
fn main_mesh(pass: &Pass<'_>, part: u32) -> [u32; 4] {
    [0, 1, 2, 3].map(|k| pass.main_meshes.get(4 * part + k))
}

/// A first instance other than 0 would need a feature, so engines bind each list on its own.
fn write_draws(targets: [(&Shared<u32>, u32); 2], mesh: [u32; 4], instances: u32) {
    for (lane, (table, at)) in targets.into_iter().enumerate() {
        let corners = 3 - lane as u32;
        table.set_all(at, [corners * mesh[2 + lane], instances, corners * mesh[lane], 0, 0]);
    }
}

pub(crate) fn write_part_draws(pass: &Pass<'_>, index: u32) {
    let part = pass.model.shown_parts.get(index);
    let mesh = if part.is_removed == 0 { main_mesh(pass, index) } else { [0; 4] };
    let targets = [(&pass.draws, 5 * index), (&pass.edge_draws, 5 * index)];
    write_draws(targets, mesh, part.placement_count);
}

/// The least that a plane is on a placed box.
fn least_on(plane: Vec4, placed: &Placed, part: &ShownPart) -> f32 {
    let own = placed.x * plane.x + placed.y * plane.y + placed.z * plane.z;
    let (normal, rounding) = (own.truncate(), 1e-6 * (own.w.abs() + plane.w.abs()));
    normal.dot(part.centre) + own.w + plane.w - normal.abs().dot(part.half_size) - rounding
}

/// The round is the view. A placement joins the list of the coarsest mesh that is fine enough.
pub(crate) fn cull_placements(pass: &Pass<'_>, index: u32) {
    let (placed, step) = (pass.placements.get(index), pass.step);
    if placed.stretch == 0.0 {
        return;
    }
    let part = pass.model.shown_parts.get(placed.part);
    let view = pass.model.viewpoints.get(step.first);
    let sides = Mat4::from_cols(view.x, view.y, view.z, view.w);
    if (0..4).any(|side| least_on(sides.row(side), &placed, &part) > 0.0) {
        return;
    }
    let allowed = least_on(view.depth, &placed, &part).max(view.nearest) / placed.stretch;
    for number in part.first_list..part.end_list {
        let list = pass.model.draw_lists.get(number);
        if list.is_mirrored == placed.is_mirrored && list.tolerance <= allowed {
            let within = pass.list_counts.add(step.first * step.group_count + number, 1);
            return pass
                .visible
                .set(step.first * step.kept_count + list.first_slot + within, index);
        }
    }
}

pub(crate) fn write_view_draws(pass: &Pass<'_>, index: u32) {
    let list = pass.model.draw_lists.get(index % pass.step.group_count);
    let mesh = match list.main_of {
        NONE => [list.first.x, list.first.y, list.count.x, list.count.y],
        part => main_mesh(pass, part),
    };
    let targets = [0, 5].map(|word| (&pass.view_draws, 10 * index + word));
    write_draws(targets, mesh, pass.list_counts.get(index));
}
