//! Meshes, materials and the binary buffer. A part has one mesh for each way that it is coloured.
//! These share their primitives' data, and each primitive is of one colour in all of them.

use super::{refusal, set_list, set_name, y_up};
use crate::{Instance, Mesh, Model, Part, PartMesh};
use glam::{DVec3, Vec3};
use serde_json::{Value, json};
use std::collections::{BTreeMap, HashMap};
use std::io;
use std::sync::Arc;

const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

/// For faces with no colour, since glTF's own default is bare metal.
const GREY: [f32; 4] = [0.8, 0.8, 0.8, 1.0];

/// The material of each face of a part that has triangles.
type Look = Vec<Option<usize>>;

#[derive(Default)]
pub(super) struct Meshes {
    face_ids: bool,
    /// What positions are multiplied by.
    scale: f64,
    meshes: Vec<Value>,
    materials: Vec<Value>,
    material_of_colour: HashMap<[u32; 4], usize>,
    accessors: Vec<Value>,
    views: Vec<Value>,
    binary: Vec<u8>,
}

#[derive(Default)]
struct Primitive {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    face_of_vertex: Vec<f32>,
    face_count: usize,
    indices: Vec<u32>,
}

impl Meshes {
    pub fn new(face_ids: bool, scale: f64) -> Self {
        Self { face_ids, scale, ..Self::default() }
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
        for face in 0..mesh.faces.len() {
            if let Some(materials) = looks.iter().map(|look| look[face]).collect() {
                let primitive = primitives.entry(materials).or_default();
                primitive.add_face(mesh, face, self.scale, &mut copies).ok_or_else(|| {
                    refusal(&format!("the mesh of '{}' has a bad index or position", part.name))
                })?;
            }
        }
        if primitives.is_empty() {
            return Ok(None);
        }
        let entries: Vec<Value> = primitives.values().map(|data| self.primitive(data)).collect();
        for look in 0..looks.len() {
            let mut entry = json!({"primitives": entries});
            for (index, materials) in primitives.keys().enumerate() {
                entry["primitives"][index]["material"] = materials[look].into();
            }
            set_name(&mut entry, &part.name);
            if self.face_ids {
                let names = (0..part.face_count()).map(|face| part.face_name(face));
                entry["extras"] = json!({"faces": names.collect::<Vec<_>>()});
            }
            self.meshes.push(entry);
        }
        Ok(Some(self.meshes.len() - looks.len()))
    }

    /// Enters everything in the document's `root`, and returns the binary chunk.
    pub fn finish(self, root: &mut Value) -> Vec<u8> {
        if !self.meshes.is_empty() {
            root["buffers"] = json!([{"byteLength": self.binary.len()}]);
            if self.face_ids {
                root["extensionsUsed"] = json!(["EXT_mesh_features"]);
            }
        }
        set_list(root, "meshes", self.meshes);
        set_list(root, "materials", self.materials);
        set_list(root, "accessors", self.accessors);
        set_list(root, "bufferViews", self.views);
        self.binary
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

    fn primitive(&mut self, data: &Primitive) -> Value {
        let positions = self.floats(data.positions.iter().flat_map(Vec3::to_array), 3);
        let points = data.positions.iter().copied();
        self.accessors[positions]["min"] =
            json!(points.clone().fold(Vec3::MAX, Vec3::min).to_array());
        self.accessors[positions]["max"] = json!(points.fold(Vec3::MIN, Vec3::max).to_array());
        let normals = self.floats(data.normals.iter().flat_map(Vec3::to_array), 3);
        let mut entry = json!({
            "attributes": {"POSITION": positions, "NORMAL": normals},
            "indices": self.indices(&data.indices, data.positions.len()),
        });
        if self.face_ids {
            let ids = self.floats(data.face_of_vertex.iter().copied(), 1);
            entry["attributes"]["_FEATURE_ID_0"] = ids.into();
            let set = json!({"featureCount": data.face_count, "attribute": 0, "label": "face"});
            entry["extensions"] = json!({"EXT_mesh_features": {"featureIds": [set]}});
        }
        entry
    }

    fn floats(&mut self, values: impl Iterator<Item = f32>, width: usize) -> usize {
        self.accessor(values.map(f32::to_le_bytes), width, FLOAT, ARRAY_BUFFER)
    }

    fn indices(&mut self, indices: &[u32], vertices: usize) -> usize {
        // The largest value of each type is reserved.
        if vertices <= usize::from(u16::MAX) {
            let short = indices.iter().map(|&index| (index as u16).to_le_bytes());
            self.accessor(short, 1, UNSIGNED_SHORT, ELEMENT_ARRAY_BUFFER)
        } else {
            let long = indices.iter().map(|index| index.to_le_bytes());
            self.accessor(long, 1, UNSIGNED_INT, ELEMENT_ARRAY_BUFFER)
        }
    }

    fn accessor<const BYTES: usize>(
        &mut self,
        components: impl Iterator<Item = [u8; BYTES]>,
        width: usize,
        component_type: u32,
        target: u32,
    ) -> usize {
        let offset = self.binary.len();
        components.for_each(|bytes| self.binary.extend_from_slice(&bytes));
        let length = self.binary.len() - offset;
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.accessors.push(json!({
            "bufferView": self.views.len(),
            "componentType": component_type,
            "count": length / BYTES / width,
            "type": if width == 3 { "VEC3" } else { "SCALAR" },
        }));
        let view =
            json!({"buffer": 0, "byteOffset": offset, "byteLength": length, "target": target});
        self.views.push(view);
        self.accessors.len() - 1
    }
}

impl Primitive {
    /// `copies` holds, for each vertex of `mesh`, the last face that took it and its index there.
    fn add_face(
        &mut self,
        mesh: &PartMesh,
        face: usize,
        scale: f64,
        copies: &mut [Option<(usize, u32)>],
    ) -> Option<()> {
        let turned = |vector: &[f32; 3]| y_up(Vec3::from(*vector).as_dvec3());
        self.face_count += 1;
        for &vertex in mesh.triangles.get(mesh.faces.get(face)?.triangles.clone())?.as_flattened() {
            let vertex = vertex as usize;
            let copy = copies.get_mut(vertex)?;
            if copy.is_none_or(|(owner, _)| owner != face) {
                *copy = Some((face, u32::try_from(self.positions.len()).ok()?));
                let position = (turned(mesh.positions.get(vertex)?) * scale).as_vec3();
                self.positions.push(position.is_finite().then_some(position)?);
                self.normals
                    .push(turned(mesh.normals.get(vertex)?).normalize_or(DVec3::Y).as_vec3());
                self.face_of_vertex.push(face as f32);
            }
            self.indices.push((*copy)?.1);
        }
        Some(())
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
