//! The formats, read back.

use super::{ball_and_pins, can, part, shifted, verified};
use glam::Vec3;
use optimesh::{indexcodec, vertexcodec};
use serde_json::Value;
use std::collections::HashSet;
use std::io::Read;
use trimtess::formats::{self, GlbOptions, PlyOptions};
use trimtess::{Instance, Mesh, Model, Options, TextureScale};

const HOSTILE: &str = "a\"/><x>&\n\u{1}end_header\né";

/// A can with a red lid and a hostile name, twice.
fn cans() -> (Model, Mesh) {
    let mut faces = can(3.0, 4.0);
    faces[2] = faces[2].clone().coloured([1.0, 0.0, 0.0, 0.5]).named(HOSTILE);
    let mut model = Model::from(part(HOSTILE, faces));
    model.add_instance(Instance::new("second", None, shifted(10.0), Some(0))).unwrap();
    let mesh = verified(&model, &Options::default().with_leeway(true));
    (model, mesh)
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    bytes
}

fn after<'a>(bytes: &'a [u8], mark: &[u8]) -> &'a [u8] {
    &bytes[bytes.windows(mark.len()).position(|window| window == mark).unwrap() + mark.len()..]
}

#[test]
fn three_mf_has_one_welded_mesh_for_all_instances_and_names_as_text() {
    let (model, mesh) = cans();
    let archive = written(|bytes| formats::write_3mf(bytes, &model, &mesh));
    let mut text = String::new();
    let packed = after(&archive, b"3D/3dmodel.model");
    flate2::read::DeflateDecoder::new(packed).read_to_string(&mut text).unwrap();
    let triangles = mesh.parts[0].triangles.len();
    for (words, count) in [
        (r#"unit="millimeter""#, 1),
        ("<mesh>", 1),
        ("<triangle ", triangles),
        ("<vertex ", 2 + triangles / 2),
        (r##"displaycolor="#FF000080""##, 1),
        (r#"p1="1""#, mesh.parts[0].faces[2].triangles.len()),
        ("name=\"a&#34;/&#62;&#60;x&#62;&#38;&#10;\u{fffd}end_header&#10;é\"", 1),
        (r#"name="second""#, 1),
        ("<item ", 2),
        (r#"transform="1 0 0 0 1 0 0 0 1 10 0 0""#, 1),
    ] {
        assert_eq!(text.matches(words).count(), count, "{words}");
    }
    assert!(formats::write_3mf(Vec::new(), &ball_and_pins(), &mesh).is_err());
}

#[test]
fn ply_numbers_the_faces_of_all_placed_parts() {
    let (model, mesh) = cans();
    let (flat, options) =
        (mesh.flatten(&model).unwrap(), PlyOptions::default().with_face_ids(true));
    let bytes = written(|bytes| formats::write_ply_with(bytes, &flat, &options));
    let body = after(&bytes, b"end_header\n");
    let header = str::from_utf8(&bytes[..bytes.len() - body.len()]).unwrap();
    assert!(header.is_ascii() && header.contains("\ncomment face_id 4 base\n"), "{header}");
    let ids = body[24 * flat.positions.len()..].chunks(21).map(|face| [face[13], face[17]]);
    let due = (0..6).flat_map(|id| {
        mesh.parts[0].faces[id % 3].triangles.clone().map(move |_| [id as u8, id as u8 / 3])
    });
    assert!(ids.eq(due));
}

#[test]
fn obj_has_edges_on_each_instances_own_vertices() {
    let (model, mut mesh) = cans();
    mesh.add_edges(&model).unwrap();
    mesh.add_texture(&model, TextureScale::Length).unwrap();
    let flat = mesh.flatten(&model).unwrap();
    let text = String::from_utf8(written(|bytes| formats::write_obj(bytes, &flat))).unwrap();
    assert_eq!(
        (text.matches("\nvt ").count(), text.matches("_sharp\nl ").count()),
        (flat.positions.len(), 2)
    );
    for (object, centre) in text.split("\no ").skip(1).zip([0.0, 10.0]) {
        let lines = object.lines().filter_map(|line| line.strip_prefix("l "));
        for index in lines.flat_map(|line| line.split(' ')) {
            let [x, y, _] = flat.positions[index.parse::<usize>().unwrap() - 1];
            assert!(((x - centre).hypot(y) - 3.0).abs() < 1e-5);
        }
    }
}

/// The file's size, and the corners of the first mesh's triangles and the ends of its lines.
fn read_glb(model: &Model, mesh: &Mesh, options: GlbOptions) -> (usize, [Vec<Vec3>; 2]) {
    let bytes = written(|bytes| formats::write_glb(bytes, model, mesh, &options));
    let (text, binary) =
        bytes[20..].split_at(u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize);
    let json: Value = serde_json::from_slice(text).unwrap();
    let number = |value: &Value| value.as_u64().unwrap() as usize;
    let words = |accessor: &Value, width: usize| -> Vec<u32> {
        let accessor = &json["accessors"][number(accessor)];
        let (view, count) =
            (&json["bufferViews"][number(&accessor["bufferView"])], number(&accessor["count"]));
        let source = view["extensions"].get("EXT_meshopt_compression").unwrap_or(view);
        let mut data =
            binary[8 + number(&source["byteOffset"])..][..number(&source["byteLength"])].to_vec();
        let mut indices = vec![0_u32; count];
        match source["mode"].as_str() {
            Some("TRIANGLES") => {
                return indexcodec::decode_index_buffer(&mut indices, &data)
                    .map(|()| indices)
                    .unwrap();
            }
            Some("INDICES") => {
                return indexcodec::decode_index_sequence(&mut indices, &data)
                    .map(|()| indices)
                    .unwrap();
            }
            Some(_) => {
                let stream = std::mem::replace(&mut data, vec![0; 12 * count]);
                vertexcodec::decode_vertex_buffer(&mut data, count, 12, &stream).unwrap();
            }
            None => {}
        }
        let words = data
            .chunks(width)
            .map(|word| word.iter().rev().fold(0, |sum, &byte| sum << 8 | u32::from(byte)));
        let unfiltered = |word: u32| {
            (((word as i32) << 8 >> 8) as f32 * 2_f32.powi(word as i32 >> 24)).to_bits()
        };
        words
            .map(|word| if source["filter"] == "EXPONENTIAL" { unfiltered(word) } else { word })
            .collect()
    };
    let mut corners = [Vec::new(), Vec::new()];
    for primitive in json["meshes"][0]["primitives"].as_array().unwrap() {
        let points: Vec<Vec3> =
            bytemuck::pod_collect_to_vec(&words(&primitive["attributes"]["POSITION"], 4));
        let list = &mut corners[usize::from(primitive["mode"] == 1)];
        list.extend(words(&primitive["indices"], 2).iter().map(|&index| points[index as usize]));
    }
    (bytes.len(), corners)
}

#[test]
fn compressed_gltf_stays_closed_and_within_its_leeway() {
    let (model, mut mesh) = cans();
    mesh.add_edges(&model).unwrap();
    let (_, plain) = read_glb(&model, &mesh, GlbOptions::default());
    let (_, packed) = read_glb(&model, &mesh, GlbOptions::default().with_compression(true));
    assert!(!plain[1].is_empty() && plain[0].len() == packed[0].len());
    for (before, after) in plain[1].iter().zip(&packed[1]) {
        assert!(f64::from(before.distance(*after)) <= mesh.parts[0].leeway / 1000.0);
    }
    let bits = |point: Vec3| (point + 0.0).to_array().map(f32::to_bits);
    let sides =
        packed[0].chunks(3).flat_map(|all| [0, 1, 2].map(|k| [all[k], all[(k + 1) % 3]].map(bits)));
    let sides: HashSet<_> = sides.collect();
    assert!(
        sides.len() == packed[0].len()
            && sides.iter().all(|&[from, to]| sides.contains(&[to, from]))
    );
    assert!(plain[1] != packed[1]);

    mesh.parts[0].leeway = 0.0;
    assert_eq!(
        read_glb(&model, &mesh, GlbOptions::default().with_compression(true)).1[1],
        plain[1]
    );
}

#[test]
fn compression_makes_a_fine_mesh_much_smaller() {
    let model = ball_and_pins();
    let mesh = verified(&model, &Options::default().with_leeway(true));
    let size = |compression| {
        read_glb(&model, &mesh, GlbOptions::default().with_compression(compression)).0
    };
    assert!(2 * size(true) < size(false));
}
