//! The reader of free-form OBJ.

use crate::measures::Measures;
use std::f64::consts::PI;
use trimtess::formats::{Document, ReadError, ReadOptions, read};

fn parse(text: &str) -> Result<Document, ReadError> {
    crate::seeds::keep("obj", text.as_bytes());
    read(text.as_bytes(), &ReadOptions::default())
}

fn measure(text: &str) -> Measures {
    Measures::of(&parse(text).unwrap().model)
}

/// A circle of radius 1/4, then three sides and two sides of a square of side 3/4.
const CURVES: &str =
    "vp .75 .5\nvp .75 .75 .7071067811865476\nvp .5 .75\nvp .25 .75 .7071067811865476
vp .25 .5\nvp .25 .25 .7071067811865476\nvp .5 .25\nvp .75 .25 .7071067811865476
cstype rat bezier\ndeg 2\ncurv2 1 2 3 4 5 6 7 8 1\nparm u 0 1 2 3 4\nend
vp .125 .125\nvp .875 .125\nvp .875 .875\nvp .125 .875
cstype bspline\ndeg 1\ncurv2 -4 -3 -2 -1\nparm u 0 0 1 2 3 3\nend
curv2 -4 -1 -2\nparm u 0 0 1 2 2\nend\n";
const SQUARE: &str = "v 0 0 0\nv 4 0 0\nv 0 4 0\nv 4 4 0
cstype bspline\ndeg 1 1\nsurf 0 1 0 1 1 2 3 4\nparm u 0 0 1 1\nparm v 0 0 1 1\n";

#[test]
fn loops_bound_and_pierce_a_surface() {
    for (loops, area) in [
        ("", 16.0),
        ("trim 0 4 1", PI),
        ("hole 4 0 1\nend", 16.0 - PI),
        ("trim 0 2 2 2 0 -1\nhole 0 4 1\nend", 9.0 - PI),
        ("hole 0 2 2 2 0 3\ntrim 0 4 1\nend", 7.0 + PI),
    ] {
        measure(&format!("{CURVES}{SQUARE}{loops}")).assert_area(area);
    }
}

#[test]
fn the_range_cuts_a_surface_unless_it_is_empty() {
    measure(&SQUARE.replace("surf 0 1 0 1", "surf .25 .5 0 9"))
        .assert_box([1.0, 0.0, 0.0], [2.0, 4.0, 0.0]);
    measure(&SQUARE.replace("surf 0 1 0 1", "surf 0 0 1 1")).assert_area(16.0);
}

#[test]
fn weights_count_only_on_a_rational_surface() {
    let quarter =
        "v 1 0 0 1\nv 1 1 0 .7071067811865476\nv 0 1 0\nv 1 0 2\nv 1 1 2 7.071067811865476D-1
v 0 1 2\ncstype rat bezier\ndeg 2 1\nsurf 0 1 0 1 1 2 3 4 5 6\nparm u 0 1\nparm v 0 1";
    measure(quarter).assert_area(PI);
    measure(&quarter.replace("rat ", "")).assert_area(2.0 * 1.62323);
}

#[test]
fn every_spelling_gives_the_same_surface() {
    for text in [
        SQUARE.replace("1 2 3 4", "-4/1 -3//1 \\\r\n -2/1/1 -1 # four"),
        SQUARE.to_uppercase().replace('\n', "\r\n\r\n"),
        format!("\u{feff}# ISO-10303-21\nmtllib a.mtl\ncurv 0 1 1 2\nparm u 0 1\nend\n{SQUARE}"),
    ] {
        let measures = measure(&text);
        assert!((measures.facing.z - 16.0).abs() < 1e-6, "{text}");
    }
}

#[test]
fn what_is_left_out_is_named() {
    let taylor = "o lid\ncstype taylor\nsurf 0 1 0 1 1 2 3 4\nend\n";
    let short = "cstype bspline\nsurf 0 1 0 1 1 2 3\nparm u 0 0 1 1\nparm v 0 0 1 1\n";
    let document = parse(&format!("{SQUARE}{taylor}{short}f 1 2 3\ncall more.obj")).unwrap();
    let part = &document.model.parts()[0];
    let failures: Vec<_> = part.failures().iter().map(ToString::to_string).collect();
    let expected = [
        "lid surface at line 12: the type taylor is not read",
        "lid surface at line 15: there are 3 control points, but 4 are needed",
    ];
    assert_eq!((part.face_count(), failures), (1, expected.map(String::from).into()));
    assert!(document.notes[0].contains("polygons (1)") && document.notes[1].contains("call"));
    let only_polygons = parse("v 0 0 0\nf 1 1 1").unwrap_err().to_string();
    assert!(only_polygons.contains("no free-form surface, only polygons"), "{only_polygons}");
}

#[test]
fn damage_is_reported_with_its_line() {
    for (from, to, message) in [
        ("1 2 3 4", "1 2 3 5", "line 7: vertex 5 does not exist; the file has 4"),
        ("1 2 3 4", "1 2 3 -5", "line 7: \"-5\" is not the number of"),
        ("1 2 3 4", "0 1 2 3", "line 7: \"0\" is not the number of"),
        ("v 4 0 0", "v 4 nan 0", "line 2: \"nan\" is not a finite number"),
        ("v 4 0 0", "v 4 0", "line 2: a vertex needs three"),
        ("cstype bspline", "", "line 7: no cstype"),
        ("bspline", "nurbs", "line 5: \"nurbs\" is not a type"),
        ("deg 1 1", "deg 1", "line 7: no deg"),
        ("deg 1 1", "deg 1 1\nvp 0 0\ncurv2 1 2", "line 8: parameter vertex 2 does not exist"),
        ("parm v", "end\nparm v", "line 10: parm stands outside"),
        ("parm v", "trim 0 1 1\nparm v", "line 9: trim curve 1 does not exist"),
        ("parm v", "hole 0 1\nparm v", "line 9: a loop needs"),
    ] {
        let found = parse(&SQUARE.replace(from, to)).unwrap_err().to_string();
        assert!(found.starts_with(message), "{found}");
    }
}
