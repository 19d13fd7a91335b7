//! Files as people have them give the same mesh as clean ones, byte for byte.

use super::Folder;
use super::specimens::{self, with};
use flate2::Compression;
use std::io::Write;
use trimtess::formats::{ReadOptions, read, write_iges};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut stream = flate2::write::GzEncoder::new(Vec::new(), Compression::fast());
    stream.write_all(bytes).unwrap();
    stream.finish().unwrap()
}

/// An archive of one deflated file.
fn zip(bytes: &[u8]) -> Vec<u8> {
    let gzipped = gzip(bytes);
    let (deflated, trailer) = gzipped[10..].split_at(gzipped.len() - 18);
    let (checksum, size) = trailer.split_at(4);
    let word = |value: usize| (value as u32).to_le_bytes();
    let method = [20, 0, 0, 0, 8, 0, 0, 0, 0, 0];
    let header = [&method, checksum, &word(deflated.len()), size, &word(1)].concat();
    let file = [&b"PK\x03\x04"[..], &header, b"a", deflated].concat();
    let directory = [&b"PK\x01\x02\0\0"[..], &header, &[0; 14], b"a"].concat();
    let end = [&b"PK\x05\x06\0\0\0\0\x01\0\x01\0"[..], &word(directory.len()), &word(file.len())];
    [file, directory, end.concat(), vec![0; 2]].concat()
}

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|letter| u8::try_from(letter).unwrap()).collect()
}

fn each_line(text: &str, change: impl Fn(&str) -> String) -> String {
    text.lines().map(|line| change(line) + "\n").collect()
}

/// The forms that any format may come in, by the name of the file.
fn encodings(extension: &str, clean: &str) -> Vec<(String, Vec<u8>)> {
    let marked = format!("\u{feff}{clean}");
    let wrong = if extension == "igs" { "step" } else { "igs" };
    let forms = [
        ("bom", marked.clone().into()),
        ("utf16le", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("utf16be", utf16(&marked, u16::to_be_bytes)),
        ("utf16-unmarked", utf16(clean, u16::to_le_bytes)),
        ("latin1", latin1(&clean.replace("NAME", "Türe"))),
        ("crlf", clean.replace('\n', "\r\n").into()),
        ("cr", clean.replace('\n', "\r").into()),
        ("no-final-newline", clean.trim_end().into()),
        ("end-of-file-mark", format!("{clean}\u{1a}").into()),
        ("padded-with-zeros", format!("{clean}\0\0\0\0\0").into()),
        ("blank-lines", format!("\n{}", clean.replace('\n', "\n\n \t\n")).into()),
        ("trimmed-lines", each_line(clean, |line| line.trim().into()).into()),
        ("trailing-blanks", each_line(clean, |line| format!("{line}  ")).into()),
        ("d-exponents", with(extension, "0.25", "2.5D-1").into()),
        ("gzip", gzip(clean.as_bytes())),
        ("zip", zip(clean.as_bytes())),
    ];
    let renamed = [format!("upper.{}", extension.to_uppercase()), format!("wrong.{wrong}")];
    let renamed = renamed.into_iter().chain(["none".into()]).map(|name| (name, clean.into()));
    let forms = forms.into_iter().map(|(form, bytes)| (format!("{form}.{extension}"), bytes));
    forms.chain(renamed).chain([("packed.stpZ".into(), zip(clean.as_bytes()))]).collect()
}

/// The forms that each format spells in its own way.
fn spellings(extension: &str, clean: &str) -> Vec<(&'static str, String)> {
    let lower = ("lower-case", clean.to_lowercase());
    let comments = ("comments", clean.replace('\n', "\n# it's (a) remark; {\n"));
    let wrapped = |text| ("wrapped-lines", text);
    match extension {
        "step" => vec![
            lower,
            ("comments", clean.replace('\n', "\n/* it's (a) remark; */\n")),
            wrapped(each_line(clean, |line| format!("{}\n{}", &line[..3], &line[3..]))),
        ],
        "igs" => vec![
            lower,
            comments,
            wrapped(each_line(clean, |line| format!("{}\n{}", &line[..60], &line[60..]))),
            ("other-delimiters", clean.replace(',', "/").replace(';', "$")),
        ],
        "bpt" => vec![comments, wrapped(clean.replace(" 0", "\n0"))],
        "obj" => {
            vec![
                ("upper-case", clean.to_uppercase()),
                comments,
                wrapped(clean.replace(' ', " \\\n")),
            ]
        }
        _ => vec![comments, wrapped(clean.replace(", ", ",\n"))],
    }
}

#[test]
fn every_form_of_every_format_gives_the_same_mesh() {
    for (extension, clean) in specimens::all() {
        let folder = Folder::new();
        let mut forms = encodings(extension, &clean);
        let spelled = spellings(extension, &clean).into_iter();
        forms.extend(spelled.map(|(name, text)| (name.into(), text.into())));
        folder.write("clean", &clean);
        for (name, bytes) in &forms {
            crate::seeds::keep("decoding", bytes);
            folder.write(name, bytes);
        }
        let names: Vec<&str> = forms.iter().map(|(name, _)| name.as_str()).collect();
        folder.run(&format!("mesh clean {} -o out --backend cpu --verify", names.join(" ")), 0);
        let meshes = folder.names("out");
        assert_eq!(meshes.len(), forms.len() + 1);
        for mesh in meshes {
            let is_same = folder.read(&format!("out/{mesh}")) == folder.read("out/clean.ply");
            assert!(is_same, "{mesh} of {extension}");
        }
    }
}

#[test]
fn forms_that_cannot_be_read_are_named() {
    let folder = Folder::new();
    let step = specimens::step();
    let utf32: Vec<u8> =
        format!("\u{feff}{step}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
    let tar = [&b"part.step"[..], &[0; 248], b"ustar", &[0; 250], step.as_bytes()].concat();
    for (bytes, words) in [
        (specimens::INVENTOR.to_lowercase().into(), "line 2: Inventor tells upper from lower"),
        (utf32, "UTF-32; save it as UTF-8"),
        (gzip(&tar), "a tar archive; unpack"),
        (b"\xfd7zXZ\0".to_vec(), "compressed with xz"),
    ] {
        folder.write("odd", bytes);
        let run = folder.run("info odd", 1);
        assert!(run.stderr.contains(words), "{}", run.stderr);
    }
}

#[test]
fn names_in_latin1_are_read_as_letters() {
    let folder = Folder::new();
    for (extension, clean) in specimens::all().into_iter().filter(|(_, text)| text.contains("NAME"))
    {
        folder.write("part", latin1(&clean.replace("NAME", "Türe")));
        folder.run("mesh part -o part.glb --face-ids --backend cpu", 0);
        assert!(folder.text("part.glb").contains("Türe"), "{extension}");
    }
}

#[test]
fn names_stay_text_in_every_output() {
    let folder = Folder::new();
    let name = "a\"}\nv 9 9 9\n\u{1b}[2J#\\";
    let escaped: String = name.encode_utf16().map(|unit| format!("{unit:04X}")).collect();
    let text = with("step", "NAME", &format!("\\X2\\{escaped}\\X0\\"));
    folder.write("part.step", &text);
    folder.write("plain.step", specimens::step());
    for format in ["obj", "glb", "ply", "stl"] {
        folder.run(&format!("mesh part.step plain.step -o . --format {format} --backend cpu"), 0);
    }
    assert_eq!(folder.read("part.ply"), folder.read("plain.ply"));
    assert_eq!(folder.read("part.stl"), folder.read("plain.stl"));
    let object = folder.text("plain.obj").replace("o NAME", "o a\"}_v_9_9_9__[2J__");
    assert_eq!(folder.text("part.obj"), object);
    let glb = folder.read("part.glb");
    let length = u32::from_le_bytes(glb[12..16].try_into().unwrap()) as usize;
    let json: serde_json::Value = serde_json::from_slice(&glb[20..][..length]).unwrap();
    assert!(json["nodes"].as_array().unwrap().iter().any(|node| node["name"] == name), "{json}");

    let parse = |bytes: &[u8]| read(bytes, &ReadOptions::default()).unwrap().model;
    let mut iges = Vec::new();
    write_iges(&mut iges, &parse(text.as_bytes())).unwrap();
    assert_eq!(parse(&iges).parts()[0].name(), "a___v 9 9 9___2J__");

    let shown = r#"'a"}\nv 9 9 9\n\u{1b}[2J#\'"#;
    assert!(folder.run("info part.step", 0).stdout.contains(shown));
    let run = folder.run("mesh part.step -o part.ply --tolerance 1e-12 --backend cpu", 1);
    assert!(run.stderr.contains(shown) && run.stderr.lines().count() == 2, "{}", run.stderr);
}

#[test]
fn long_names_are_cut() {
    let folder = Folder::new();
    folder.write("part.step", with("step", "NAME", &"é".repeat(5000)));
    assert!(folder.run("info part.step", 0).stdout.contains(&format!("'{}'", "é".repeat(256))));
}
