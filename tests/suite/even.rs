//! Evenly sized, well-shaped triangles.

use crate::backends::{Backend, on_both_backends};
use trimtess::{Curve, Face, FaceSurface, Frame, Mesh, Model, Options, PartMesh, Surface};

on_both_backends!(
    even_meshes_are_well_shaped_and_bounded,
    a_longest_edge_sets_the_size,
    a_flat_face_follows_its_curved_neighbour,
    close_kinks_make_no_thin_rows
);

/// A long cylinder and a sheared, pierced sheet, which the fewest triangles would cover in slivers.
fn models() -> [Model; 3] {
    let level = Frame::new([0.0; 3], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]).unwrap();
    let wall = Curve::line([1.0, 0.0, 0.0], [1.0, 0.0, 9.0]).unwrap();
    let point = |k: u32| {
        [
            3.0 * f64::from(k % 4) + 0.9 * f64::from(k / 4),
            f64::from(k / 4),
            0.2 * f64::from(k * k % 7),
        ]
    };
    let sheet = Surface::bezier([3, 3], &(0..16).map(point).collect::<Vec<_>>(), None).unwrap();
    [
        Face::new(FaceSurface::revolution(wall, &level)),
        Face::new(FaceSurface::sphere(&level, 2.0).unwrap()),
        Face::new(sheet).hole([Curve::circle([0.4, 0.5], 0.2).unwrap()]),
    ]
    .map(|face| Model::from_faces([face]))
}

fn even_meshes_are_well_shaped_and_bounded(backend: Backend) {
    let options = Options::default().with_tolerance(0.002).with_angle(180.0).with_even(true);
    for model in models() {
        let mesh = backend.tessellate(&model, &options).unwrap();
        let (verification, quality) = (mesh.verify(&model).unwrap(), mesh.quality());
        assert!(
            verification.faults().is_empty() && verification.max_error() > mesh.tolerance / 4.0
        );
        assert!(quality.area_share_from(20.0) >= 0.95, "{quality:?}");
        assert!(quality.edge_lengths[9] < 3.0 * quality.edge_lengths[1], "{quality:?}");
    }
}

fn a_flat_face_follows_its_curved_neighbour(backend: Backend) {
    let level = Frame::new([0.0; 3], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]).unwrap();
    let wall = Curve::line([1.0, 0.0, 0.0], [1.0, 0.0, 3.0]).unwrap();
    let square = Curve::polygon(&[[-4.0, -4.0], [4.0, -4.0], [4.0, 4.0], [-4.0, 4.0]]).unwrap();
    let plate = Face::new(FaceSurface::plane(&level)).bound([square]);
    let plate = plate.hole([Curve::circle([0.0, 0.0], 1.0).unwrap()]);
    let model = Model::from_faces([plate, Face::new(FaceSurface::revolution(wall, &level))]);
    let options = Options::default().with_tolerance(0.002).with_angle(180.0).with_even(true);
    let mesh = backend.tessellate(&model, &options).unwrap();
    let (verification, quality) = (mesh.verify(&model).unwrap(), mesh.quality());
    assert!(verification.faults().is_empty() && verification.max_error() > 0.0005);
    assert!(quality.area_share_from(20.0) >= 0.95, "{quality:?}");
    assert!(quality.edge_lengths[9] < 3.0 * quality.edge_lengths[1], "{quality:?}");
}

/// A loft of a shallow polygon, whose 200 sides are far narrower than the cells.
fn close_kinks_make_no_thin_rows(backend: Backend) {
    let across = (0..=200).map(|i| f64::from(i) / 200.0);
    let knots: Vec<_> = [0.0].into_iter().chain(across.clone()).chain([1.0]).collect();
    let line = |y: f64| across.clone().map(move |x| [x, y, 0.2 * x * x]);
    let points: Vec<_> = line(0.0).chain(line(1.0)).collect();
    let loft = Surface::new([1, 1], [&knots, &[0.0, 0.0, 1.0, 1.0]], &points, None).unwrap();
    let model = Model::from_faces([loft]);
    let options = Options::default().with_tolerance(0.001).with_angle(180.0).with_even(true);
    let mesh = backend.tessellate(&model, &options.with_max_edge(0.1)).unwrap();
    assert!(mesh.verify(&model).unwrap().faults().is_empty());
    assert!(mesh.quality().area_share_from(20.0) >= 0.95, "{:?}", mesh.quality());
}

fn a_longest_edge_sets_the_size(backend: Backend) {
    let options = Options::default().with_tolerance(0.05).with_even(true).with_max_edge(0.2);
    for model in models() {
        let lengths = backend.tessellate(&model, &options).unwrap().quality().edge_lengths;
        assert!(lengths[10] <= 0.2 && lengths[5] > 0.08, "{lengths:?}");
    }
}

#[test]
fn quality_weighs_angles_by_area() {
    let (mut mesh, mut part) = (Mesh::default(), PartMesh::default());
    part.positions = vec![[0.0; 3], [4.0, 0.0, 0.0], [0.0, 3.0, 0.0], [0.0, -1.0, 0.0]];
    part.triangles = vec![[0, 1, 2], [0, 3, 1]];
    mesh.parts = vec![part];
    let quality = mesh.quality();
    assert_eq!(
        [10.0, 15.0, 35.0, 40.0].map(|degrees| quality.area_share_from(degrees)),
        [1.0, 0.75, 0.75, 0.0]
    );
    assert_eq!((quality.area, quality.edge_lengths[0], quality.edge_lengths[10]), (8.0, 1.0, 5.0));
}
