//! What passes a stated limit is refused before it takes much memory or time.

use super::Folder;
use super::specimens::{self, with};
use crate::iges::writer::{Iges, list};
use crate::step_writer::{self, Writer, add};

const REREADS: &str = "the limit of 256 readings of the whole file";

/// A product of `copies` of the next, down to a cube. `place` gives the map of each copy.
fn nested_step(levels: usize, copies: usize, place: fn(&Writer) -> String) -> String {
    let w = Writer::default();
    let (context, origin, place) = (w.millimetres(), w.origin(), place(&w));
    let mut items = vec![w.cube()];
    for _ in 0..levels {
        let shape = add!(w, "SHAPE_REPRESENTATION('',{},{context})", step_writer::list(&items));
        let map = add!(w, "REPRESENTATION_MAP({origin},{shape})");
        items = (0..copies).map(|_| add!(w, "MAPPED_ITEM('copy',{map},{place})")).collect();
    }
    w.file(&items.iter().map(String::as_str).collect::<Vec<_>>())
}

/// A subfigure of `copies` of the next, each enlarged by `scale`, down to a sheet.
fn nested_iges(levels: usize, copies: usize, scale: &str) -> String {
    let mut file = Iges::new();
    let mut members = vec![file.sheet(1.0)];
    for _ in 0..levels {
        let figure = file.add(308, 0, format!("0,4Hcopy,{},{}", members.len(), list(&members)));
        members =
            (0..copies).map(|_| file.add(408, 0, format!("{figure},0,0,0,{scale}"))).collect();
    }
    file.text()
}

#[test]
fn degree() {
    let folder = Folder::new();
    for (extension, from, to) in [
        ("step", "SURFACE(1,1,", "SURFACE(26,1,"),
        ("obj", "deg 1 1", "deg 26 1"),
        ("iv", "[ 0, 0, 1, 1 ]", &format!("[ {} ]", list(0..29))),
        ("igs", "1,1,1,1,0,0,0,0,0,", &format!("1,1,26,1,0,0,0,0,0,{},", list(-25..0))),
    ] {
        folder.assert_text_refused(with(extension, from, to), &["degree 26 is outside 1 to 25"]);
    }
    folder.assert_text_refused(with("bpt", "1 1", "26 1"), &["line 2", "a degree from 1 to 25"]);
}

#[test]
fn nesting() {
    let folder = Folder::new();
    folder.assert_text_refused(nested_step(200, 1, Writer::origin), &["limit of 128 levels"]);
    folder.assert_text_refused(nested_iges(200, 1, "1"), &["limit of 128 levels"]);
    let groups = with("iv", "DEF", &"Group { ".repeat(100_000));
    folder.assert_text_refused(groups, &["limit of 128 levels"]);
    let brackets = format!("{}0.25{}", "(".repeat(100_000), ")".repeat(100_000));
    folder.assert_text_refused(with("step", "0.25", &brackets), &["#4 ", "a finite number"]);
}

#[test]
fn instances() {
    let folder = Folder::new();
    let limit = ["the limit of 4000000 instances", "export it in parts"];
    folder.assert_text_refused(nested_step(20, 10, Writer::origin), &limit);
    folder.assert_text_refused(nested_iges(20, 10, "1"), &limit);
    let array = "Array { numElements1 1e9 numElements2 1e9";
    folder.assert_text_refused(with("iv", "DEF", &format!("{array} Info {{ }} }} DEF")), &limit);
}

#[test]
fn placements_that_multiply_out_of_range() {
    let folder = Folder::new();
    let larger = |w: &Writer| {
        add!(w, "CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',$,$,{},1E8,$)", w.point([0.0; 3]))
    };
    let words = ["instance 'copy' and those above it scale by more than 1e9"];
    folder.assert_text_refused(nested_step(50, 1, larger), &words);
    folder.assert_text_refused(nested_iges(50, 1, "1E-8"), &words);
}

#[test]
fn file_size() {
    let folder = Folder::new();
    // The file is sparse, and takes no room.
    let path = folder.0.join("input");
    std::fs::File::create(&path).unwrap().set_len((1 << 31) + 1).unwrap();
    folder.assert_refused("", &["the limit of 2147483648 bytes"]);
    std::fs::remove_file(path).unwrap();
}

#[test]
fn faces_and_points_that_are_used_many_times() {
    let folder = Folder::new();
    let array = with("iv", "NurbsSurface {", "Array { numElements1 2e6 NurbsSurface {") + "}";
    folder.assert_text_refused(array, &["the limit of 1048576 faces"]);

    let long = format!("curv2 {}\nparm u 0 0 1 2 3 3", "1 2 3 ".repeat(2000));
    let obj = with("obj", "curv2 1 2 3 1\nparm u 0 0 1 2 3 3", &long);
    let obj = obj.replace("hole 0 3 1\n", &"hole 0 3 1\n".repeat(6000));
    folder.assert_text_refused(obj, &["the limit of 33554432 control points"]);
}

#[test]
fn step_curves_that_are_used_many_times() {
    let folder = Folder::new();
    for is_swept in [true, false] {
        let w = Writer::default();
        let points = [[1.0, 0.0, 0.0], [2.0, 0.0, 1.0], [1.0, 0.0, 2.0]].map(|at| w.point(at));
        let curve = add!(w, "POLYLINE('',{})", step_writer::list(points.iter().cycle().take(9001)));
        let vertex = w.vertex([1.0, 0.0, 0.0]);
        let bound = w.bound(&[(&w.edge([&vertex; 2], &curve, true), true)]);
        let swept = add!(w, "SURFACE_OF_REVOLUTION('',{curve},{})", w.origin());
        let plane = w.plane(0.0);
        let face = |_| {
            if is_swept { w.face(&swept, &[], true) } else { w.face(&plane, &[&bound], true) }
        };
        let solid = w.solid(&(0..3000).map(face).collect::<Vec<_>>());
        folder.assert_text_refused(w.file(&[&solid]), &[REREADS]);
    }
}

#[test]
fn iges_entities_that_are_used_many_times() {
    let folder = Folder::new();
    let mut file = specimens::iges_file();
    let zigzag = file.add(106, 11, format!("1,3000,0,{}", list([0, 0, 1, 0, 1, 1].repeat(1000))));
    let twice = file.composite(&[zigzag; 200]);
    let curve = file.composite(&[twice; 200]);
    file.trimmed(1, curve, 0);
    folder.assert_text_refused(file.text(), &[REREADS]);

    let mut file = specimens::iges_file();
    let face = file.add(510, 1, "1,0,0");
    let shell = file.add(514, 1, format!("5000,{}", list([face, 1].repeat(5000))));
    file.add(186, 0, format!("{shell},1,5000,{}", list([shell, 1].repeat(5000))));
    folder.assert_text_refused(file.text(), &[REREADS]);
}

#[test]
fn tolerances_that_cannot_be_met() {
    let folder = Folder::new();
    folder.write("input", super::SAMPLE);
    folder.assert_refused("--tolerance 1e-9", &["finer than 32-bit floats", "the smallest that"]);
    for options in ["--max-edge 1e-3", "--max-edge 1e-300", "--angle 0.001"] {
        folder.assert_refused(options, &["more than 250000000 triangles; raise the tolerance"]);
    }
    for (option, words) in [
        ("--tolerance 0", "the tolerance is 0, but must be a finite number above 0"),
        ("--angle 1e-30", "at least 0.001"),
    ] {
        let run = folder.run_capped("true", &format!("mesh input -o out.ply {option}"), 2);
        assert!(run.stderr.contains(words), "{}", run.stderr);
    }
}

#[test]
fn a_tolerance_that_needs_billions_of_triangles() {
    let folder = Folder::new();
    let mut file = Iges::new();
    let centre = file.add(116, 0, "0,0,0");
    let mut members = vec![file.add(196, 0, format!("{centre},1"))];
    for _ in 0..5 {
        let figure = file.add(308, 0, format!("0,4Hball,{},{}", members.len(), list(&members)));
        members = (0..10).map(|_| file.add(408, 0, figure.to_string())).collect();
    }
    // Each of the 100,000 balls takes over 20,000 triangles.
    folder.write("input", file.text());
    folder.assert_refused("--tolerance 2e-4", &["triangles", "raise the tolerance"]);
}
