//! What `index.html` calls: it reads a file, meshes it through WebGPU, and draws it on a canvas.

#![cfg(target_arch = "wasm32")]

mod painter;

use painter::Painter;
use trimtess::formats::{self, ReadOptions};
use trimtess::{Options, Tessellator, wgpu};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub struct Viewer {
    tessellator: Tessellator,
    painter: Painter,
}

#[wasm_bindgen]
impl Viewer {
    /// Opens one device for both meshing and drawing.
    pub async fn open(canvas: web_sys::HtmlCanvasElement) -> Result<Viewer, JsError> {
        console_error_panic_hook::set_once();
        let (instance, size) = (wgpu::Instance::default(), [canvas.width(), canvas.height()]);
        let adapter = instance.request_adapter(&Default::default()).await?;
        let (device, queue) = adapter.request_device(&Default::default()).await?;
        let surface = instance.create_surface(wgpu::SurfaceTarget::Canvas(canvas))?;
        let configuration = surface
            .get_default_config(&adapter, size[0], size[1])
            .ok_or_else(|| JsError::new("the adapter cannot draw on the canvas"))?;
        let tessellator = Tessellator::on_device(device.clone(), queue.clone()).await?;
        Ok(Self { tessellator, painter: Painter::new(device, queue, surface, &configuration) })
    }

    /// Meshes a file for `draw`, and returns lines that describe the mesh.
    pub async fn load(&mut self, file: Vec<u8>, verify: bool) -> Result<Vec<String>, JsError> {
        let document = formats::read(&file, &ReadOptions::default())?;
        let model = &document.model;
        let mesh = self.tessellator.tessellate_async(model, &Options::default()).await?;
        let flat = mesh.flatten(model)?;
        self.painter.show(&flat)?;

        let faces: usize = model.parts().iter().map(trimtess::Part::face_count).sum();
        let mut lines = vec![format!("{faces} faces, {} triangles", flat.triangles.len())];
        lines.extend(mesh.failures.iter().map(|failure| format!("failed: {failure}")));
        if verify {
            let verification = mesh.verify(model)?;
            let share = verification.max_error() / verification.tolerance;
            let open = verification.open_edges.len() + verification.border_edges;
            lines.push(format!("error: {share:.3} of the tolerance; open edges: {open}"));
            lines.extend(verification.faults().iter().map(|fault| format!("fault: {fault}")));
        }
        lines.extend(document.notes.iter().map(|note| format!("note: {note}")));
        lines.extend(mesh.notes.iter().map(|note| format!("note: {note}")));
        Ok(lines)
    }

    /// Draws the mesh from a direction, in radians around and above the z axis.
    pub fn draw(&self, azimuth: f32, elevation: f32) -> Result<(), JsError> {
        self.painter.draw(azimuth, elevation)
    }
}

/// For the test, which also gives the browser's compiler the passes that this page does not run.
#[wasm_bindgen]
pub fn shader_sources() -> Vec<String> {
    trimtess::shader_sources().into_iter().map(|source| source.wgsl).collect()
}
