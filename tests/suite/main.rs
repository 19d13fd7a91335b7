//! Tests through the public interface, in one binary because linking is slow.

mod backends;
#[cfg(feature = "cli")]
mod command_line;
mod consumers;
#[cfg(feature = "counts")]
mod counts;
mod devices;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod drivers;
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
mod prepared;
mod properties;
mod scene;
#[cfg(feature = "_reading")]
#[path = "../../src/formats/seeds.rs"]
mod seeds;
mod sewing;
mod solids;
#[cfg(feature = "cli")]
#[allow(dead_code, reason = "the reader's own tests use the rest")]
#[path = "../../src/formats/step/tests/writer.rs"]
mod step_writer;
mod welded;
