//! Views, their culled draws, and the model's edges.

use super::cameras::{NEAR, options_for};
use super::rig::*;
use super::{HERE, at, ball, rod, scaled_at};
use glam::{DMat4, DVec3, Vec4Swizzles};
use std::collections::BTreeMap;
use trimtess::{Error, Options, Scene, ViewId};

/// What a view draws at a placement.
#[derive(Debug)]
pub struct Drawn {
    pub record: [u32; 20],
    pub is_mirrored: bool,
    pub indices: std::ops::Range<usize>,
}

/// By part and placement.
pub fn drawn_by(scene: &Scene, view: ViewId) -> BTreeMap<[usize; 2], Drawn> {
    let buffers = scene.view_buffers(view).unwrap();
    let records = read::<u32>(buffers.placements);
    let mut drawn = BTreeMap::new();
    for draw in buffers.draws() {
        let [count, instances, first, ..] =
            read::<[u32; 5]>(draw.triangles)[0].map(|it| it as usize);
        for &instance in &read::<u32>(draw.instances)[..instances] {
            let record: [u32; 20] = records[20 * instance as usize..][..20].try_into().unwrap();
            assert_eq!(record[12] as usize, draw.part.index());
            let own =
                Drawn { record, is_mirrored: draw.is_mirrored, indices: first..first + count };
            assert!(drawn.insert([record[12], record[13]].map(|id| id as usize), own).is_none());
        }
    }
    drawn
}

#[test]
fn each_view_draws_what_it_sees_of_100_000_placements_within_its_pixels() {
    let mut scene = new_scene();
    let scale = |index: usize| [[1.0; 3], [-1.0, 1.0, 1.0], [2.0; 3]][index % 3];
    let centre = |index: usize| DVec3::new((index % 400) as f64, (index / 400) as f64, 0.0) * 6.0;
    let placements: Vec<_> = (0..100_000).map(|k| scaled_at(scale(k), centre(k).into())).collect();
    let part = scene.add_part(ball(1.0), &placements);
    let eyes = [
        Eye::new(DVec3::new(-6.0, -6.0, 4.0), DVec3::new(30.0, 30.0, 0.0), NEAR),
        Eye::new(DVec3::new(900.0, 700.0, 150.0), DVec3::new(900.0, 701.0, 0.0), NEAR),
    ];
    let views = eyes.each_ref().map(|eye| scene.add_view(eye.camera, 0.5).unwrap());
    scene.set_anchor([500.0, 400.0, 0.0]).unwrap();
    // The options' own camera asks for little.
    let options = options_for(&eyes[1]);
    settle(&mut scene, &options);

    let Copied { vertices, indices, .. } = copied(&scene);
    let mut errors = BTreeMap::new();
    let mut error_of = |range: &std::ops::Range<usize>| {
        *errors.entry(range.start).or_insert_with(|| {
            let point = |corner: u32| glam::Vec3::from_slice(&vertices[corner as usize]);
            let middles = indices[range.clone()].as_chunks::<3>().0.iter();
            let depths =
                middles.map(|it| 1.0 - it.map(point).iter().sum::<glam::Vec3>().length() / 3.0);
            f64::from(depths.reduce(f32::max).expect("the mesh has triangles"))
        })
    };
    for (eye, view) in eyes.iter().zip(views) {
        let drawn = drawn_by(&scene, view);
        for index in 0..placements.len() {
            let (clip, radius) = (eye.matrix * centre(index).extend(1.0), scale(index)[1]);
            let outside = clip.xy().abs().max_element() - clip.w;
            let Some(own) = drawn.get(&[0, index]) else {
                assert!(outside > 2.0 * radius, "placement {index} is seen");
                continue;
            };
            assert!(outside < 8.0 * radius, "placement {index} is far off screen");
            assert_eq!(own.is_mirrored, index % 3 == 1);
            let pixels = error_of(&own.indices) * radius * f64::from(SIZE) / (clip.w - radius);
            assert!(pixels <= 0.5 || outside > 0.0, "placement {index} is {pixels} px off");
            let rows: [[f32; 4]; 3] =
                bytemuck::cast(<[u32; 12]>::try_from(&own.record[..12]).unwrap());
            let place =
                DVec3::from(rows.map(|row| f64::from(row[3]))) + DVec3::from(scene.anchor());
            assert!(
                place.distance(centre(index)) < 1e-3 && f64::from(rows[0][0]) == scale(index)[0]
            );
        }
    }
    assert!(errors.len() >= 3, "far placements get coarser meshes: {errors:?}");

    let before = scene.status();
    scene.set_hidden(part, 401, true).unwrap();
    scene.set_flags(part, 802, 7).unwrap();
    scene.move_placement(part, 99_999, at([15.0, 15.0, 0.0])).unwrap();
    let after = frame(&mut scene, &options);
    assert_eq!(after.total_meshed_faces, before.total_meshed_faces);
    assert!(after.is_settled && after.allocations == before.allocations);
    assert!(after.uploaded_bytes - before.uploaded_bytes < 2048, "{after:?}");
    let drawn = drawn_by(&scene, views[0]);
    assert!(!drawn.contains_key(&[0, 401]) && drawn.contains_key(&[0, 99_999]));
    assert_eq!(drawn[&[0, 802]].record[15], 7);

    scene.remove_view(views[0]).unwrap();
    assert_eq!(scene.remove_view(views[0]), Err(Error::UnknownView { index: 0 }));
    let missing = Error::UnknownPlacement { part: 0, index: 100_000 };
    assert_eq!(scene.set_hidden(part, 100_000, true), Err(missing));
}

#[test]
fn an_orthographic_view_keeps_its_mesh_while_it_pans_a_little() {
    let (mut scene, size) = (new_scene(), [SIZE; 2]);
    scene.add_part(ball(1.0), HERE);
    let options = |shift: f64| {
        let scale = DMat4::from_scale(DVec3::new(10.0, 10.0, 0.1));
        let matrix = scale * DMat4::from_translation(DVec3::X * (0.9 - shift));
        let camera = trimtess::Camera::new(matrix.to_cols_array_2d(), size, 0.0);
        Options::default().with_pixel_tolerance(0.5, camera)
    };
    settle(&mut scene, &options(0.0));
    let before = scene.status();
    assert!(before.held_triangles < 20_000, "what is off screen stays coarse: {before:?}");
    assert_eq!(frame(&mut scene, &options(0.03)), before);
    assert!(frame(&mut scene, &options(0.5)).total_meshed_faces > before.total_meshed_faces);
}

#[test]
fn each_edge_is_one_chain_of_lines_on_the_mesh_through_updates() {
    let (mut scene, options) = (new_scene(), Options::default().with_tolerance(0.002));
    scene.add_part(ball(1.0), HERE);
    let part = scene.add_part(rod(12.0, 6), HERE);
    let lengths = |scene: &mut Scene| {
        settle(scene, &options);
        let (buffers, Copied { vertices, indices, draws, .. }) =
            (scene.buffers().unwrap(), copied(scene));
        let [lines, edges, line_draws] =
            [buffers.lines, buffers.edges, buffers.line_draws].map(read::<u32>);
        assert_eq!(line_draws[0], 0, "a ball has only a seam and poles");
        let used = &indices[draws[7] as usize..][..draws[5] as usize];
        let mut lengths = BTreeMap::<u32, f32>::new();
        for line in line_draws[7] as usize / 2..(line_draws[7] + line_draws[5]) as usize / 2 {
            let ends = [0, 1].map(|end| lines[2 * line + end]);
            assert!(ends.iter().all(|end| used.contains(end)));
            let [a, b] = ends.map(|end| glam::Vec3::from_slice(&vertices[end as usize]));
            *lengths.entry(edges[line]).or_default() += a.distance(b);
        }
        let total: f32 = lengths.values().sum();
        assert!((total / (7.0 * std::f32::consts::TAU) - 1.0).abs() < 1e-3, "{lengths:?}");
        lengths.into_keys().collect::<Vec<_>>()
    };
    let before = lengths(&mut scene);
    scene.edit(part).unwrap().refine(2, 3, [5, 3]).unwrap();
    assert!(before.len() >= 7 && lengths(&mut scene) == before);
}
