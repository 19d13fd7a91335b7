//! The binary, run as a script would run it.

mod assemblies;
#[cfg(target_os = "linux")]
mod bad_input;
#[cfg(target_os = "linux")]
mod caps;
mod file_forms;
#[cfg(target_os = "linux")]
mod limits;
mod outputs;
mod render;
mod specimens;

use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const SAMPLE: &str = include_str!("../../../samples/flange.igs");
const SADDLE: &str = "1\n1 1\n0 0 0\n10 0 3\n0 10 3\n10 10 0\n";

/// An empty folder with `flange.igs` and `saddle.bpt` in it.
struct Folder(PathBuf);

struct Run {
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new() -> Self {
        let test = std::thread::current().name().unwrap().replace("::", "-");
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(test);
        if path.exists() {
            fs::remove_dir_all(&path).unwrap();
        }
        fs::create_dir_all(&path).unwrap();
        let folder = Self(path);
        folder.write("flange.igs", SAMPLE);
        folder.write("saddle.bpt", SADDLE);
        folder
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.join(name), content).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.join(name)).unwrap()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8_lossy(&self.read(name)).into()
    }

    fn stats(&self) -> Vec<Value> {
        self.text("stats.json").lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    fn names(&self, within: &str) -> Vec<String> {
        let entries = fs::read_dir(self.0.join(within)).unwrap();
        let mut names: Vec<_> =
            entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    #[track_caller]
    fn run(&self, arguments: &str, expected_status: i32) -> Run {
        self.run_with(Command::new(env!("CARGO_BIN_EXE_trimtess")), arguments, expected_status)
    }

    #[track_caller]
    fn run_with(&self, mut command: Command, arguments: &str, expected_status: i32) -> Run {
        let output = command.args(arguments.split(' ')).current_dir(&self.0).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|s| String::from_utf8(s).unwrap());
        let status = output.status;
        assert_eq!(status.code(), Some(expected_status), "{arguments}: {status}\n{stderr}");
        Run { stdout, stderr }
    }
}

#[test]
fn the_sample_is_closed_and_within_the_tolerance_on_both_backends() {
    let folder = Folder::new();
    for backend in ["cpu", "gpu"] {
        let options = "--tolerance 0.05 --verify --repeat 2 --stats stats.json";
        let run =
            folder.run(&format!("mesh flange.igs -o out.ply --backend {backend} {options}"), 0);
        assert!(run.stderr.contains(": closed\n") && run.stdout.is_empty(), "{}", run.stderr);
        let [stats] = &folder.stats()[..] else { panic!("one object is expected") };
        assert_eq!(
            (&stats["backend"], stats["adapter"].is_null()),
            (&backend.into(), backend == "cpu")
        );
        assert_eq!([&stats["faces"], &stats["failed_faces"], &stats["open_edges"]], [13, 0, 0]);
        assert!((0.01..=0.05).contains(&stats["max_error"].as_f64().unwrap()), "{stats}");
        for stage in ["read", "setup", "tessellate"] {
            assert!(stats[format!("{stage}_seconds")].is_f64(), "{stats}");
        }
        let header = folder.text("out.ply");
        assert!(header.contains(&format!("element vertex {}\n", stats["vertices"])));
        assert!(header.contains(&format!("element face {}\n", stats["triangles"])));
    }
}

#[test]
fn an_empty_shader_cache_and_a_full_one_give_the_same_bytes() {
    let folder = Folder::new();
    for output in ["cold.ply", "warm.ply"] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_trimtess"));
        command.env("MESA_SHADER_CACHE_DIR", &folder.0);
        folder.run_with(command, &format!("mesh flange.igs -o {output} --backend gpu"), 0);
    }
    assert!(folder.read("cold.ply") == folder.read("warm.ply"));
}

#[test]
fn the_extension_picks_the_format() {
    let folder = Folder::new();
    for name in ["out.STL", "out.obj", "out.glb"] {
        folder.run(&format!("mesh saddle.bpt -o {name} --backend cpu --stats stats.json"), 0);
    }
    let triangles = folder.stats()[0]["triangles"].as_u64().unwrap() as usize;
    assert_eq!(folder.read("out.STL").len(), 84 + 50 * triangles);
    assert_eq!(folder.text("out.obj").matches("\nf ").count(), triangles);
    assert!(folder.read("out.glb").starts_with(b"glTF"));
}

#[test]
fn each_limit_makes_the_mesh_finer() {
    let folder = Folder::new();
    let triangles = |options: &str| {
        folder.run(
            &format!("mesh saddle.bpt -o a.ply --backend cpu --stats stats.json {options}"),
            0,
        );
        folder.stats()[0]["triangles"].as_u64().unwrap()
    };
    let coarse = triangles("--tolerance 1%");
    let tolerance = folder.stats()[0]["tolerance"].as_f64().unwrap();
    assert!((tolerance - 209_f64.sqrt() / 100.0).abs() < 1e-6, "{tolerance}");
    for finer in ["0.01", "1% --angle 3", "1% --max-edge 0.5", "1% --max-edge 3% --split quad"] {
        assert!(triangles(&format!("--tolerance {finer}")) > 4 * coarse, "{finer}");
    }
}

#[test]
fn names_and_encodings_do_not_change_the_mesh() {
    let folder = Folder::new();
    let wide = format!("\u{feff}{}", SAMPLE.replace('\n', "\r\n"));
    let wide: Vec<u8> = wide.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut packed, SAMPLE.as_bytes()).unwrap();
    folder.write("wide.STEP", wide);
    folder.write("packed", packed.finish().unwrap());
    folder.write("old.txt", SAMPLE.trim_end().replace('\n', "\r"));
    folder.run("mesh flange.igs wide.STEP packed old.txt -o out --backend cpu", 0);
    for name in ["out/wide.ply", "out/packed.ply", "out/old.ply"] {
        assert!(folder.read(name) == folder.read("out/flange.ply"), "{name}");
    }
}

#[test]
fn one_bad_input_does_not_stop_the_rest() {
    let folder = Folder::new();
    folder.write("bad.step", "<html>");
    let inputs = "missing.igs saddle.bpt bad.step flange.igs";
    let run = folder
        .run(&format!("mesh {inputs} -o out/ --format stl --backend cpu --stats stats.json"), 3);
    assert!(run.stderr.contains("error: missing.igs: cannot read"), "{}", run.stderr);
    assert!(run.stderr.contains("error: bad.step: the file is XML or HTML"), "{}", run.stderr);
    assert_eq!(folder.names("out"), ["flange.stl", "saddle.stl"]);
    assert_eq!(folder.stats()[1]["input"], "flange.igs");
    folder.run("mesh missing.igs bad.step -o out/ --backend cpu", 1);
}

#[test]
fn inputs_with_one_stem_keep_their_extensions() {
    let folder = Folder::new();
    folder.write("saddle.txt", SADDLE);
    folder.run("mesh saddle.bpt saddle.txt -o out --backend cpu", 0);
    assert_eq!(folder.names("out"), ["saddle.bpt.ply", "saddle.txt.ply"]);
}

#[test]
fn a_failure_leaves_an_existing_file_whole() {
    let folder = Folder::new();
    folder.write("out.ply", "precious");
    folder.write("short.bpt", SADDLE.replace("10 0 3", "10 zero 3"));
    for (arguments, words) in [
        ("short.bpt", "line 4"),
        ("saddle.bpt --max-triangles 10", "more than 10 triangles"),
        ("saddle.bpt --tolerance 1e-12", "the smallest that works"),
    ] {
        let run = folder.run(&format!("mesh {arguments} -o out.ply --backend cpu"), 1);
        assert!(run.stderr.contains(words), "{}", run.stderr);
    }
    let run = folder.run("mesh saddle.bpt -o out.ply/below.ply --backend cpu", 1);
    assert!(run.stderr.contains("cannot write out.ply/below.ply"), "{}", run.stderr);
    assert_eq!(folder.text("out.ply"), "precious");
    assert_eq!(folder.names("."), ["flange.igs", "out.ply", "saddle.bpt", "short.bpt"]);
}

#[test]
fn a_failed_face_is_named_and_the_rest_is_written() {
    let folder = Folder::new();
    // The first surface gets a degree that its knots do not fit.
    let damaged = SAMPLE.replacen("\n128,1,1,1,1,", "\n128,1,1,9,1,", 1);
    assert_ne!(damaged, SAMPLE);
    folder.write("damaged.igs", damaged);
    let run = folder.run("mesh damaged.igs -o out.ply --backend cpu --quiet --stats stats.json", 3);
    assert!(
        run.stderr.starts_with("error: damaged.igs: ") && run.stderr.lines().count() == 1,
        "{}",
        run.stderr
    );
    assert_eq!([&folder.stats()[0]["faces"], &folder.stats()[0]["failed_faces"]], [13, 1]);
    assert!(folder.read("out.ply").starts_with(b"ply\n"));
}

#[test]
fn wrong_usage_is_status_two_and_writes_nothing() {
    let folder = Folder::new();
    for (arguments, words) in [
        ("mesh saddle.bpt", "--output"),
        ("mesh saddle.bpt -o out.dxf", "the extension must be"),
        ("mesh saddle.bpt -o out.ply --tolerance 0", "above 0"),
        ("mesh saddle.bpt -o out.ply --tolerance -1%", "-1"),
        ("mesh saddle.bpt -o out.ply --tolerance NaN", "not a finite number"),
        ("mesh saddle.bpt -o out.ply --angle 181", "at most 180"),
        ("mesh saddle.bpt -o out.ply --max-edge 0", "the longest edge"),
        ("mesh saddle.bpt -o out.ply --sew -1", "cannot be negative"),
        ("mesh saddle.bpt -o out.ply --repeat 0", "--repeat"),
        ("mesh saddle.bpt -o out.stl --face-ids", "only .glb"),
        ("mesh saddle.bpt -o out.ply --edges", "only .glb and .obj"),
        ("mesh saddle.bpt -o out.obj --solid --uv mm", "welded"),
        ("mesh saddle.bpt -o out.ply --stats ./saddle.bpt", "would replace an input"),
        ("mesh saddle.bpt flange.igs -o out.ply", "need a folder"),
        ("mesh saddle.bpt saddle.bpt -o out/", "the same name"),
        ("render saddle.bpt -o out.jpg", "must be .png"),
        ("render saddle.bpt -o out.png --view 0,0,0", "a direction"),
    ] {
        let run = folder.run(arguments, 2);
        assert!(run.stderr.contains(words), "{arguments}\n{}", run.stderr);
    }
    assert_eq!(folder.names("."), ["flange.igs", "saddle.bpt"]);
}

#[test]
fn info_counts_faces_and_open_edges() {
    let folder = Folder::new();
    let sewn = folder.run("info flange.igs", 0).stdout;
    for row in ["units        mill", "faces        13\n", "13 B-spline", "open edges   0\n"] {
        assert!(sewn.contains(row), "{sewn}");
    }
    assert!(!folder.run("info flange.igs --sew 0", 0).stdout.contains("open edges   0\n"));
}

#[test]
fn bench_reports_scenes_and_files_and_goes_on_after_a_bad_one() {
    let folder = Folder::new();
    let quick = "--scale 0.01 --repeat 1 --no-cold-start";
    let run = folder.run(&format!("bench missing.igs flange.igs --scenes plate --json {quick}"), 3);
    assert!(run.stderr.contains("error: missing.igs"), "{}", run.stderr);
    let report: Value = serde_json::from_str(&run.stdout).unwrap();
    let results = report["results"].as_array().unwrap();
    let rows: Vec<_> =
        results.iter().map(|row| ["scene", "path"].map(|key| row[key].as_str().unwrap())).collect();
    assert_eq!(
        rows,
        [["plate", "gpu"], ["plate", "cpu"], ["flange.igs", "gpu"], ["flange.igs", "cpu"]]
    );
    for row in results {
        let mesh_bytes = row["mesh_bytes"].as_u64().unwrap();
        assert!(mesh_bytes > 0 && row["peak_host_bytes"].as_u64().unwrap() >= mesh_bytes);
        assert_eq!(row["peak_gpu_bytes"].as_u64() > Some(mesh_bytes), row["path"] == "gpu");
        assert!(row["passes"].as_array().unwrap().iter().any(|pass| pass["name"] == "stitch"));
    }

    let run = folder.run(&format!("bench --scenes body --paths cpu {quick}"), 0);
    assert!(run.stdout.contains("| body ") && !run.stdout.contains("Adapter"), "{}", run.stdout);
    folder.run("bench missing.igs --paths cpu", 1);
    folder.run("bench --scale 0", 2);
}

/// A sphere as a free-form OBJ file.
fn ball(x: f64, z: f64) -> String {
    let circle = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1], [1, 0]];
    let mut text = String::new();
    for (row, [radius, height]) in (0..).zip([[0, -1], [1, -1], [1, 0], [1, 1], [0, 1]]) {
        for (column, [cosine, sine]) in (0..).zip(circle) {
            let [x, z] = [x + f64::from(radius * cosine), z + f64::from(height)];
            let weight = 0.5_f64.sqrt().powi(row % 2 + column % 2);
            text += &format!("v {x} {} {z} {weight}\n", radius * sine);
        }
    }
    let points: String = (1..=45).map(|index| format!(" {index}")).collect();
    text + &format!(
        "cstype rat bezier\ndeg 2 2\nsurf 0 4 0 2{points}\nparm u 0 1 2 3 4\nparm v 0 1 2"
    )
}

#[test]
fn fuse_writes_a_mesh_or_surfaces_that_fuse_again() {
    let folder = Folder::new();
    for (name, x, z) in [("a.obj", 0.0, 0.0), ("b.obj", 1.5, 0.0), ("c.obj", 1.6, 1.5)] {
        folder.write(name, ball(x, z));
    }
    let run = folder.run("fuse a.obj b.obj c.obj -o all.stl --gap 0.1,0.15,3% --verify", 0);
    assert!(run.stderr.contains(": closed\n"), "{}", run.stderr);
    assert!(folder.read("all.stl").len() > 10_000);
    folder.run("fuse a.obj b.obj -o two.igs --tension-across 0.8", 0);
    let run = folder.run("fuse two.igs c.obj -o three.igs --verify", 0);
    assert!(run.stderr.contains(": closed\n"), "{}", run.stderr);

    for (arguments, status, words) in [
        ("a.obj c.obj -o no.igs", 1, "fusing c.obj: the models do not pass through each other"),
        ("a.obj a.obj -o no.igs", 1, "tangent or coincident"),
        ("a.obj missing.obj -o no.igs", 1, "missing.obj: cannot read"),
        ("a.obj b.obj -o no.igs --gap 1,2,3", 2, "one value or 2"),
        ("a.obj b.obj -o no.igs --gap 0", 2, "a gap is 0"),
        ("a.obj b.obj -o no.igs --flip 3", 2, "from 1 to 2"),
        ("a.obj b.obj -o no.step", 2, "the extension must be"),
    ] {
        let run = folder.run(&format!("fuse {arguments}"), status);
        assert!(run.stderr.contains(words), "{}", run.stderr);
    }
    assert!(!folder.names("").contains(&"no.igs".into()));
}
