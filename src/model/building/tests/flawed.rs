//! Faces with the small flaws, and the awkward surfaces, that real writers give them.

use super::*;
use crate::geometry::{Knots, Surface};
use crate::model::{FaceSurface, Trim};
use std::f64::consts::TAU;

fn unit_square() -> Surface {
    let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 0.0]];
    Surface::bezier([1, 1], &corners, None).unwrap()
}

fn lines(corners: &[[f64; 2]]) -> Vec<Curve> {
    let line = |pair: &[[f64; 2]]| {
        Curve::line([pair[0][0], pair[0][1], 0.0], [pair[1][0], pair[1][1], 0.0])
    };
    corners.windows(2).map(|pair| line(pair).unwrap()).collect()
}

#[test]
fn a_sliver_whose_sides_end_apart_keeps_its_area() {
    let sides = lines(&[[0.5, 1.0], [0.5, 0.0], [0.50008, 0.0], [0.50008, 1.0]]);
    assert_area(&unsewn([Face::new(unit_square()).bound(sides)]), 4e-5);
}

#[test]
fn a_trim_that_is_run_there_and_back_is_dropped_wherever_its_loop_starts() {
    let corners = [[0.0, 0.0], [0.8, 0.0], [0.8, 1.0], [0.0, 1.0], [0.0, 0.0]];
    let bent = Curve::bezier(&[[0.0; 3], [0.3, 0.1, 0.0], [0.4, 0.5, 0.0]], None).unwrap();
    for spike in [lines(&corners).remove(0), bent] {
        for start in 0..6 {
            let mut trims = [vec![spike.clone(), spike.reversed()], lines(&corners)].concat();
            trims.rotate_left(start);
            let part = unsewn([Face::new(unit_square()).bound(trims)]);
            assert_area(&part, 0.8);
            assert_eq!(part.edges.len(), 4, "from trim {start}");
        }
    }
}

#[test]
fn a_trim_does_not_hunt_over_ripples_that_its_edge_stands_clear_of() {
    let ripple =
        |i: u32| [f64::from(i) / 100.0, 0.0, if i.is_multiple_of(2) { 0.01 } else { -0.01 }];
    let knots: Vec<_> = (0..105).map(f64::from).collect();
    let profile = Curve::new(3, &knots, &(0..101).map(ripple).collect::<Vec<_>>(), None).unwrap();
    let sheet = Surface::extruded(&profile, DVec3::Y, [0.0, 1.0]);
    let corners = [[0.1, 0.1, 0.02], [0.9, 0.2, 0.02], [0.5, 0.9, 0.02], [0.1, 0.1, 0.02]];
    let part =
        unsewn([Face::new(sheet).bound([Trim::spatial(Curve::polyline(&corners).unwrap())])]);
    assert_eq!((broken_rule(&part), &part.failures[..]), (None, &[][..]));
    let points: usize = part.faces[0].loops[0].iter().map(|side| side.trim.points.len()).sum();
    assert!(points < 100, "its trims have {points} points");
}

#[test]
fn an_edge_that_is_listed_twice_counts_once() {
    let mut builder = PartBuilder::new("");
    let corners = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].map(|at| builder.add_vertex(at));
    let edges = [0, 1, 2].map(|index| builder.add_line([corners[index], corners[(index + 1) % 3]]));
    let trims = [0, 1, 1, 2].map(|index| Trim::edge(edges[index], false));
    builder.add_face(Face::new(unit_square()).bound(trims));
    let part = builder.build_unsewn();
    assert_area(&part, 0.5);
    assert_eq!((part.faces[0].loops[0].len(), &part.notes[..]), (3, &[][..]));
}

#[test]
fn a_face_is_not_dropped_for_trims_that_miss_its_surface() {
    let outside = lines(&[[2.0, 0.0], [3.0, 0.0], [3.0, 1.0], [2.0, 0.0]]);
    let upright = [[0.0, 0.5, 0.0], [1.0, 0.5, 0.0], [1.0, 0.5, 0.04], [0.0, 0.5, 0.0]];
    let upright = Trim::spatial(Curve::polyline(&upright).unwrap());
    let plane = FaceSurface::plane(&frame([0.0; 3], [0.0, 0.0, 1.0]));
    let faces = [Face::new(unit_square()).bound(outside), Face::new(plane).bound([upright])];
    let part = unsewn(faces.into_iter().chain([unit_square().into()]));
    assert!(part.failures[0].cause.contains("outside its surface"), "{:?}", part.failures);
    assert!(part.failures[1].cause.contains("enclose none"), "{:?}", part.failures);
}

#[test]
fn rounding_in_a_sliver_of_a_span_is_not_prolonged() {
    let knots = Knots::of_breaks(3, &[0.0, 1.0, 1.0 + 1e-9]);
    let column = |i: usize| [knots.greville(i), 1e-9 * (i % 2) as f64];
    let row = |y: f64| (0..7).map(column).map(move |[x, z]| [x, y, z]);
    let points: Vec<_> = row(0.0).chain(row(1.0)).collect();
    let surface = Surface::new([3, 1], [&knots.values, &[0.0, 0.0, 1.0, 1.0]], &points, None);
    let outline = lines(&[[0.0, 0.0], [1.0 + 5e-7, 0.5], [0.0, 1.0], [0.0, 0.0]]);
    let part = unsewn([Face::new(surface.unwrap()).bound(outline)]);
    assert_area(&part, 0.5);
    assert!(part.vertices.iter().all(|vertex| vertex.z.abs() < 1e-6), "{:?}", part.vertices);
}

#[test]
fn knots_that_differ_by_a_hair_become_one_unless_that_moves_the_surface() {
    let inner = [0.3, 0.3 + 1e-8, 0.6, 0.6 + 1e-8, 0.6 + 2e-8];
    let knots = [&[0.0; 4][..], &inner, &[1.0; 4]].concat();
    let zigzag: Vec<_> = (0..9).map(|i| [f64::from(i), f64::from(i * i % 5), 0.0]).collect();
    let creased =
        Surface::extruded(&Curve::new(3, &knots, &zigzag, None).unwrap(), DVec3::Z, [0.0, 1.0]);
    assert_eq!(*unsewn([creased.clone().into()]).faces[0].surface, creased);

    let arc = Curve::arc(&Frame::default(), [2.0, 1.0], [0.0, 0.7]).unwrap().elevated(3);
    let smooth = Surface::extruded(&arc.with_range([0.0, 1.0]), DVec3::Z, [0.0, 1.0]);
    let mut given = smooth.over(creased.knots.clone());
    given.points[3].x += 1e-8;
    for given in [given.transposed(), given] {
        let face = unsewn([given.clone().into()]).faces.remove(0);
        let breaks = face.surface.knots.iter().map(Knots::breaks);
        assert!(breaks.into_iter().all(|all| all.windows(2).all(|pair| pair[1] - pair[0] > 0.1)));
        let places = (0..=100).map(|step| DVec2::splat(f64::from(step) / 100.0));
        let moved = places.map(|uv| face.surface.at(uv).distance(given.at(uv))).fold(0.0, f64::max);
        assert!(0.0 < moved && moved <= face.fit_error && face.fit_error < 1e-6, "{moved:e}");
    }
}

/// A helix of pitch 1, in spans of degree 13 that each hold more than a turn.
fn helix(radius: f64, height: f64) -> Curve {
    const DEGREE: usize = 13;
    let sweep = 1.125 * TAU;
    let span = |index: usize| {
        // The control values of exp(i sweep t), from its series about the middle of the span.
        let control = |point: usize| {
            let mut sums = vec![1.0];
            for argument in (0..DEGREE).map(|k| if k < point { 0.5 } else { -0.5 }) {
                sums.push(0.0);
                (1..sums.len()).rev().for_each(|k| sums[k] += argument * sums[k - 1]);
            }
            let (mut value, mut term) =
                (DVec2::ZERO, DVec2::from_angle(sweep * (index as f64 + 0.5)));
            for (power, sum) in sums.into_iter().enumerate() {
                value += term * sum;
                term = term.perp() * sweep / (DEGREE - power).max(1) as f64;
            }
            let turns = 1.125 * (index as f64 + point as f64 / DEGREE as f64);
            (value * radius).extend(height + turns).to_array()
        };
        Curve::bezier(&(0..=DEGREE).map(control).collect::<Vec<_>>(), None).unwrap()
    };
    Curve::join(&(0..8).map(span).collect::<Vec<_>>()).unwrap()
}

#[test]
fn an_edge_finds_its_own_turn_of_a_thread() {
    let rails = [helix(3.0, 0.0), helix(2.45, 0.3125)];
    let surface = Surface::ruled(&rails[0], &rails[1]);
    let across =
        [0, 1].map(|end| Curve::segment(rails[0].ends()[end], rails[1].ends()[end], [0.0, 1.0]));
    let outline = rails.into_iter().chain(across).map(Trim::spatial);
    let [trimmed, whole] =
        [Face::new(surface.clone()).bound(outline), surface.into()].map(|face| unsewn([face]));
    assert_area(&trimmed, area(&whole.faces[0]));
}
