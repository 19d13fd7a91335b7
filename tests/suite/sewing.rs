//! Loose faces become closed shells.

use crate::measures::Measures;
use glam::DVec3;
use std::f64::consts::{PI, TAU};
use trimtess::{Curve, Face, FaceSurface, Frame, Model, Part, PartBuilder, Sewing, Surface};
use trimtess::{Options, Tessellator};

/// The parallelogram with the normal `u × v`.
fn quad(corner: DVec3, u: DVec3, v: DVec3) -> Surface {
    let corners = [corner, corner + u, corner + v, corner + u + v].map(<[f64; 3]>::from);
    Surface::bezier([1, 1], &corners, None).unwrap()
}

/// The strip of the plane z = `z` between two values of x and two of y.
fn tile(x: [f64; 2], y: [f64; 2], z: f64) -> Surface {
    quad(DVec3::new(x[0], y[0], z), DVec3::X * (x[1] - x[0]), DVec3::Y * (y[1] - y[0]))
}

/// The faces of a box, the top last. Half of them face inward.
fn block(low: [f64; 3], size: [f64; 3]) -> Vec<Surface> {
    let side = |axis: usize| DVec3::AXES[axis % 3] * size[axis % 3];
    let face = |axis: usize, far: f64| {
        quad(DVec3::from(low) + side(axis) * far, side(axis + 1), side(axis + 2))
    };
    (0..3).flat_map(|axis| [face(axis, 0.0), face(axis, 1.0)]).collect()
}

/// The unit cube with other faces for its top.
fn cube_with_top(top: impl IntoIterator<Item = Surface>) -> Model {
    Model::from_faces(block([0.0; 3], [1.0; 3]).into_iter().take(5).chain(top))
}

pub fn sewn(faces: impl IntoIterator<Item = impl Into<Face>>, sewing: Sewing) -> Part {
    let mut builder = PartBuilder::new("");
    builder.set_sewing(sewing).unwrap();
    faces.into_iter().for_each(|face| builder.add_face(face));
    builder.build()
}

#[test]
fn faces_turned_at_random_close_and_face_outward() {
    for turns in [0b000000, 0b101010, 0b010101, 0b110001] {
        let faces = block([5.0; 3], [1.0, 2.0, 3.0]).into_iter().zip(0..);
        let faces = faces.map(|(face, index)| Face::new(face).reversed(turns >> index & 1 == 1));
        Measures::of(&Model::from_faces(faces)).assert_solid(6.0);
    }
}

#[test]
fn the_distance_decides_and_each_face_takes_half_the_gap() {
    let faces = || [tile([0.0, 1.0], [0.0, 1.0], 0.0), tile([1.01, 2.0], [0.0, 1.0], 0.0)];
    for sewing in [Sewing::default(), Sewing::Off, Sewing::Absolute(0.009)] {
        assert_eq!(sewn(faces(), sewing).open_edge_count(), 8);
    }
    let part = sewn(faces(), Sewing::Absolute(0.011));
    assert_eq!(part.open_edge_count(), 6);
    assert!((0.005..0.0056).contains(&(part.largest_gap() + 1e-12)), "{}", part.largest_gap());
}

#[test]
fn a_long_edge_meets_several_short_ones() {
    for lift in [0.0, 1e-4] {
        let strips = [[0.0, 0.2], [0.2, 0.7], [0.7, 1.0]].map(|x| tile(x, [0.0, 1.0], 1.0 + lift));
        Measures::of(&cube_with_top(strips)).assert_solid(1.0);
    }
}

#[test]
fn edges_that_overlap_in_part_are_joined_along_that_part() {
    let bricks = [tile([0.0, 2.0], [0.0, 1.0], 0.0), tile([1.0, 3.0], [1.0, 2.0], 0.0)];
    assert_eq!(sewn(bricks, Sewing::default()).open_edge_count(), 8);
    let top = [
        ([0.0, 0.3], [0.0, 0.5]),
        ([0.3, 1.0], [0.0, 0.5]),
        ([0.0, 0.6], [0.5, 1.0]),
        ([0.6, 1.0], [0.5, 1.0]),
    ];
    Measures::of(&cube_with_top(top.map(|(x, y)| tile(x, y, 1.0)))).assert_solid(1.0);
}

#[test]
fn loops_of_one_curve_are_joined_between_their_corners() {
    let square = |x: f64| {
        let outline =
            Curve::polygon(&[[x, 0.0], [x + 1.0, 0.0], [x + 1.0, 1.0], [x, 1.0]]).unwrap();
        Face::new(FaceSurface::plane(&Frame::default())).bound([outline])
    };
    let facing = Measures::of(&Model::from_faces([square(0.0), square(1.0).reversed(true)])).facing;
    assert!((facing.z - 2.0).abs() < 1e-6, "{facing}");
}

fn ring(z: f64, radius: f64, angles: [f64; 2]) -> Curve {
    let frame = Frame::new([0.0, 0.0, z], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]).unwrap();
    Curve::arc(&frame, [radius; 2], angles).unwrap()
}

/// A can of radius and height 1, whose lids start at other angles than its wall.
fn can(wall: [f64; 2], lid_radius: f64) -> Model {
    let lid = |z: f64, start: f64| {
        let frame = Frame::new([0.0, 0.0, z], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]).unwrap();
        Face::new(FaceSurface::plane(&frame)).bound([ring(0.0, lid_radius, [start, start + TAU])])
    };
    let wall = Surface::ruled(&ring(0.0, 1.0, wall), &ring(1.0, 1.0, wall));
    Model::from_faces([lid(0.0, 1.0), wall.into(), lid(1.0, 2.5)])
}

#[test]
fn closed_edges_may_start_anywhere() {
    Measures::of(&can([0.0, TAU], 1.0)).assert_solid(PI);
    let loose = can([0.0, TAU], 1.0002);
    assert!(
        (1e-4..1.2e-4).contains(&loose.parts()[0].largest_gap()),
        "{}",
        loose.parts()[0].largest_gap()
    );
    Measures::of(&loose).assert_solid(PI);
}

#[test]
fn a_face_is_sewn_to_itself() {
    Measures::of(&can([0.0, TAU - 1e-4], 1.0)).assert_solid(PI);
}

/// The unit cube's top, with a spike that is far narrower than the sewing distance.
fn top_with_spike() -> Face {
    let frame = Frame::new([0.0, 0.0, 1.0], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]).unwrap();
    let spike = [[1.0, 0.5], [1.5, 0.5], [1.0, 0.50002]];
    let outline = [&[[0.0, 0.0], [1.0, 0.0]][..], &spike, &[[1.0, 1.0], [0.0, 1.0]]].concat();
    Face::new(FaceSurface::plane(&frame)).bound([Curve::polygon(&outline).unwrap()])
}

#[test]
fn a_hairline_on_an_open_border_is_kept() {
    Measures::of(&Model::from_faces([top_with_spike()]))
        .assert_box([0.0, 0.0, 1.0], [1.5, 1.0, 1.0]);
}

#[test]
fn a_hairline_is_sewn_shut_where_that_closes_a_shell() {
    let walls = block([0.0; 3], [1.0; 3]).into_iter().take(5).map(Face::new);
    assert_eq!(sewn(walls.chain([top_with_spike()]), Sewing::default()).open_edge_count(), 0);
}

#[test]
fn a_lone_face_that_is_sewn_shut_is_named() {
    let model = Model::from(sewn([tile([0.0, 1.0], [0.0, 0.01], 0.0)], Sewing::Absolute(0.1)));
    let mesh = Tessellator::cpu().tessellate(&model, &Options::default()).unwrap();
    assert!(mesh.parts[0].triangles.is_empty());
    assert!(mesh.notes.iter().any(|note| note.cause.contains("no triangles")), "{:?}", mesh.notes);
}

#[test]
fn a_fin_joins_an_edge_of_two_faces_and_leaves_the_body_whole() {
    let fin = quad(DVec3::new(0.25, 0.0, 0.0), DVec3::X / 2.0, DVec3::NEG_Y);
    let model = Model::from_faces([fin].into_iter().chain(block([0.0; 3], [1.0; 3])));
    assert_eq!(model.parts()[0].open_edge_count(), 4);
    assert!((Measures::of(&model).volume - 1.0).abs() < 1e-5);
}

#[test]
fn bodies_may_touch_along_an_edge_or_a_face() {
    for low in [[1.0, 1.0, 0.0], [1.0, 0.0, 0.0], [0.0; 3]] {
        let faces = [block([0.0; 3], [1.0; 3]), block(low, [1.0; 3])].concat();
        Measures::of(&Model::from_faces(faces)).assert_solid(2.0);
    }
}

#[test]
fn a_repeated_face_is_dropped_with_a_note() {
    let model =
        cube_with_top([tile([0.0, 1.0], [0.0, 1.0], 1.0), tile([1.0, 0.0], [0.0, 1.0], 1.0)]);
    assert!(model.parts()[0].notes()[0].cause.starts_with("repeats"));
    Measures::of(&model).assert_solid(1.0);
}

#[test]
fn a_sliver_that_fits_its_neighbours_is_kept() {
    let model = cube_with_top(
        [[0.0, 0.5], [0.5, 0.50005], [0.50005, 1.0]].map(|x| tile(x, [0.0, 1.0], 1.0)),
    );
    assert_eq!(model.parts()[0].face_count(), 8);
    assert!(model.parts()[0].largest_gap() < 1e-9);
    Measures::of(&model).assert_solid(1.0);
}

#[test]
fn a_sliver_that_fits_badly_leaves_no_hole() {
    for (lift, gap) in [(1e-4, 0.0), (0.0, 3e-5), (5e-5, 3e-5)] {
        let sliver = tile([0.5 + gap, 0.50002 + gap], [0.0, 1.0], 1.0 + lift);
        let sides = [[0.0, 0.5], [0.50002 + 2.0 * gap, 1.0]].map(|x| tile(x, [0.0, 1.0], 1.0));
        Measures::of(&cube_with_top(sides.into_iter().chain([sliver]))).assert_solid(1.0);
    }
}

#[test]
fn a_plate_thinner_than_the_distance_keeps_its_faces() {
    let model = Model::from_faces(block([0.0; 3], [1.0, 1.0, 5e-5]));
    assert_eq!(model.parts()[0].face_count(), 6);
    Measures::of(&model).assert_solid(5e-5);
}

#[test]
fn shells_within_shells_are_voids_and_bodies_by_turns() {
    let faces = [block([0.0; 3], [6.0; 3]), block([1.0; 3], [4.0; 3]), block([2.0; 3], [2.0; 3])];
    Measures::of(&Model::from_faces(faces.concat())).assert_solid(216.0 - 64.0 + 8.0);
}

#[test]
fn a_body_in_the_hole_of_a_ring_is_no_void() {
    let ring = Face::new(FaceSurface::torus(&Frame::default(), 5.0, 2.0).unwrap());
    let faces = block([-1.0; 3], [2.0; 3]).into_iter().map(Face::new).chain([ring]);
    Measures::of(&Model::from_faces(faces)).assert_solid(40.0 * PI * PI + 8.0);
}

#[test]
fn shaken_tiles_of_random_sizes_close() {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..20 {
        let cuts = |random: &mut fastrand::Rng| {
            let mut cuts: Vec<f64> = (0..3).map(|_| random.f64()).chain([0.0, 1.0]).collect();
            cuts.sort_by(f64::total_cmp);
            cuts.windows(2).map(|pair| [pair[0], pair[1]]).collect::<Vec<_>>()
        };
        let mut top = Vec::new();
        for y in cuts(&mut random) {
            for x in cuts(&mut random) {
                let mut shake = |value: f64| value + 6e-5 * (random.f64() - 0.5);
                top.push(tile(x.map(&mut shake), y.map(&mut shake), shake(1.0)));
            }
        }
        Measures::of(&cube_with_top(top)).assert_solid(1.0);
    }
}

#[test]
fn edges_that_part_in_the_middle_are_joined_at_both_ends() {
    let bulge = [[0.0; 3], [0.5, -0.0006, 0.0], [1.0, 0.0, 0.0]];
    let rails = [Curve::line([0.0, -1.0, 0.0], [1.0, -1.0, 0.0]), Curve::bezier(&bulge, None)];
    let [far, near] = rails.map(Result::unwrap);
    let model = Model::from_faces([Surface::ruled(&far, &near), tile([0.0, 1.0], [0.0, 1.0], 0.0)]);
    let mesh = trimtess::Tessellator::cpu().tessellate(&model, &Default::default()).unwrap();
    let welded = crate::welded::Welded::new(&mesh.parts[0]);
    let is_slit = |ends: &[usize; 2]| ends.iter().all(|&end| welded.points[end].y.abs() < 0.01);
    let open =
        welded.edges().into_iter().filter(|(ends, runs)| runs[0] != runs[1] && is_slit(ends));
    // The edges are within the distance, 2.2e-4, up to x = 0.24 and from 0.76 on.
    let open_ends: Vec<f64> =
        open.flat_map(|(ends, _)| ends.map(|end| welded.points[end].x)).collect();
    assert!(open_ends.iter().all(|x| (0.23..0.77).contains(x)), "{open_ends:?}");
    assert_eq!(model.parts()[0].open_edge_count(), 8);
}

#[test]
fn cuts_nearer_than_the_distance_stay_apart_if_the_faces_fit() {
    let rows = [(0.5, [0.0, 0.5]), (0.50008, [0.5, 1.0])];
    let model = cube_with_top(
        rows.into_iter().flat_map(|(x, y)| [tile([0.0, x], y, 1.0), tile([x, 1.0], y, 1.0)]),
    );
    assert!(model.parts()[0].largest_gap() < 1e-9);
    Measures::of(&model).assert_solid(1.0);
}
