//! One small file of each format, each with a name where the format has any.

use crate::iges::writer::Iges;
use crate::step_writer::{Writer, add};

pub const BPT: &str = "1\n1 1\n0 0 0\n4 0 0\n0 4 0\n4 4 0.25\n";

/// A sheet with a triangular hole.
pub const OBJ: &str = "o NAME
v 0 0 0\nv 4 0 0\nv 0 4 0\nv 4 4 0.25
vp .2 .2\nvp .8 .2\nvp .8 .8\nvp .2 .8
cstype rat bspline\ndeg 1\ncurv2 1 2 3 1\nparm u 0 0 1 2 3 3\nend
deg 1 1\nsurf 0 1 0 1 1 2 3 4\nparm u 0 0 1 1\nparm v 0 0 1 1\nhole 0 3 1\nend\n";

pub const INVENTOR: &str = "#Inventor V2.1 ascii
DEF NAME Separator {
Coordinate4 { point [ 0 0 0 1, 4 0 0 1, 0 4 0 1, 4 4 0.25 1 ] }
ProfileCoordinate2 { point [ 0 0, 1 0, 1 1, 0 1 ] }
LinearProfile { index [ 0, 1, 2, 0 ] }
NurbsSurface { numUControlPoints 2 numVControlPoints 2
uKnotVector [ 0, 0, 1, 1 ] vKnotVector [ 0, 0, 1, 1 ] } }\n";

/// Entity 1 is the surface, 3 a polygon, 5 its loop, 7 the face and 9 its name.
pub fn iges_file() -> Iges {
    let mut file = Iges::new();
    let knots_and_weights = "0,0,1,1,0,0,1,1,1,1,1,1";
    let points = "0,0,0,4,0,0,0,4,0,4,4,0.25";
    file.add(128, 0, format!("1,1,1,1,0,0,0,0,0,{knots_and_weights},{points},0,1,0,1"));
    file.add(106, 11, "1,4,0,0,0,1,0,1,1,0,0");
    let face = file.trimmed(1, 3, 0);
    file.entry(face).parameters += ",0,1,9";
    file.add(406, 15, "1,4HNAME");
    file
}

/// The surface is #5, and its face #21. The product has the name.
pub fn step() -> String {
    let w = Writer::default();
    let [a, b, c, d] = [[0, 0], [4, 0], [0, 4], [4, 4]].map(|[x, y]| {
        add!(w, "CARTESIAN_POINT('',({x}.,{y}.,{}))", if x * y > 0 { "0.25" } else { "0." })
    });
    let surface = add!(
        w,
        "(B_SPLINE_SURFACE(1,1,(({a},{c}),({b},{d})),.U.,.F.,.F.,.F.) \
         B_SPLINE_SURFACE_WITH_KNOTS((2,2),(2,2),(0.,1.),(0.,1.),.U.) \
         RATIONAL_B_SPLINE_SURFACE(((1.,1.),(1.,1.))))"
    );
    let points = [a, b, d, c];
    let vertices = points.each_ref().map(|point| add!(w, "VERTEX_POINT('',{point})"));
    let edges = [0, 1, 2, 3].map(|from| {
        let to = (from + 1) % 4;
        let line = add!(w, "POLYLINE('',({},{}))", points[from], points[to]);
        w.edge([&vertices[from], &vertices[to]], &line, true)
    });
    let path = add!(w, "EDGE_LOOP('',({}))", edges.join(","));
    let bound = add!(w, "FACE_BOUND('',{path},.T.)");
    let context = w.add("GEOMETRIC_REPRESENTATION_CONTEXT('','',3)".into());
    let face = w.face(&surface, &[&bound], true);
    w.product("NAME", &[&face], &context);
    w.text()
}

/// Each format's extension and text. All have the number 0.25.
pub fn all() -> [(&'static str, String); 5] {
    [
        ("step", step()),
        ("igs", iges_file().text()),
        ("bpt", BPT.into()),
        ("obj", OBJ.into()),
        ("iv", INVENTOR.into()),
    ]
}

/// The IGES file with the first `from` in its parameters replaced, and its records laid out anew.
#[track_caller]
fn iges_with(from: &str, to: &str) -> String {
    let mut file = iges_file();
    let entry = file.entries.iter_mut().find(|entry| entry.parameters.contains(from)).unwrap();
    entry.parameters = entry.parameters.replacen(from, to, 1);
    file.text()
}

/// The file of a format with its first `from` replaced.
#[track_caller]
pub fn with(extension: &str, from: &str, to: &str) -> String {
    if extension == "igs" {
        return iges_with(from, to);
    }
    let (_, text) = all().into_iter().find(|specimen| specimen.0 == extension).unwrap();
    assert!(text.contains(from), "the {extension} file has no {from:?}");
    text.replacen(from, to, 1)
}
