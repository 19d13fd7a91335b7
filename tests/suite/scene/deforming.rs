//! Control points that come from an engine's buffer.

use super::edits::{pierced_sheet, ring};
use super::rig::*;
use super::{HERE, cube, open_edges, rod};
use glam::DVec3;
use trimtess::{Error, Mesh, Model, Options, Part, wgpu};

const TOLERANCE: f64 = 0.02;

fn buffer_of(size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
    let usage = usage | wgpu::BufferUsages::COPY_DST;
    DEVICE.0.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size,
        usage,
        mapped_at_creation: false,
    })
}

fn bent(point: DVec3, by: f64) -> DVec3 {
    point + by * DVec3::new(0.3 * point.y, 0.1 * point.z * point.z, (0.8 * point.x).sin())
}

/// The same deformation, made on the host.
fn bent_part(part: &Part, by: f64) -> Model {
    let mut model = Model::from(part.clone());
    for face in 0..part.face_count() {
        let points = part.surface(face).unwrap().control_points();
        let moves: Vec<_> = points.map(|point| bent(point.into(), by).into()).enumerate().collect();
        model.edit(0).unwrap().move_points(face, &moves).unwrap();
    }
    model
}

#[test]
fn a_part_follows_the_points_that_earlier_commands_of_its_frame_wrote() {
    let (mut scene, options) = (new_scene(), Options::default().with_tolerance(TOLERANCE));
    let still = scene.add_part(cube(), HERE);
    let mut sheet = Model::from(pierced_sheet());
    sheet.edit(0).unwrap().refine(0, 3, [3, 2]).unwrap();
    let parts = [ring(), sheet.parts()[0].clone(), rod(2.0, 2)].map(|it| scene.add_part(it, HERE));
    settle(&mut scene, &options);
    let [given, simulated] = [(); 2].map(|()| buffer_of(1 << 17, wgpu::BufferUsages::COPY_SRC));
    let offset_of = |index: usize| 16 + (1 << 15) * index as u64;
    for by in [0.2, 0.5, 0.9] {
        for (index, &part) in parts.iter().enumerate() {
            let origin = DVec3::from(scene.origin(part).unwrap());
            let moved = |point: [f32; 4]| {
                let point = glam::Vec3::from_slice(&point).as_dvec3() + origin;
                (bent(point, by) - origin).as_vec3().extend(f32::NAN).to_array()
            };
            let points: Vec<_> =
                scene.control_points(part).unwrap().into_iter().map(moved).collect();
            DEVICE.1.write_buffer(&given, offset_of(index), bytemuck::cast_slice(&points));
            scene.deform(part, &simulated, offset_of(index)).unwrap();
        }
        submit(|encoder| {
            encoder.copy_buffer_to_buffer(&given, 0, &simulated, 0, None);
            scene.encode(encoder, &options).unwrap();
        });
        assert!(status_of(&mut scene).is_settled || by == 0.2, "one frame is enough at {by}");
        settle(&mut scene, &options);
        // The rod's caps part from its walls, and its mesh stays closed all the same.
        assert_eq!(open_edges(&mesh_of(&scene, parts[2])), 0);
        for &part in &parts[..2] {
            let mut mesh = Mesh::default();
            (mesh.parts, mesh.tolerance) = (vec![mesh_of(&scene, part)], TOLERANCE);
            let faults = mesh.verify(&bent_part(scene.part(part).unwrap(), by)).unwrap().faults();
            assert!(faults.is_empty(), "at {by}: {}", faults[0]);
        }
    }
    parts.iter().for_each(|&part| scene.stop_deforming(part).unwrap());
    settle(&mut scene, &options);
    parts.into_iter().chain([still]).for_each(|part| assert_sound(&scene, part, TOLERANCE));

    for (buffer, offset) in
        [(&simulated, 1 << 17), (&buffer_of(1 << 16, wgpu::BufferUsages::STORAGE), 0)]
    {
        assert!(matches!(scene.deform(still, buffer, offset), Err(Error::InvalidOption { .. })));
    }
}
