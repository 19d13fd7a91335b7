//! What only a scene needs: from a batch's mesh to an engine's buffers and draws.

pub(super) mod cull;
pub(super) mod deform;
pub(super) mod face_ids;
pub(super) mod publish;
mod renumbering;
pub(super) mod slots;
