//! Tessellates trimmed NURBS on the GPU into closed meshes with a bounded error.
//!
//! Build a [`Model`] from [`Face`]s, or read one with [`formats`]. A [`Tessellator`] turns it into a
//! [`Mesh`] in host memory, on a GPU or on the CPU. A [`Scene`] keeps it on an engine's device, and
//! meshes it inside the engine's own frames.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod assembly;
mod camera;
mod cpu;
mod encoding;
mod error;
pub mod formats;
#[cfg(feature = "fusion")]
mod fusion;
mod geometry;
mod gpu;
mod job;
mod mesh;
mod model;
mod options;
mod parity;
mod passes;
mod report;
mod scene;
mod tessellator;
mod timing;

pub use camera::Camera;
pub use error::Error;
#[cfg(feature = "fusion")]
pub use fusion::{FusionError, FusionOptions, Intersection, Track};
pub use geometry::{Curve, Frame, GeometryError, MAX_DEGREE, Surface};
pub use gpu::{PrefixSum, ShaderSource, shader_sources};
pub use mesh::{FaceRange, FlatMesh, Mesh, MeshError, PartMesh, PlacedPart, Quality};
pub use mesh::{Fault, Finding, Verification};
pub use model::{
    EdgeId, Face, FaceProblem, FaceSurface, Instance, Model, ModelError, Part, PartBuilder,
    Placement, Sewing, Shell, Trim, VertexId,
};
pub use model::{EditError, Editor, TrimPoint};
pub use options::{Options, Split, Tolerance};
pub use parity::{KernelParity, Parity, check_parity};
pub use scene::{PartId, Scene, SceneBuffers, SceneStatus};
pub use tessellator::Tessellator;
pub use timing::KernelTime;
/// The version of wgpu whose devices the crate takes.
pub use wgpu;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
