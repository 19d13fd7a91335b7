//! Tests through the public interface, in one binary because linking is slow.

mod backends;
#[cfg(feature = "cli")]
mod command_line;
mod devices;
mod editing;
mod even;
mod extras;
#[cfg(feature = "obj")]
mod freeform_obj;
#[cfg(feature = "fusion")]
mod fusion;
#[cfg(feature = "iges")]
mod iges;
#[cfg(feature = "inventor")]
mod inventor;
mod measures;
#[cfg(feature = "patches")]
mod patch_lists;
mod properties;
mod scene;
mod sewing;
mod solids;
mod welded;
