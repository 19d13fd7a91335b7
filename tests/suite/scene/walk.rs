//! A seeded random walk over all of a scene's calls.

use super::cameras::NEAR;
use super::edits::{edit_surface, ring};
use super::rig::*;
use super::views::drawn_by;
use super::{ball, cube, rod, scaled_at};
use crate::welded::Welded;
use glam::DVec3;
use trimtess::{Options, Part, PartId, Placement, Scene, Shaders, ViewId, wgpu};

const STEPS: u32 = 120;
/// Room for the control points of any one shape.
const CONTROL_BYTES: u64 = 1 << 14;
const TOLERANCES: [f64; 2] = [0.05, 0.02];

struct Walk {
    random: fastrand::Rng,
    scene: Scene,
    options: Options,
    shapes: [Part; 4],
    views: Vec<ViewId>,
    /// Submitted, and not waited for.
    unfinished: u32,
    controls: wgpu::Buffer,
}

impl Walk {
    fn point(&mut self) -> DVec3 {
        (DVec3::new(self.random.f64(), self.random.f64(), self.random.f64()) - 0.5) * 40.0
    }

    fn placement(&mut self) -> Placement {
        scaled_at(
            [[1.0; 3], [1.0, -1.0, 1.0], [0.5; 3]][self.random.usize(..3)],
            self.point().into(),
        )
    }

    fn placements(&mut self) -> Vec<Placement> {
        (0..[1, 1, 2, 7][self.random.usize(..4)]).map(|_| self.placement()).collect()
    }

    fn eye(&mut self) -> Eye {
        Eye::new(self.point() * 3.0, self.point(), NEAR)
    }

    fn change_part(&mut self, part: PartId) {
        let is_ring = self.scene.part(part).unwrap().face_count() == 60;
        match self.random.u8(..9) {
            0 => drop(self.scene.remove_part(part).unwrap()),
            1 => {
                let placements = self.placements();
                self.scene.place(part, &placements).unwrap()
            }
            2 => {
                let placement = self.placement();
                self.scene.move_placement(part, 0, placement).unwrap()
            }
            3 => self.scene.set_hidden(part, 0, self.random.bool()).unwrap(),
            4 if !is_ring => {
                let points = self.scene.control_points(part).unwrap();
                let offset = CONTROL_BYTES * part.index() as u64;
                DEVICE.1.write_buffer(&self.controls, offset, bytemuck::cast_slice(&points));
                self.scene.deform(part, &self.controls, offset).unwrap();
            }
            _ if is_ring => edit_surface(&mut self.scene, part, &mut self.random),
            _ => self.scene.stop_deforming(part).unwrap(),
        }
    }

    fn change(&mut self) {
        let parts: Vec<_> = self.scene.parts().map(|part| part.0).collect();
        let (eye, view) = (self.eye(), self.random.choice(self.views.clone()));
        match (self.random.u8(..20), view) {
            (..3, _) if parts.len() < 5 => {
                let (shape, placements) = (self.random.usize(..4), self.placements());
                self.scene.add_part(self.shapes[shape].clone(), &placements);
            }
            (3, _) if self.views.len() < 2 => {
                self.views.push(self.scene.add_view(eye.camera, 1.0).unwrap())
            }
            (4, Some(view)) => self.scene.set_view(view, eye.camera, 1.0).unwrap(),
            (5, Some(view)) if self.random.bool() => {
                self.views.retain(|&other| other != view);
                self.scene.remove_view(view).unwrap();
            }
            (6, _) => {
                self.scene.set_memory_limit(self.random.bool().then_some(16_000_000)).unwrap()
            }
            (7, _) => self.scene.set_face_budget(self.random.bool().then_some(6)),
            (8, _) => {
                self.options = self.options.with_tolerance(TOLERANCES[self.random.usize(..2)])
            }
            (9 | 10, _) => self.options = self.options.with_pixel_tolerance(1.0, eye.camera),
            _ => self.random.choice(parts).into_iter().for_each(|part| self.change_part(part)),
        }
    }

    /// Returns whether it was submitted.
    fn frame(&mut self) -> bool {
        let mut encoder = DEVICE.0.create_command_encoder(&Default::default());
        let is_reevaluation = self.random.u8(..10) == 0;
        match is_reevaluation {
            true => self.scene.reevaluate(&mut encoder).unwrap(),
            false => self.scene.encode(&mut encoder, &self.options).unwrap(),
        }
        if self.random.u8(..6) == 0 {
            return false;
        }
        DEVICE.1.submit([encoder.finish()]);
        self.unfinished += 1;
        !is_reevaluation
    }

    fn assert_closed(&mut self) {
        let Some(copied) = self.scene.buffers().map(|_| copied(&self.scene)) else { return };
        for (part, held) in self.scene.parts() {
            let welded = Welded::new(&mesh_in(&copied, &self.scene, part));
            let open = welded.edges().into_iter().find(|(_, runs)| runs[0] != runs[1]);
            let open = open.map(|(ends, _)| ends.map(|end| welded.points[end]));
            assert_eq!(
                open,
                None,
                "{part:?} of {} faces, with {:?}",
                held.face_count(),
                self.options
            );
        }
        self.unfinished = 0;
    }

    fn assert_settles(&mut self) {
        settle(&mut self.scene, &self.options);
        self.assert_closed();
        let Some(Copied { tags, indices, .. }) = self.scene.buffers().map(|_| copied(&self.scene))
        else {
            return;
        };
        for ([part, _], drawn) in self.views.iter().flat_map(|&view| drawn_by(&self.scene, view)) {
            let ids = indices[drawn.indices].iter().map(|&corner| tags[corner as usize][0]);
            let own = |id: u32| Some((part, (id - drawn.record[14]) as usize));
            let named = |id: u32| self.scene.face_of(id).map(|(part, face)| (part.index(), face));
            assert!(ids.len() > 0 && ids.into_iter().all(|id| named(id) == own(id)));
        }
        let status = self.scene.status();
        assert!(
            status.failures.is_empty() && status.screen_error.is_none_or(|it| it == 1.0),
            "{status:?}"
        );
        for (part, _) in self.scene.parts() {
            let scales = self.scene.placements(part).unwrap().iter().map(|it| it.matrix()[0][0]);
            if let Some(distance) = status.distance_error {
                assert!(TOLERANCES.contains(&distance));
                assert_sound(&self.scene, part, distance / scales.fold(0.0, f64::max));
            }
        }
    }
}

fn walk(seed: u64, shaders: Shaders) {
    let usage = wgpu::BufferUsages::COPY_SRC | wgpu::BufferUsages::COPY_DST;
    let size = CONTROL_BYTES * u64::from(3 * STEPS);
    let controls = wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
    let mut walk = Walk {
        random: fastrand::Rng::with_seed(seed),
        scene: Scene::new_with(&DEVICE.0, &DEVICE.1, shaders),
        options: Options::default().with_tolerance(TOLERANCES[0]),
        shapes: [cube(), ball(2.0), rod(20.0, 20), ring()],
        views: Vec::new(),
        unfinished: 0,
        controls: DEVICE.0.create_buffer(&controls),
    };
    walk.scene.add_part(ring(), super::HERE);
    for step in 1..=STEPS {
        (0..walk.random.u8(..3)).for_each(|_| walk.change());
        if walk.frame() && walk.unfinished > walk.random.u32(..4) {
            walk.assert_closed();
        }
        if step % 30 == 0 {
            walk.assert_settles();
        }
    }
}

/// `TRIMTESS_WALKS=10..50` asks for other walks than the first.
fn walks(parity: u64, shaders: Shaders) {
    let range = std::env::var("TRIMTESS_WALKS").unwrap_or("0..1".into());
    let (first, end) = range.split_once("..").unwrap();
    for seed in (first.parse().unwrap()..end.parse().unwrap()).map(|walk: u64| 2 * walk + parity) {
        println!("seed {seed}");
        walk(seed, shaders);
    }
}

#[test]
fn any_calls_settle_to_a_bounded_closed_mesh_with_right_ids() {
    walks(0, Shaders::ForAdapter);
}

#[test]
fn any_calls_settle_with_the_shaders_for_hardware_too() {
    walks(1, Shaders::ForHardware);
}
