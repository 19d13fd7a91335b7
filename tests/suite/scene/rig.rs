//! A device, and a scene's buffers read back as an ordinary mesh.

use glam::{DMat4, DVec3, DVec4};
use std::sync::LazyLock;
use trimtess::{
    Camera, FaceRange, Mesh, Model, Options, PartId, PartMesh, Scene, SceneStatus, wgpu,
};

pub static DEVICE: LazyLock<(wgpu::Device, wgpu::Queue)> = LazyLock::new(|| {
    crate::backends::Backend::Gpu.require();
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    let required_features = trimtess::helpful_features(&adapter);
    let descriptor = wgpu::DeviceDescriptor { required_features, ..Default::default() };
    pollster::block_on(adapter.request_device(&descriptor)).unwrap()
});

pub fn new_scene() -> Scene {
    Scene::new_with(&DEVICE.0, &DEVICE.1, crate::backends::shaders())
}

/// Records into a fresh encoder, submits it and waits.
pub fn submit<T>(record: impl FnOnce(&mut wgpu::CommandEncoder) -> T) -> T {
    let mut encoder = DEVICE.0.create_command_encoder(&Default::default());
    let result = record(&mut encoder);
    DEVICE.1.submit([encoder.finish()]);
    DEVICE.0.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    result
}

/// Another test's thread may be the one that runs the report's callback, a moment later.
pub fn status_of(scene: &mut Scene) -> SceneStatus {
    loop {
        let status = scene.status();
        if status.finished_frame == status.encoded_frames {
            return status;
        }
        submit(|_| std::thread::yield_now());
    }
}

pub fn frame(scene: &mut Scene, options: &Options) -> SceneStatus {
    submit(|encoder| scene.encode(encoder, options)).unwrap();
    status_of(scene)
}

/// Returns the frames that it took.
pub fn settle(scene: &mut Scene, options: &Options) -> usize {
    (1..200).find(|_| frame(scene, options).is_settled).expect("the scene settles")
}

pub fn staging(size: u64) -> wgpu::Buffer {
    let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
    DEVICE.0.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size,
        usage,
        mapped_at_creation: false,
    })
}

pub fn fetch<T: bytemuck::Pod>(staging: &wgpu::Buffer) -> Vec<T> {
    let (sender, mapped) = std::sync::mpsc::channel();
    submit(|encoder| {
        encoder.map_buffer_on_submit(staging, wgpu::MapMode::Read, .., move |result| {
            sender.send(result).unwrap()
        })
    });
    submit(|_| ());
    mapped.recv().unwrap().unwrap();
    bytemuck::pod_collect_to_vec(&staging.get_mapped_range(..).unwrap())
}

pub fn read<T: bytemuck::Pod>(slice: wgpu::BufferSlice<'_>) -> Vec<T> {
    let size = slice.size();
    let staging = staging(size);
    submit(|encoder| {
        encoder.copy_buffer_to_buffer(slice.buffer(), slice.offset(), &staging, 0, size)
    });
    fetch(&staging)
}

/// A scene's buffers, as they are now.
pub struct Copied {
    pub vertices: Vec<[f32; 8]>,
    pub tags: Vec<[u32; 4]>,
    pub indices: Vec<u32>,
    pub ranges: Vec<u32>,
    pub draws: Vec<u32>,
}

pub fn copied(scene: &Scene) -> Copied {
    let buffers = scene.buffers().unwrap();
    let [indices, ranges, draws] = [buffers.indices, buffers.faces, buffers.draws].map(read::<u32>);
    Copied { vertices: read(buffers.vertices), tags: read(buffers.tags), indices, ranges, draws }
}

pub fn mesh_of(scene: &Scene, part: PartId) -> PartMesh {
    mesh_in(&copied(scene), scene, part)
}

/// The triangles of a part's faces. They must be just what its draw covers, and have their ids.
pub fn mesh_in(copied: &Copied, scene: &Scene, part: PartId) -> PartMesh {
    let Copied { vertices, tags, indices, ranges, draws } = copied;
    let mut mesh = PartMesh::default();
    mesh.origin = scene.origin(part).unwrap();
    let ids = (0..).map_while(|id| Some((id, scene.face_of(id)?))).filter(|face| face.1.0 == part);
    let mut numbers = std::collections::HashMap::new();
    for (id, _) in ids {
        let (first, mut range) = (mesh.triangles.len(), FaceRange::default());
        let own =
            &indices[ranges[2 * id as usize] as usize..][..ranges[2 * id as usize + 1] as usize];
        for corners in own.as_chunks::<3>().0 {
            mesh.triangles.push(corners.map(|corner| {
                assert_eq!(tags[corner as usize][0], id);
                *numbers.entry(corner).or_insert_with(|| {
                    let [x, y, z, u, nx, ny, nz, v] = vertices[corner as usize];
                    mesh.positions.push([x, y, z]);
                    mesh.normals.push([nx, ny, nz]);
                    mesh.parameters.push([u, v]);
                    mesh.positions.len() as u32 - 1
                })
            }));
        }
        range.triangles = first..mesh.triangles.len();
        mesh.faces.push(range);
    }
    let draw = &draws[5 * part.index()..][..5];
    let listed = |id: usize| ranges[2 * id]..ranges[2 * id] + ranges[2 * id + 1];
    let ids = (0..).map_while(|id| Some((id as usize, scene.face_of(id)?.0)));
    let mut own = ids.filter(|id| id.1 == part).map(|id| listed(id.0)).filter(|it| !it.is_empty());
    assert!(own.all(|range| draw[2] <= range.start && range.end <= draw[2] + draw[0]));
    assert_eq!(draw[0] as usize, 3 * mesh.triangles.len());
    assert_eq!(draw[1] as usize, scene.placements(part).unwrap().len());
    mesh
}

/// Holds a part's triangles to the tolerance, and to no open edge but the part's own.
pub fn assert_sound(scene: &Scene, part: PartId, tolerance: f64) {
    let mut mesh = Mesh::default();
    (mesh.parts, mesh.tolerance) = (vec![mesh_of(scene, part)], tolerance);
    let faults = mesh.verify(&Model::from(scene.part(part).unwrap().clone())).unwrap().faults();
    assert!(faults.is_empty(), "{}", faults[0]);
}

/// A camera with a field of view of 53°, and depths reversed and without a far plane.
pub struct Eye {
    pub matrix: DMat4,
    pub camera: Camera,
}

pub const SIZE: u32 = 512;

impl Eye {
    pub fn new(position: DVec3, target: DVec3, near: f64) -> Self {
        let back = (position - target).normalize();
        let right = DVec3::new(0.1, 0.2, 1.0).cross(back).normalize();
        let [x, y, z] = [right, back.cross(right), back].map(|axis| axis.extend(0.0));
        let projection =
            DMat4::from_cols(DVec4::X * 2.0, DVec4::Y * 2.0, -DVec4::W, DVec4::Z * near);
        let matrix = projection * DMat4::from_cols(x, y, z, position.extend(1.0)).inverse();
        Self { matrix, camera: Camera::new(matrix.to_cols_array_2d(), [SIZE; 2], near) }
    }
}
