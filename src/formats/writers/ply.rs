use super::{buffered, check, invalid, write_floats};
use crate::FlatMesh;
use std::io::{self, Write};

/// Some readers have a fixed buffer for a line of the header.
const MAX_NAME_BYTES: usize = 200;

/// What a `.ply` file holds besides the mesh.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PlyOptions {
    /// Whether each triangle has the properties `face_id` and `part_id`. They count the faces of
    /// all placed parts, and the placed parts, from 0. Comments in the header give their names.
    pub face_ids: bool,
}

impl PlyOptions {
    /// Sets whether faces can be told apart.
    #[must_use]
    pub fn with_face_ids(mut self, face_ids: bool) -> Self {
        self.face_ids = face_ids;
        self
    }
}

/// Writes binary little-endian PLY with `x y z nx ny nz`, any texture coordinates as `s t`, and
/// triangles. Positions are doubles if the mesh [needs them](FlatMesh::needs_doubles).
pub fn write_ply(output: impl Write, mesh: &FlatMesh) -> io::Result<()> {
    write_ply_with(output, mesh, &PlyOptions::default())
}

/// As [`write_ply`], with options.
pub fn write_ply_with(output: impl Write, mesh: &FlatMesh, options: &PlyOptions) -> io::Result<()> {
    check(mesh)?;
    let ids = options.face_ids.then(|| ids_of(mesh)).transpose()?;
    buffered(output, |output| {
        write_header(output, mesh, options)?;
        for (vertex, (position, &normal)) in mesh.positions.iter().zip(&mesh.normals).enumerate() {
            if mesh.needs_doubles {
                output.write_all(position.map(f64::to_le_bytes).as_flattened())?;
            } else {
                write_floats(output, position.map(|value| value as f32))?;
            }
            write_floats(output, normal)?;
            if let Some(texture) = mesh.texture.get(vertex) {
                output.write_all(texture.map(f32::to_le_bytes).as_flattened())?;
            }
        }
        for (index, triangle) in mesh.triangles.iter().enumerate() {
            output.write_all(&[3])?;
            output.write_all(triangle.map(u32::to_le_bytes).as_flattened())?;
            if let Some(ids) = &ids {
                output.write_all(ids[index].map(i32::to_le_bytes).as_flattened())?;
            }
        }
        Ok(())
    })
}

/// Each triangle's face and part.
fn ids_of(mesh: &FlatMesh) -> io::Result<Vec<[i32; 2]>> {
    let numbered = mesh.parts.iter().zip(0..);
    let faces = numbered.flat_map(|(part, id)| part.faces.iter().map(move |face| (face, id)));
    let ids = faces
        .zip(0..i32::MAX)
        .flat_map(|((face, part), id)| face.triangles.clone().map(move |_| [id, part]));
    let ids: Vec<_> = ids.take(mesh.triangles.len() + 1).collect();
    let covers = ids.len() == mesh.triangles.len();
    covers.then_some(ids).ok_or_else(|| invalid("the mesh's faces do not cover its triangles"))
}

fn write_header(output: &mut impl Write, mesh: &FlatMesh, options: &PlyOptions) -> io::Result<()> {
    writeln!(output, "ply\nformat binary_little_endian 1.0\ncomment written by trimtess")?;
    let mut face_ids = 0_u64..;
    for (id, part) in mesh.parts.iter().enumerate().filter(|_| options.face_ids) {
        writeln!(output, "comment part_id {id} {}", comment(&part.name))?;
        for (face, id) in part.faces.iter().zip(&mut face_ids) {
            writeln!(output, "comment face_id {id} {}", comment(&face.name))?;
        }
    }
    writeln!(output, "element vertex {}", mesh.positions.len())?;
    let coordinate = if mesh.needs_doubles { "double" } else { "float" };
    for (kind, prefix) in [(coordinate, ""), ("float", "n")] {
        for axis in ["x", "y", "z"] {
            writeln!(output, "property {kind} {prefix}{axis}")?;
        }
    }
    if !mesh.texture.is_empty() {
        writeln!(output, "property float s\nproperty float t")?;
    }
    writeln!(output, "element face {}", mesh.triangles.len())?;
    writeln!(output, "property list uchar uint vertex_indices")?;
    if options.face_ids {
        writeln!(output, "property int face_id\nproperty int part_id")?;
    }
    writeln!(output, "end_header")
}

/// A header is ASCII, and many readers take the first `end_header` in it for its end.
fn comment(name: &str) -> String {
    let escape = |letter: char| match letter {
        ' '..='~' => letter.to_string(),
        _ => letter.escape_unicode().to_string(),
    };
    let mut text = name.chars().map(escape).collect::<String>().replace("end_header", "end-header");
    text.truncate(MAX_NAME_BYTES);
    text
}
