//! How far a shader's tables may be from its twin's. Integers are equal, unless a float made them.

use crate::encoding::constants::{SLACK, SPAN};
use crate::encoding::layout::{Field, Scalar};
use crate::encoding::tables::Table;
use crate::passes::chords_in;

/// How far a float may be off: over its own size, over the largest of its field's lanes, and
/// besides.
fn float_slack(table: Table) -> [f32; 3] {
    match table {
        // Bounds of zero are rounding noise. In these units, 1 is one cell across the face.
        Table::Tiles => [0.01, 0.002, 0.05],
        Table::Attributes | Table::ShownAttributes => [0.01, 0.01, 0.01],
        Table::StripTriangles | Table::Proposals => [0.002, 0.0, 0.002],
        Table::Estimates | Table::Stretches | Table::Samples => [0.002, 0.0, 0.002],
        // Their windows are only ever halved.
        Table::Pairs | Table::NextPairs | Table::Seeds => [0.0; 3],
        _ => [0.0, 2e-5, 2e-4],
    }
}

/// How far an integer that was rounded from a float may be off.
fn integer_slack(table: Table, field: &str) -> u32 {
    let on_lattice = SLACK as u32;
    match (table, field) {
        (Table::Turns, _) | (Table::EdgePoints, "at") => SPAN as u32 >> 13,
        (Table::Nodes, "reach") => SPAN as u32 >> 16,
        (Table::Nodes, "split_at" | "second_split") | (Table::Cuts, "along" | "at") => on_lattice,
        (Table::Keys, "at")
        | (Table::Samples, "ends")
        | (Table::NextPieces, "start")
        | (Table::NodeBoxes, _)
        | (Table::Ring | Table::SweepPoints, "at")
        | (Table::Tags, "master_at") => on_lattice,
        (Table::FaceFolds | Table::LeafFolds, _) => 4,
        // The bits of a quotient.
        (Table::Depths, _) | (Table::Peaks, "depth") => 8,
        _ => 0,
    }
}

fn agree(table: Table, field: &Field, twin: &[u32], shader: &[u32]) -> bool {
    let mut lanes = twin.iter().zip(shader);
    if field.shape.scalar != Scalar::Float && table != Table::SegmentTolerances {
        return lanes
            .all(|(&a, &b)| (a as i32).abs_diff(b as i32) <= integer_slack(table, field.name));
    }
    let largest = twin.iter().map(|&word| f32::from_bits(word).abs()).fold(0.0, f32::max);
    let [own, shared, besides] = float_slack(table);
    lanes.all(|(&a, &b)| {
        let (first, second) = (f32::from_bits(a), f32::from_bits(b));
        a == b || (first - second).abs() <= own * first.abs() + shared * largest + besides
    })
}

/// A table's words, without what may differ from run to run, and in a form that slack suits.
fn comparable(table: Table, words: &[u32]) -> (Table, Vec<u32>) {
    let mut rows = words.as_chunks::<4>().0.to_vec();
    match table {
        // Lists are in any order until they are sorted. What later kernels make of them is compared.
        Table::MarkPlaces | Table::Visible => {
            let mut places = words.to_vec();
            places.sort_unstable();
            return (table, places);
        }
        Table::Keys => rows.sort_unstable_by_key(|&[group, at, id, _]| (id, group, at)),
        Table::SampleOffsets => {
            let as_sample = |digits: [u32; 4]| [0, 0, 0, chords_in(digits.into()).to_bits()];
            return (Table::Samples, rows.into_iter().flat_map(as_sample).collect());
        }
        _ => return (table, words.to_vec()),
    }
    (table, rows.into_flattened())
}

pub(super) fn first_difference(table: Table, twin: &[u32], shader: &[u32]) -> Option<String> {
    if twin == shader {
        return None;
    }
    let [(_, twin), (table, shader)] = [twin, shader].map(|words| comparable(table, words));
    let info = table.info();
    for (index, (twin, shader)) in
        twin.chunks(info.layout.words).zip(shader.chunks(info.layout.words)).enumerate()
    {
        for field in info.layout.fields {
            let [twin, shader] =
                [twin, shader].map(|words| &words[field.offset..][..field.shape.lanes]);
            if !agree(table, field, twin, shader) {
                let show = |words: &[u32]| match field.shape.scalar {
                    Scalar::Float => format!("{:?}", bytemuck::cast_slice::<u32, f32>(words)),
                    _ => format!("{words:?}"),
                };
                return Some(format!(
                    "{}[{index}]{}{} is {} in the twin, {} in the shader",
                    info.name,
                    if field.name.is_empty() { "" } else { "." },
                    field.name,
                    show(twin),
                    show(shader)
                ));
            }
        }
    }
    None
}

#[test]
fn differences_are_found_and_slack_is_allowed() {
    let floats = |x: f32| [x, 0.0, 0.0, 0.5, 0.0, 0.0, 1.0, 0.5].map(f32::to_bits);
    assert_eq!(first_difference(Table::Vertices, &floats(1.0), &floats(1.000_001)), None);
    assert!(
        first_difference(Table::Vertices, &floats(1.0), &floats(1.01))
            .unwrap()
            .contains("position")
    );
    assert!(first_difference(Table::Vertices, &floats(1.0), &floats(f32::NAN)).is_some());
    assert_eq!(first_difference(Table::Ring, &[5, 5, 1, 2], &[9, 5, 1, 2]), None);
    assert!(
        first_difference(Table::Ring, &[5, 5, 1, 2], &[5, 5, 2, 2]).unwrap().contains("vertex")
    );
}
