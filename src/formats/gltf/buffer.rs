//! The binary chunk, with a view and an accessor for each list in it.

use super::packing::{self, Grid};
use super::set_list;
use glam::Vec3;
use serde_json::{Value, json};

pub(super) const MESHOPT: &str = "EXT_meshopt_compression";

const SHORT: u32 = 5122;
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

#[derive(Default)]
pub(super) struct Buffer {
    accessors: Vec<Value>,
    views: Vec<Value>,
    binary: Vec<u8>,
    /// If lists are compressed: the size of the buffer that a reader unpacks them into.
    unpacked_bytes: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) enum Topology {
    Triangles,
    Lines,
}

impl Buffer {
    pub fn new(is_compressed: bool) -> Self {
        Self { unpacked_bytes: is_compressed.then_some(0), ..Self::default() }
    }

    /// Enters everything in the document's `root`, and returns the binary chunk.
    pub fn finish(self, root: &mut Value) -> Vec<u8> {
        if !self.binary.is_empty() {
            let unpacked =
                |bytes| json!({"byteLength": bytes, "extensions": {MESHOPT: {"fallback": true}}});
            let own = json!({"byteLength": self.binary.len()});
            root["buffers"] = [own].into_iter().chain(self.unpacked_bytes.map(unpacked)).collect();
        }
        set_list(root, "accessors", self.accessors);
        set_list(root, "bufferViews", self.views);
        self.binary
    }

    /// If there is a `grid`, they lie on it.
    pub fn positions(&mut self, positions: &[Vec3], grid: Option<Grid>) -> usize {
        let values: &[f32] = bytemuck::cast_slice(positions);
        let accessor = match grid {
            Some(grid) => {
                let words = values.iter().flat_map(|&value| grid.word(value).to_le_bytes());
                let view = self.attribute(words.collect(), 12, "EXPONENTIAL");
                self.accessor(view, FLOAT, positions.len(), 3)
            }
            None => self.floats(values, 3),
        };
        let pick = |pick: fn(_, _) -> Vec3| positions.iter().copied().reduce(pick);
        self.accessors[accessor]["min"] = json!(pick(Vec3::min).map(|at| at.to_array()));
        self.accessors[accessor]["max"] = json!(pick(Vec3::max).map(|at| at.to_array()));
        accessor
    }

    pub fn normals(&mut self, normals: &[Vec3]) -> usize {
        if self.unpacked_bytes.is_none() {
            return self.floats(bytemuck::cast_slice(normals), 3);
        }
        let view = self.attribute(packing::octahedral(normals), 8, "OCTAHEDRAL");
        let accessor = self.accessor(view, SHORT, normals.len(), 3);
        self.accessors[accessor]["normalized"] = true.into();
        accessor
    }

    pub fn floats(&mut self, values: &[f32], width: usize) -> usize {
        let bytes = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        let view = self.attribute(bytes, 4 * width, "NONE");
        self.accessor(view, FLOAT, values.len() / width, width)
    }

    pub fn indices(&mut self, indices: &[u32], vertices: usize, topology: Topology) -> usize {
        // The largest value of each type is reserved.
        let (kind, size) =
            if vertices <= usize::from(u16::MAX) { (UNSIGNED_SHORT, 2) } else { (UNSIGNED_INT, 4) };
        let mut view = if self.unpacked_bytes.is_some() {
            let (stream, mode) = match topology {
                Topology::Triangles => (packing::triangle_stream(indices, vertices), "TRIANGLES"),
                Topology::Lines => (packing::line_stream(indices, vertices), "INDICES"),
            };
            self.compressed_view(&stream, indices.len(), size, mode)
        } else {
            let bytes = indices.iter().flat_map(|index| index.to_le_bytes().into_iter().take(size));
            self.view(&bytes.collect::<Vec<_>>())
        };
        view["target"] = ELEMENT_ARRAY_BUFFER.into();
        self.accessor(view, kind, indices.len(), 1)
    }

    fn attribute(&mut self, bytes: Vec<u8>, stride: usize, filter: &str) -> Value {
        let mut view;
        if self.unpacked_bytes.is_some() {
            let stream = packing::attribute_stream(&bytes, stride);
            view = self.compressed_view(&stream, bytes.len() / stride, stride, "ATTRIBUTES");
            view["byteStride"] = stride.into();
            view["extensions"][MESHOPT]["filter"] = filter.into();
        } else {
            view = self.view(&bytes);
        }
        view["target"] = ARRAY_BUFFER.into();
        view
    }

    fn view(&mut self, bytes: &[u8]) -> Value {
        let offset = self.binary.len();
        self.binary.extend_from_slice(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        json!({"buffer": 0, "byteOffset": offset, "byteLength": bytes.len()})
    }

    fn compressed_view(&mut self, stream: &[u8], count: usize, stride: usize, mode: &str) -> Value {
        let mut source = self.view(stream);
        (source["count"], source["byteStride"]) = (count.into(), stride.into());
        source["mode"] = mode.into();
        let (offset, length) = (self.unpacked_bytes.unwrap_or(0), count * stride);
        self.unpacked_bytes = Some((offset + length).next_multiple_of(4));
        json!({"buffer": 1, "byteOffset": offset, "byteLength": length, "extensions": {MESHOPT: source}})
    }

    fn accessor(&mut self, view: Value, kind: u32, count: usize, width: usize) -> usize {
        let shape = ["SCALAR", "VEC2", "VEC3"][width - 1];
        self.accessors.push(json!({
            "bufferView": self.views.len(),
            "componentType": kind,
            "count": count,
            "type": shape,
        }));
        self.views.push(view);
        self.accessors.len() - 1
    }
}
