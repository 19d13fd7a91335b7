//! Other files, hidden bodies, code pages and properties, as the command line offers them.

use super::Folder;
use super::specimens::{self, with};
use crate::step_writer::{Writer, add};

/// A cube of six faces, and beside it a product that is in the file at `path`.
fn referring_to(path: &str) -> String {
    let w = Writer::default();
    w.product_in_file(path, &w.millimetres());
    w.file(&[&w.cube()])
}

#[test]
fn references_stay_in_the_folder_unless_more_is_allowed() {
    let folder = Folder::new();
    std::fs::create_dir_all(folder.0.join("job/parts")).unwrap();
    for path in ["outside.stp", "job/beside.stp", "job/parts/pin.stp", "job/o\u{308}se.stp"] {
        folder.write(path, specimens::step());
    }
    folder.write("job/parts/up.stp", referring_to("../beside.stp"));
    let outside = folder.0.join("outside.stp").display().to_string();
    let mut cases = vec![
        ("parts/pin.stp", "", Ok("pin.stp")),
        (r"PARTS\\Pin.STP", "", Ok("pin.stp")),
        (r"C:\\work\\beside.stp", "", Ok("beside.stp")),
        ("\u{d6}se.stp", "", Ok("se.stp")),
        ("parts/up.stp", "", Ok("beside.stp")),
        ("../outside.stp", " --references anywhere", Ok("outside.stp")),
        ("../outside.stp", "", Err("outside the top file's folder")),
        ("parts/../../outside.stp", "", Err("outside the top file's folder")),
        (&outside, "", Err("outside the top file's folder")),
        ("gone.stp", "", Err("'gone.stp', but that file is missing")),
        ("parts", "", Err("not a regular file")),
        ("top.stp", "", Err("cycle: top.stp > top.stp")),
        ("beside.stp", " --references off", Err("turned off")),
    ];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&outside, folder.0.join("job/link.stp")).unwrap();
        cases.push(("link.stp", "", Err("outside the top file's folder")));
    }
    for (path, options, expected) in cases {
        folder.write("job/top.stp", referring_to(path));
        let status = if expected.is_ok() { 0 } else { 3 };
        let printed = folder.run(&format!("info job/top.stp{options}"), status).stdout;
        let (label, words) = expected.map_or_else(|cause| ("failed", cause), |file| ("file", file));
        let tells = |line: &str| line.trim_start().starts_with(label) && line.contains(words);
        assert!(printed.lines().any(tells), "{path}: {printed}");
    }
}

#[test]
fn visible_only_leaves_out_what_a_note_names() {
    let (folder, w) = (Folder::new(), Writer::default());
    let hidden = w.solid(&w.cube_faces(2.0, 3.0));
    add!(w, "INVISIBILITY(({}))", add!(w, "PRESENTATION_LAYER_ASSIGNMENT('aids','',({hidden}))"));
    folder.write("part.step", w.file(&[&w.cube(), &hidden]));
    for (option, faces) in [("", 12), (" --visible-only", 6)] {
        let arguments =
            format!("mesh part.step -o out.ply --backend cpu --stats stats.json{option}");
        assert!(folder.run(&arguments, 0).stderr.contains("is hidden on layer 'aids'"));
        assert_eq!(folder.stats()[0]["faces"], faces);
    }
}

#[test]
fn a_code_page_can_be_given_in_every_format() {
    let folder = Folder::new();
    for (extension, clean) in specimens::all().into_iter().filter(|(_, text)| text.contains("NAME"))
    {
        let (before, after) = clean.split_once("NAME").unwrap();
        folder.write("part", [before.as_bytes(), b"\xd6\xe1-1", after.as_bytes()].concat());
        folder.run("mesh part -o part.glb --face-ids --backend cpu --encoding gbk", 0);
        assert!(folder.text("part.glb").contains("轴-1"), "{extension}");
    }
    folder.run("info part --encoding klingon", 2);
}

#[test]
fn part_numbers_reach_info_and_gltf() {
    let folder = Folder::new();
    folder.write("part.step", with("step", "'id','NAME',''", "'4711','lid','Pressed'"));
    let printed = folder.run("info part.step", 0).stdout;
    assert!(printed.contains("part number: 4711") && printed.contains("description: Pressed"));
    folder.run("mesh part.step -o part.glb --backend cpu", 0);
    let extras = r#""extras":{"description":"Pressed","part_number":"4711","product":"lid"}"#;
    assert!(folder.text("part.glb").contains(extras));
}
