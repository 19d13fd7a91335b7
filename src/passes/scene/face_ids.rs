//! Closes the gaps that removed parts leave in a scene's face ids. It runs in the frame in which the
//! host starts to go by the new ids, so a drawn id always names its own face.

use super::renumbering::renumbered;
use crate::encoding::constants::NONE;
use crate::encoding::records::Tag;
use crate::passes::Pass;

fn new_id(pass: &Pass<'_>, id: u32) -> u32 {
    renumbered(&pass.model.new_ids, pass.step.items, id)
}

pub(crate) fn renumber_tags(pass: &Pass<'_>, index: u32) {
    let tag = pass.shown_tags.get(index);
    let face = new_id(pass, tag.face);
    if face != tag.face && face != NONE {
        let master = tag.master.wrapping_add(face).wrapping_sub(tag.face);
        pass.shown_tags.set(index, Tag { face, master, ..tag });
    }
}

/// One thread a word. The first round sets the ranges aside, and the second puts them back.
pub(crate) fn renumber_ranges(pass: &Pass<'_>, index: u32) {
    if pass.step.first == 0 {
        pass.old_ranges.set(index, pass.face_ranges.get(index));
        return pass.face_ranges.set(index, 0);
    }
    let id = new_id(pass, index / 2);
    if id != NONE {
        pass.face_ranges.set(2 * id + index % 2, pass.old_ranges.get(index));
    }
}
