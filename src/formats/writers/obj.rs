use super::{buffered, check};
use crate::{FlatMesh, PlacedPart};
use std::io::{self, Write};

/// Writes Wavefront OBJ with normals, any texture coordinates, and an object for each placed part.
/// Any edges are lines in two groups of that object, whose names end in `_sharp` and `_smooth`.
pub fn write_obj(output: impl Write, mesh: &FlatMesh) -> io::Result<()> {
    check(mesh)?;
    buffered(output, |output| {
        writeln!(output, "# written by trimtess")?;
        for (&[x, y, z], [nx, ny, nz]) in mesh.positions.iter().zip(&mesh.normals) {
            if mesh.needs_doubles {
                writeln!(output, "v {x} {y} {z}")?;
            } else {
                writeln!(output, "v {} {} {}", x as f32, y as f32, z as f32)?;
            }
            writeln!(output, "vn {nx} {ny} {nz}")?;
        }
        mesh.texture.iter().try_for_each(|[u, v]| writeln!(output, "vt {u} {v}"))?;
        let has_edges = mesh.parts.iter().any(|part| !part.edges.is_empty());
        let mut parts = mesh.parts.iter().filter(|part| !part.triangles.is_empty()).peekable();
        let mut current = None;
        for (index, triangle) in mesh.triangles.iter().enumerate() {
            if let Some(part) = parts.next_if(|part| part.triangles.start == index) {
                current.replace(part).map_or(Ok(()), |last| write_edges(output, last))?;
                writeln!(output, "o {}", object_name(&part.name))?;
                if has_edges {
                    writeln!(output, "g {}", object_name(&part.name))?;
                }
            }
            let [a, b, c] = triangle.map(|corner| u64::from(corner) + 1);
            if mesh.texture.is_empty() {
                writeln!(output, "f {a}//{a} {b}//{b} {c}//{c}")?;
            } else {
                writeln!(output, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}")?;
            }
        }
        current.map_or(Ok(()), |last| write_edges(output, last))
    })
}

fn write_edges(output: &mut impl Write, part: &PlacedPart) -> io::Result<()> {
    for (is_sharp, kind) in [(true, "sharp"), (false, "smooth")] {
        let mut edges = part.edges.iter().filter(|edge| edge.is_sharp == is_sharp).peekable();
        if edges.peek().is_some() {
            writeln!(output, "g {}_{kind}", object_name(&part.name))?;
        }
        for edge in edges {
            write!(output, "l")?;
            edge.vertices.iter().try_for_each(|&at| write!(output, " {}", u64::from(at) + 1))?;
            writeln!(output)?;
        }
    }
    Ok(())
}

/// OBJ has no quoting: a space ends a name, `#` starts a comment and `\` joins lines.
fn object_name(name: &str) -> String {
    let special = |c: char| c.is_whitespace() || c.is_control() || c == '#' || c == '\\';
    if name.is_empty() { "part".into() } else { name.replace(special, "_") }
}
