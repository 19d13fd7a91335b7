//! Names from a file, which faces, parts and instances hold copies of.

/// The longest name that is kept, in characters.
const MAX_CHARACTERS: usize = 256;
/// Each instance holds a copy of its name, so this much of one counts as another instance.
#[cfg(any(feature = "iges", feature = "step"))]
pub(super) const NAME_BYTES: usize = 128;

pub(super) fn shortened(name: &str) -> &str {
    &name[..name.char_indices().nth(MAX_CHARACTERS).map_or(name.len(), |(end, _)| end)]
}
