//! Tessellation inside an engine's frames.

mod assemblies;
mod cameras;
mod deforming;
mod drawing;
mod edits;
mod limits;
mod picking;
mod rig;
mod views;
mod walk;

use crate::welded::Welded;
use rig::*;
use std::f64::consts::TAU;
use trimtess::{
    Curve, Error, Face, FaceSurface, Frame, Model, Options, Part, PartMesh, Placement, PrefixSum,
    Trim, wgpu,
};

fn level(z: f64) -> Frame {
    Frame::new([0.0, 0.0, z], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]).unwrap()
}

fn part_of(faces: impl IntoIterator<Item = Face>) -> Part {
    Model::from_faces(faces).parts()[0].clone()
}

fn ball(radius: f64) -> Part {
    part_of([Face::new(FaceSurface::sphere(&level(0.0), radius).unwrap())])
}

/// A closed rod of radius 1 from z = 0, in some lengths.
fn rod(length: f64, lengths: u32) -> Part {
    let at = |index: u32| length * f64::from(index) / f64::from(lengths);
    let wall = |i| Curve::line([1.0, 0.0, at(i)], [1.0, 0.0, at(i + 1)]).unwrap();
    let walls = (0..lengths).map(|i| Face::new(FaceSurface::revolution(wall(i), &level(0.0))));
    let rim = |z| Trim::spatial(Curve::arc(&level(z), [1.0; 2], [0.0, TAU]).unwrap());
    part_of(
        walls
            .chain([0.0, length].map(|z| Face::new(FaceSurface::plane(&level(z))).bound([rim(z)]))),
    )
}

fn cube() -> Part {
    let side = |index: usize| {
        let corner = |k: usize| {
            let mut point = [index / 3, k % 2, k / 2].map(|digit| digit as f64);
            point.rotate_right(index % 3);
            point
        };
        Face::new(trimtess::Surface::bezier([1, 1], &[0, 1, 2, 3].map(corner), None).unwrap())
    };
    part_of((0..6).map(side))
}

fn at(point: [f64; 3]) -> Placement {
    scaled_at([1.0; 3], point)
}

fn scaled_at([x, y, z]: [f64; 3], point: [f64; 3]) -> Placement {
    Placement::from_columns([[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z], point])
}

fn open_edges(mesh: &PartMesh) -> usize {
    Welded::new(mesh).edges().values().filter(|runs| runs[0] != runs[1]).count()
}

const HERE: &[Placement] = &[Placement::IDENTITY];

#[test]
fn each_part_can_have_a_tolerance_of_its_own() {
    let mut scene = new_scene();
    let parts = [1.0, 100.0].map(|radius| (scene.add_part(ball(radius), HERE), radius));
    settle(&mut scene, &Options::default().with_part_tolerance(0.002, 0.0, f64::INFINITY));
    for (part, radius) in parts {
        assert_sound(&scene, part, 0.002 * 12_f64.sqrt() * radius);
        assert!(mesh_of(&scene, part).triangles.len() < 2000);
    }
}

#[test]
fn a_face_with_no_triangles_is_named() {
    let net = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.01, 0.0], [1.0, 0.01, 0.0]];
    let sliver = Face::new(trimtess::Surface::bezier([1, 1], &net, None).unwrap());
    let mut scene = new_scene();
    scene.add_part(crate::sewing::sewn([sliver], trimtess::Sewing::Absolute(0.1)), HERE);
    settle(&mut scene, &Options::default());
    let notes = scene.status().notes;
    assert!(notes.iter().any(|note| note.cause.contains("no triangles")), "{notes:?}");
}

/// A net's rows and columns tell nothing of its twist, so a saddle outgrows its forecast.
#[test]
fn a_frame_that_overflows_keeps_the_last_mesh_and_a_later_one_has_room() {
    let (mut scene, coarse) = (new_scene(), Options::default().with_tolerance(0.02));
    let net = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 1.0]];
    let saddle = Face::new(trimtess::Surface::bezier([1, 1], &net, None).unwrap());
    let part = scene.add_part(part_of([saddle]), HERE);
    settle(&mut scene, &coarse);
    let (before, fine) = (mesh_of(&scene, part), coarse.with_tolerance(3e-5));
    let mut lost_frames = 0;
    while !frame(&mut scene, &fine).is_settled {
        assert!(mesh_of(&scene, part) == before, "the old mesh stays");
        lost_frames += 1;
        assert!(lost_frames < 8);
    }
    assert!(lost_frames > 0 && scene.status().lost_frames == lost_frames);
    assert!(mesh_of(&scene, part).triangles.len() > 100 * before.triangles.len());
    assert_sound(&scene, part, 3e-5);
}

#[test]
fn parts_are_added_moved_and_removed() {
    let (mut scene, options) = (new_scene(), Options::default().with_tolerance(0.01));
    assert!(frame(&mut scene, &options).is_settled && scene.buffers().is_none());
    let first = scene.add_part(ball(1.0), HERE);
    settle(&mut scene, &options);
    let second = scene.add_part(rod(5.0, 2), &[HERE[0]; 3]);
    settle(&mut scene, &options);
    [first, second].into_iter().for_each(|part| assert_sound(&scene, part, 0.01));

    let frames = scene.status().encoded_frames;
    let moved = Placement::from_columns([
        [0.0, 1.0, 0.0],
        [-1.0, 0.0, 0.0],
        [0.0, 0.0, 1.0],
        [9.0, 0.0, 0.0],
    ]);
    scene.place(first, &[moved]).unwrap();
    assert_eq!(frame(&mut scene, &options).encoded_frames, frames, "a rigid move costs nothing");

    scene.remove_part(first).unwrap();
    settle(&mut scene, &options);
    assert_eq!(read::<u32>(scene.buffers().unwrap().draws)[0], 0);
    assert_eq!(scene.face_of(0), Some((second, 0)));
    assert_sound(&scene, second, 0.01);
    assert_eq!(scene.place(first, HERE), Err(Error::UnknownPart { index: 0 }));
    scene.remove_part(second).unwrap();
    settle(&mut scene, &options);
    assert_eq!(read::<u32>(scene.buffers().unwrap().draws)[5], 0);
}

#[test]
fn the_prefix_sum_works_on_an_engines_buffer() {
    let (items, usage) = (5000, wgpu::BufferUsages::COPY_SRC | wgpu::BufferUsages::COPY_DST);
    let size = 16 * (u64::from(items) + 1);
    let buffer = DEVICE.0.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size,
        usage,
        mapped_at_creation: false,
    });
    let rows: Vec<_> = (0..items).map(|i| [1, i, 0, 2]).collect();
    DEVICE.1.write_buffer(&buffer, 0, bytemuck::cast_slice::<[u32; 4], u8>(&rows));
    let mut sum = PrefixSum::new_with(&DEVICE.0, &DEVICE.1, crate::backends::shaders());
    submit(|encoder| sum.encode(encoder, &buffer, items)).unwrap();
    let expected: Vec<_> = (0..=items).map(|i| [i, (i * i - i) / 2, 0, 2 * i]).collect();
    assert!(read::<[u32; 4]>(buffer.slice(..)) == expected);
    assert!(matches!(
        submit(|encoder| sum.encode(encoder, &buffer, items + 1)),
        Err(Error::InvalidOption { .. })
    ));
}

#[test]
fn a_scene_too_large_for_the_device_is_an_error_and_keeps_its_mesh() {
    let (mut scene, coarse) = (new_scene(), Options::default().with_tolerance(0.02));
    let part = scene.add_part(ball(1.0), HERE);
    settle(&mut scene, &coarse);
    let (before, huge) = (mesh_of(&scene, part), coarse.with_max_edge(1e-3));
    let refusal = (0..40).find_map(|_| {
        let result = submit(|encoder| scene.encode(encoder, &huge));
        status_of(&mut scene);
        result.err()
    });
    assert_eq!(refusal, Some(Error::TooLargeForDevice));
    assert!(mesh_of(&scene, part) == before);
    settle(&mut scene, &coarse.with_tolerance(0.005));
    assert_sound(&scene, part, 0.005);
}
