//! Parts that stay on an engine's device, and are meshed inside its own frames.
//!
//! A scene is a cache of meshes. In each frame:
//!
//! 1. `feedback` takes in the reports of earlier frames.
//! 2. `needs` compares each part's meshes with the `request`, by their `aims`.
//! 3. `choosing` picks the worst, and `drafting` gives those new `recipes`.
//! 4. `planning` makes one of the `jobs` of them, within the `forecast` and the `memory`.
//! 5. `frames` records it, with the `draws` of all `views`.

mod aims;
mod buffers;
mod choosing;
mod deforming;
mod drafting;
mod draws;
mod facets;
mod feedback;
mod forecast;
mod frames;
mod jobs;
mod leases;
mod memory;
mod meshes;
mod needs;
mod numbering;
mod outlines;
mod parts;
mod picking;
mod placement_table;
mod placing;
mod placings;
mod planning;
mod recipes;
mod recorder;
mod reports;
mod request;
mod status;
mod stores;
mod tidying;
mod uploads;
mod views;

pub use buffers::SceneBuffers;
pub use picking::Pick;
pub use status::SceneStatus;
pub use views::{ViewBuffers, ViewDraw, ViewId};

use crate::encoding::constants::{MODE_FORECAST, MODE_TAGS};
use crate::encoding::placements_of;
use crate::gpu::{COMMON_KERNELS, DeviceOptions, Recording, checked_now, loss_of};
use crate::{Editor, Error, Model, Part, Placement};
use forecast::Forecast;
use frames::{Frame, Shown};
use jobs::Pool;
use memory::Memory;
use parts::HeldPart;
use placement_table::PlacementTable;
use rayon::prelude::*;
use reports::Reports;
use request::{Eye, Request};
use std::collections::BTreeMap;
use uploads::Uploads;

/// A part of a [`Scene`]. Ids are not reused.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PartId(usize);

impl PartId {
    /// Its place in [`SceneBuffers::draws`].
    pub fn index(self) -> usize {
        self.0
    }
}

/// Parts on the caller's device. [`Scene::encode`] records their tessellation into the caller's
/// command encoder, and [`Scene::buffers`] are drawn later in the same one.
pub struct Scene {
    /// By id; `None` once removed.
    parts: Vec<Option<HeldPart>>,
    views: Vec<Option<Eye>>,
    /// By part: an engine's buffer with its control points, and their offset.
    controls: BTreeMap<usize, (wgpu::Buffer, u64)>,
    request: Request,
    face_budget: Option<usize>,
    memory: Memory,
    is_diagonal_outdated: bool,
    are_draws_outdated: bool,

    recording: Recording,
    uploads: Uploads,
    forecast: Forecast,
    pool: Pool,
    placements: PlacementTable,
    last_draft: u64,
    reports: Reports<Frame>,
    shown: Option<Shown>,
    /// What `shown` was before the last frame, while that frame's encoder may yet be dropped.
    shown_before: Option<Option<Shown>>,

    failure: Option<Error>,
    /// It lasts, since the buffers may be invalid from then on.
    device_failure: Option<Error>,
    status: SceneStatus,
}

impl std::fmt::Debug for Scene {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Scene").field("status", &self.status).finish_non_exhaustive()
    }
}

impl Scene {
    /// The default of [`Scene::set_headroom`].
    pub const DEFAULT_HEADROOM: f64 = 2.0;

    /// An empty scene on a device with at least the default limits. If the device fails,
    /// [`Scene::encode`] says so.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self::new_with(device, queue, DeviceOptions::default())
    }

    /// As [`Scene::new`], with a choice of shaders or a pipeline cache.
    pub fn new_with(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        options: impl Into<DeviceOptions>,
    ) -> Self {
        let (recording, device_failure) = checked_now(device, || {
            let mut recording = Recording::new(device.clone(), queue.clone(), &options.into());
            recording.compile(&COMMON_KERNELS, MODE_FORECAST | MODE_TAGS);
            recording
        });
        Self {
            parts: Vec::new(),
            views: Vec::new(),
            controls: BTreeMap::new(),
            request: Request::default(),
            face_budget: None,
            memory: Memory::default(),
            is_diagonal_outdated: false,
            are_draws_outdated: false,
            recording,
            uploads: Uploads::default(),
            forecast: Forecast::new(Self::DEFAULT_HEADROOM),
            pool: Pool::default(),
            placements: PlacementTable::default(),
            last_draft: 0,
            reports: Reports::default(),
            shown: None,
            shown_before: None,
            failure: None,
            device_failure,
            status: SceneStatus::default(),
        }
    }

    /// Adds a part that is shown at each of some placements.
    pub fn add_part(&mut self, part: Part, placements: &[Placement]) -> PartId {
        self.hold(HeldPart::new(part, placements))
    }

    /// Adds a model's parts where its assembly places them. The ids are in the parts' order, and each
    /// part's placements in that of its instances.
    pub fn add_model(&mut self, model: Model) -> Vec<PartId> {
        let placements = placements_of(&model);
        let parts = model.parts.into_par_iter().zip(placements);
        let held: Vec<_> =
            parts.map(|(part, placements)| HeldPart::new(part, &placements)).collect();
        held.into_iter().map(|held| self.hold(held)).collect()
    }

    fn hold(&mut self, held: HeldPart) -> PartId {
        let is_alone = self.held().nth(1).is_none();
        self.parts.push(Some(held));
        if is_alone {
            self.forget_refusals();
        }
        (self.is_diagonal_outdated, self.are_draws_outdated) = (true, true);
        self.memory.note_change();
        PartId(self.parts.len() - 1)
    }

    /// Takes a part out. The face ids of later parts change with the next frame, in the buffers and
    /// in [`Scene::face_of`] alike. The ids that [`Scene::locate`] takes do not.
    pub fn remove_part(&mut self, part: PartId) -> Result<Part, Error> {
        let held = self.parts.get_mut(part.0).and_then(Option::take);
        let mut held = held.ok_or(Error::UnknownPart { index: part.0 })?;
        self.placements.vacate(&mut held.records);
        self.controls.remove(&part.0);
        (self.is_diagonal_outdated, self.are_draws_outdated) = (true, true);
        self.forget_refusals();
        Ok(held.model.parts.swap_remove(0))
    }

    /// Changes a part's shape. The next frame redoes the faces that changed and their neighbours.
    pub fn edit(&mut self, part: PartId) -> Result<Editor<'_>, Error> {
        Ok(Editor::new(&mut self.part_held_mut(part)?.model.parts[0]))
    }

    /// The parts, in the order they were added.
    pub fn parts(&self) -> impl Iterator<Item = (PartId, &Part)> {
        self.held().map(|(index, held)| (PartId(index), held.part()))
    }

    /// A part, with its edits.
    pub fn part(&self, part: PartId) -> Result<&Part, Error> {
        self.part_held(part).map(HeldPart::part)
    }

    /// The point of a part that its vertices are measured from. It never changes.
    pub fn origin(&self, part: PartId) -> Result<[f64; 3], Error> {
        Ok(self.part_held(part)?.origin.into())
    }

    /// The part and the index within it of the face that has an id, as of the last frame. Ids count
    /// the faces of all parts in order.
    pub fn face_of(&self, id: u32) -> Option<(PartId, usize)> {
        self.shown.as_ref()?.numbering.face_of(id).map(|(part, face)| (PartId(part), face))
    }

    /// Limits a frame's work. So many faces get new detail, those with the largest error on screen
    /// first. With their neighbours and all other work a frame meshes at most five times as many.
    /// Edited and deformed faces come on top.
    pub fn set_face_budget(&mut self, faces: Option<usize>) {
        self.face_budget = faces.map(|faces| faces.max(1));
    }

    /// Sets the factor, from 1 to 64, by which a job may outgrow its forecast. More makes jobs
    /// smaller, and fewer of them are lost.
    pub fn set_headroom(&mut self, factor: f64) -> Result<(), Error> {
        Error::unless((1.0..=64.0).contains(&factor), "the headroom", factor, "from 1 to 64")?;
        self.forecast.headroom = factor;
        Ok(())
    }

    fn held(&self) -> impl Iterator<Item = (usize, &HeldPart)> {
        self.parts.iter().enumerate().filter_map(|(index, held)| Some((index, held.as_ref()?)))
    }

    fn held_mut(&mut self) -> impl Iterator<Item = &mut HeldPart> {
        self.parts.iter_mut().flatten()
    }

    fn part_held(&self, PartId(index): PartId) -> Result<&HeldPart, Error> {
        self.parts.get(index).and_then(Option::as_ref).ok_or(Error::UnknownPart { index })
    }

    fn part_held_mut(&mut self, PartId(index): PartId) -> Result<&mut HeldPart, Error> {
        self.parts.get_mut(index).and_then(Option::as_mut).ok_or(Error::UnknownPart { index })
    }

    /// Has all parts assessed again.
    fn note_change(&mut self) {
        self.request.serial += 1;
        self.memory.note_change();
    }

    /// Does work on the device, unless that has failed.
    fn on_device(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut outcome = Ok(());
        if self.device_failure.is_none() {
            let (device, allocations) = (self.recording.device.clone(), self.recording.allocations);
            let failure;
            (outcome, failure) = checked_now(&device, || work(self));
            self.device_failure = self.device_failure.take().or(failure);
            // A lost device's new buffers would only fail in the caller's submission.
            if self.device_failure.is_none() && self.recording.allocations != allocations {
                self.device_failure = loss_of(&device);
            }
        }
        self.device_failure.clone().map_or(outcome, Err)
    }
}
