//! Meshes and materials. A part has one mesh for each way that it is coloured.
//! These share their primitives' data, and each primitive is of one colour in all of them.

use super::buffer::{Buffer, MESHOPT, Topology};
use super::packing::Grid;
use super::primitive::Primitive;
use super::{GlbOptions, refusal, set_list, set_name};
use crate::{Instance, Mesh, Model, Part, PartMesh};
use serde_json::{Value, json};
use std::collections::{BTreeMap, HashMap};
use std::io;
use std::sync::Arc;

const LINES: u32 = 1;

/// The mark and the linear grey of sharp edges, and of smooth ones.
const EDGE_KINDS: [(&str, f64); 2] = [("sharp", 0.0), ("smooth", 0.15)];
/// For faces with no colour, since glTF's own default is bare metal.
const GREY: [f32; 4] = [0.8, 0.8, 0.8, 1.0];

/// The material of each face of a part that has triangles.
type Look = Vec<Option<usize>>;

#[derive(Default)]
pub(super) struct Meshes {
    options: GlbOptions,
    /// What positions are multiplied by.
    scale: f64,
    meshes: Vec<Value>,
    materials: Vec<Value>,
    material_of_colour: HashMap<[u32; 4], usize>,
    material_of_edges: [Option<usize>; 2],
    buffer: Buffer,
}

impl Meshes {
    pub fn new(options: GlbOptions, scale: f64) -> Self {
        Self { options, scale, buffer: Buffer::new(options.compression), ..Self::default() }
    }

    /// The index of each instance's mesh, unless it shows no triangles.
    pub fn add_all(&mut self, model: &Model, mesh: &Mesh) -> io::Result<Vec<Option<usize>>> {
        let mut by_part = vec![Vec::new(); model.parts.len()];
        for (node, instance) in model.instances.iter().enumerate() {
            if let Some(nodes) = instance.part.and_then(|part| by_part.get_mut(part)) {
                nodes.push(node);
            }
        }
        let mut shown = vec![None; model.instances.len()];
        for ((part, triangles), nodes) in model.parts.iter().zip(&mesh.parts).zip(by_part) {
            let (mut looks, mut by_address, mut by_content) =
                (vec![], HashMap::new(), HashMap::new());
            let mut look_of = |instance: &Instance| {
                let address = instance.colours.as_ref().map(Arc::as_ptr);
                *by_address.entry(address).or_insert_with(|| {
                    let look = self.materials_of(instance, part, triangles);
                    *by_content.entry(look).or_insert_with_key(|look| {
                        looks.push(look.clone());
                        looks.len() - 1
                    })
                })
            };
            let of_nodes: Vec<_> =
                nodes.iter().map(|&node| look_of(&model.instances[node])).collect();
            if nodes.is_empty() {
                look_of(&Instance::default());
            }
            let first = self.add(part, triangles, &looks)?;
            for (node, look) in nodes.into_iter().zip(of_nodes) {
                shown[node] = first.map(|first| first + look);
            }
        }
        Ok(shown)
    }

    fn materials_of(&mut self, instance: &Instance, part: &Part, mesh: &PartMesh) -> Look {
        let material = |(face, range): (usize, &crate::FaceRange)| {
            let colour = instance.face_colour(part, face).unwrap_or(GREY);
            (!range.triangles.is_empty()).then(|| self.material(colour))
        };
        mesh.faces.iter().enumerate().map(material).collect()
    }

    /// Adds a mesh for each look, and returns the index of the first, unless there are no triangles.
    fn add(&mut self, part: &Part, mesh: &PartMesh, looks: &[Look]) -> io::Result<Option<usize>> {
        let mut primitives = BTreeMap::<Vec<usize>, Primitive>::new();
        let mut copies = vec![None; mesh.positions.len()];
        let mut edges: Vec<_> = mesh.edges.iter().collect();
        edges.sort_by_key(|edge| edge.face);
        for face in 0..mesh.faces.len() {
            let [start, end] =
                [face, face + 1].map(|face| edges.partition_point(|e| e.face < face));
            if let Some(materials) = looks.iter().map(|look| look[face]).collect() {
                let primitive = primitives.entry(materials).or_default();
                primitive
                    .add_face(mesh, face, &edges[start..end], self.scale, &mut copies)
                    .ok_or_else(|| {
                        refusal(&format!("the mesh of '{}' has a bad index or position", part.name))
                    })?;
            }
        }
        if primitives.is_empty() {
            return Ok(None);
        }
        let grid = self.pack(primitives.values_mut().collect(), mesh.leeway);
        let (mut entries, lines): (Vec<_>, Vec<_>) =
            primitives.values().map(|data| self.primitives(data, grid)).unzip();
        entries.extend(lines.into_iter().flatten());
        for look in 0..looks.len() {
            let mut entry = json!({"primitives": entries});
            for (index, materials) in primitives.keys().enumerate() {
                entry["primitives"][index]["material"] = materials[look].into();
            }
            set_name(&mut entry, &part.name);
            if self.options.face_ids {
                let names = (0..part.face_count()).map(|face| part.face_name(face));
                entry["extras"] = json!({"faces": names.collect::<Vec<_>>()});
            }
            self.meshes.push(entry);
        }
        Ok(Some(self.meshes.len() - looks.len()))
    }

    /// Orders and rounds a part's primitives as the options ask.
    fn pack(&self, mut primitives: Vec<&mut Primitive>, leeway: f64) -> Option<Grid> {
        if self.options.cache_order || self.options.compression {
            primitives.iter_mut().for_each(|data| data.order_for_cache());
        }
        let positions = primitives.iter().flat_map(|data| data.positions.iter().copied());
        let grid = self
            .options
            .compression
            .then(|| Grid::for_positions(positions, leeway * self.scale))??;
        let positions = primitives.iter_mut().flat_map(|data| &mut data.positions);
        positions.for_each(|position| *position = grid.round(*position));
        Some(grid)
    }

    /// Enters everything in the document's `root`, and returns the binary chunk.
    pub fn finish(self, root: &mut Value) -> Vec<u8> {
        if !self.meshes.is_empty() {
            let needed = [MESHOPT, "KHR_mesh_quantization"].map(Value::from);
            let needed = if self.options.compression { needed.into() } else { Vec::new() };
            let features = self.options.face_ids.then(|| "EXT_mesh_features".into());
            set_list(root, "extensionsUsed", features.into_iter().chain(needed.clone()).collect());
            set_list(root, "extensionsRequired", needed);
        }
        set_list(root, "meshes", self.meshes);
        set_list(root, "materials", self.materials);
        self.buffer.finish(root)
    }

    fn material(&mut self, colour: [f32; 4]) -> usize {
        let colour = colour.map(|share| if share > 0.0 { share.min(1.0) } else { 0.0 });
        *self.material_of_colour.entry(colour.map(f32::to_bits)).or_insert_with(|| {
            let [red, green, blue, opacity] = colour.map(f64::from);
            self.materials.push(json!({
                "pbrMetallicRoughness": {
                    "baseColorFactor": [linear(red), linear(green), linear(blue), opacity],
                    "metallicFactor": 0.0,
                    "roughnessFactor": 0.5,
                },
                "alphaMode": if opacity < 1.0 { "BLEND" } else { "OPAQUE" },
                // Open shells are seen from both sides.
                "doubleSided": true,
            }));
            self.materials.len() - 1
        })
    }

    /// The primitive of the triangles, and those of their edges.
    fn primitives(&mut self, data: &Primitive, grid: Option<Grid>) -> (Value, Vec<Value>) {
        let (buffer, count) = (&mut self.buffer, data.positions.len());
        let positions = buffer.positions(&data.positions, grid);
        let normals = buffer.normals(&data.normals);
        let mut entry = json!({
            "attributes": {"POSITION": positions, "NORMAL": normals},
            "indices": buffer.indices(&data.indices, count, Topology::Triangles),
        });
        if !data.texture.is_empty() {
            entry["attributes"]["TEXCOORD_0"] =
                buffer.floats(data.texture.as_flattened(), 2).into();
        }
        if self.options.face_ids {
            entry["attributes"]["_FEATURE_ID_0"] = buffer.floats(&data.face_of_vertex, 1).into();
            let set = json!({"featureCount": data.face_count, "attribute": 0, "label": "face"});
            entry["extensions"] = json!({"EXT_mesh_features": {"featureIds": [set]}});
        }
        let kinds = data.lines.iter().enumerate().filter(|(_, ends)| !ends.is_empty());
        let lines = kinds.map(|(kind, ends)| {
            json!({
                "attributes": {"POSITION": positions},
                "indices": self.buffer.indices(ends, count, Topology::Lines),
                "mode": LINES,
                "material": self.edge_material(kind),
                "extras": {"edges": EDGE_KINDS[kind].0},
            })
        });
        (entry, lines.collect())
    }

    fn edge_material(&mut self, kind: usize) -> usize {
        *self.material_of_edges[kind].get_or_insert_with(|| {
            let (mark, grey) = EDGE_KINDS[kind];
            let colour = json!({"baseColorFactor": [grey, grey, grey, 1.0], "metallicFactor": 0.0});
            self.materials
                .push(json!({"name": format!("{mark} edges"), "pbrMetallicRoughness": colour}));
            self.materials.len() - 1
        })
    }
}

/// The light that an sRGB value stands for.
fn linear(encoded: f64) -> f64 {
    if encoded <= 0.04045 {
        encoded / 12.92
    } else {
        ((encoded + 0.055) / 1.055).powf(2.4).min(1.0)
    }
}
