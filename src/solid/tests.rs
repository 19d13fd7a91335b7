//! Flaws that the passes make only from damaged models, planted in a tetrahedron.

use super::{FaceLimits, untangle};
use crate::{FaceRange, PartMesh};
use glam::Vec3;

const TETRAHEDRON: [[u32; 3]; 4] = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]];
const ROOM: f64 = 1e-2;

/// The vertices from 4 on are `more`. Returns the repaired mesh, unless it has defects.
fn repaired(more: &[[f32; 3]], triangles: &[[u32; 3]], room: f64) -> Option<PartMesh> {
    let positions = [&[[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], more].concat();
    let mesh = PartMesh {
        normals: vec![[0.0; 3]; positions.len()],
        parameters: vec![[0.0; 2]; positions.len()],
        positions,
        triangles: triangles.to_vec(),
        faces: vec![FaceRange { triangles: 0..triangles.len() }],
        ..PartMesh::default()
    };
    let limits = [FaceLimits { room, error: 1.0 }];
    let outcome = untangle(&mesh, &limits);
    let new = outcome.mesh.filter(|_| outcome.tangles.is_empty())?;
    let again = untangle(&new, &limits);
    assert!(again.mesh.is_none() && again.tangles.is_empty());
    Some(new)
}

#[test]
fn a_sliver_is_flipped_away_whether_or_not_it_has_an_area() {
    let triangles = [[0, 2, 4], [4, 2, 1], [0, 4, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]];
    for height in [0.0, 1e-20] {
        let mesh = repaired(&[[0.5, height, 0.0]], &triangles, ROOM).unwrap();
        assert!(mesh.corners().all(|[a, b, c]| (b - a).cross(c - a).length() > 0.1));
    }
}

#[test]
fn a_low_fin_is_cut_and_a_high_one_gets_a_thickness() {
    let triangles = [&TETRAHEDRON[..], &[[0, 1, 4], [1, 0, 4]]].concat();
    assert_eq!(repaired(&[[0.5, -1e-3, -1e-3]], &triangles, ROOM).unwrap().triangles.len(), 4);
    let tip = Vec3::new(0.5, -1.0, -1.0);
    let mesh = repaired(&[tip.into()], &triangles, ROOM).unwrap();
    assert!(mesh.positions.iter().any(|&at| f64::from(tip.distance(at.into())) <= ROOM));
    assert_eq!((mesh.triangles.len(), mesh.distinct_positions()), (8, 8));
}

#[test]
fn a_repair_that_needs_more_room_than_there_is_is_not_made() {
    let spike = [[0.2, 0.2, 1e-3], [0.0, 0.0, -1.0], [0.0, 1.0, -1.0], [1.0, 0.0, -1.0]];
    let triangles = [TETRAHEDRON, TETRAHEDRON.map(|all| all.map(|corner| corner + 4))].concat();
    assert!(repaired(&spike, &triangles, ROOM).is_some());
    assert!(repaired(&spike, &triangles, 4e-4).is_none());
}
