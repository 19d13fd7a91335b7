//! The tables on a device, and the commands on them. Commands are kept as data until they are
//! encoded, all at once, into whichever command encoder will carry them.

use super::accessors::ARENAS;
use super::arenas::{Arenas, Move, bytes_of};
use super::dialect::Dialect;
use super::launch::{Dispatch, Launch};
use super::lavapipe::bundles::{Bundling, next_launch, program_of};
use super::pipelines::{Pipelines, UNIFORM_SIZES};
use super::residents::ModelStore;
use super::source::grid_of;
use super::stamp::Stamp;
use super::stopwatch::Stopwatch;
use super::store::{Store, create_buffer, largest_store};
use crate::encoding::constants::NONE;
use crate::encoding::records::Step;
use crate::encoding::tables::{Arena, TABLES, Table};
use crate::passes::schedule::{Sizing, Stop};
use crate::passes::{Kernel, WRITE_STAMP};
use wgpu::BufferUsages;

/// A multiple of every device's alignment.
const UNIFORM_ALIGNMENT: usize = 256;

pub(super) enum Command {
    Move(Move),
    Clear {
        arena: Arena,
        offset: u64,
        size: u64,
    },
    Dispatch(Box<Dispatch>),
    /// Later dispatches see another store as this arena.
    Bind(Arena, Store),
    /// From one store to another: the two offsets and the size.
    Copy([Store; 2], [u64; 3]),
}

/// A launch, and the offsets of its two uniforms.
type Placed = (Launch, [u32; 2]);

impl Command {
    pub fn as_dispatch(&self) -> Option<&Dispatch> {
        match self {
            Self::Dispatch(dispatch) => Some(dispatch),
            _ => None,
        }
    }
}

pub(crate) struct Recording {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pipelines: Pipelines,
    pub(super) arenas: Arenas,
    /// Those of a software adapter, or 1.
    cores: u32,
    /// In the order of `ARENAS`.
    pub(super) stores: Vec<Store>,
    uniform_buffer: wgpu::Buffer,
    bind_groups: Option<[wgpu::BindGroup; 2]>,
    pub(super) commands: Vec<Command>,
    pub(super) bundling: Bundling,
    /// What `uniform_buffer` holds.
    written_uniforms: Vec<u8>,
    /// The buffers and textures made so far.
    pub allocations: u64,
    /// The size of the replaced arenas, which the device keeps until their commands have run.
    pub(super) retired_bytes: u64,
    /// Times each compute pass while it is set.
    pub(super) stopwatch: Option<Stopwatch>,
    /// What the passes that have been encoded will leave.
    stamp: Stamp,
}

fn empty_stores(device: &wgpu::Device, dialect: Dialect) -> Vec<Store> {
    ARENAS.iter().map(|&arena| Store::new(device, arena, 256, dialect)).collect()
}

impl Recording {
    /// The tables that tell whether a batch's passes ran to their end.
    pub const PROOFS: [(Table, u32); 2] =
        [(Table::CutShort, 1), (Table::Stamps, size_of::<Stamp>() as u32 / 4)];

    pub fn new(device: wgpu::Device, queue: wgpu::Queue, options: &super::DeviceOptions) -> Self {
        let dialect = Dialect::of(&device, options.shaders);
        let limit = largest_store(&device.limits(), dialect);
        let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get() as u32);
        Self {
            cores: if dialect.is_software { cores } else { 1 },
            pipelines: Pipelines::new(&device, dialect, options.pipeline_cache.clone()),
            arenas: Arenas::new(limit),
            stores: empty_stores(&device, dialect),
            uniform_buffer: create_buffer(&device, 1 << 17, BufferUsages::UNIFORM),
            bind_groups: None,
            commands: Vec::new(),
            bundling: Bundling::Off,
            written_uniforms: Vec::new(),
            allocations: 0,
            retired_bytes: 0,
            stopwatch: None,
            stamp: Stamp::default(),
            device,
            queue,
        }
    }

    pub(super) fn allow_bundles(&mut self) {
        self.bundling = if self.dialect().has_bundles { Bundling::On } else { Bundling::Off };
    }

    pub fn compile(&mut self, kernels: &[&'static Kernel], modes: u32) {
        let wanted = kernels.iter().map(|kernel| (program_of(kernel, self.bundling), modes));
        self.pipelines.make(&self.device, wanted);
    }

    pub(super) fn dialect(&self) -> Dialect {
        self.pipelines.dialect
    }

    pub fn sizing(&self) -> Sizing {
        if self.dialect().is_software { Sizing::CORES } else { Sizing::HARDWARE }
    }

    pub fn start_proof(&mut self) -> Result<(), Stop> {
        for (table, count) in Self::PROOFS {
            self.reserve(table, count)?;
            self.clear(table, count);
        }
        self.stamp.restart();
        Ok(())
    }

    pub fn stamp(&self) -> Stamp {
        self.stamp
    }

    /// Adds a stamp for tables that lie at `bases`, unless they have no place for one. A software
    /// adapter aborts nothing, and would spend a dispatch on it.
    fn stamp_at(&mut self, bases: [u32; TABLES.len()]) {
        if !self.arenas.range(Table::Stamps).is_empty() && !self.dialect().is_software {
            let step = Step { count: 1, size: NONE, ..Step::default() };
            self.commands.push(Command::Dispatch(Box::new(Dispatch {
                kernel: &WRITE_STAMP,
                step,
                bases,
            })));
        }
    }

    /// Makes the last command so far a stamp, as a readback needs.
    pub fn end_pass(&mut self) {
        self.stamp_at(self.arenas.bases());
    }

    /// Adds a command that ends any compute pass before it.
    pub(super) fn interrupt(&mut self, command: Command) {
        if let Some(last) = self.commands.last().and_then(Command::as_dispatch) {
            self.stamp_at(last.bases);
        }
        self.commands.push(command);
    }

    /// The size of the buffers and textures.
    pub fn held_bytes(&self) -> u64 {
        self.stores.iter().map(Store::size).sum::<u64>() + self.uniform_buffer.size()
    }

    /// A table's store, and the range of bytes that has been reserved for it.
    pub fn place_of(&self, table: Table) -> (&Store, std::ops::Range<u64>) {
        (&self.stores[table.info().arena as usize], self.arenas.range(table))
    }

    /// Gives the tables that the host fills their places.
    pub fn place_given(&mut self, tables: &[(Table, usize)]) -> Result<(), Stop> {
        self.arenas.start_batch();
        let mut size = None;
        for &(table, words) in tables {
            let count =
                u32::try_from(words / table.info().layout.words).map_err(|_| Stop::TooLarge)?;
            let grown = self.arenas.reserve(table, count).map_err(|_| Stop::TooLarge)?;
            size = grown.map(|grown| grown.size).or(size);
        }
        if let Some(size) = size {
            self.replace_store(Arena::Model, size);
        }
        Ok(())
    }

    /// Takes effect before the commands of the next submission.
    pub fn write(&self, table: Table, first_word: usize, words: &[u32]) {
        let (store, range) = self.place_of(table);
        store.write(&self.queue, range.start + 4 * first_word as u64, bytemuck::cast_slice(words));
    }

    pub fn reserve(&mut self, table: Table, count: u32) -> Result<(), Stop> {
        if let Some(moved) = self.arenas.reserve(table, count).map_err(|_| Stop::TooLarge)? {
            self.interrupt(Command::Move(moved));
        }
        Ok(())
    }

    pub fn clear(&mut self, table: Table, count: u32) {
        let (arena, offset, size) =
            (table.info().arena, self.arenas.range(table).start, bytes_of(table, count));
        if size > 0 {
            self.interrupt(Command::Clear { arena, offset, size });
        }
    }

    pub fn swap(&mut self, a: Table, b: Table) {
        self.arenas.swap(a, b);
    }

    pub fn dispatch(&mut self, kernel: &'static Kernel, step: Step) {
        let bases = self.arenas.bases();
        self.commands.push(Command::Dispatch(Box::new(Dispatch { kernel, step, bases })));
    }

    /// Drops the work so far. The tables keep their places, unless that work was to move them.
    pub fn drop_work(&mut self) {
        match self.has_moves() {
            true => self.start_over(),
            false => self.commands.clear(),
        }
    }

    fn has_moves(&self) -> bool {
        self.commands.iter().any(|command| matches!(command, Command::Move(_)))
    }

    /// Drops the work so far and every table, but keeps their memory.
    fn start_over(&mut self) {
        self.commands.clear();
        self.arenas.reset(std::array::from_fn(|arena| self.stores[arena].size()));
    }

    /// Drops the work so far, and frees the tables.
    pub fn reset(&mut self) {
        (self.stores, self.bind_groups) = (empty_stores(&self.device, self.dialect()), None);
        self.start_over();
    }

    pub fn new_store(&mut self, arena: Arena, size: u64) -> Store {
        self.allocations += 1;
        Store::new(&self.device, arena, size, self.dialect())
    }

    /// Takes the tables that the host fills from another store. Returns the one that it had.
    pub(super) fn replace_model(&mut self, ModelStore { store, layout }: ModelStore) -> ModelStore {
        self.bind_groups = None;
        let store = std::mem::replace(&mut self.stores[Arena::Model as usize], store);
        ModelStore { store, layout: self.arenas.replace_model(layout) }
    }

    pub(super) fn replace_store(&mut self, arena: Arena, size: u64) -> Store {
        self.bind_groups = None;
        self.retired_bytes += self.stores[arena as usize].size();
        let store = self.new_store(arena, size);
        std::mem::replace(&mut self.stores[arena as usize], store)
    }

    /// The launches for some commands that follow each other. Their uniforms are appended.
    fn launches_of(&self, commands: &[Command], uniforms: &mut Vec<u8>) -> Vec<Placed> {
        let dispatches: Vec<_> = commands.iter().filter_map(Command::as_dispatch).collect();
        let (mut rest, mut launches) = (&dispatches[..], Vec::new());
        while !rest.is_empty() {
            let (launch, served) = next_launch(rest, self.bundling, self.cores);
            let parts = [bytemuck::cast_slice(&launch.steps), bytemuck::cast_slice(&launch.bases)];
            let offsets = parts.map(|bytes: &[u8]| {
                let start = uniforms.len();
                uniforms.extend(bytes);
                uniforms.resize(uniforms.len().next_multiple_of(UNIFORM_ALIGNMENT), 0);
                start as u32
            });
            launches.push((launch, offsets));
            rest = &rest[served..];
        }
        launches
    }

    fn write_uniforms(&mut self, uniforms: Vec<u8>) {
        if uniforms.is_empty() || uniforms == self.written_uniforms {
            return;
        }
        let needed = uniforms.len() as u64 + UNIFORM_SIZES[0];
        if self.uniform_buffer.size() < needed {
            self.uniform_buffer = create_buffer(&self.device, 2 * needed, BufferUsages::UNIFORM);
            (self.bind_groups, self.allocations) = (None, self.allocations + 1);
        }
        self.queue.write_buffer(&self.uniform_buffer, 0, &uniforms);
        self.written_uniforms = uniforms;
    }

    /// Encodes the first `count` commands, or all there are.
    pub fn encode(&mut self, encoder: &mut wgpu::CommandEncoder, count: usize) {
        let mut commands: Vec<_> = self.commands.drain(..count.min(self.commands.len())).collect();
        for command in &mut commands {
            match command {
                Command::Dispatch(dispatch) if dispatch.kernel.name == WRITE_STAMP.name => {
                    dispatch.step.serial = self.stamp.advance();
                }
                _ => {}
            }
        }
        let groups = || commands.chunk_by(|a, b| a.as_dispatch().and(b.as_dispatch()).is_some());
        let mut uniforms = Vec::new();
        let launches: Vec<_> =
            groups().map(|group| self.launches_of(group, &mut uniforms)).collect();
        self.write_uniforms(uniforms);
        let wanted = launches.iter().flatten().map(|(launch, _)| (launch.program, launch.modes));
        self.pipelines.make(&self.device, wanted);
        for (group, launches) in groups().zip(launches) {
            match &group[0] {
                Command::Move(Move { arena, size, copies }) => {
                    let old = self.replace_store(*arena, *size);
                    let new = &self.stores[*arena as usize];
                    copies.iter().for_each(|&copy| old.copy_to(encoder, new, copy));
                }
                &Command::Clear { arena, offset, size } => {
                    self.stores[arena as usize].clear(encoder, offset, size);
                }
                Command::Bind(arena, store) => {
                    let bound = std::mem::replace(&mut self.stores[*arena as usize], store.clone());
                    self.bind_groups.take_if(|_| bound != *store);
                }
                Command::Copy([source, target], range) => source.copy_to(encoder, target, *range),
                Command::Dispatch(_) => self.encode_launches(&launches, encoder),
            }
        }
    }

    fn encode_launches(&mut self, launches: &[Placed], encoder: &mut wgpu::CommandEncoder) {
        let bind = || self.pipelines.bind(&self.device, &self.uniform_buffer, &self.stores);
        let [arenas, arguments] = &*self.bind_groups.get_or_insert_with(bind);
        let timestamp_writes = self.stopwatch.as_ref().map(Stopwatch::around_pass);
        let descriptor = wgpu::ComputePassDescriptor { label: Some("trimtess"), timestamp_writes };
        let mut pass = encoder.begin_compute_pass(&descriptor);
        pass.set_bind_group(0, arenas, &[]);
        for &(Launch { program, threads, modes, .. }, offsets) in launches {
            let groups = threads.div_ceil(self.pipelines.workgroup_size(program));
            let [length, turns, layers] = grid_of(groups, self.cores);
            pass.set_pipeline(self.pipelines.of(&self.device, program, modes));
            pass.set_bind_group(1, arguments, &offsets);
            pass.dispatch_workgroups(length, turns, layers);
        }
        drop(pass);
        if let Some(stopwatch) = &self.stopwatch {
            stopwatch.resolve(encoder);
        }
    }
}
