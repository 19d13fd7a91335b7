//! Reading CAD files and writing mesh files. Each format is behind a cargo feature.

#[cfg(any(feature = "iges", feature = "step"))]
mod allowance;
#[cfg(feature = "_reading")]
mod decoding;
#[cfg(feature = "_reading")]
mod detection;
mod error;
#[cfg(feature = "obj")]
mod freeform_obj;
#[cfg(feature = "gltf")]
mod gltf;
#[cfg(feature = "iges")]
mod iges;
#[cfg(feature = "inventor")]
mod inventor;
#[cfg(any(feature = "obj", feature = "inventor"))]
mod loose;
#[cfg(any(feature = "iges", feature = "step", feature = "obj", feature = "inventor"))]
mod names;
mod options;
#[cfg(feature = "patches")]
mod patches;
#[cfg(any(feature = "patches", feature = "obj", feature = "inventor"))]
mod quoting;
#[cfg(feature = "_reading")]
mod reading;
#[cfg(all(test, feature = "_reading"))]
mod seeds;
#[cfg(feature = "step")]
mod step;
#[cfg(feature = "writers")]
mod writers;
#[cfg(feature = "_reading")]
mod zip;

pub use error::ReadError;
#[cfg(feature = "gltf")]
pub use gltf::{GlbOptions, write_glb};
pub use options::ReadOptions;
#[cfg(feature = "_reading")]
pub use reading::{read, read_file};
#[cfg(feature = "writers")]
pub use writers::{write_iges, write_obj, write_ply, write_stl};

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
}
