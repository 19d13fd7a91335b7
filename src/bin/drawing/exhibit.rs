//! A model in a scene with one view, and the face that has been picked in it.

use super::subject::{Recolourings, Subject};
use super::{Gpu, Orbit, Renderer, Style, targets};
use glam::DVec3;
use trimtess::{Error, Model, Options, Pick, Scene, Shaders, Tolerance, ViewId};

/// The pixels that a coarse mesh may be off, unless the tolerance itself is in pixels. It is so few
/// that a picture shows the mesh that was asked for.
const FEW_PIXELS: f64 = 0.05;

pub struct Exhibit {
    pub scene: Scene,
    pub picked: Option<Pick>,
    view: ViewId,
    colours: Recolourings,
}

impl Exhibit {
    pub fn new(gpu: &Gpu, shaders: Shaders, model: Model, orbit: &Orbit) -> Result<Self, Error> {
        let mut scene = Scene::new_with(&gpu.device, &gpu.queue, shaders);
        let colours = Recolourings::of(&model);
        scene.set_anchor(orbit.centre.into())?;
        for (part, shifts) in scene.add_model(model).into_iter().zip(&colours.shifts) {
            shifts
                .iter()
                .enumerate()
                .try_for_each(|(at, &shift)| scene.set_flags(part, at, shift))?;
        }
        let view = scene.add_view(orbit.camera(), FEW_PIXELS)?;
        Ok(Self { scene, picked: None, view, colours })
    }

    /// Records one frame's meshing and culling.
    pub fn encode(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        orbit: &Orbit,
        options: &Options,
    ) -> Result<(), Error> {
        let pixels = match options.tolerance {
            Tolerance::Pixels { pixels, .. } => pixels,
            _ => FEW_PIXELS,
        };
        self.scene.set_view(self.view, orbit.camera(), pixels)?;
        self.scene.encode(encoder, options)
    }

    pub fn draw(
        &self,
        gpu: &Gpu,
        renderer: &mut Renderer,
        orbit: &Orbit,
        style: Style,
        tolerance: Tolerance,
    ) -> Result<(), String> {
        let subject = Subject::of_scene(&self.scene, self.view, &self.colours);
        renderer.picked =
            self.picked.map(|it| [it.part.index(), it.placement, it.face].map(|id| id as u32));
        renderer.draw(gpu, &subject.ok_or("there is no face to show")?, orbit, style, tolerance)
    }

    /// What the last picture shows at a share of its width and height from the top left.
    pub fn pick(
        &self,
        gpu: &Gpu,
        renderer: &Renderer,
        orbit: &Orbit,
        share: [f64; 2],
    ) -> Result<Option<Pick>, String> {
        let size = renderer.targets.size;
        let sample = [0, 1].map(|axis| {
            let count = size[axis] * targets::oversampling(size);
            ((share[axis] * f64::from(count)) as u32).min(count - 1)
        });
        let hit = gpu.read(&renderer.targets.hits, sample, [1; 2])?;
        let [id, number, u, v]: [u32; 4] = bytemuck::pod_read_unaligned(&hit);
        let Some((placement, (part, face))) = number.checked_sub(1).zip(self.scene.face_of(id))
        else {
            return Ok(None);
        };
        let ids = [part.index() as u32, placement, face as u32];
        // A face that came as triangles has no parameters to go by.
        let by_ray = || {
            ray(orbit, share).and_then(|[from, along]| self.scene.pick(from.into(), along.into()))
        };
        Ok(self.scene.locate(ids, [u, v].map(f32::from_bits)).or_else(by_ray))
    }

    /// The picked point, in words.
    pub fn describe_pick(&self) -> Option<String> {
        let Pick { part, placement, face, point: [x, y, z], .. } = self.picked?;
        let part = self.scene.part(part).ok()?;
        let (face, part) = (part.face_name(face)?, part.name());
        Some(format!("{face} of part '{part}', placement {placement}, at {x:.6}, {y:.6}, {z:.6}"))
    }
}

/// The origin and direction of the ray through a share of the picture, from its top left.
fn ray(orbit: &Orbit, [across, down]: [f64; 2]) -> Option<[DVec3; 2]> {
    let model_from_clip = (orbit.clip_from_view() * orbit.view_from_model()).try_inverse()?;
    let at = |depth| DVec3::new(2.0 * across - 1.0, 1.0 - 2.0 * down, depth);
    let [near, far] = [1.0, 0.5].map(|depth| model_from_clip.project_point3(at(depth)));
    Some([near, far - near])
}
