//! Reading CAD files and writing mesh files. Each format is behind a cargo feature.

#[cfg(any(feature = "iges", feature = "step"))]
mod allowance;
#[cfg(feature = "_reading")]
mod code_page;
#[cfg(feature = "_reading")]
mod decoding;
#[cfg(feature = "_reading")]
mod detection;
mod error;
#[cfg(feature = "_reading")]
mod folder;
#[cfg(feature = "obj")]
mod freeform_obj;
#[cfg(feature = "gltf")]
mod gltf;
#[cfg(feature = "_reading")]
mod guessing;
#[cfg(feature = "iges")]
mod iges;
#[cfg(feature = "inventor")]
mod inventor;
#[cfg(feature = "_reading")]
mod linking;
#[cfg(any(feature = "obj", feature = "inventor"))]
mod loose;
#[cfg(feature = "_reading")]
mod merging;
#[cfg(feature = "_reading")]
mod names;
mod options;
#[cfg(feature = "patches")]
mod patches;
#[cfg(feature = "_reading")]
mod piece;
#[cfg(any(feature = "patches", feature = "obj", feature = "inventor"))]
mod quoting;
#[cfg(feature = "_reading")]
mod reading;
#[cfg(all(test, feature = "_reading"))]
mod seeds;
#[cfg(feature = "step")]
mod step;
#[cfg(feature = "3mf")]
mod three_mf;
#[cfg(feature = "writers")]
mod writers;
#[cfg(feature = "_reading")]
mod zip;

#[cfg(feature = "_reading")]
pub use code_page::CodePage;
pub use error::ReadError;
#[cfg(feature = "gltf")]
pub use gltf::{GlbOptions, write_glb};
#[cfg(feature = "_reading")]
pub use linking::Source;
pub use options::{ReadOptions, References};
#[cfg(feature = "_reading")]
pub use reading::{read, read_file, read_with};
#[cfg(feature = "3mf")]
pub use three_mf::write_3mf;
#[cfg(feature = "writers")]
pub use writers::{PlyOptions, write_iges, write_obj, write_ply, write_ply_with, write_stl};

use crate::Model;

/// A model, and what its file says about it.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Document {
    /// In millimetres, or in the file's own numbers where the format has no units.
    pub model: Model,
    /// The units of length that the file declares, such as "inch".
    pub units: Vec<String>,
    /// Remarks on the file that concern no single face.
    pub notes: Vec<String>,
    /// The other files that were read with it.
    pub files: Vec<String>,
}
