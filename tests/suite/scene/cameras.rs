//! Tolerances in pixels.

use super::rig::*;
use super::{HERE, level, open_edges, part_of, rod};
use crate::welded::Welded;
use glam::{DVec3, Vec3Swizzles, Vec4Swizzles};
use trimtess::{Face, FaceSurface, Options, PartMesh};

pub const NEAR: f64 = 0.005;

/// The largest distance in pixels between a point of the mesh on screen and its nearest on the
/// model.
pub fn screen_error(mesh: &PartMesh, eye: &Eye, nearest: impl Fn(DVec3) -> DVec3) -> f64 {
    let project = |point: DVec3| eye.matrix * point.extend(1.0);
    let error = |point: DVec3| {
        let (own, exact) = (project(point), project(nearest(point)));
        let is_on_screen = own.w > NEAR && own.xy().abs().max_element() <= own.w;
        is_on_screen
            .then(|| (own.xy() / own.w).distance(exact.xy() / exact.w) * f64::from(SIZE) / 2.0)
    };
    let shares = [[3, 3, 0], [0, 3, 3], [3, 0, 3], [2, 2, 2], [4, 1, 1], [1, 4, 1], [1, 1, 4]];
    let welded = Welded::new(mesh);
    let samples = welded.corners().flat_map(|[a, b, c]| {
        shares.map(|[i, j, k]| (a * f64::from(i) + b * f64::from(j) + c * f64::from(k)) / 6.0)
    });
    samples.filter_map(error).reduce(f64::max).expect("something is on screen")
}

fn on_torus(radius: f64) -> impl Fn(DVec3) -> DVec3 {
    move |point| {
        let centre = (radius * point.xy().normalize()).extend(0.0);
        centre + (point - centre).normalize()
    }
}

pub fn on_rod(length: f64) -> impl Fn(DVec3) -> DVec3 {
    move |point| match point.z.min(length - point.z) < 1e-5 && point.xy().length() < 0.9 {
        true => point,
        false if point.z.min(length - point.z) < 1e-5 => {
            point.xy().clamp_length_max(1.0).extend(point.z)
        }
        false => point.xy().normalize().extend(point.z),
    }
}

pub fn options_for(eye: &Eye) -> Options {
    Options::default().with_angle(180.0).with_pixel_tolerance(0.5, eye.camera)
}

#[test]
fn every_frame_from_far_to_very_near_is_closed_and_within_half_a_pixel() {
    let torus = part_of([Face::new(FaceSurface::torus(&level(0.0), 3.0, 1.0).unwrap())]);
    let cases: [(_, &dyn Fn(DVec3) -> DVec3, _); 2] = [
        (torus, &on_torus(3.0), DVec3::new(3.9, 0.7, 0.3)),
        (rod(12.0, 3), &on_rod(12.0), DVec3::new(0.9, 0.4, 3.95)),
    ];
    for (part, nearest, target) in cases {
        let (mut scene, target) = (new_scene(), nearest(target));
        let part = scene.add_part(part, HERE);
        let mut largest = 0.0f64;
        for step in 0..64 {
            let distance = 300.0 * 0.86f64.powi(step);
            let eye = Eye::new(target + DVec3::new(0.8, 0.5, 0.33) * distance, target, NEAR);
            let status = frame(&mut scene, &options_for(&eye));
            assert_eq!(status.shown_frame, status.encoded_frames, "frame {step} is shown");
            let mesh = mesh_of(&scene, part);
            let error = screen_error(&mesh, &eye, nearest);
            assert!(error <= 0.5, "{error} pixels from {distance} away");
            assert_eq!(
                (open_edges(&mesh), &status.failures[..]),
                (0, &[][..]),
                "from {distance} away"
            );
            assert!(mesh.triangles.len() < 30_000, "what is off screen stays coarse");
            largest = largest.max(error);
        }
        assert!(largest > 0.15, "the mesh is not needlessly fine: {largest}");
    }
}

#[test]
fn the_near_end_of_a_long_face_is_finer_than_the_far_end() {
    let mut scene = new_scene();
    let hoop = Face::new(FaceSurface::torus(&level(0.0), 40.0, 1.0).unwrap());
    let part = scene.add_part(part_of([hoop]), HERE);
    let eye = Eye::new(DVec3::new(45.0, 0.0, 1.6), DVec3::ZERO, NEAR);
    settle(&mut scene, &options_for(&eye));
    let mesh = mesh_of(&scene, part);
    let around = |x: f64| {
        Welded::new(&mesh).points.iter().filter(|point| point.distance(DVec3::X * x) < 3.0).count()
    };
    assert!(around(40.0) > 5 * around(-40.0).max(1), "{} against {}", around(40.0), around(-40.0));
    assert!(screen_error(&mesh, &eye, on_torus(40.0)) <= 0.5);
}

#[test]
fn steady_frames_make_no_buffers_and_mesh_nothing() {
    let mut scene = new_scene();
    scene.add_part(rod(12.0, 3), HERE);
    let mut orbit = |step: u32| {
        let (sin, cos) = (0.3 * f64::from(step)).sin_cos();
        frame(
            &mut scene,
            &options_for(&Eye::new(DVec3::new(20.0 * cos, 20.0 * sin, 9.0), DVec3::Z * 6.0, NEAR)),
        )
    };
    let warm = (0..30).map(&mut orbit).last().unwrap();
    let later = (30..40).map(&mut orbit).last().unwrap();
    assert!(warm.is_settled && warm.held_triangles > 0);
    assert_eq!(later, warm);
}

#[test]
fn a_face_budget_takes_the_worst_faces_first_and_reports_the_rest() {
    let (mut scene, length) = (new_scene(), 120.0);
    let part = scene.add_part(rod(length, 60), HERE);
    settle(
        &mut scene,
        &options_for(&Eye::new(DVec3::new(400.0, 0.0, 60.0), DVec3::Z * 60.0, NEAR)),
    );
    scene.set_face_budget(Some(3));
    let eye = Eye::new(DVec3::new(3.0, 0.0, -3.0), DVec3::Z * 9.0, NEAR);
    let mut errors = Vec::new();
    loop {
        let status = frame(&mut scene, &options_for(&eye));
        let mesh = mesh_of(&scene, part);
        assert_eq!(open_edges(&mesh), 0);
        let (reported, measured) =
            (status.screen_error.unwrap(), screen_error(&mesh, &eye, on_rod(length)));
        if status.shown_frame == status.encoded_frames {
            assert!(measured <= reported, "{measured} pixels, but {reported} reported");
        }
        errors.push((reported, status.meshed_faces));
        if status.is_settled {
            break;
        }
        assert!(errors.len() < 40);
    }
    assert!(errors[0].0 > 2.0 && errors[0].1 <= 9, "{errors:?}");
    assert!(
        errors.is_sorted_by(|a, b| a.0 >= b.0) && errors[errors.len() - 1].0 == 0.5,
        "{errors:?}"
    );
}
