//! The binary chunk, with a view and an accessor for each list in it.

use super::set_list;
use serde_json::{Value, json};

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
}

impl Buffer {
    /// Enters everything in the document's `root`, and returns the binary chunk.
    pub fn finish(self, root: &mut Value) -> Vec<u8> {
        if !self.binary.is_empty() {
            root["buffers"] = json!([{"byteLength": self.binary.len()}]);
        }
        set_list(root, "accessors", self.accessors);
        set_list(root, "bufferViews", self.views);
        self.binary
    }

    pub fn positions(&mut self, positions: &[glam::Vec3]) -> usize {
        let accessor = self.floats(bytemuck::cast_slice(positions), 3);
        let pick = |pick: fn(_, _) -> glam::Vec3| positions.iter().copied().reduce(pick);
        self.accessors[accessor]["min"] = json!(pick(glam::Vec3::min).map(|at| at.to_array()));
        self.accessors[accessor]["max"] = json!(pick(glam::Vec3::max).map(|at| at.to_array()));
        accessor
    }

    pub fn floats(&mut self, values: &[f32], width: usize) -> usize {
        let view = self.view(values.iter().flat_map(|value| value.to_le_bytes()), ARRAY_BUFFER);
        self.accessor(view, FLOAT, values.len() / width, width)
    }

    pub fn indices(&mut self, indices: &[u32], vertices: usize) -> usize {
        // The largest value of each type is reserved.
        let (kind, size) =
            if vertices <= usize::from(u16::MAX) { (UNSIGNED_SHORT, 2) } else { (UNSIGNED_INT, 4) };
        let bytes = indices.iter().flat_map(|index| index.to_le_bytes().into_iter().take(size));
        let view = self.view(bytes, ELEMENT_ARRAY_BUFFER);
        self.accessor(view, kind, indices.len(), 1)
    }

    fn view(&mut self, bytes: impl IntoIterator<Item = u8>, target: u32) -> Value {
        let offset = self.binary.len();
        self.binary.extend(bytes);
        let length = self.binary.len() - offset;
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        json!({"buffer": 0, "byteOffset": offset, "byteLength": length, "target": target})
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
