//! Deformation in a scene.

use super::rig::*;
use super::{HERE, open_edges, part_of};
use glam::DVec3;
use std::f64::consts::TAU;
use trimtess::{Curve, Face, Options, Part, PartId, Scene, Surface, TrimPoint};

const TOLERANCE: f64 = 0.01;
const AROUND: usize = 12;
const ACROSS: usize = 5;

/// A closed ring of bicubic faces.
pub fn ring() -> Part {
    let patch = |index: usize| {
        let point = |k: usize| {
            let around =
                TAU * ((3 * (index % AROUND) + k % 4) % (3 * AROUND)) as f64 / (3 * AROUND) as f64;
            let across =
                TAU * ((3 * (index / AROUND) + k / 4) % (3 * ACROSS)) as f64 / (3 * ACROSS) as f64;
            let radius = 4.0 + 1.5 * across.cos();
            [radius * around.cos(), radius * around.sin(), 1.5 * across.sin()]
        };
        Face::new(Surface::bezier([3, 3], &(0..16).map(point).collect::<Vec<_>>(), None).unwrap())
    };
    part_of((0..AROUND * ACROSS).map(patch))
}

pub fn pierced_sheet() -> Part {
    let point = |k: u32| [f64::from(k % 4), f64::from(k / 4), f64::from(k * k % 5) * 0.2];
    let surface = Surface::bezier([3, 3], &(0..16).map(point).collect::<Vec<_>>(), None).unwrap();
    let corner = |k: u32| {
        [
            0.5 + 0.25 * (TAU * f64::from(k) / 8.0).cos(),
            0.5 + 0.25 * (TAU * f64::from(k) / 8.0).sin(),
            0.0,
        ]
    };
    let knots: Vec<_> = (0..=8).map(f64::from).collect();
    part_of([Face::new(surface).hole([Curve::periodic(
        3,
        &knots,
        &(0..8).map(corner).collect::<Vec<_>>(),
        None,
    )
    .unwrap()])])
}

fn nudge(random: &mut fastrand::Rng, size: f64) -> DVec3 {
    (DVec3::new(random.f64(), random.f64(), random.f64()) - 0.5) * 2.0 * size
}

pub fn edit_surface(scene: &mut Scene, part: PartId, random: &mut fastrand::Rng) {
    let mut editor = scene.edit(part).unwrap();
    let face = random.usize(..editor.part().face_count());
    // A point on the rim of the net opens a gap to the neighbour, so it moves by less.
    let (index, size) = if random.u8(..5) == 0 {
        (1, 0.2 * TOLERANCE)
    } else {
        ([5, 6, 9, 10][random.usize(..4)], 0.15)
    };
    let old =
        DVec3::from(editor.part().surface(face).unwrap().control_points().nth(index).unwrap());
    match random.u8(..4) {
        0 if index != 1 => editor.set_weights(face, &[(index, 0.6 + random.f64())]).unwrap(),
        _ => editor.move_points(face, &[(index, (old + nudge(random, size)).into())]).unwrap(),
    }
}

fn edit_trim(scene: &mut Scene, part: PartId, random: &mut fastrand::Rng) {
    let mut editor = scene.edit(part).unwrap();
    let loops = editor.part().trims(0).unwrap();
    let in_loop = loops
        .iter()
        .position(|trims| trims[0].degree() == 3 && trims[0].control_points().len() > 4)
        .unwrap();
    let point = random.usize(2..loops[in_loop][0].control_points().len() - 2);
    let moved =
        DVec3::from(loops[in_loop][0].control_points().nth(point).unwrap()) + nudge(random, 0.015);
    editor
        .move_trim_points(0, &[(TrimPoint { in_loop, trim: 0, point }, [moved.x, moved.y])])
        .unwrap();
}

#[test]
fn the_kept_mesh_stays_bounded_and_closed_through_200_edits() {
    let (mut scene, options) = (new_scene(), Options::default().with_tolerance(TOLERANCE));
    let [ring, sheet] = [ring(), pierced_sheet()].map(|part| scene.add_part(part, HERE));
    settle(&mut scene, &options);
    let (mut random, mut updates) = (fastrand::Rng::with_seed(4), 0);
    for edit in 1..=200 {
        match edit % 4 {
            0 => edit_trim(&mut scene, sheet, &mut random),
            1 if edit % 3 == 0 => edit_surface(&mut scene, sheet, &mut random),
            _ => edit_surface(&mut scene, ring, &mut random),
        }
        let status = frame(&mut scene, &options);
        assert_eq!(
            (status.shown_frame, &status.failures[..]),
            (status.encoded_frames, &[][..]),
            "edit {edit}"
        );
        updates += usize::from(status.meshed_faces <= 13);
        assert_eq!(open_edges(&mesh_of(&scene, ring)), 0, "edit {edit}");
        if edit % 25 == 0 {
            [ring, sheet].into_iter().for_each(|part| assert_sound(&scene, part, TOLERANCE));
        }
    }
    assert!(updates > 120, "only {updates} frames redid just a few faces");
}

#[test]
fn reevaluating_moves_the_vertices_and_keeps_the_triangles() {
    let (mut scene, options) = (new_scene(), Options::default().with_tolerance(TOLERANCE));
    let part = scene.add_part(ring(), HERE);
    settle(&mut scene, &options);
    let (before, mut editor) = (mesh_of(&scene, part), scene.edit(part).unwrap());
    let target = DVec3::from(editor.part().surface(7).unwrap().point(0.4, 0.4)) + DVec3::splat(0.1);
    editor.drag(7, [0.4, 0.4], target.into(), false).unwrap();
    drop(editor);
    submit(|encoder| scene.reevaluate(encoder)).unwrap();

    let after = mesh_of(&scene, part);
    assert!(after.triangles == before.triangles && after.positions != before.positions);
    assert_eq!(open_edges(&after), 0);
    for (face, range) in after.faces.iter().enumerate() {
        let surface = scene.part(part).unwrap().surface(face).unwrap();
        for &vertex in after.triangles[range.triangles.clone()].as_flattened() {
            let [u, v] = after.parameters[vertex as usize].map(f64::from);
            let position = DVec3::from(after.origin)
                + DVec3::from(after.positions[vertex as usize].map(f64::from));
            assert!(position.distance(surface.point(u, v).into()) < 1e-4);
        }
    }
    settle(&mut scene, &options);
    assert_sound(&scene, part, TOLERANCE);
}
