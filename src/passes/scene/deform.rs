//! Works out the Bézier points of deformed faces from an engine's control points, and passes the
//! batch's other points through. Knot insertion is linear, so each is a fixed mix of a few.

use crate::encoding::constants::FACE_DEFORMED;
use crate::passes::Pass;
use crate::passes::shared::lookup::last_where;
use glam::{UVec2, Vec4};

fn deformed_point(pass: &Pass<'_>, index: u32) -> Vec4 {
    let model = pass.model;
    let starts_before = |face| model.faces.get(face).first_point <= index;
    let number = last_where(0, pass.step.face_count, starts_before);
    let (face, given) = (model.faces.get(number), model.points.get(index));
    let (order, within) = (face.degree + 1, index.wrapping_sub(face.first_point));
    let patch = within / order.element_product();
    if face.flags & FACE_DEFORMED == 0 || patch >= face.spans.element_product() {
        return given;
    }
    let drive = model.drives.get(number);
    let span = UVec2::new(patch % face.spans.x, patch / face.spans.x);
    let place = UVec2::new(within % order.x, within / order.x % order.y);
    let first = drive.first_mix + (span * order + place) * order;
    let origin = model.patches.get(face.first_patch + patch).origin;
    let term = |k: u32| {
        let [column, row] =
            [first.x + k % order.x, first.y + k / order.x].map(|mix| model.mixes.get(mix));
        let control = drive.first_control + row.line * drive.width + column.line;
        let share = column.share * row.share * model.control_weights.get(control).x;
        (pass.controls.get(control).truncate() - origin).extend(1.0) * share
    };
    let sum: Vec4 = (0..order.element_product()).map(term).sum();
    (sum.truncate() * (given.w / sum.w)).extend(given.w)
}

pub(crate) fn deform_points(pass: &Pass<'_>, index: u32) {
    pass.deformed_points.set(index, deformed_point(pass, index));
}
