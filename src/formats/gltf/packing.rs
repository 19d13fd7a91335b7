//! Smaller glTF: the order of the vertex cache, and the streams of `EXT_meshopt_compression`.

use super::primitive::Primitive;
use glam::Vec3;
use optimesh::{indexcodec, vcacheoptimizer, vertexcodec, vertexfilter};
use std::collections::HashSet;

/// A normal is then off by a quarter of a degree at most.
const NORMAL_BITS: u32 = 10;
/// The largest mantissa of the exponential filter.
const MAX_STEPS: f32 = ((1 << 23) - 1) as f32;
/// The lowest exponent that the extension allows.
const MIN_EXPONENT: i32 = -100;
/// A part is at least this many steps wide, however coarse its tolerance.
const LEAST_STEPS: f32 = 4096.0;
/// The extension knows only the first version of the vertex codec.
const CODEC_VERSION: i32 = 0;
const CODEC_EFFORT: i32 = 2;

fn reorder<T: Copy>(column: &mut Vec<T>, order: &[u32]) {
    *column = order.iter().filter_map(|&old| column.get(old as usize).copied()).collect();
}

impl Primitive {
    /// Orders the triangles so that they reuse recent vertices, and the vertices by first use.
    pub fn order_for_cache(&mut self) {
        let given = self.indices.clone();
        vcacheoptimizer::optimize_vertex_cache(&mut self.indices, &given, self.positions.len());
        let (mut numbers, mut order) = (vec![None; self.positions.len()], Vec::new());
        for index in self.indices.iter_mut().chain(self.lines.iter_mut().flatten()) {
            *index = *numbers[*index as usize].get_or_insert_with(|| {
                order.push(*index);
                order.len() as u32 - 1
            });
        }
        reorder(&mut self.positions, &order);
        reorder(&mut self.normals, &order);
        reorder(&mut self.texture, &order);
        reorder(&mut self.face_of_vertex, &order);
    }
}

/// Whole multiples of a power of two. All of a part is rounded to one grid, so it stays closed.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    exponent: i32,
}

impl Grid {
    /// The coarsest that moves no position by more than `leeway`, and keeps distinct ones distinct.
    pub fn for_positions(all: impl Iterator<Item = Vec3> + Clone, leeway: f64) -> Option<Self> {
        let (low, high) = (all.clone().reduce(Vec3::min)?, all.clone().reduce(Vec3::max)?);
        let reach = low.abs().max(high.abs()).max_element();
        // Converting to metres has rounded them once already.
        let leeway = leeway as f32 - reach * f32::EPSILON;
        let step = (2.0 * leeway / 3_f32.sqrt()).min(low.distance(high) / LEAST_STEPS);
        let distinct = |map: &dyn Fn(Vec3) -> Vec3| {
            let bits = |at: Vec3| (map(at) + 0.0).to_array().map(f32::to_bits);
            all.clone().map(bits).collect::<HashSet<_>>().len()
        };
        let coarsest = (step > 0.0).then(|| step.log2().floor() as i32)?;
        let count = distinct(&|at| at);
        let grids = (MIN_EXPONENT..=coarsest).rev().map(|exponent| Self { exponent });
        let mut grids = grids.take_while(|grid| reach / grid.step() < MAX_STEPS);
        grids.find(|grid| distinct(&|at| grid.round(at)) == count)
    }

    fn step(self) -> f32 {
        2_f32.powi(self.exponent)
    }

    pub fn round(self, position: Vec3) -> Vec3 {
        (position / self.step()).round() * self.step()
    }

    /// A coordinate on the grid, as the exponential filter takes it.
    pub fn word(self, coordinate: f32) -> i32 {
        self.exponent << 24 | (coordinate / self.step()) as i32 & 0xff_ffff
    }
}

/// As the octahedral filter takes them: four 16-bit numbers each.
pub(super) fn octahedral(normals: &[Vec3]) -> Vec<u8> {
    let padded: Vec<f32> =
        normals.iter().flat_map(|normal| normal.extend(0.0).to_array()).collect();
    let mut words = vec![0; padded.len()];
    vertexfilter::encode_filter_oct16(&mut words, NORMAL_BITS, &padded);
    words.into_iter().flat_map(i16::to_le_bytes).collect()
}

fn stream(room: usize, encode: impl FnOnce(&mut [u8]) -> usize) -> Vec<u8> {
    let mut bytes = vec![0; room];
    let length = encode(&mut bytes);
    bytes.truncate(length);
    bytes
}

pub(super) fn attribute_stream(bytes: &[u8], stride: usize) -> Vec<u8> {
    let count = bytes.len() / stride;
    stream(vertexcodec::encode_vertex_buffer_bound(count, stride), |room| {
        vertexcodec::encode_vertex_buffer_level(
            room,
            bytes,
            count,
            stride,
            CODEC_EFFORT,
            CODEC_VERSION,
        )
    })
}

pub(super) fn triangle_stream(indices: &[u32], vertices: usize) -> Vec<u8> {
    let room = indexcodec::encode_index_buffer_bound(indices.len(), vertices);
    stream(room, |room| indexcodec::encode_index_buffer(room, indices))
}

pub(super) fn line_stream(indices: &[u32], vertices: usize) -> Vec<u8> {
    let room = indexcodec::encode_index_sequence_bound(indices.len(), vertices);
    stream(room, |room| indexcodec::encode_index_sequence(room, indices))
}
