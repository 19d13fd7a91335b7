//! A model of any bytes, by way of the public builder.

use libfuzzer_sys::arbitrary::Unstructured;
use std::f64::consts::{FRAC_PI_2, PI, TAU};
use trimtess::{Curve, EdgeId, Face, FaceSurface, Frame, Instance, Model, PartBuilder};
use trimtess::{MAX_DEGREE, Placement, Sewing, Shell, Surface, Trim, VertexId};

const SPECIAL: [f64; 8] = [FRAC_PI_2, PI, TAU, 1e-4, 1e-7, 1.0 - 1e-9, 1.0 + 1e-5, 1e4];
const EXTREME: [f64; 7] = [1e12, -1e25, 1e300, 1e-14, 1e-300, f64::INFINITY, f64::NAN];

/// Up to four faces, which may share edges, as one placed part.
pub fn model_of(bytes: &[u8]) -> Model {
    let (builder, vertices, edges) = Default::default();
    let mut source = Source { bytes: Unstructured::new(bytes), builder, vertices, edges };
    let distance = source.number();
    let sewing = [Sewing::default(), Sewing::Off, Sewing::Absolute(distance)][source.below(3)];
    let refused = source.builder.set_sewing(sewing).is_err();
    assert!(!refused || !(0.0..f64::INFINITY).contains(&distance));
    let placement = match source.below(8) {
        7 => Placement::from_columns([(); 4].map(|()| source.point())),
        _ => Placement::IDENTITY,
    };
    for _ in 0..=source.below(4) {
        if let Some(&shell) = [Shell::Outer, Shell::Void, Shell::Open].get(source.below(8)) {
            source.builder.begin_shell(shell);
        }
        if let Some(face) = source.face() {
            source.builder.add_face(face);
        }
    }
    let mut model = Model::default();
    let part = Some(model.add_part(source.builder.build()));
    let placed = model.add_instance(Instance::new("", None, placement, part));
    if placed.is_ok() { model } else { Model::default() }
}

struct Source<'a> {
    bytes: Unstructured<'a>,
    builder: PartBuilder,
    vertices: Vec<VertexId>,
    edges: Vec<EdgeId>,
}

impl Source<'_> {
    fn below(&mut self, count: usize) -> usize {
        usize::from(self.bytes.arbitrary::<u8>().unwrap_or(0)) % count
    }

    fn flag(&mut self) -> bool {
        self.below(2) == 1
    }

    /// Mostly from a coarse grid, so that things touch and coincide.
    fn number(&mut self) -> f64 {
        match self.below(256) {
            255 => self.bytes.arbitrary().unwrap_or(0.0),
            254 => EXTREME[self.below(EXTREME.len())],
            byte @ 240.. => SPECIAL[byte % SPECIAL.len()],
            byte @ 96.. => (byte as f64 - 150.0) / 41.0,
            byte => (byte % 9) as f64 / 8.0,
        }
    }

    fn point(&mut self) -> [f64; 3] {
        [(); 3].map(|()| self.number())
    }

    fn degree(&mut self) -> usize {
        if self.below(64) == 63 { self.below(MAX_DEGREE + 2) } else { 1 + self.below(3) }
    }

    fn knots(&mut self, count: usize) -> Vec<f64> {
        let mut knots: Vec<f64> = (0..count).map(|_| self.number()).collect();
        knots.sort_by(f64::total_cmp);
        knots
    }

    fn net(&mut self, count: usize) -> (Vec<[f64; 3]>, Option<Vec<f64>>) {
        let weight = |number: f64| if number == 0.0 { 1.0 } else { number.abs() };
        let weights = self.flag().then(|| (0..count).map(|_| weight(self.number())).collect());
        ((0..count).map(|_| self.point()).collect(), weights)
    }

    fn frame(&mut self) -> Option<Frame> {
        match self.flag() {
            true => Frame::new(self.point(), self.point(), self.point()).ok(),
            false => Some(Frame::default()),
        }
    }

    fn pair(&mut self) -> [f64; 2] {
        [self.number(), self.number()]
    }

    fn curve(&mut self) -> Option<Curve> {
        let curve = match self.below(8) {
            0 => Curve::circle(self.pair(), self.number()),
            1 => Curve::polygon(&(0..3 + self.below(4)).map(|_| self.pair()).collect::<Vec<_>>()),
            2 => Curve::line(self.point(), self.point()),
            3 => Curve::arc(&self.frame()?, self.pair(), self.pair()),
            4 => Curve::parabola(&self.frame()?, self.number(), self.pair()),
            5 => Curve::hyperbola(&self.frame()?, self.pair(), self.pair()),
            kind => {
                let degree = self.degree();
                let count = degree + 1 + self.below(4);
                let (points, weights) = self.net(count);
                let (new, knots): (fn(_, &_, &_, Option<&_>) -> _, _) = match kind {
                    6 => (Curve::new, self.knots(count + degree + 1)),
                    _ => (Curve::periodic, self.knots(count + 1)),
                };
                new(degree, &knots[..], &points[..], weights.as_deref())
            }
        };
        curve.ok()
    }

    fn spline(&mut self) -> Option<Surface> {
        let (degrees, periodic) = ([self.degree(), self.degree()], [self.flag(), self.flag()]);
        let counts = degrees.map(|degree| degree + 1 + self.below(3));
        let [u, v] =
            [0, 1].map(|i| self.knots(counts[i] + 1 + if periodic[i] { 0 } else { degrees[i] }));
        let (points, weights) = self.net(counts[0] * counts[1]);
        Surface::periodic(degrees, periodic, [&u, &v], &points, weights.as_deref()).ok()
    }

    fn surface(&mut self) -> Option<FaceSurface> {
        let surface = match self.below(10) {
            0 => FaceSurface::plane(&self.frame()?),
            1 => FaceSurface::cylinder(&self.frame()?, self.number()).ok()?,
            2 => FaceSurface::cone(&self.frame()?, self.number(), self.number()).ok()?,
            3 => FaceSurface::sphere(&self.frame()?, self.number()).ok()?,
            4 => FaceSurface::torus(&self.frame()?, self.number(), self.number()).ok()?,
            5 => FaceSurface::extrusion(self.curve()?, self.point()).ok()?,
            6 => FaceSurface::revolution(self.curve()?, &self.frame()?),
            7 => Surface::ruled(&self.curve()?, &self.curve()?).into(),
            8 => self.spline()?.into(),
            _ => {
                let degrees = [self.degree(), self.degree()];
                let (points, weights) = self.net((degrees[0] + 1) * (degrees[1] + 1));
                Surface::bezier(degrees, &points, weights.as_deref()).ok()?.into()
            }
        };
        if self.below(32) == 31 { surface.offset(self.number()).ok() } else { Some(surface) }
    }

    /// One at `usual`, one elsewhere, or one that exists.
    fn vertex(&mut self, usual: [f64; 3]) -> VertexId {
        let point = match self.below(4) {
            2 if !self.vertices.is_empty() => {
                let index = self.below(self.vertices.len());
                return self.vertices[index];
            }
            3 => self.point(),
            _ => usual,
        };
        let vertex = self.builder.add_vertex(point);
        self.vertices.push(vertex);
        vertex
    }

    fn edge(&mut self) -> Option<EdgeId> {
        if self.flag() && !self.edges.is_empty() {
            let index = self.below(self.edges.len());
            return Some(self.edges[index]);
        }
        let curve = self.curve()?;
        let ends = curve.range().map(|t| self.vertex(curve.point(t)));
        let edge = match self.below(3) {
            0 => self.builder.add_edge(curve, ends),
            1 => self.builder.add_edge(curve, [ends[0]; 2]),
            _ => self.builder.add_line(ends),
        };
        self.edges.push(edge);
        Some(edge)
    }

    fn trim(&mut self) -> Option<Trim> {
        let trim = match self.below(8) {
            0..4 => return Some(Trim::parametric(self.curve()?)),
            4 => return Some(Trim::vertex(self.vertex([0.0; 3]))),
            5 => Trim::spatial(self.curve()?),
            _ => Trim::edge(self.edge()?, self.flag()),
        };
        Some(if self.below(4) == 3 { trim.with_hint(self.curve()?) } else { trim })
    }

    fn face(&mut self) -> Option<Face> {
        let mut face = Face::new(self.surface()?).reversed(self.flag());
        for _ in 0..self.below(4) {
            let trims: Vec<_> = (0..=self.below(4)).filter_map(|_| self.trim()).collect();
            face = if self.flag() { face.hole(trims) } else { face.bound(trims) };
        }
        Some(face)
    }
}
