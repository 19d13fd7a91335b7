//! Binary glTF 2.0: metres, Y up, and the triangles of each part once however often it is placed.

mod buffer;
mod extras;
mod meshes;
mod packing;
mod primitive;
#[cfg(test)]
mod tests;
mod transform;

use crate::{Instance, Mesh, Model};
use extras::Extras;
use glam::{DAffine3, DVec3};
use meshes::Meshes;
use serde_json::{Value, json};
use std::io::{self, Write};

const METRES_PER_UNIT: f64 = 1e-3;

/// What a `.glb` file holds besides the mesh.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct GlbOptions {
    /// Whether each vertex carries the index of its face as `_FEATURE_ID_0`, and each mesh lists its
    /// faces' names in `extras.faces`.
    pub face_ids: bool,
    /// Whether triangles and vertices are put in the order that a GPU draws fastest.
    pub cache_order: bool,
    /// Whether they are ordered so, and compressed by `EXT_meshopt_compression`. Positions are
    /// rounded only within the mesh's [leeway](crate::Options::leeway), so it keeps its tolerance and
    /// stays closed. Normals move by a quarter of a degree at most.
    pub compression: bool,
}

impl GlbOptions {
    /// Sets whether faces can be told apart.
    #[must_use]
    pub fn with_face_ids(mut self, face_ids: bool) -> Self {
        self.face_ids = face_ids;
        self
    }

    /// Sets whether triangles are ordered for the vertex cache.
    #[must_use]
    pub fn with_cache_order(self, cache_order: bool) -> Self {
        Self { cache_order, ..self }
    }

    /// Sets whether the mesh is compressed.
    #[must_use]
    pub fn with_compression(self, compression: bool) -> Self {
        Self { compression, ..self }
    }
}

/// Writes a `.glb` file with the model's assembly tree, instances, names, colours and
/// properties, and with any edges and texture coordinates that the mesh has.
///
/// The model is taken to be in millimetres with Z up.
///
/// # Errors
/// Those of `out`; and [`io::ErrorKind::InvalidInput`], with nothing written, if `mesh` is not the
/// mesh of `model`, a placement flattens its part, or the file would pass the format's 4 GiB.
pub fn write_glb(
    mut out: impl Write,
    model: &Model,
    mesh: &Mesh,
    options: &GlbOptions,
) -> io::Result<()> {
    if model.parts.len() != mesh.parts.len() {
        return Err(refusal("the mesh was made from another model"));
    }
    // Rounding a solid's positions again could make its triangles cross, so a node scales them.
    let unit = if mesh.solid { METRES_PER_UNIT } else { 1.0 };
    let mut meshes = Meshes::new(*options, METRES_PER_UNIT / unit);
    let shown = meshes.add_all(model, mesh)?;
    let origin = |instance: &Instance| {
        let shift = DAffine3::from_translation(mesh.parts.get(instance.part?)?.origin.into());
        Some(shift * DAffine3::from_scale(DVec3::splat(unit)))
    };
    let shown = shown.into_iter().zip(&model.instances).map(|(shown, at)| shown.zip(origin(at)));
    let (nodes, roots) = tree(model, shown)?;

    let generator = concat!("trimtess ", env!("CARGO_PKG_VERSION"));
    let mut root = json!({"asset": {"version": "2.0", "generator": generator}, "scene": 0});
    root["scenes"] = json!([{}]);
    set_list(&mut root["scenes"][0], "nodes", roots);
    set_list(&mut root, "nodes", nodes);
    let binary = meshes.finish(&mut root);
    write_container(&mut out, serde_json::to_vec(&root)?, &binary)
}

/// The nodes, and those of them that are roots. `shown` has each instance's mesh and its place.
fn tree(
    model: &Model,
    shown: impl Iterator<Item = Option<(usize, DAffine3)>>,
) -> io::Result<(Vec<Value>, Vec<Value>)> {
    let (mut nodes, mut roots) = (Vec::new(), Vec::new());
    let mut add = |nodes: &mut Vec<Value>, parent: Option<usize>, node: Value| {
        let index = nodes.len();
        match parent.map(|parent| &mut nodes[parent]["children"]) {
            None => roots.push(index.into()),
            Some(Value::Array(children)) => children.push(index.into()),
            Some(children) => *children = json!([index]),
        }
        nodes.push(node);
        index
    };
    let mut innermost = Vec::with_capacity(model.instances.len());
    let mut extras = Extras::new(model);
    for (instance, shown) in model.instances.iter().zip(shown) {
        let (mut outer, inner) = transform::nodes(instance.placement.0).ok_or_else(|| {
            refusal(&format!("the placement of '{}' flattens it or is not finite", instance.name))
        })?;
        set_name(&mut outer, &instance.name);
        extras.describe(&mut outer, instance);
        let parent = instance.parent.and_then(|parent| innermost.get(parent).copied());
        let mut node = add(&mut nodes, parent, outer);
        if let Some(inner) = inner {
            node = add(&mut nodes, Some(node), inner);
        }
        innermost.push(node);
        if let Some((mesh, origin)) = shown {
            if origin != DAffine3::IDENTITY
                && let Some((shifted, _)) = transform::nodes(origin)
            {
                node = add(&mut nodes, Some(node), shifted);
            }
            nodes[node]["mesh"] = mesh.into();
        }
    }
    Ok((nodes, roots))
}

fn write_container(out: &mut impl Write, mut text: Vec<u8>, binary: &[u8]) -> io::Result<()> {
    text.resize(text.len().next_multiple_of(4), b' ');
    let chunks = [(b"JSON", text.as_slice()), (b"BIN\0", binary)];
    let chunks = chunks.iter().filter(|(_, content)| !content.is_empty());
    let total = 12 + chunks.clone().map(|(_, content)| 8 + content.len() as u64).sum::<u64>();
    let total = u32::try_from(total)
        .map_err(|_| refusal("a .glb file holds at most 4 GiB; raise the tolerance"))?;
    out.write_all(&[*b"glTF", 2_u32.to_le_bytes(), total.to_le_bytes()].concat())?;
    for (kind, content) in chunks {
        out.write_all(&[(content.len() as u32).to_le_bytes(), **kind].concat())?;
        out.write_all(content)?;
    }
    Ok(())
}

/// A vector's coordinates once Z up has become Y up.
fn y_up(vector: DVec3) -> DVec3 {
    DVec3::new(vector.x, vector.z, -vector.y)
}

/// glTF forbids empty lists.
fn set_list(object: &mut Value, key: &str, list: Vec<Value>) {
    if !list.is_empty() {
        object[key] = Value::Array(list);
    }
}

fn set_name(object: &mut Value, name: &str) {
    if !name.is_empty() {
        object["name"] = name.into();
    }
}

fn refusal(cause: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, cause)
}
