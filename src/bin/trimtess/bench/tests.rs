//! The scenes are what their descriptions say, and the checks on them can fail.

use super::kit::closure::is_closed;
use super::kit::figures::Path;
use super::kit::floor::Floor;
use super::kit::gpu::Gpu;
use super::kit::shapes::{self, Motion, Moving};
use super::kit::workload::Workload;
use glam::{DVec3, Vec3};
use trimtess::{PartMesh, Surface, Tessellator};

#[track_caller]
fn sound_mesh(Workload { model, options, .. }: &Workload) -> PartMesh {
    let mut mesh = Tessellator::cpu().tessellate(model, options).unwrap();
    assert_eq!(mesh.failures, []);
    assert_eq!(mesh.verify(model).unwrap().faults(), []);
    mesh.parts.remove(0)
}

#[test]
fn the_solids_are_closed_until_a_triangle_goes_or_turns() {
    for solid in [Workload::pot(10_000).unwrap(), Workload::body(100).unwrap()] {
        let mut mesh = sound_mesh(&solid);
        assert!(is_closed(&mesh), "{}", solid.name);
        mesh.triangles[7].swap(0, 1);
        assert!(!is_closed(&mesh));
        mesh.triangles.remove(7);
        assert!(!is_closed(&mesh));
    }
}

#[test]
fn the_body_and_the_plate_have_the_sizes_asked_for() {
    assert_eq!(shapes::body(200).unwrap().parts()[0].face_count(), 200);
    let plate = Workload::plate(11).unwrap();
    assert_eq!(plate.model.parts()[0].trims(0).unwrap().len(), 12);
    assert!(!is_closed(&sound_mesh(&plate)));
}

#[test]
fn the_sheet_moves_and_stays_sound() {
    for moving in [Moving::Surface, Moving::Trims] {
        let mut sheet = Workload::sheet(5_000, moving).unwrap();
        let part = &sheet.model.parts()[0];
        assert_eq!(part.surface(0).unwrap().control_points().len(), 837);
        assert_eq!(part.trims(0).unwrap().len(), 9);
        let (before, motion) = (sound_mesh(&sheet), sheet.motion.take().unwrap());
        assert!((4_500..5_500).contains(&before.triangles.len()), "{}", before.triangles.len());
        if let Motion::Surface(points) = &motion {
            assert_eq!(points.len(), 42);
        }
        motion.apply(sheet.model.edit(0).unwrap(), 5).unwrap();
        assert_ne!(sound_mesh(&sheet).positions, before.positions);
    }
}

#[test]
fn the_floor_evaluates_the_pot() {
    let gpu = Gpu::new(crate::adapter::open(Gpu::descriptor).unwrap());
    let patches = shapes::pot_patches();
    let count = 25 * patches.len();
    let words = Floor::new(&gpu, count as u64, 1900).unwrap().run(Path::Gpu).unwrap();
    let vertices: &[[f32; 8]] = bytemuck::cast_slice(&words[0]);
    assert_eq!((vertices.len(), words[1].len()), (count, 3 * 1900));
    assert_eq!(words[1][..6], [0, 1, 6, 0, 6, 5]);
    for (grid, net) in vertices.chunks(25).zip(&patches) {
        let surface = Surface::bezier([3, 3], net, None).unwrap();
        let at = |u: f64, v: f64| DVec3::from(surface.point(u, v));
        let (point, step) = (at(0.25, 0.5), 1e-6);
        let normal = (at(0.25 + step, 0.5) - point).cross(at(0.25, 0.5 + step) - point);
        let found = |lane: usize| Vec3::from_slice(&grid[11][lane..]).as_dvec3();
        assert!(found(0).abs_diff_eq(point, 1e-5));
        assert!(found(4).abs_diff_eq(normal.normalize(), 1e-3));
    }
}
