// Closes the gaps that removed parts leave in a scene's face ids, by the table `new_ids`.

fn new_id(id: u32) -> u32 {
    return renumbered(at_new_ids(0u), args.items, id);
}

fn renumber_tags(index: u32) {
    let tag = get_shown_tags(index);
    let face = new_id(tag.face);
    if face != tag.face && face != NONE {
        set_shown_tags(index, Tag(face, tag.master + face - tag.face, tag.master_at));
    }
}

// One thread a word. The first round sets the ranges aside, and the second puts them back.
fn renumber_ranges(index: u32) {
    if args.first == 0u {
        set_old_ranges(index, get_face_ranges(index));
        set_face_ranges(index, 0u);
        return;
    }
    let id = new_id(index / 2u);
    if id != NONE {
        set_face_ranges(2u * id + index % 2u, get_old_ranges(index));
    }
}
