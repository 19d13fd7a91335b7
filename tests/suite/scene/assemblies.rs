//! Scenes of many parts and faces, and what is meshed again when they change.

use super::cameras::{NEAR, on_rod, options_for, screen_error};
use super::rig::*;
use super::{HERE, at, ball, cube, level, open_edges, part_of, rod};
use glam::DVec3;
use trimtess::{Curve, Face, FaceSurface, Options, Part};

#[test]
fn a_cube_takes_under_4_mb() {
    let mut scene = new_scene();
    let part = scene.add_part(cube(), HERE);
    assert_eq!(settle(&mut scene, &Options::default()), 1);
    let status = scene.status();
    assert!(status.buffer_bytes < 4_000_000 && status.held_triangles == 12, "{status:?}");
    assert_sound(&scene, part, 1e-6);
}

#[test]
fn parts_can_be_meshed_before_they_are_placed() {
    let mut scene = new_scene();
    let parts = [ball(1.0), cube()].map(|part| scene.add_part(part, &[]));
    settle(&mut scene, &Options::default());
    assert!(scene.status().failures.is_empty() && scene.status().held_triangles < 10_000);
    parts.into_iter().for_each(|part| assert_sound(&scene, part, 0.004));
}

#[test]
fn adding_editing_or_removing_one_part_of_1400_meshes_no_other() {
    let (mut scene, options, cube) = (new_scene(), Options::default(), cube());
    let place = |index: u32| [at([index % 40, index / 40, 0].map(|k| 2.0 * f64::from(k)))];
    let parts: Vec<_> =
        (0..1400).map(|index| scene.add_part(cube.clone(), &place(index))).collect();
    settle(&mut scene, &options);
    let loaded = scene.status();
    assert_eq!(loaded.held_triangles, 1400 * 12);
    assert!(loaded.buffer_bytes < 60_000_000, "{loaded:?}");

    let meshed = |scene: &mut trimtess::Scene| {
        let before = scene.status().total_meshed_faces;
        settle(scene, &options);
        scene.status().total_meshed_faces - before
    };
    // It makes the diagonal a little longer, and then shorter again.
    let added = scene.add_part(cube.clone(), &place(1439));
    assert_eq!(meshed(&mut scene), 6);
    scene.edit(parts[700]).unwrap().refine(0, 2, [2, 2]).unwrap();
    assert_eq!(meshed(&mut scene), 5);
    [parts[3], added].into_iter().for_each(|part| drop(scene.remove_part(part).unwrap()));
    assert_eq!(meshed(&mut scene), 0);
    [2, 4, 700, 1399].into_iter().for_each(|index| assert_sound(&scene, parts[index], 0.01));
}

#[test]
fn drawn_ids_name_their_own_part_in_each_frame_after_a_removal() {
    let (mut scene, options) = (new_scene(), Options::default().with_tolerance(0.01));
    let [first, kept] = [rod(3.0, 3), rod(2.0, 2)].map(|part| scene.add_part(part, HERE));
    settle(&mut scene, &options);
    let (before, point) = (mesh_of(&scene, kept), scene.locate([1, 0, 1], [0.3, 0.3]));
    scene.remove_part(first).unwrap();
    scene.set_face_budget(Some(2));
    scene.add_part(rod(30.0, 30), HERE);
    let mut frames = 0;
    while !scene.status().is_settled {
        assert!(mesh_of(&scene, kept) == before, "after {frames} frames");
        frame(&mut scene, &options);
        frames += 1;
    }
    assert!(frames > 3 && mesh_of(&scene, kept) == before);
    assert!(point.is_some() && point == scene.locate([1, 0, 1], [0.3, 0.3]));
}

#[test]
fn a_dropped_encoder_loses_nothing() {
    let (mut scene, options) = (new_scene(), Options::default().with_tolerance(0.01));
    let drop_frame = |scene: &mut trimtess::Scene| {
        let mut encoder = DEVICE.0.create_command_encoder(&Default::default());
        scene.encode(&mut encoder, &options).unwrap();
        drop(encoder);
        assert!(!scene.status().is_settled);
    };
    let [first, kept] = [cube(), rod(2.0, 2)].map(|part| scene.add_part(part, HERE));
    drop_frame(&mut scene);
    settle(&mut scene, &options);
    let before = mesh_of(&scene, kept);
    // These frames would have changed the ids, and copied all meshes to larger buffers.
    scene.remove_part(first).unwrap();
    let large = scene.add_part(ball(20.0), HERE);
    (0..3).for_each(|_| drop_frame(&mut scene));
    assert!(mesh_of(&scene, kept) == before);
    settle(&mut scene, &options);
    assert!(mesh_of(&scene, kept) == before);
    assert_sound(&scene, large, 0.01);
}

#[test]
fn a_long_plate_with_30_holes_settles() {
    let outline = Curve::polygon(&[[0.0, 0.0], [90.0, 0.0], [90.0, 3.0], [0.0, 3.0]]).unwrap();
    let hole = |index| Curve::circle([1.5 + 3.0 * f64::from(index), 1.5], 1.0).unwrap();
    let plate = Face::new(FaceSurface::plane(&level(0.0))).bound([outline]);
    let mut scene = new_scene();
    let part = scene.add_part(part_of([(0..30).fold(plate, |it, k| it.hole([hole(k)]))]), HERE);
    assert!(settle(&mut scene, &Options::default().with_tolerance(6.8e-5)) < 10);
    assert_sound(&scene, part, 6.8e-5);
}

#[cfg(feature = "cli")]
#[test]
fn a_body_that_came_as_triangles_is_drawn_and_picked() {
    use crate::step_writer::{Writer, add};
    let w = Writer::default();
    let points = add!(w, "COORDINATES_LIST('',4,((0,0,0),(4,0,0),(0,4,0),(0,0,4)))");
    let face = |corners| add!(w, "TRIANGULATED_FACE('',{points},4,(),$,(),({corners}))");
    let [low, high] = ["(1,3,2),(1,2,4)", "(2,3,4),(3,1,4)"].map(face);
    let text = w.file(&[&add!(w, "TESSELLATED_SOLID('',({low},{high}),$)")]);
    let model = trimtess::formats::read(text.as_bytes(), &Default::default()).unwrap().model;
    let mut scene = new_scene();
    scene.add_part(rod(2.0, 2), &[at([9.0; 3])]);
    let part = scene.add_model(model)[0];
    for tolerance in [0.1, 0.01] {
        settle(&mut scene, &Options::default().with_tolerance(tolerance));
        let mesh = mesh_of(&scene, part);
        assert_eq!((mesh.triangles.len(), open_edges(&mesh)), (4, 0));
        let corners = crate::welded::Welded::new(&mesh);
        let volume: f64 = corners.corners().map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum();
        assert!((volume - 64.0 / 6.0).abs() < 1e-5 && scene.status().failures.is_empty());
    }
    let pick = scene.pick([1.0, 1.0, 9.0], [0.0, 0.0, -1.0]).unwrap();
    assert_eq!((pick.part, pick.face), (part, 1));
    assert!(DVec3::from(pick.point).distance(DVec3::new(1.0, 1.0, 2.0)) < 1e-12);
}

#[test]
fn a_flight_meshes_each_face_a_few_times_and_keeps_to_a_budget() {
    let (length, long_rod) = (40.0, rod(40.0, 60));
    let eye_at = |step: u32| {
        let distance = 130.0 * 0.02_f64.powf(f64::from(step) / 59.0);
        Eye::new(DVec3::Z * 20.0 + DVec3::new(0.6, 0.5, 0.62) * distance, DVec3::Z * 20.0, NEAR)
    };
    for budget in [None, Some(4)] {
        let mut scene = new_scene();
        scene.set_face_budget(budget);
        let part = scene.add_part(long_rod.clone(), HERE);
        scene.add_part(long_rod.clone(), &[at([-4.0, 3.0, 0.0])]);
        let faces: usize = scene.parts().map(|(_, part)| Part::face_count(part)).sum();
        let mut meshed = 0;
        for step in 0..60 {
            let status = frame(&mut scene, &options_for(&eye_at(step)));
            let now = status.total_meshed_faces
                - std::mem::replace(&mut meshed, status.total_meshed_faces);
            assert!(budget.is_none_or(|budget| now <= 5 * budget as u64), "{now} in frame {step}");
            if step % 12 == 11 {
                let mesh = mesh_of(&scene, part);
                let error = screen_error(&mesh, &eye_at(step), on_rod(length));
                assert!(open_edges(&mesh) == 0 && error <= status.screen_error.unwrap());
                assert!(error <= 0.5 || !status.is_settled);
            }
        }
        settle(&mut scene, &options_for(&eye_at(59)));
        let settled = scene.status();
        assert!(settled.total_meshed_faces <= 8 * faces as u64, "{settled:?}");
        assert_eq!(frame(&mut scene, &options_for(&eye_at(59))), settled);
    }
}
