//! Edges and texture coordinates.

use super::{can, level, position, verified};
use glam::{DVec2, Vec2};
use std::f64::consts::{FRAC_PI_2, TAU};
use trimtess::{Curve, Face, FaceSurface, Frame, Model, Options, TextureScale};

#[test]
fn edges_are_sharp_or_smooth_and_seams_are_left_out() {
    let upright = Frame::new([0.0, 0.0, 4.0], [0.0, -1.0, 0.0], [1.0, 0.0, 0.0]).unwrap();
    let quarter = Curve::arc(&upright, [3.0; 2], [0.0, FRAC_PI_2]).unwrap();
    let mut faces = can(3.0, 4.0);
    faces[2] = Face::new(FaceSurface::revolution(quarter, &level([0.0; 3])));
    let model = Model::from_faces(faces);
    let mut mesh = verified(&model, &Options::default());
    mesh.add_edges(&model).unwrap();
    let (part, mut lengths) = (&mesh.parts[0], [0.0; 2]);
    for edge in &part.edges {
        let (neighbour, z) = if edge.is_sharp { (1, 0.0) } else { (2, 4.0) };
        assert_eq!((edge.face, edge.neighbour), (0, Some(neighbour)));
        let own = part.triangles[part.faces[0].triangles.clone()].as_flattened();
        assert!(
            edge.vertices
                .iter()
                .all(|at| own.contains(at) && (position(part, *at).z - z).abs() < 1e-5)
        );
        let steps = edge
            .vertices
            .windows(2)
            .map(|two| position(part, two[0]).distance(position(part, two[1])));
        lengths[usize::from(edge.is_sharp)] += steps.sum::<f64>();
    }
    assert!(lengths.iter().all(|length| (length / (3.0 * TAU) - 1.0).abs() < 2e-3), "{lengths:?}");
}

#[test]
fn a_texture_in_millimetres_keeps_lengths_and_is_not_mirrored() {
    let model = Model::from_faces(can(3.0, 4.0));
    let mut mesh = verified(&model, &Options::default());
    mesh.add_texture(&model, TextureScale::Length).unwrap();
    let part = &mesh.parts[0];
    let flat = |vertex: u32| DVec2::from(Vec2::from(part.texture[vertex as usize]));
    for &[a, b, c] in &part.triangles {
        assert!((flat(b) - flat(a)).perp_dot(flat(c) - flat(a)) > 0.0);
        for (from, to) in [(a, b), (b, c), (c, a)] {
            let ratio =
                flat(from).distance(flat(to)) / position(part, from).distance(position(part, to));
            assert!((ratio - 1.0).abs() < 0.01, "{ratio}");
        }
    }

    mesh.add_texture(&model, TextureScale::Parameters).unwrap();
    let part = &mesh.parts[0];
    for face in &part.faces {
        let corners = part.triangles[face.triangles.clone()].as_flattened().iter();
        let all = corners.map(|&vertex| Vec2::from(part.texture[vertex as usize]));
        assert_eq!(
            [all.clone().reduce(Vec2::min), all.reduce(Vec2::max)],
            [Vec2::ZERO, Vec2::ONE].map(Some)
        );
    }
}
