//! Tessellates trimmed NURBS on the GPU into closed meshes with a bounded error.
//!
//! Build a [`Model`] from [`Face`]s, or read one with `formats`. A [`Tessellator`] turns it into a
//! [`Mesh`] in host memory, on a GPU or on the CPU. A [`Scene`] keeps it on an engine's device, and
//! meshes it inside the engine's own frames. [`Part::measures`] gives volume and inertia, a [`Watch`]
//! cancels work from another thread, and [`check_parity`] tries a driver.
//!
//! ```
//! use trimtess::{Face, FaceSurface, Frame, Model, Options, Tessellator};
//!
//! let ring = FaceSurface::torus(&Frame::default(), 20.0, 5.0)?;
//! let model = Model::from_faces([Face::new(ring)]);
//! let mesh = Tessellator::auto().tessellate(&model, &Options::default().with_tolerance(0.05))?;
//!
//! assert!(mesh.failures.is_empty());
//! assert!(mesh.verify(&model)?.max_error() <= 0.05);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Cargo features
//!
//! | Feature | Adds |
//! |---|---|
//! | `step`, `iges`, `obj`, `inventor`, `patches` | That format, to `formats::read` |
//! | `gltf` | `formats::write_glb` |
//! | `3mf` | `formats::write_3mf` |
//! | `writers` | PLY, STL, OBJ and IGES output |
//! | `fusion` | `Tessellator::intersect` and `Tessellator::fuse` |
//! | `cli` (default) | All of those, and the command line |
//! | `counts` | `count_accesses` and `--counts`. It slows the CPU path, so it is in no other feature |
//! | `viewer` | The readers, and the program `trimtess-viewer` |
//!
//! # What may change without a major version
//!
//! Options and results may gain fields, and errors may gain variants, so start options from their
//! `Default` and end a `match` with `_`. Also free to change are the wording of messages, the names
//! and text of the shaders, which triangles meet a tolerance, and the features not listed above.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod assembly;
mod camera;
#[cfg(feature = "counts")]
mod counts;
mod cpu;
mod encoding;
mod error;
mod evening;
#[cfg(any(feature = "_reading", feature = "gltf", feature = "3mf", feature = "writers"))]
pub mod formats;
#[cfg(feature = "fusion")]
mod fusion;
mod geometry;
mod gpu;
mod job;
mod measures;
mod mesh;
mod model;
mod options;
mod overrides;
mod parity;
mod passes;
mod prepared;
mod report;
mod scene;
mod selection;
mod solid;
mod tessellator;
mod timing;
mod watch;

pub use camera::Camera;
#[cfg(feature = "counts")]
pub use counts::{Counts, KernelCounts, count_accesses};
pub use error::Error;
#[cfg(feature = "fusion")]
pub use fusion::{FusionError, FusionOptions, Intersection, Track};
pub use geometry::{Curve, Frame, GeometryError, MAX_DEGREE, Surface};
pub use gpu::{DeviceOptions, PrefixSum, ShaderSource, Shaders, helpful_features, shader_sources};
pub use measures::{Body, Measures};
pub use mesh::{FaceRange, FlatMesh, Mesh, MeshError, PartMesh, PlacedPart, Quality};
pub use mesh::{Fault, Finding, MeshEdge, PlacedFace, TextureScale, Verification};
pub use model::{
    EdgeId, Face, FaceProblem, FaceSurface, Instance, Model, ModelError, Part, PartBuilder,
    Placement, Sewing, Shell, Trim, VertexId,
};
pub use model::{EditError, Editor, Product, Property, TrimPoint};
pub use options::{Options, Split, Tolerance};
pub use overrides::Overrides;
pub use parity::{KernelParity, Parity, check_parity, check_parity_with};
pub use prepared::PreparedModel;
pub use scene::{PartId, Pick, Scene, SceneBuffers, SceneStatus, ViewBuffers, ViewDraw, ViewId};
pub use solid::{Defect, DefectKind};
pub use tessellator::{PathReason, Tessellator};
pub use timing::KernelTime;
pub use watch::{Cancelled, Progress, Stage, Watch};
/// The version of wgpu whose devices the crate takes.
pub use wgpu;

/// The examples of the manual, as doctests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/adapters.md")]
    struct Adapters;
    #[doc = include_str!("../docs/embedding.md")]
    struct Embedding;
    #[cfg(feature = "fusion")]
    #[doc = include_str!("../docs/fusion.md")]
    struct Fusion;
    #[doc = include_str!("../docs/models.md")]
    struct Models;
    #[cfg(feature = "gltf")]
    #[doc = include_str!("../docs/recipes.md")]
    struct Recipes;
}
