//! Seeded nonsense. Whatever is given, each face is built soundly or is named.

use super::*;
use crate::geometry::Surface;
use crate::model::{FaceSurface, Instance, Model, ModelError, Placement, Trim};
use fastrand::Rng;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

fn number(rng: &mut Rng) -> f64 {
    match rng.u32(..200) {
        0 => [1e300, -1e25, 1e12, 1e-300, 1e-14][rng.usize(..5)],
        1..80 => [0.0, 0.0, 1.0, -1.0, 0.5, FRAC_PI_2, PI, TAU][rng.usize(..8)],
        _ => 3.0 * rng.f64() - 1.0,
    }
}

fn point(rng: &mut Rng) -> [f64; 3] {
    [(); 3].map(|()| number(rng))
}

fn knots(rng: &mut Rng, degree: usize, points: usize) -> Vec<f64> {
    let mut knots: Vec<f64> = (0..=points + degree).map(|_| number(rng)).collect();
    knots.sort_by(f64::total_cmp);
    knots
}

fn net(rng: &mut Rng, count: usize) -> (Vec<[f64; 3]>, Option<Vec<f64>>) {
    let weights = rng.bool().then(|| (0..count).map(|_| 0.01 + number(rng).abs()).collect());
    ((0..count).map(|_| point(rng)).collect(), weights)
}

fn any_frame(rng: &mut Rng) -> Option<Frame> {
    if rng.bool() {
        Some(Frame::default())
    } else {
        Frame::new(point(rng), point(rng), point(rng)).ok()
    }
}

fn curve(rng: &mut Rng) -> Option<Curve> {
    let (degree, extra) = (rng.usize(1..5), rng.usize(1..4));
    let (points, weights) = net(rng, degree + extra);
    let curve = match rng.u32(..5) {
        0 => Curve::polygon(&points.iter().map(|&[u, v, _]| [u, v]).collect::<Vec<_>>()),
        1 => Curve::arc(&any_frame(rng)?, [number(rng).abs(); 2], [0.0, TAU]),
        2 => Curve::line(points[0], points[1]),
        3 => Curve::periodic(degree, &knots(rng, 0, points.len()), &points, weights.as_deref()),
        _ => Curve::new(degree, &knots(rng, degree, points.len()), &points, weights.as_deref()),
    };
    curve.ok()
}

fn surface(rng: &mut Rng) -> Option<FaceSurface> {
    let frame = any_frame(rng)?;
    match rng.u32(..8) {
        0 => Some(FaceSurface::plane(&frame)),
        1 => FaceSurface::cone(&frame, number(rng), number(rng)).ok(),
        2 => FaceSurface::sphere(&frame, number(rng)).ok(),
        3 => FaceSurface::torus(&frame, number(rng), number(rng)).ok(),
        4 => FaceSurface::extrusion(curve(rng)?, point(rng)).ok(),
        5 => Some(FaceSurface::revolution(curve(rng)?, &frame)),
        6 => Some(Surface::ruled(&curve(rng)?, &curve(rng)?).into()),
        _ => {
            let (degrees, periodic) =
                ([rng.usize(1..4), rng.usize(1..4)], [rng.bool(), rng.bool()]);
            let [u, v] = [0, 1].map(|i| knots(rng, if periodic[i] { 0 } else { degrees[i] }, 4));
            let (points, weights) = net(rng, 16);
            let surface =
                Surface::periodic(degrees, periodic, [&u, &v], &points, weights.as_deref());
            surface.ok().map(FaceSurface::from)
        }
    }
}

fn trim(rng: &mut Rng, builder: &mut PartBuilder) -> Option<Trim> {
    let path = curve(rng)?;
    let ends = path.range().map(|t| if rng.bool() { path.point(t) } else { point(rng) });
    let ends = ends.map(|end| builder.add_vertex(end));
    Some(match rng.u32(..8) {
        0 => Trim::vertex(ends[0]),
        1 => Trim::edge(builder.add_edge(path, ends), rng.bool()),
        2 => Trim::edge(builder.add_edge(path, [ends[0]; 2]), rng.bool()),
        3 => Trim::spatial(path).with_hint(curve(rng)?),
        _ => Trim::parametric(path),
    })
}

/// Builds the face of this seed, and returns whether it was kept.
fn build_nonsense(seed: u64) -> bool {
    let (rng, mut builder) = (&mut Rng::with_seed(seed), PartBuilder::new(""));
    let Some(surface) = surface(rng) else { return false };
    let mut face = Face::new(surface).reversed(rng.bool());
    for _ in 0..rng.u32(..3) {
        let trims: Vec<_> = (0..rng.u32(1..3)).filter_map(|_| trim(rng, &mut builder)).collect();
        face = if rng.bool() { face.bound(trims) } else { face.hole(trims) };
    }
    builder.add_face(face);
    let part = builder.build_unsewn();
    let is_named = !part.failures.is_empty() || !part.notes.is_empty();
    assert!(part.faces.len() == 1 || is_named, "seed {seed}");
    let sides = || part.faces.iter().flat_map(|face| face.loops.iter().flatten());
    assert!(sides().all(|side| side.gap.is_finite()), "seed {seed}");
    assert!(
        part.vertices.iter().chain(&part.extremes).all(|point| point.is_finite()),
        "seed {seed}"
    );
    for curve in sides().map(|side| &side.trim).chain(part.edges.iter().flat_map(|e| &e.curve)) {
        assert!(curve.is_sound(), "seed {seed}");
    }
    part.faces.len() == 1
}

#[test]
fn placements_are_judged_with_those_above_them() {
    let columns = [[1e5, 0.0, 0.0], [0.0, 1e5, 0.0], [0.0, 0.0, 1e5], [0.0; 3]];
    let larger = |parent| Instance::new("large", parent, Placement::from_columns(columns), None);
    let mut model = Model::default();
    let top = model.add_instance(larger(None)).unwrap();
    let refusal = ModelError::OutOfRange { instance: "large".into() };
    assert_eq!(model.add_instance(larger(Some(top))), Err(refusal));
}

#[test]
fn nonsense_is_built_or_named() {
    let kept = (0..1500).filter(|&seed| build_nonsense(seed)).count();
    assert!(kept > 150, "{kept}");
}
