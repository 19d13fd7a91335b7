//! Solids are manifold, and their triangles do not cross.

use super::{ball, block, can, level, part, verified};
use crate::welded::Welded;
use glam::DVec3;
use trimtess::{DefectKind, Frame, Mesh, Model, Options, Tessellator};

/// By brute force: the sides that pass through the inside of a triangle.
fn piercings(mesh: &Mesh) -> usize {
    let welded = Welded::new(&mesh.parts[0]);
    let volume = |a: DVec3, b: DVec3, c: DVec3, d: DVec3| (b - a).cross(c - a).dot(d - a);
    let sides: Vec<_> = welded.edges().into_keys().collect();
    let through = |triangle: &[usize; 3]| {
        let [a, b, c] = triangle.map(|corner| welded.points[corner]);
        let heights: Vec<_> = welded.points.iter().map(|&point| volume(a, b, c, point)).collect();
        let pierces = |&&[from, to]: &&[usize; 2]| {
            heights[from] * heights[to] < 0.0
                && !triangle.contains(&from)
                && !triangle.contains(&to)
                && {
                    let (p, q) = (welded.points[from], welded.points[to]);
                    let turns = [volume(p, q, a, b), volume(p, q, b, c), volume(p, q, c, a)];
                    turns[0] * turns[1] > 0.0 && turns[1] * turns[2] > 0.0
                }
        };
        sides.iter().filter(pierces).count()
    };
    welded.triangles.iter().map(through).sum()
}

/// Returns the Euler number, once equal positions are merged.
#[track_caller]
fn assert_solid(mesh: &Mesh) -> usize {
    let welded = Welded::new(&mesh.parts[0]);
    assert_eq!((&mesh.defects[..], piercings(mesh)), (&[][..], 0));
    assert!(welded.edges().values().all(|&runs| runs == [1, 1]));
    welded.points.len() + welded.triangles.len() - welded.edges().len()
}

#[test]
fn a_wall_thinner_than_the_tolerance_is_refined_and_nothing_else() {
    let tilted = Frame::new([0.0; 3], [0.0, 0.6, 0.8], [1.0, 0.0, 0.0]).unwrap();
    let walls = [ball(&level([0.0; 3]), 10.0), ball(&tilted, 9.8).reversed(true)];
    let apart = ball(&level([30.0, 0.0, 0.0]), 10.0);
    let model = Model::from(part("shell", walls.into_iter().chain([apart])));
    let options = Options::default().with_tolerance(2.0).with_angle(180.0);
    let (plain, solid) = (verified(&model, &options), verified(&model, &options.with_solid(true)));
    assert!(piercings(&plain) > 0);
    assert_eq!(assert_solid(&solid), 6);
    let count = |mesh: &Mesh, face: usize| mesh.parts[0].faces[face].triangles.len();
    assert!(count(&solid, 0) > 2 * count(&plain, 0) && count(&solid, 2) < 2 * count(&plain, 2));

    let even = Options::default().with_tolerance(2.0).with_angle(180.0).with_even(true);
    assert_eq!(assert_solid(&verified(&model, &even.with_max_edge(12.0).with_solid(true))), 6);
}

#[test]
fn bodies_that_only_touch_are_parted() {
    let at_corner = ([1.0; 3], [2.0; 3]);
    let along_edge = ([1.0, 1.0, 0.0], [2.0, 2.0, 1.0]);
    let on_face = ([0.25, 0.25, 1.0], [0.5, 0.75, 2.0]);
    for (low, high) in [at_corner, along_edge, on_face] {
        let model =
            Model::from(part("pair", [block([0.0; 3], [1.0; 3]), block(low, high)].concat()));
        let mesh = verified(&model, &Options::default().with_solid(true));
        assert_eq!(assert_solid(&mesh), 4, "{low:?}");
        let flat = mesh.flatten(&model).unwrap();
        assert_eq!(flat.positions.len(), 4 + flat.triangles.len() / 2);
        assert_eq!(mesh.placed_counts(&model).0, flat.positions.len() as u64);
    }
}

#[test]
fn bodies_with_thousands_of_triangles_in_contact_are_parted() {
    let plates = [block([0.0; 3], [1.0, 1.0, 0.05]), block([0.1, 0.1, 0.05], [0.9, 0.9, 0.1])];
    let model = Model::from(part("pair", plates.concat()));
    let mesh = verified(&model, &Options::default().with_max_edge(0.08).with_solid(true));
    let heights = |face: usize| {
        let part = &mesh.parts[0];
        let corners = part.triangles[part.faces[face].triangles.clone()].as_flattened().iter();
        corners.map(|&vertex| part.positions[vertex as usize][2])
    };
    assert!(mesh.defects.is_empty() && heights(5).reduce(f32::max) < heights(10).reduce(f32::min));
}

#[test]
fn a_model_that_crosses_itself_is_named_with_the_place() {
    let balls = [0.0, 12.0].map(|x| ball(&level([x, 0.0, 0.0]), 10.0).named(format!("at {x}")));
    let model = Model::from(part("twins", balls));
    let options = Options::default().with_tolerance(0.1).with_solid(true);
    let [defect] = &verified(&model, &options).defects[..] else { panic!("one is expected") };
    assert_eq!(defect.kind, DefectKind::ModelCrosses);
    assert_eq!(
        [&defect.place.part, &defect.place.face, &defect.other_face],
        ["twins", "at 0", "at 12"]
    );
    let [x, y, z] = defect.place.point;
    assert!((x - 6.0).abs() < 0.2 && (y.hypot(z) - 8.0).abs() < 0.2, "{defect}");
}

#[test]
fn a_sound_solid_keeps_its_triangles() {
    let (model, options) = (Model::from_faces(can(3.0, 4.0)), Options::default());
    let solid = verified(&model, &options.with_solid(true));
    assert_eq!(assert_solid(&solid), 2);
    assert_eq!(
        solid.parts[0].triangles,
        verified(&model, &options.with_leeway(true)).parts[0].triangles
    );
    assert!(
        Tessellator::cpu().tessellate(&model, &options.with_solid(true).with_skirts(true)).is_err()
    );
}
