//! Each kind of damage, in each format, is refused with its place and its cause.

use super::Folder;
use super::specimens::{self, with};

/// Each case is a format, some of its file, what stands there instead, and the place of the fault.
#[track_caller]
fn assert_all_refused(cause: &str, cases: &[[&str; 4]]) {
    let folder = Folder::new();
    for &[extension, from, to, place] in cases {
        folder.assert_text_refused(with(extension, from, to), &[place, cause]);
    }
}

#[test]
fn numbers_that_are_not_finite() {
    for number in ["NaN", "inf", "-1E999"] {
        assert_all_refused(
            "finite",
            &[
                ["step", "0.25", number, "#4 (CARTESIAN_POINT, line 9)"],
                ["igs", "0.25", number, "entity 1 (type 128, line 14)"],
                ["bpt", "0.25", number, "line 6"],
                ["obj", "0.25", number, "line 5"],
                ["iv", "0.25", number, "surface at line 6: control point 3"],
            ],
        );
    }
}

#[test]
fn sizes_that_32_bit_floats_cannot_hold() {
    let scaled = |exponent: &str| specimens::BPT.replace('4', &format!("4{exponent}"));
    let folder = Folder::new();
    folder.assert_text_refused(scaled("e12"), &["patch 1: it spans 5.657e12", "scale the model"]);
    folder.assert_text_refused(scaled("e99"), &["patch 1: it has coordinates beyond 1e30"]);
    let tiny = scaled("e-25").replace("0.25", "0");
    folder.assert_text_refused(tiny, &["patch 1: its part spans 5.657e-25", "scale the model"]);
}

/// Found by fuzzing: the edges of this face followed rounding errors, and took minutes to sew.
#[test]
fn a_surface_that_dwarfs_its_face() {
    let needle = "vp .75 .5\nvp .75 .75 .7\nvp .25 .5\nvp .25 .25 .7\nvp .5 .25
cstype rat bezier\ndeg 2\ncurv2 1 2 1 3 4 5 1 1 1\nparm u 0 1 2 3 4\nend
v 0 0 0\nv 4 0 1\nv 0 4 0\nv 1E19 4 0\ncstype bspline\ndeg 1 1
surf 0 1 0 1 1 2 3 4\nparm u 0 0 1 1\nparm v 0 .75 1 1\ntrim 0 4 1\nend";
    Folder::new().assert_text_refused(
        needle,
        &["surface at line 17: its surface is over 1e9 times as large"],
    );
}

#[test]
fn weights_that_are_zero_or_negative() {
    for weight in ["0", "-2"] {
        assert_all_refused(
            &format!("weight 3 is {weight}, but weights must be above 0"),
            &[
                ["step", "(1.,1.)))", &format!("(1.,{weight})))"), "#21: #5 "],
                ["igs", "1,1,1,1,1,1,0", &format!("1,1,1,1,1,{weight},0"), "entity 1 (type 128"],
                ["obj", "0.25", &format!("0.25 {weight}"), "surface at line 16"],
                ["iv", "0.25 1", &format!("0.25 {weight}"), "surface at line 6"],
            ],
        );
    }
}

#[test]
fn falling_knots() {
    assert_all_refused(
        "knot 2 is smaller than the knot before it, but knots must not fall",
        &[
            ["step", "(0.,1.)", "(2.,1.)", "#21: #5 "],
            ["igs", "0,0,1,1,0,0,1,1", "2,2,1,1,0,0,1,1", "entity 1 (type 128"],
            ["obj", "parm v 0 0", "parm v 2 2", "surface at line 16"],
            ["obj", "parm u 0 0", "parm u 2 2", "the trim curve at line 12"],
            ["iv", "[ 0, 0, 1, 1 ]", "[ 2, 2, 1, 1 ]", "surface at line 6"],
        ],
    );
}

#[test]
fn wrong_counts() {
    let folder = Folder::new();
    let many = "4000000000";
    for (extension, from, to, words) in [
        ("step", "(2,2)", format!("(2,{many})"), ["#21: #5 ", "knots, but 4 are needed"]),
        ("igs", "1,1,1,1,", format!("{many},1,1,1,"), ["entity 1 ", "fewer than its type and"]),
        ("igs", "1,4,0", "1,-4,0".into(), ["entity 3 ", "has -4 as parameter 2, a count"]),
        ("bpt", "1\n", format!("{many}\n"), ["line 6", "the file ends where a degree"]),
        ("obj", "1 2 3 4", "1 2 3".into(), ["line 16", "3 control points, but 4 are needed"]),
        ("iv", "Points 2", format!("Points {many}"), ["line 6", "needs point 4, but has 4"]),
    ] {
        folder.assert_text_refused(with(extension, from, &to), &words);
    }
}

#[test]
fn open_loops() {
    assert_all_refused(
        "add the missing trim",
        &[
            ["step", "(#11,#13,#15,#17)", "(#11,#13)", "#21: one of its loops is open by"],
            ["igs", "1,4,0,0,0,1,0,1,1,0,0", "1,3,0,0,0,1,0,1,1", "(entity 7): one of its loops"],
            ["obj", "hole 0 3", "hole 0 2", "line 16: one of its loops is open by"],
            ["iv", "0, 1, 2, 0", "0, 1, 2", "line 6: one of its loops is open by"],
        ],
    );
}

#[test]
fn loops_that_cross_themselves() {
    let bow = "curv2 1 2 4 3 1\nparm u 0 0 .5 1 2 3 3";
    assert_all_refused(
        "one of its loops crosses itself; split it",
        &[
            ["igs", "1,4,0,0,0,1,0,1,1,", "1,5,0,0,0,1,0,0,1,1,1,", "(entity 7)"],
            ["obj", "curv2 1 2 3 1\nparm u 0 0 1 2 3 3", bow, "line 16"],
            ["iv", "0, 1, 2, 0", "0, 1, 3, 2, 0", "line 6"],
        ],
    );
    let polygon = with("step", "EDGE_LOOP('',(#11,#13,#15,#17))", "POLY_LOOP('',(#1,#2,#3,#4))");
    Folder::new().assert_text_refused(polygon, &["#21: one of its loops crosses itself"]);
}

#[test]
fn dangling_references() {
    let folder = Folder::new();
    for (extension, from, to, words) in [
        ("step", "(#11,", "(#99,", ["#21: #18 (EDGE_LOOP, line 23)", "#99 is not in the file"]),
        ("igs", "0,1,3,0", "0,1,99,0", ["entity 5 ", "entity 99, which does not exist"]),
        ("obj", "hole 0 3 1", "hole 0 3 9", ["line 19", "trim curve 9 does not exist"]),
        ("iv", "LinearProfile", "USE it Info", ["line 5", "USE \"it\" names no complete node"]),
    ] {
        folder.assert_text_refused(with(extension, from, to), &words);
    }
}

#[test]
fn circular_references() {
    let folder = Folder::new();
    let step = with("step", "POLYLINE('',(#1,#2))", "SURFACE_CURVE('',#10,(),.CURVE_3D.)");
    folder.assert_text_refused(step, &["#21: #10 (SURFACE_CURVE, line 15) refers to itself"]);
    let mut iges = specimens::iges_file();
    (iges.entry(3).kind, iges.entry(3).parameters) = (102, "2,3,3".into());
    folder.assert_text_refused(iges.text(), &["entity 3 (type 102", "contains itself"]);
    let mut iges = specimens::iges_file();
    iges.moved(1, "1,0,0,0,0,1,0,0,0,0,1,0");
    iges.entry(11).transform = 11;
    folder.assert_text_refused(iges.text(), &["entity 1 (type 128", "contains itself"]);
    let inventor = with("iv", "LinearProfile", "USE NAME Info");
    folder.assert_text_refused(inventor, &["line 5", "names no complete node"]);
}

#[test]
fn files_that_are_cut_short() {
    let folder = Folder::new();
    for ((_, text), (last, words)) in specimens::all().into_iter().zip([
        ("#9 =", ["line 14", "cut short"]),
        ("106,1", ["line 15", "cut short"]),
        ("4 4 ", ["line 6", "the file ends where a finite coordinate is due"]),
        ("hole 0 3", ["line 19", "a loop needs two parameters and a curve"]),
        ("uKnotVector", ["line 7", "cut short"]),
    ]) {
        folder.assert_text_refused(&text[..text.find(last).unwrap() + last.len()], &words);
    }
    folder.assert_text_refused("", &["the file is empty"]);
    folder.assert_text_refused(b"\x1f\x8b\x08\0\0\0\0\0\0\0\x01", &["gzip stream", "cut short"]);

    // What is left of this file is sound, so the missing end is all that tells.
    folder.write("input", with("obj", "hole 0 3 1\nend\n", ""));
    let run = folder.run_capped("true", "mesh input -o out.ply --backend cpu", 0);
    assert!(run.stderr.contains("may have been cut short"), "{}", run.stderr);
}

#[test]
fn a_write_that_fails_half_way_leaves_the_old_file_whole() {
    let folder = Folder::new();
    for name in ["out.ply", "out.stl", "out.obj", "out.glb"] {
        folder.write(name, "precious");
        let arguments = format!("mesh flange.igs -o {name} --backend cpu");
        let run = folder.run_capped("ulimit -f 4 && trap '' XFSZ", &arguments, 1);
        assert!(run.stderr.contains(&format!("cannot write {name}")), "{}", run.stderr);
        assert_eq!(folder.text(name), "precious");
    }
    assert!(!folder.names(".").iter().any(|name| name.ends_with(".tmp")));
}
