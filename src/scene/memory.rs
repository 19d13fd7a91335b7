//! How a scene's memory is shared out, and how its detail gives way when that is short.

use super::Scene;
use super::parts::MAIN;
use super::stores::{Contents, MeshCounts};
use crate::Error;

/// The most bytes of a job's tables, unless one face needs more.
const WORKSPACE: u64 = 48 << 20;
/// The least limit that leaves room for a job.
const LEAST_LIMIT: u64 = 16_000_000;
/// The uniforms and the reports.
const OVERHEAD: u64 = 2 << 20;
/// The shares of vertices, triangles and lines in what a limit leaves for meshes.
const SHARES: [f64; 3] = [0.62, 0.27, 0.11];
/// The same in a binding. Vertices have their own; the others share one with the small tables.
const BINDING_SHARES: [f64; 3] = [1.0, 0.66, 0.22];
/// Finer meshes may fill this share of their room under a limit, and without one. The rest is for
/// the coarser ones that take their place.
const FILLS: [f64; 2] = [0.8, 0.97];
/// Below this share, detail comes back.
const EMPTY: f64 = 0.25;
/// By then every face has its coarsest mesh.
const MAX_RELIEF: f64 = 65536.0;

#[derive(Debug, Default)]
pub(super) struct Memory {
    limit: Option<u64>,
    /// Whether what is not seen has given up its room since a finer mesh last fitted.
    pub has_evicted: bool,
    /// Since the engine last changed anything: whether detail came back, and then had to go again.
    has_relaxed: bool,
    is_at_its_best: bool,
}

impl Memory {
    pub fn workspace(&self) -> u64 {
        self.limit.map_or(WORKSPACE, |limit| WORKSPACE.min(limit / 4))
    }

    pub fn is_limited(&self) -> bool {
        self.limit.is_some()
    }

    pub fn note_change(&mut self) {
        (self.has_relaxed, self.is_at_its_best) = (false, false);
    }
}

impl Scene {
    /// Caps the scene's GPU buffers at a number of bytes, at least 16 MB. Meshes that are not seen
    /// then give up their room first, and after that the tolerance gives way on all parts alike.
    /// [`SceneStatus`](crate::SceneStatus) tells the error that is left.
    ///
    /// A buffer that grows keeps its old copy until the GPU has run that frame.
    pub fn set_memory_limit(&mut self, bytes: Option<u64>) -> Result<(), Error> {
        let given = bytes.unwrap_or(u64::MAX);
        let expected = "at least 16,000,000 bytes";
        Error::unless(given >= LEAST_LIMIT, "the memory limit", given as f64, expected)?;
        if std::mem::replace(&mut self.memory.limit, bytes) != bytes {
            self.try_again();
            self.are_draws_outdated |= self.shown.is_some();
        }
        Ok(())
    }

    /// Forgets what has had to give way.
    pub(super) fn try_again(&mut self) {
        (self.request.relief, self.request.is_short, self.memory.has_evicted) = (1.0, false, false);
        self.held_mut().for_each(|held| held.relief = 1.0);
        self.forget_refusals();
    }

    pub(super) fn forget_refusals(&mut self) {
        for held in self.held_mut().filter(|held| held.refusal.is_some()) {
            (held.refusal, held.problems) = (None, None);
        }
        self.note_change();
    }

    fn mesh_limits(&self, [vertex, tag]: [f64; 2], bytes: impl Fn(usize) -> f64) -> MeshCounts {
        let optional = f64::from(self.request.options.attributes);
        let sizes = [vertex + tag * (16.0 + 32.0 * optional), 12.0 + 4.0 * optional, 12.0];
        [0, 1, 2].map(|lane| (bytes(lane) / sizes[lane]) as u32)
    }

    /// The most that the device's bindings hold.
    pub(super) fn device_limits(&self) -> MeshCounts {
        let binding = self.recording.largest_store() as f64;
        self.mesh_limits([32.0, 0.0], |lane| binding * BINDING_SHARES[lane])
    }

    /// The most that the buffers may hold.
    pub(super) fn limits(&self) -> MeshCounts {
        let device = self.device_limits();
        let Some(limit) = self.memory.limit else { return device };
        let held = self.shown.as_ref().map(|shown| shown.stores.contents).unwrap_or_default();
        let tables = Contents { mesh: [0; 3], ..held }.bytes() + self.placements.bytes();
        let left = limit.saturating_sub(self.memory.workspace() + OVERHEAD + tables) as f64;
        let limited = self.mesh_limits([32.0, 1.0], |lane| left * SHARES[lane]);
        [0, 1, 2].map(|lane| limited[lane].min(device[lane]))
    }

    fn fullness(&self) -> f64 {
        let (used, limits) = (self.pool.used(), self.limits());
        (0..3).map(|lane| f64::from(used[lane]) / f64::from(limits[lane])).fold(0.0, f64::max)
    }

    /// Whether meshes lie beyond the limits, as they do after those were lowered.
    pub(super) fn is_over_limit(&self) -> bool {
        self.pool.ends().into_iter().zip(self.limits()).any(|(end, limit)| end > limit)
    }

    /// Whether the room that has been handed out may be kept. `was_over` is from before that.
    pub(super) fn admits(&self, gives_room_back: bool, was_over: bool) -> bool {
        if gives_room_back && was_over {
            return self
                .pool
                .ends()
                .into_iter()
                .zip(self.device_limits())
                .all(|(end, most)| end <= most);
        }
        let fill = FILLS[usize::from(!self.memory.is_limited())];
        !self.is_over_limit() && (gives_room_back || self.fullness() <= fill)
    }

    /// Asks all parts for smaller meshes. Returns false if there is nothing left to give up.
    pub(super) fn give_way(&mut self) -> bool {
        if std::mem::replace(&mut self.memory.has_evicted, true) {
            if !self.memory.is_limited() || self.request.relief >= MAX_RELIEF {
                return false;
            }
            self.request.relief *= if self.request.relief < 16.0 { 2.0 } else { 4.0 };
        }
        self.memory.is_at_its_best |= self.memory.has_relaxed;
        (self.request.is_short, self.request.vertex_limit) = (true, self.limits()[0]);
        (self.request.thrift, self.request.serial) =
            (self.request.thrift + 1, self.request.serial + 1);
        for held in self.parts.iter_mut().flatten() {
            self.are_draws_outdated |= held.drop_coarse_meshes();
            held.cancel_draft(MAIN);
        }
        true
    }

    /// Makes one part coarser, since a face of it is too large for a job. Returns false if it may
    /// not be.
    pub(super) fn relieve(&mut self, part: usize) -> bool {
        let may_give_way = |relief: f64| self.memory.is_limited() && relief < MAX_RELIEF;
        let held = self.parts[part].as_mut().filter(|held| may_give_way(held.relief));
        let Some(held) = held else { return false };
        held.relief *= 2.0;
        self.are_draws_outdated |= held.drop_coarse_meshes();
        held.cancel_draft(MAIN);
        true
    }

    /// Whether another frame would give memory back: that of meshes which have gone, or of a job that
    /// was larger than the workspace. A deformed part would want the latter again at once.
    pub(super) fn holds_excess(&self) -> bool {
        let is_roomy = self.shown.as_ref().is_some_and(|shown| {
            let held = shown.stores.contents;
            held.holding(&Contents { mesh: self.pool.ends(), ..held }, self.limits()) != held
        });
        let most = self.memory.workspace() + OVERHEAD / 4;
        is_roomy || (self.controls.is_empty() && self.recording.store_bytes() > most)
    }

    pub(super) fn could_relax(&self) -> bool {
        self.request.is_short && !self.memory.is_at_its_best && self.fullness() < EMPTY
    }

    /// Takes back a step of giving way.
    pub(super) fn relax(&mut self) {
        let Self { request, memory, .. } = self;
        request.is_short = request.relief > 1.0;
        (request.relief, request.serial) = ((request.relief / 2.0).max(1.0), request.serial + 1);
        memory.has_relaxed = true;
    }
}
