//! Times a compute pass by the device's own clock.

use super::create_buffer;
use std::time::Duration;
use wgpu::BufferUsages;

/// The timestamps at the start and the end of a pass.
const QUERIES: u32 = 2;

#[derive(Clone)]
pub(super) struct Stopwatch {
    queries: wgpu::QuerySet,
    pub resolved: wgpu::Buffer,
    nanoseconds_per_tick: f64,
}

impl Stopwatch {
    /// `None` unless the device was opened with timestamp queries.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Option<Self> {
        let size = u64::from(QUERIES * wgpu::QUERY_SIZE);
        device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| Self {
            queries: device.create_query_set(&wgpu::QuerySetDescriptor {
                label: Some("trimtess"),
                ty: wgpu::QueryType::Timestamp,
                count: QUERIES,
            }),
            resolved: create_buffer(
                device,
                size,
                BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC,
            ),
            nanoseconds_per_tick: queue.get_timestamp_period().into(),
        })
    }

    pub fn around_pass(&self) -> wgpu::ComputePassTimestampWrites<'_> {
        wgpu::ComputePassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(0),
            end_of_pass_write_index: Some(1),
        }
    }

    /// Copies the last pass's timestamps into `resolved`.
    pub fn resolve(&self, encoder: &mut wgpu::CommandEncoder) {
        encoder.resolve_query_set(&self.queries, 0..QUERIES, &self.resolved, 0);
    }

    /// The time between the timestamps, from the words of `resolved`.
    pub fn elapsed(&self, words: &[u32]) -> Duration {
        let [start, end]: [u64; 2] =
            bytemuck::try_pod_read_unaligned(bytemuck::cast_slice(words)).unwrap_or_default();
        Duration::from_nanos((end.saturating_sub(start) as f64 * self.nanoseconds_per_tick) as u64)
    }
}
