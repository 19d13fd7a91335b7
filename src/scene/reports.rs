//! Brings what each frame found back to the host, without anyone waiting for it.

use crate::encoding::constants::{SIZE_COUNT, SIZE_OVERFLOW};
use crate::encoding::tables::Table;
use crate::gpu::{Recording, Stamp, Store, create_buffer};
use crate::passes::schedule::Sizes;
use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

/// What the device made of a frame. The lists are empty if it meshed nothing.
#[derive(Debug, Default)]
pub(super) struct Report {
    pub is_cut_short: bool,
    pub has_overflowed: bool,
    /// By tally.
    pub log: Vec<Sizes>,
    /// By face of the batch.
    pub faults: Vec<u32>,
    pub results: Vec<[u32; 4]>,
}

pub(super) enum Fate {
    Ran(Report),
    /// Its encoder was dropped.
    Dropped,
    Failed(String),
}

type Mapping = Option<Result<(), wgpu::BufferAsyncError>>;

/// wgpu drops the callbacks of an encoder that is dropped, and says nothing else.
struct Signal(Arc<OnceLock<Mapping>>);

impl Drop for Signal {
    fn drop(&mut self) {
        _ = self.0.set(None);
    }
}

struct Pending<T> {
    frame: T,
    contents: [(Table, usize); 6],
    stamp: Stamp,
    buffer: wgpu::Buffer,
    mapping: Arc<OnceLock<Mapping>>,
}

/// The frames in flight, oldest first.
pub(super) struct Reports<T> {
    pending: VecDeque<Pending<T>>,
    spare: Vec<wgpu::Buffer>,
}

impl<T> Default for Reports<T> {
    fn default() -> Self {
        Self { pending: VecDeque::new(), spare: Vec::new() }
    }
}

impl<T> Reports<T> {
    pub fn frames(&self) -> impl Iterator<Item = &T> {
        self.pending.iter().map(|pending| &pending.frame)
    }

    pub fn bytes(&self) -> u64 {
        let pending = self.pending.iter().map(|pending| &pending.buffer);
        pending.chain(&self.spare).map(wgpu::Buffer::size).sum()
    }

    /// Asks for the report of a frame with so many tallies and faces, at the end of its commands.
    pub fn request(
        &mut self,
        recording: &mut Recording,
        encoder: &mut wgpu::CommandEncoder,
        frame: T,
        [tallies, faces]: [usize; 2],
    ) {
        let sizes = SIZE_COUNT as usize;
        let contents = [
            (Table::CutShort, 1),
            (Table::Sizes, sizes * tallies.min(1)),
            (Table::SizeLog, sizes * tallies),
            (Table::FaceFaults, faces),
            (Table::FaceResults, 4 * faces),
            (Table::Stamps, size_of::<Stamp>() / 4),
        ];
        let size: u64 = contents.iter().map(|&(_, words)| 4 * words as u64).sum();
        let buffer = self.spare.pop().filter(|buffer| buffer.size() >= size).unwrap_or_else(|| {
            recording.allocations += 1;
            let size = size.next_power_of_two().max(1 << 14);
            create_buffer(&recording.device, size, wgpu::BufferUsages::MAP_READ)
        });
        let (target, mut offset) = (Store::Buffer(buffer.clone()), 0);
        for (table, words) in contents {
            let (source, range) = recording.place_of(table);
            source.copy_to(encoder, &target, [range.start, offset, 4 * words as u64]);
            offset += 4 * words as u64;
        }
        let mapping = Arc::new(OnceLock::new());
        let signal = Signal(Arc::clone(&mapping));
        encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, ..size, move |result| {
            signal.0.get_or_init(|| Some(result));
            drop(signal);
        });
        let stamp = recording.stamp();
        self.pending.push_back(Pending { frame, contents, stamp, buffer, mapping });
    }

    /// The newest frame if it was dropped, or else the oldest if its fate is known.
    pub fn next(&mut self) -> Option<(T, Fate)> {
        let Pending { frame, contents, stamp, buffer, mapping } =
            match self.pending.back()?.mapping.get() {
                Some(None) => self.pending.pop_back()?,
                _ => self
                    .pending
                    .front()?
                    .mapping
                    .get()
                    .is_some()
                    .then(|| self.pending.pop_front())??,
            };
        let fate = match mapping.get()? {
            None => Fate::Dropped,
            Some(Err(error)) => return Some((frame, Fate::Failed(error.to_string()))),
            Some(Ok(())) => read(&buffer, contents, stamp).map_or_else(Fate::Failed, Fate::Ran),
        };
        self.spare.push(buffer);
        Some((frame, fate))
    }
}

fn read(
    buffer: &wgpu::Buffer,
    contents: [(Table, usize); 6],
    stamp: Stamp,
) -> Result<Report, String> {
    let size: u64 = contents.iter().map(|&(_, words)| 4 * words as u64).sum();
    let view = buffer.get_mapped_range(..size).map_err(|error| error.to_string())?;
    let words = bytemuck::pod_collect_to_vec::<u8, u32>(&view);
    drop(view);
    buffer.unmap();
    let mut rest = &words[..];
    let [cut_short, sizes, log, faults, results, stamps] =
        contents.map(|(_, count)| rest.split_off(..count).unwrap_or_default());
    stamp.check(stamps)?;
    Ok(Report {
        is_cut_short: cut_short != [0],
        has_overflowed: sizes.get(SIZE_OVERFLOW as usize).is_some_and(|&flag| flag != 0),
        log: log.as_chunks().0.to_vec(),
        faults: faults.to_vec(),
        results: results.as_chunks().0.to_vec(),
    })
}
