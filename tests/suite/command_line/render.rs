//! The pictures of `trimtess render`.

use super::Folder;
use crate::step_writer::{Writer, X, Z, add};

const SIDE: usize = 200;
const WHITE: [u8; 3] = [255; 3];

struct Picture(Vec<[u8; 3]>);

impl Picture {
    #[track_caller]
    fn of(folder: &Folder, arguments: &str) -> Self {
        folder.run(&format!("render {arguments} -o out.png --backend cpu --size {SIDE}x{SIDE}"), 0);
        Self::in_file(folder)
    }

    fn in_file(folder: &Folder) -> Self {
        let decoder = png::Decoder::new(std::io::Cursor::new(folder.read("out.png")));
        let mut pixels = vec![[0; 3]; SIDE * SIDE];
        decoder.read_info().unwrap().next_frame(pixels.as_flattened_mut()).unwrap();
        Self(pixels)
    }

    /// The pixel in a column of the middle row.
    fn at(&self, column: usize) -> [u8; 3] {
        self.0[SIDE * SIDE / 2 + column]
    }

    fn share(&self, holds: impl Fn([u8; 3]) -> bool) -> f64 {
        self.0.iter().filter(|&&pixel| holds(pixel)).count() as f64 / self.0.len() as f64
    }

    /// The share of the pixels that plainly differ.
    fn difference(&self, other: &Self) -> f64 {
        let differ = |(a, b): &(&[u8; 3], &[u8; 3])| (0..3).any(|i| a[i].abs_diff(b[i]) > 40);
        self.0.iter().zip(&other.0).filter(differ).count() as f64 / self.0.len() as f64
    }
}

/// A biquartic square of width 100 that faces up, is flat along its border, and has a bump.
fn sheet(height: f64) -> String {
    let peak = height / (6.0_f64 / 16.0).powi(2);
    let point = |i| format!("{} {} {}\n", i % 5 * 25, i / 5 * 25, if i == 12 { peak } else { 0.0 });
    format!("1\n4 4\n{}", (0..25).map(point).collect::<String>())
}

#[test]
fn edges_are_drawn_and_a_picked_face_is_named_and_lit() {
    let folder = Folder::new();
    let edges = Picture::of(&folder, "flange.igs --view top --edges");
    let dark = edges.share(|pixel| pixel.iter().all(|&value| value < 140));
    assert!((0.01..0.2).contains(&dark), "{dark}");
    let arguments =
        format!("flange.igs --view top --edges --pick 150,100 -o out.png --size {SIDE}x{SIDE}");
    let said = folder.run(&format!("render {arguments} --backend cpu"), 0).stdout;
    assert!(said.contains("placement 0, at "), "{said}");
    let [red, _, blue] = Picture::in_file(&folder).at(150);
    assert!(red > 150 && blue < 120 && edges.at(150)[2] > 120);
    folder.run("render flange.igs --pick 1200,0 -o out.png", 2);
}

#[test]
fn a_picture_from_above_shows_the_bore() {
    let folder = Folder::new();
    let top = Picture::of(&folder, "flange.igs --view top");
    assert_eq!([top.at(0), top.at(100)], [WHITE; 2]);
    let [red, _, blue] = top.at(150);
    assert!(red < blue, "the plate shows its front");
    assert_ne!(Picture::of(&folder, "flange.igs --view front --perspective").at(100), WHITE);
    let wireframe = Picture::of(&folder, "flange.igs --view top --mode wireframe");
    assert!(wireframe.difference(&top) > 0.01);
}

#[test]
fn each_placing_is_drawn_in_its_own_colour() {
    let (folder, w) = (Folder::new(), Writer::default());
    let shape = add!(w, "SHAPE_REPRESENTATION('',({}),$)", w.cube());
    let map = add!(w, "REPRESENTATION_MAP({},{shape})", w.origin());
    let items = [(0.0, "green"), (1.0, "blue")].map(|(x, colour)| {
        let item = add!(w, "MAPPED_ITEM('',{map},{})", w.axes([x, 0.0, 0.0], Z, X));
        w.paint(&item, colour);
        item
    });
    folder.write("pair.step", w.file(&[&w.solid(&w.cube_faces(0.4, 0.6)), &items.join(",")]));
    let picture = Picture::of(&folder, "pair.step --view top");
    let strongest = |column| (0..3).max_by_key(|&channel| picture.at(column)[channel]);
    assert_eq!([strongest(70), strongest(130)], [Some(1), Some(2)]);
}

#[test]
fn a_bump_of_a_thousandth_shows_in_reflection_lines_only_in_appearance_mode() {
    let folder = Folder::new();
    folder.write("flat.bpt", sheet(0.0));
    folder.write("bump.bpt", sheet(0.1));
    folder.run("mesh bump.bpt -o out.ply --backend cpu --tolerance 4 --stats stats.json", 0);
    assert_eq!(folder.stats()[0]["triangles"], 2);

    let lines = |arguments: &str| {
        Picture::of(
            &folder,
            &format!("{arguments} --view top --mode reflection --lines 150 --gloss 1"),
        )
    };
    let (flat, truth) = (lines("flat.bpt"), lines("bump.bpt --tolerance 0.0002"));
    assert!(truth.difference(&flat) > 0.05, "{}", truth.difference(&flat));
    assert!(lines("bump.bpt --tolerance 4").difference(&flat) < 0.002);
    let kept = lines("bump.bpt --tolerance 4 --appearance").difference(&truth);
    assert!(kept < 0.2 * truth.difference(&flat), "{kept}");
}

#[test]
fn gloss_blurs_the_reflection_lines() {
    let folder = Folder::new();
    folder.write("flat.bpt", sheet(0.0));
    let grey = |gloss: f64| {
        let arguments = format!("flat.bpt --view top --mode reflection --lines 60 --gloss {gloss}");
        Picture::of(&folder, &arguments).share(|[_, green, _]| (90..200).contains(&green))
    };
    assert!(grey(1.0) < 0.1 && grey(0.3) > 0.7, "{} {}", grey(1.0), grey(0.3));
}

#[test]
fn colour_maps_show_curvature_error_and_leaves() {
    let folder = Folder::new();
    folder.write("hill.bpt", sheet(25.0));
    folder.write("flat.bpt", sheet(0.0));
    let above = |arguments: &str| Picture::of(&folder, &format!("{arguments} --view top"));

    let curvature = above("hill.bpt --mode curvature");
    let (top, foot) = (curvature.at(100), curvature.at(15));
    assert!(top[0] > top[2] + 30 && foot[2] > foot[0] + 30, "{top:?} {foot:?}");

    let is_magenta = |[red, green, _]: [u8; 3]| red > 150 && green < 50;
    let is_green = |[_, green, blue]: [u8; 3]| green > blue;
    let error = above("hill.bpt --mode error --pixels 0.5");
    assert!(error.share(is_magenta) == 0.0 && error.share(is_green) > 0.02);
    assert_eq!(above("flat.bpt --mode error").share(is_green), 0.0);

    let has_leaves_of_two_hues = |picture: Picture| {
        let pairs = [(0, 1), (1, 2), (2, 0)];
        let leads = |a: usize, b: usize| picture.share(|p| p[a] > p[b].saturating_add(20)) > 0.01;
        pairs.into_iter().any(|(a, b)| leads(a, b) && leads(b, a))
    };
    assert!(has_leaves_of_two_hues(Picture::of(&folder, "flange.igs --mode nodes")));
    assert!(!has_leaves_of_two_hues(above("flat.bpt --mode nodes")));

    let is_dark = |[red, ..]: [u8; 3]| red < 60;
    assert!((0.2..0.6).contains(&above("hill.bpt --mode isophotes").share(is_dark)));
}
