//! The window: a panel of controls beside the picture.

use crate::controls::Controls;
use crate::deforming::Grip;
use crate::drawing::{Gpu, Renderer, Style};
use crate::stage::Stage;
use eframe::egui::{self, PointerButton};
use eframe::egui_wgpu::RenderState;
use std::path::PathBuf;
use std::thread::JoinHandle;
use trimtess::formats::{self, Document, ReadError, ReadOptions};

/// The largest texture that default limits allow.
const MAX_SIDE: u32 = 8192;

pub struct Viewer {
    egui: RenderState,
    gpu: Gpu,
    renderer: Renderer,
    picture: egui::TextureId,
    controls: Controls,
    stage: Option<Stage>,
    grip: Option<Grip>,
    reading: Option<(PathBuf, JoinHandle<Result<Document, ReadError>>)>,
    /// What last went wrong with a file or a drag.
    problem: Option<String>,
}

impl Viewer {
    pub fn new(egui: RenderState, style: Style, input: Option<PathBuf>) -> Self {
        let gpu = Gpu::new(egui.device.clone(), egui.queue.clone());
        let renderer = Renderer::new(&gpu, style, [1; 2]);
        let (view, filter) = (&renderer.targets.picture, wgpu::FilterMode::Nearest);
        let picture = egui.renderer.write().register_native_texture(&gpu.device, view, filter);
        let (controls, reading) = (Controls::new(style), input.map(start_reading));
        Self {
            egui,
            gpu,
            renderer,
            picture,
            controls,
            stage: None,
            grip: None,
            reading,
            problem: None,
        }
    }

    /// A file that cannot be read leaves the one before on show.
    fn take_files(&mut self, ui: &egui::Ui) {
        if let Some(path) = ui.input(|input| Some(input.raw.dropped_files.first()?.path().into())) {
            self.reading = Some(start_reading(path));
        }
        let Some((path, reader)) = self.reading.take_if(|(_, reader)| reader.is_finished()) else {
            return;
        };
        let name = path.file_name().unwrap_or(path.as_os_str()).display().to_string();
        self.problem = match reader.join() {
            Ok(Ok(document)) => match Stage::new(&self.gpu, name.clone(), document) {
                Ok(stage) => {
                    (self.stage, self.grip) = (Some(stage), None);
                    None
                }
                Err(error) => Some(format!("{name}: {error}")),
            },
            Ok(Err(error)) => Some(format!("{name}: {error}")),
            Err(_) => Some(format!("{name}: the reader stopped")),
        };
    }

    fn panel(&mut self, ui: &mut egui::Ui) {
        self.controls.show(ui);
        ui.separator();
        if let Some((path, _)) = &self.reading {
            ui.spinner();
            ui.label(format!("Reading {}", path.display()));
        }
        if let Some(problem) = &self.problem {
            ui.colored_label(ui.visuals().error_fg_color, problem);
        }
        if let Some(stage) = &mut self.stage {
            stage.report(ui);
        }
    }

    fn view(&mut self, ui: &mut egui::Ui) {
        let Some(stage) = &mut self.stage else {
            ui.centered_and_justified(|ui| ui.label("Drop a STEP, IGES or Bézier patch file here"));
            return;
        };
        let response = ui.allocate_response(ui.available_size(), egui::Sense::click_and_drag());
        let size: [f32; 2] = (response.rect.size() * ui.pixels_per_point()).into();
        stage.resize(size.map(|side| (side.round() as u32).clamp(1, MAX_SIDE)));
        stage.orbit.perspective = self.controls.perspective;

        let deforms = self.controls.deform != ui.input(|input| input.modifiers.shift);
        let grips = deforms && response.drag_started_by(PointerButton::Primary);
        let pressed =
            ui.input(|input| input.pointer.press_origin().or(input.pointer.interact_pos()));
        if let Some(pressed) = pressed.filter(|_| grips || response.clicked()) {
            let share: [f32; 2] = ((pressed - response.rect.min) / response.rect.size()).into();
            let Stage { exhibit, orbit, .. } = stage;
            let picked = exhibit.pick(&self.gpu, &self.renderer, orbit, share.map(f64::from));
            (self.problem, exhibit.picked) =
                (picked.as_ref().err().cloned(), picked.ok().flatten());
            let gripped = exhibit.picked.filter(|_| grips);
            self.grip = gripped.and_then(|pick| Grip::on(pick, &exhibit.scene, pressed));
        }
        self.grip.take_if(|_| !response.dragged());
        match &mut self.grip {
            Some(grip) => self.problem = grip.pull(stage, &response, self.controls.local).err(),
            None => stage.orbit.follow(&response),
        }

        if stage.refresh(&self.gpu, &mut self.renderer, &self.controls) {
            let (view, filter) = (&self.renderer.targets.picture, wgpu::FilterMode::Nearest);
            let mut painter = self.egui.renderer.write();
            painter.update_egui_texture_from_wgpu_texture(
                &self.gpu.device,
                view,
                filter,
                self.picture,
            );
            ui.ctx().request_repaint();
        }
        egui::Image::new((self.picture, response.rect.size())).paint_at(ui, response.rect);
    }
}

impl eframe::App for Viewer {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.take_files(ui);
        egui::Panel::left("controls").resizable(false).exact_size(250.0).show(ui, |ui| {
            egui::ScrollArea::vertical().show(ui, |ui| self.panel(ui));
        });
        egui::CentralPanel::no_frame().show(ui, |ui| self.view(ui));
    }
}

fn start_reading(path: PathBuf) -> (PathBuf, JoinHandle<Result<Document, ReadError>>) {
    (path.clone(), std::thread::spawn(move || formats::read_file(path, &ReadOptions::default())))
}
