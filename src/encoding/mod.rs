//! A model as flat Bézier buffers, and the layout of every buffer that the passes use.

pub(crate) mod accesses;
mod batch;
mod bends;
mod budget;
pub(crate) mod constants;
mod curves;
mod deforming;
mod edges;
mod face;
mod joining;
mod kept;
pub(crate) mod layout;
mod neighbours;
mod patches;
pub(crate) mod records;
mod structure;
pub(crate) mod tables;
mod views;

pub(crate) use batch::{Batch, FaceId, all_faces, encode};
pub(crate) use bends::{Bends, ChordLimits};
pub(crate) use budget::{COARSEST, PartBudget, box_of, distance_of, placements_of};
pub(crate) use kept::{KeptBatches, LIMIT_TABLES};
pub(crate) use neighbours::neighbours_of;
pub(crate) use patches::Lattice;
pub(crate) use views::view_of;
