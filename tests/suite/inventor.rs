//! The reader of Open Inventor scenes.

use crate::measures::Measures;
use std::f64::consts::PI;
use trimtess::formats::{Document, ReadError, ReadOptions, read};

const POINTS: &str = "Coordinate3 { point [ 0 0 0, 2 0 0, 0 1 0, 2 1 0 ] }";
const NET: &str =
    "numUControlPoints 2 numVControlPoints 2 uKnotVector [0,0,1,1] vKnotVector [ 0, 0, 1, 1, ]";

/// `PANEL` stands for a rectangle of 2 by 1.
fn parse(scene: &str) -> Result<Document, ReadError> {
    let scene = scene.replace("PANEL", &format!("{POINTS} NurbsSurface {{ {NET} }}"));
    parse_bytes(format!("#Inventor V2.1 ascii\n{scene}").as_bytes())
}

fn parse_bytes(bytes: &[u8]) -> Result<Document, ReadError> {
    crate::seeds::keep("inventor", bytes);
    read(bytes, &ReadOptions::default())
}

#[track_caller]
fn measure(scene: &str) -> Measures {
    Measures::of(&parse(scene).unwrap().model)
}

#[test]
fn transforms_and_groups_place_a_surface() {
    let up = "Translation { translation 0 0 5 }";
    let full = "Transform { translation 0 0 1 rotation 0 0 1 1.5707963 scaleFactor 1 3 1 \
                scaleOrientation 0 0 1 1.5707963 center 1 0 0 }";
    let matrix = "1 0 0 0  0 2 0 0  0 0 1 0  7 0 0 1";
    for (before, low, high) in [
        (format!("Separator {{ {up} }}"), [0, 0, 0], [2, 1, 0]),
        (format!("Group {{ {up} }} TransformSeparator {{ {up} }}"), [0, 0, 5], [2, 1, 5]),
        (
            format!("Switch {{ {up} }} Switch {{ whichChild 1 Cube {{}} {up} }}"),
            [0, 0, 5],
            [2, 1, 5],
        ),
        (format!("LOD {{ DEF up {up} Cube {{}} }} USE up"), [0, 0, 10], [2, 1, 10]),
        (format!("DEF \u{e9} Info {{ }} DEF e\u{301} {up} USE \u{e9}"), [0, 0, 10], [2, 1, 10]),
        (
            format!("{up} ResetTransform {{ }} Scale {{ scaleFactor 3 3 3 ~ }}"),
            [0, 0, 0],
            [2, 1, 0],
        ),
        (format!("RotationXYZ {{ axis Y angle 1.5707963 }} {up}"), [5, 0, -2], [5, 1, 0]),
        (format!("MatrixTransform {{ matrix {matrix} }}"), [7, 0, 0], [9, 2, 0]),
        (
            "MatrixTransform { matrix 3 0 0 1  0 3 0 0  0 0 3 0  0 0 0 1 }".into(),
            [0, 0, 0],
            [2, 3, 0],
        ),
        (full.into(), [0, -3, 1], [1, 3, 1]),
        ("Units { units CENTIMETERS }".into(), [0, 0, 0], [20, 10, 0]),
    ] {
        measure(&format!("{before} PANEL")).assert_box(low.map(f64::from), high.map(f64::from));
    }
    assert!(measure("Scale { scaleFactor -1 1 1 } PANEL").facing.z > 0.0);
    let array = "Array { numElements1 2 numElements3 3 separation1 3 0 0 origin CENTER PANEL }";
    measure(array).assert_box([-1.5, 0.0, -1.0], [3.5, 1.0, 1.0]);
    let copies =
        format!("MultipleCopy {{ matrix [ {matrix}, {} ] PANEL }}", matrix.replace('7', "0"));
    measure(&copies).assert_area(8.0);
}

#[test]
fn indexed_points_are_homogeneous() {
    let scene = "Coordinate4 { point [ 9 9 9 1, 1 0 0 1, .70710678 .70710678 0 .70710678, 0 1 0 1,
            1 0 2 1, .70710678 .70710678 1.41421356 .70710678, 0 1 2 1 ] }
        IndexedNurbsSurface { numUControlPoints 3 numVControlPoints 2 coordIndex [1,2,3,4,5,6]
            uKnotVector [0,0,0,1,1,1] vKnotVector [0,0,1,1] }";
    measure(scene).assert_area(PI);
}

#[test]
fn profiles_trim_the_surfaces_after_them() {
    let profiles = "ProfileCoordinate2 { point [ 0 0, 1 0, 1 1, 0 1, .25 .25, .75 .25 ] }
        LinearProfile { index [ 0, 1, 2, 3, 0 ] }
        LinearProfile { index [ 5, 4 ] linkage START_NEW }
        ProfileCoordinate3 { point [ .25 .25 1, .25 .75 1, .75 .25 1 ] }
        NurbsProfile { index [ 0, 1, 2 ] knotVector [ 0, 0, 0, 1, 1, 1 ] linkage ADD_TO_CURRENT }";
    // The parabola covers two thirds of its triangle.
    measure(&format!("{profiles} PANEL")).assert_area(2.0 * (1.0 - 0.125 * 2.0 / 3.0));
    measure(&format!("Separator {{ {profiles} }} PANEL")).assert_area(2.0);
    measure(&format!("{profiles} LinearProfile {{ index [0,2,1,0] }} PANEL")).assert_area(0.25);
}

#[test]
fn other_nodes_are_passed_over_and_other_shapes_named() {
    let scene = r#"DEF lid Separator { # a comment }
        Info { string "a } \" # b" } Gizmo { fields [ SFFloat size ] size 2 }
        Texture2 { image 1 1 3 0xff00ff } Cone { parts (SIDES | BOTTOM) }
        FaceSet { vertexProperty VertexProperty { vertex [ 0 0 0 ] } }
        Rotor { speed 0 = DEF clock ElapsedTime { } . timeOut on = USE clock.on }
        Material { diffuseColor [ 1 0.5 0 ] transparency 0.25 }
        PANEL
        NurbsSurface { numUControlPoints 3 numVControlPoints 3 } }"#;
    let document = parse(scene).unwrap();
    let part = &document.model.parts()[0];
    assert_eq!(part.face_name(0), Some("lid surface at line 8"));
    assert_eq!(part.face_colour(0), Some([1.0, 0.5, 0.0, 0.75]));
    assert_eq!(
        part.failures()[0].to_string(),
        "lid surface at line 9: it needs point 4, but has 4 points"
    );
    assert!(
        document.notes[0].ends_with("Cone nodes (1), FaceSet nodes (1)"),
        "{:?}",
        document.notes
    );
}

#[test]
fn a_node_that_a_stray_word_turns_into_a_field_is_named() {
    let document = parse("Separator { stray Translation { translation 0 0 5 } PANEL }").unwrap();
    assert!(document.notes[0].ends_with("the parts of \"Separator\" nodes (1)"));
}

#[test]
fn damage_is_refused() {
    let doubling =
        |level: u32| format!("DEF n{} Group {{ USE n{level} USE n{level} }}\n", level + 1);
    let bomb = format!("DEF n0 Info {{ }}\n{}", (0..60).map(doubling).collect::<String>());
    for (scene, words) in [
        ("Separator {\nPANEL", "line 3: the file ends inside a node"),
        ("DEF a Group { USE a }", "line 2: USE \"a\" names no complete node"),
        ("Coordinate3 { point [ 1 2\nx ] }", "line 3: \"x\" stands where a value is due"),
        ("PANEL }", "line 2: \"}\" stands where a node is due"),
        ("Cube { }", "only Cube nodes (1)"),
        (&"Group { ".repeat(1000), "levels of nesting"),
        (&bomb, "instances"),
        ("Array { numElements1 1e9 numElements2 1e9 Info { } }", "instances"),
    ] {
        let message = parse(scene).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

/// Words with a point are floats, other numbers integers, and the rest strings.
fn binary(words: &str) -> Vec<u8> {
    let mut bytes = b"#Inventor V2.1 binary  \n".to_vec();
    for word in words.split_whitespace() {
        match (word.parse::<i32>(), word.parse::<f32>()) {
            (Ok(integer), _) => bytes.extend(integer.to_be_bytes()),
            (_, Ok(float)) => bytes.extend(float.to_be_bytes()),
            _ => {
                bytes.extend((word.len() as u32).to_be_bytes().into_iter().chain(word.bytes()));
                bytes.resize(bytes.len().next_multiple_of(4), 0);
            }
        }
    }
    bytes
}

const BINARY: &str = "Separator 2 0 7
    Texture2 0 1 image 1 2 3 218763533 0 0
    Gizmo 0 16385 MFVec2f marks marks 1 0. 0. 0
    Cylinder 0 1 parts SIDES TOP 0 0
    Coordinate3 0 1 point 4 0. 0. 0. 2. 0. 0. 0. 1. 0. 2. 1. 0. 0
    DEF panel IndexedNurbsSurface 0 5 numUControlPoints 2 0 numVControlPoints 2 0
        uKnotVector 4 0. 0. 1. 1. 0 vKnotVector 4 0. 0. 1. 1. 0 coordIndex 4 0 1 2 3 0
    Transform 0 2 translation 0. 0. 3. 0 scaleFactor 9. 9. 9. 1
    USE panel";

#[test]
fn the_binary_encoding_is_read() {
    let parse = parse_bytes;
    let whole = binary(BINARY);
    let measures = Measures::of(&parse(&whole).unwrap().model);
    measures.assert_box([0.0; 3], [2.0, 1.0, 3.0]);
    measures.assert_area(4.0);

    for length in 25..whole.len() - 3 {
        assert!(matches!(parse(&whole[..length]), Err(ReadError::Byte { .. })), "{length}");
    }
    for (from, to, words) in [
        ("parts", "bits", "field \"bits\" of \"Cylinder\" is not known"),
        ("point 4", "point 2000000000", "the file ends inside a node"),
        ("image 1 2", "image -1 -1", "the file ends inside a node"),
    ] {
        let message = parse(&binary(&BINARY.replace(from, to))).unwrap_err().to_string();
        assert!(message.starts_with("byte ") && message.contains(words), "{message}");
    }
    let old = parse(b"#Inventor V1.0 binary\n").unwrap_err().to_string();
    assert!(old.contains("only version 2.1"), "{old}");
}
