//! Flat mesh formats, and IGES for models. Each writer buffers its output.

mod iges;
mod obj;
mod ply;
mod stl;

pub use iges::write_iges;
pub use obj::write_obj;
pub use ply::{PlyOptions, write_ply, write_ply_with};
pub use stl::write_stl;

use std::io::{self, BufWriter, Write};

const BUFFER_BYTES: usize = 1 << 18;

fn buffered<W: Write>(
    output: W,
    write: impl FnOnce(&mut BufWriter<W>) -> io::Result<()>,
) -> io::Result<()> {
    let mut output = BufWriter::with_capacity(BUFFER_BYTES, output);
    write(&mut output)?;
    output.flush()
}

fn write_floats(output: &mut impl Write, vector: [f32; 3]) -> io::Result<()> {
    output.write_all(vector.map(f32::to_le_bytes).as_flattened())
}

fn invalid(cause: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, cause)
}

/// A [`FlatMesh`](crate::FlatMesh) has public fields, so its indices cannot be taken on trust.
fn check(mesh: &crate::FlatMesh) -> io::Result<()> {
    let count = mesh.positions.len();
    let on_edges = mesh.parts.iter().flat_map(|part| &part.edges).flat_map(|edge| &edge.vertices);
    let sound = mesh.normals.len() == count
        && [0, count].contains(&mesh.texture.len())
        && mesh.triangles.as_flattened().iter().chain(on_edges).all(|&at| (at as usize) < count);
    let cause = "a vertex of the mesh lacks a position, a normal or texture coordinates";
    sound.then_some(()).ok_or_else(|| invalid(cause))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{FlatMesh, PlacedPart};

    fn triangle(needs_doubles: bool) -> FlatMesh {
        FlatMesh {
            positions: vec![[0.0, 0.0, 0.5], [2.0, 0.0, 0.5], [0.0, 1000000.001, 0.5]],
            normals: vec![[0.0, 0.0, 1.0]; 3],
            triangles: vec![[0, 1, 2]],
            parts: vec![PlacedPart {
                name: "lid\nf 1 1 1 #\\".into(),
                triangles: 0..1,
                ..PlacedPart::default()
            }],
            needs_doubles,
            ..FlatMesh::default()
        }
    }

    fn written(write: impl Fn(&mut Vec<u8>) -> io::Result<()>) -> Vec<u8> {
        let mut bytes = Vec::new();
        write(&mut bytes).unwrap();
        bytes
    }

    #[test]
    fn ply_has_doubles_only_where_they_are_needed() {
        let face = [3, 0, 0, 0, 0, 1, 0, 0, 0, 2, 0, 0, 0];
        for (doubles, kind, y) in [
            (false, "float", &1e6_f32.to_le_bytes()[..]),
            (true, "double", &1000000.001_f64.to_le_bytes()[..]),
        ] {
            let bytes = written(|bytes| write_ply(bytes, &triangle(doubles)));
            let vertex = 3 * y.len() + 12;
            let (header, body) = bytes.split_at(bytes.len() - 3 * vertex - face.len());
            let header = str::from_utf8(header).unwrap();
            assert!(header.ends_with("end_header\n") && header.contains(&format!("{kind} y\n")));
            assert!(body[2 * vertex + y.len()..].starts_with(y) && body.ends_with(&face));
        }
    }

    #[test]
    fn stl_has_fifty_bytes_a_triangle() {
        let bytes = written(|bytes| write_stl(bytes, &triangle(false)));
        assert_eq!((bytes.len(), &bytes[80..84]), (134, &[1, 0, 0, 0][..]));
        let numbers: Vec<f32> =
            bytes[84..].as_chunks().0.iter().map(|&b| f32::from_le_bytes(b)).collect();
        assert_eq!(numbers, [0.0, 0.0, 1.0, 0.0, 0.0, 0.5, 2.0, 0.0, 0.5, 0.0, 1e6, 0.5]);
    }

    #[test]
    fn obj_counts_from_one_and_keeps_names_on_their_line() {
        let text = String::from_utf8(written(|bytes| write_obj(bytes, &triangle(true)))).unwrap();
        assert!(text.contains("\nv 0 1000000.001 0.5\nvn 0 0 1\n"), "{text}");
        assert!(text.ends_with("\no lid_f_1_1_1___\nf 1//1 2//2 3//3\n"), "{text}");
    }

    #[test]
    fn a_full_disk_and_a_missing_vertex_are_errors() {
        assert!(write_ply(&mut [0; 100][..], &triangle(false)).is_err());
        let broken = FlatMesh { triangles: vec![[0, 1, 3]], ..triangle(false) };
        assert!(write_stl(Vec::new(), &broken).is_err());
    }
}
