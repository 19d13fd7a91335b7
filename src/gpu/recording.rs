//! The tables on a device, and the commands on them. Commands are kept as data until they are
//! encoded, all at once, into whichever command encoder will carry them.

use super::arenas::{Arenas, Move, bytes_of};
use super::pipelines::{Pipelines, UNIFORM_SIZES};
use super::source::{ARENAS, grid_of, workgroup_size};
use super::stopwatch::Stopwatch;
use crate::encoding::records::Step;
use crate::encoding::tables::{Arena, Table};
use crate::passes::schedule::Stop;
use crate::passes::{KERNELS, Kernel};
use wgpu::BufferUsages;

const UNIFORM_STRIDE: u64 = UNIFORM_SIZES[0] + UNIFORM_SIZES[1];

/// The passes that every mesh needs, which are compiled up front.
const COMMON_PASSES: [&str; 16] = [
    "scan",
    "tally",
    "patch_bounds",
    "turns",
    "monotone",
    "plan",
    "cuts",
    "split",
    "edge_marks",
    "edge_spacing",
    "edge_points",
    "rings",
    "sweep",
    "flip",
    "dice",
    "stitch",
];

pub(super) enum Command {
    Move(Move),
    Clear { arena: Arena, offset: u64, size: u64 },
    Dispatch { kernel: &'static Kernel, threads: u32, modes: u32, uniforms: u32 },
}

pub(crate) struct Recording {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pipelines: Pipelines,
    pub(super) arenas: Arenas,
    arenas_at_start: Arenas,
    /// Those of a software adapter, or 1.
    cores: u32,
    /// In the order of `ARENAS`.
    buffers: Vec<wgpu::Buffer>,
    uniform_buffer: wgpu::Buffer,
    bind_groups: Option<[wgpu::BindGroup; 2]>,
    pub(super) commands: Vec<Command>,
    uniforms: Vec<u8>,
    /// What `uniform_buffer` holds.
    written_uniforms: Vec<u8>,
    /// The buffers made so far.
    pub allocations: u64,
    /// The size of the replaced arenas, which the device keeps until their commands have run.
    pub(super) retired_bytes: u64,
    /// Times each compute pass while it is set.
    pub(super) stopwatch: Option<Stopwatch>,
}

pub(crate) fn create_buffer(device: &wgpu::Device, size: u64, usage: BufferUsages) -> wgpu::Buffer {
    let usage = usage | BufferUsages::COPY_DST;
    device.create_buffer(&wgpu::BufferDescriptor {
        label: Some("trimtess"),
        size,
        usage,
        mapped_at_creation: false,
    })
}

fn create_arena(device: &wgpu::Device, arena: Arena, size: u64) -> wgpu::Buffer {
    let drawn = match arena {
        Arena::ShownRows => BufferUsages::VERTEX,
        Arena::ShownWords => BufferUsages::INDEX | BufferUsages::INDIRECT,
        _ => BufferUsages::empty(),
    };
    create_buffer(device, size, BufferUsages::STORAGE | BufferUsages::COPY_SRC | drawn)
}

impl Recording {
    pub fn new(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let limits = device.limits();
        // Some backends index the bytes of a buffer with signed 32-bit numbers.
        let limit = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).min(1 << 30);
        let pipelines = Pipelines::new(&device);
        let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get() as u32);
        Self {
            cores: if pipelines.is_software { cores } else { 1 },
            pipelines,
            arenas: Arenas::new(limit),
            arenas_at_start: Arenas::new(limit),
            buffers: ARENAS.iter().map(|&arena| create_arena(&device, arena, 256)).collect(),
            uniform_buffer: create_buffer(&device, 256 * UNIFORM_STRIDE, BufferUsages::UNIFORM),
            bind_groups: None,
            commands: Vec::new(),
            uniforms: Vec::new(),
            written_uniforms: Vec::new(),
            allocations: 0,
            retired_bytes: 0,
            stopwatch: None,
            device,
            queue,
        }
    }

    pub fn compile_common_passes(&mut self, modes: u32) {
        for kernel in KERNELS.iter().filter(|kernel| COMMON_PASSES.contains(&kernel.pass)) {
            self.pipelines.of(&self.device, kernel, modes);
        }
    }

    pub fn is_software(&self) -> bool {
        self.pipelines.is_software
    }

    /// The size of the buffers.
    pub fn held_bytes(&self) -> u64 {
        self.buffers.iter().chain([&self.uniform_buffer]).map(wgpu::Buffer::size).sum()
    }

    /// A table's buffer, and the range of bytes that has been reserved for it.
    pub fn place_of(&self, table: Table) -> (&wgpu::Buffer, std::ops::Range<u64>) {
        (&self.buffers[table.info().arena as usize], self.arenas.range(table))
    }

    /// Gives the tables that the host fills their places. Returns whether any has moved.
    pub fn place_given(&mut self, tables: &[(Table, usize)]) -> Result<bool, Stop> {
        self.arenas_at_start.clone_from(&self.arenas);
        self.arenas.start_batch();
        let (mut size, mut moved) = (None, false);
        for &(table, words) in tables {
            let count =
                u32::try_from(words / table.info().layout.words).map_err(|_| Stop::TooLarge)?;
            let before = self.arenas.range(table).start;
            size = self
                .arenas
                .reserve(table, count)
                .map_err(|_| Stop::TooLarge)?
                .map(|grown| grown.size)
                .or(size);
            moved |= before != self.arenas.range(table).start;
        }
        if let Some(size) = size {
            self.replace_buffer(Arena::Model, size);
        }
        self.arenas_at_start.clone_from(&self.arenas);
        Ok(moved || size.is_some())
    }

    /// Takes effect before the commands of the next submission.
    pub fn write(&self, table: Table, first_word: usize, words: &[u32]) {
        let (buffer, range) = self.place_of(table);
        if !words.is_empty() {
            self.queue.write_buffer(
                buffer,
                range.start + 4 * first_word as u64,
                bytemuck::cast_slice(words),
            );
        }
    }

    pub fn reserve(&mut self, table: Table, count: u32) -> Result<(), Stop> {
        let moved = self.arenas.reserve(table, count).map_err(|_| Stop::TooLarge)?;
        self.commands.extend(moved.map(Command::Move));
        Ok(())
    }

    pub fn clear(&mut self, table: Table, count: u32) {
        let (arena, offset, size) =
            (table.info().arena, self.arenas.range(table).start, bytes_of(table, count));
        self.commands.extend((size > 0).then_some(Command::Clear { arena, offset, size }));
    }

    pub fn swap(&mut self, a: Table, b: Table) {
        self.arenas.swap(a, b);
    }

    pub fn dispatch(&mut self, kernel: &'static Kernel, step: Step) {
        let start = self.uniforms.len();
        self.uniforms.extend(bytemuck::bytes_of(&step));
        self.uniforms.resize(start + UNIFORM_SIZES[0] as usize, 0);
        self.arenas.bases().for_each(|base| self.uniforms.extend(base.to_le_bytes()));
        self.uniforms.resize(start + UNIFORM_STRIDE as usize, 0);
        self.commands.push(Command::Dispatch {
            kernel,
            threads: step.count,
            modes: step.modes,
            uniforms: start as u32,
        });
    }

    /// Drops the commands since `place_given`, and the places that they reserved.
    pub fn abandon(&mut self) {
        self.commands.clear();
        self.uniforms.clear();
        self.arenas.clone_from(&self.arenas_at_start);
    }

    /// Drops the work so far, if it had to move any table, and keeps the room that it came to need.
    /// Recording it again then makes one buffer an arena, and not one for each time that it grew.
    pub fn keep_only_room(&mut self) -> bool {
        let mut moves: Vec<Move> = Vec::new();
        if !self.commands.iter().any(|command| matches!(command, Command::Move(_))) {
            return false;
        }
        for command in self.commands.drain(..) {
            match command {
                Command::Move(kept @ Move { arena: Arena::ShownRows | Arena::ShownWords, .. }) => {
                    moves.push(kept)
                }
                Command::Move(Move { arena, size, .. }) => {
                    moves.retain(|earlier| earlier.arena != arena);
                    moves.push(Move { arena, size, copies: Vec::new() });
                }
                _ => {}
            }
        }
        self.uniforms.clear();
        self.commands.extend(moves.into_iter().map(Command::Move));
        true
    }

    /// Drops the work so far, and frees the tables.
    pub fn reset(&mut self) {
        self.commands.clear();
        self.uniforms.clear();
        self.arenas.reset();
        self.buffers = ARENAS.iter().map(|&arena| create_arena(&self.device, arena, 256)).collect();
        self.bind_groups = None;
    }

    fn replace_buffer(&mut self, arena: Arena, size: u64) -> wgpu::Buffer {
        (self.bind_groups, self.allocations) = (None, self.allocations + 1);
        self.retired_bytes += self.buffers[arena as usize].size();
        std::mem::replace(
            &mut self.buffers[arena as usize],
            create_arena(&self.device, arena, size),
        )
    }

    /// Encodes the first `count` commands, or all there are.
    pub fn encode(&mut self, encoder: &mut wgpu::CommandEncoder, count: usize) {
        if !self.uniforms.is_empty() && self.uniforms != self.written_uniforms {
            if self.uniform_buffer.size() < self.uniforms.len() as u64 {
                self.uniform_buffer = create_buffer(
                    &self.device,
                    2 * self.uniforms.len() as u64,
                    BufferUsages::UNIFORM,
                );
                (self.bind_groups, self.allocations) = (None, self.allocations + 1);
            }
            self.queue.write_buffer(&self.uniform_buffer, 0, &self.uniforms);
            self.written_uniforms.clone_from(&self.uniforms);
        }
        let mut commands = std::mem::take(&mut self.commands);
        let count = count.min(commands.len());
        let is_dispatch = |command: &Command| matches!(command, Command::Dispatch { .. });
        for group in commands[..count].chunk_by(|a, b| is_dispatch(a) && is_dispatch(b)) {
            match &group[0] {
                Command::Move(Move { arena, size, copies }) => {
                    let old = self.replace_buffer(*arena, *size);
                    for &[from, to, size] in copies {
                        encoder.copy_buffer_to_buffer(
                            &old,
                            from,
                            &self.buffers[*arena as usize],
                            to,
                            size,
                        );
                    }
                }
                &Command::Clear { arena, offset, size } => {
                    encoder.clear_buffer(&self.buffers[arena as usize], offset, Some(size));
                }
                Command::Dispatch { .. } => self.encode_dispatches(group, encoder),
            }
        }
        commands.drain(..count);
        if commands.is_empty() {
            self.uniforms.clear();
        }
        self.commands = commands;
    }

    fn encode_dispatches(&mut self, dispatches: &[Command], encoder: &mut wgpu::CommandEncoder) {
        let bind = || self.pipelines.bind(&self.device, &self.uniform_buffer, &self.buffers);
        let [arenas, arguments] = &*self.bind_groups.get_or_insert_with(bind);
        let timestamp_writes = self.stopwatch.as_ref().map(Stopwatch::around_pass);
        let descriptor = wgpu::ComputePassDescriptor { label: Some("trimtess"), timestamp_writes };
        let mut pass = encoder.begin_compute_pass(&descriptor);
        pass.set_bind_group(0, arenas, &[]);
        for command in dispatches {
            if let &Command::Dispatch { kernel, threads, modes, uniforms } = command {
                let groups = threads.div_ceil(workgroup_size(kernel, self.pipelines.is_software));
                let [length, turns, layers] = grid_of(groups, self.cores);
                pass.set_pipeline(self.pipelines.of(&self.device, kernel, modes));
                pass.set_bind_group(1, arguments, &[uniforms, uniforms + UNIFORM_SIZES[0] as u32]);
                pass.dispatch_workgroups(length, turns, layers);
            }
        }
        drop(pass);
        if let Some(stopwatch) = &self.stopwatch {
            stopwatch.resolve(encoder);
        }
    }
}
