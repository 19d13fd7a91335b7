//! Solids, levels, parts, pipes and signals, as the command line offers them.

use super::Folder;
use crate::step_writer::Writer;
use serde_json::Value;
use std::fs::File;
use std::process::Command;

/// Cubes of sides 1, 2 and 3, as products with awkward names.
fn three_cubes() -> String {
    let w = Writer::default();
    for (name, side) in [("../lid", 1.0), ("LID", 2.0), ("base", 3.0)] {
        w.product(name, &[&w.solid(&w.cube_faces(0.0, side))], &w.millimetres());
    }
    w.text()
}

#[test]
fn a_solid_is_welded_and_one_that_crosses_itself_is_status_three() {
    let folder = Folder::new();
    folder.run("mesh flange.igs -o out.ply --solid --backend cpu --stats stats.json", 0);
    let stats = &folder.stats()[0];
    assert!(folder.text("out.ply").contains(&format!("element vertex {}\n", stats["vertices"])));
    assert!(2 * stats["vertices"].as_u64().unwrap() <= stats["triangles"].as_u64().unwrap() + 4);

    let w = Writer::default();
    let crossing = w.solid(&[w.cube_faces(0.0, 2.0), w.cube_faces(1.0, 3.0)].concat());
    folder.write("crossing.step", w.file(&[&crossing]));
    folder.run("mesh crossing.step -o out.3mf --backend cpu", 0);
    let run = folder.run("mesh crossing.step -o out.3mf --solid --quiet --backend cpu", 3);
    assert!(run.stderr.contains("the model crosses itself at ("), "{}", run.stderr);
    assert!(folder.read("out.3mf").starts_with(b"PK"));
}

#[test]
fn parts_are_chosen_and_their_files_stay_in_the_folder() {
    let folder = Folder::new();
    folder.write("cubes.step", three_cubes());
    folder.run("mesh cubes.step -o out --per-part --format stl --backend cpu", 0);
    assert_eq!(folder.names("out"), ["LID-2.stl", "base.stl", "lid.stl"]);
    assert_eq!(folder.names("."), ["cubes.step", "flange.igs", "out", "saddle.bpt"]);
    folder.run("mesh cubes.step -o some --per-part --part b*e --part LID --backend cpu", 0);
    assert_eq!(folder.names("some"), ["LID.ply", "base.ply"]);
    let run = folder.run("mesh cubes.step -o no.ply --part base --part top --backend cpu", 1);
    assert!(run.stderr.contains("no part is named 'top'"), "{}", run.stderr);
}

#[test]
fn info_gives_measures_as_text_and_as_json() {
    let folder = Folder::new();
    folder.write("cubes.step", three_cubes());
    let text = folder.run("info cubes.step --part base", 0).stdout;
    for words in ["volume: 27 mm³", "area: 54 mm²", "centroid: (1.5, 1.5, 1.5)", "40.5, 0, 0, 0"]
    {
        assert!(text.contains(words), "{text}");
    }
    let json: Value =
        serde_json::from_str(&folder.run("info cubes.step --json", 0).stdout).unwrap();
    assert_eq!(json["parts"][1]["name"], "LID");
    assert!((json["parts"][1]["volume"].as_f64().unwrap() - 8.0).abs() < 1e-9);
}

#[test]
fn levels_and_a_budget_are_reported() {
    let folder = Folder::new();
    let triangles = |stats: &Value| stats["triangles"].as_u64().unwrap();
    folder.run("mesh saddle.bpt -o a.glb --levels 0.01,1% --backend cpu --stats stats.json", 0);
    let [fine, coarse] = &folder.stats()[..] else { panic!("two objects are expected") };
    assert_eq!((&fine["tolerance"], &coarse["outputs"][0]), (&0.01.into(), &"a.lod1.glb".into()));
    assert!(folder.read("a.lod0.glb").len() > folder.read("a.lod1.glb").len());
    folder.run("mesh saddle.bpt -o a.ply --triangles 1000 --backend cpu --stats stats.json", 0);
    assert!((800..=1000).contains(&triangles(&folder.stats()[0])));
}

#[test]
fn a_dash_is_standard_input_or_output() {
    let folder = Folder::new();
    folder.run("mesh flange.igs -o out.obj --backend cpu", 0);
    let mut command = Command::new(env!("CARGO_BIN_EXE_trimtess"));
    command.stdin(File::open(folder.0.join("flange.igs")).unwrap());
    let run = folder.run_with(command, "mesh - -o - --format obj --backend cpu", 0);
    assert!(run.stdout == folder.text("out.obj"));
    for wrong in ["saddle.bpt -o -", "- - -o out/", "saddle.bpt -o - --format obj --stats -"] {
        folder.run(&format!("mesh {wrong}"), 2);
    }
}
