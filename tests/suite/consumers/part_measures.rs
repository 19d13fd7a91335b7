//! Measures against closed forms.

use super::{ball, block, can, level, part};
use glam::{DMat3, DVec3};
use std::f64::consts::PI;
use trimtess::{Face, FaceSurface, Frame};

const ACCURACY: f64 = 1e-6;

struct Known {
    area: f64,
    volume: f64,
    centroid: [f64; 3],
    /// The inertia over the volume.
    gyration: DMat3,
    half_box: [f64; 3],
}

#[track_caller]
fn check(faces: Vec<Face>, known: Known) {
    let measures = part("", faces).measures();
    let body = measures.body.clone().unwrap();
    let (centre, half) = (DVec3::from(known.centroid), DVec3::from(known.half_box));
    let points = [body.centroid, measures.bounds[0], measures.bounds[1]].map(DVec3::from);
    let gyration = DMat3::from_cols_array_2d(&body.inertia) * (1.0 / known.volume);
    let is_near = |(found, due): (&DVec3, DVec3)| found.distance(due) < ACCURACY * half.length();
    assert!(
        (measures.area / known.area - 1.0).abs() < ACCURACY
            && (body.volume / known.volume - 1.0).abs() < ACCURACY
            && points.iter().zip([centre, centre - half, centre + half]).all(is_near)
            && gyration.abs_diff_eq(known.gyration, ACCURACY * half.length_squared())
            && measures.area_accuracy.max(body.volume_accuracy) < ACCURACY,
        "{measures:?}"
    );
}

#[test]
fn a_block_and_a_can() {
    let gyration = DMat3::from_diagonal(DVec3::new(52.0, 40.0, 20.0) / 12.0);
    let (centroid, half_box) = ([2.0, 3.0, 4.0], [1.0, 2.0, 3.0]);
    check(
        block([1.0; 3], [3.0, 5.0, 7.0]),
        Known { area: 88.0, volume: 48.0, centroid, gyration, half_box },
    );
    let gyration = DMat3::from_diagonal(DVec3::new(43.0 / 12.0, 43.0 / 12.0, 4.5));
    let (centroid, half_box) = ([0.0, 0.0, 2.0], [3.0, 3.0, 2.0]);
    check(
        can(3.0, 4.0),
        Known { area: 42.0 * PI, volume: 36.0 * PI, centroid, gyration, half_box },
    );
}

#[test]
fn a_tilted_ring_far_from_the_origin() {
    let (centroid, axis) = ([1e5, -2e5, 3.0], DVec3::new(2.0, 3.0, 6.0) / 7.0);
    let frame = Frame::new(centroid, axis.into(), [3.0, -2.0, 0.0]).unwrap();
    let (about_axis, across) = (25.0 + 0.75 * 4.0, 12.5 + 0.625 * 4.0);
    let along = DMat3::from_cols(axis * axis.x, axis * axis.y, axis * axis.z);
    let gyration = DMat3::IDENTITY * across + along * (about_axis - across);
    let half_box = axis.to_array().map(|share| 2.0 + 5.0 * (1.0 - share * share).sqrt());
    let (area, volume) = (40.0 * PI * PI, 40.0 * PI * PI);
    let ring = Face::new(FaceSurface::torus(&frame, 5.0, 2.0).unwrap());
    check(vec![ring], Known { area, volume, centroid, gyration, half_box });
}

#[test]
fn a_hollow_ball() {
    let walls = vec![ball(&level([0.0; 3]), 2.0), ball(&level([0.0; 3]), 1.0).reversed(true)];
    let gyration = DMat3::IDENTITY * (0.4 * 31.0 / 7.0);
    let (area, volume) = (20.0 * PI, 28.0 * PI / 3.0);
    check(walls, Known { area, volume, centroid: [0.0; 3], gyration, half_box: [2.0; 3] });
}

#[test]
fn an_open_part_has_an_area_and_no_volume() {
    let measures = part("cup", can(3.0, 4.0).into_iter().take(2)).measures();
    assert!((measures.area / (33.0 * PI) - 1.0).abs() < ACCURACY && measures.body.is_none());
}
