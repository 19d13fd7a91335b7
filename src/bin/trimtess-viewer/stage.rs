//! One open file: its scene, its camera, and what its last frame cost.

use crate::controls::Controls;
use crate::drawing::{Exhibit, Gpu, Orbit, Renderer, Style};
use eframe::egui::{Grid, Ui};
use glam::DVec3;
use std::time::{Duration, Instant};
use trimtess::formats::Document;
use trimtess::{Error, Options, PartId, Pick, Shaders};

const FIRST_VIEW: DVec3 = DVec3::new(1.0, -1.3, 1.0);
const MAX_LISTED: usize = 20;

pub struct Stage {
    pub exhibit: Exhibit,
    pub orbit: Orbit,
    name: String,
    notes: Vec<String>,
    /// The view of the whole model in a square.
    home: Orbit,
    diagonal: f64,
    /// What the picture was last made for.
    shown: Option<(Orbit, Style, Options, Option<Pick>)>,
    hidden: Vec<(PartId, usize)>,
    failure: Option<String>,
    /// Recording the last tessellation, running it, and drawing.
    times: [Duration; 3],
}

impl Stage {
    pub fn new(gpu: &Gpu, name: String, document: Document) -> Result<Self, Error> {
        let Document { model, notes, .. } = document;
        let (home, diagonal) = (Orbit::fitting(&model, FIRST_VIEW, true, [1; 2]), model.diagonal());
        let exhibit = Exhibit::new(gpu, Shaders::ForAdapter, model, &home)?;
        let (shown, hidden, failure, times) = Default::default();
        Ok(Self {
            exhibit,
            orbit: home,
            name,
            notes,
            home,
            diagonal,
            shown,
            hidden,
            failure,
            times,
        })
    }

    /// Keeps what the shorter side of the picture shows.
    pub fn resize(&mut self, size: [u32; 2]) {
        let tallness = |[width, height]: [u32; 2]| (f64::from(height) / f64::from(width)).max(1.0);
        self.orbit.half_height *= tallness(size) / tallness(self.orbit.size);
        self.orbit.size = size;
    }

    /// Meshes and draws if anything has changed, and says whether it did.
    pub fn refresh(&mut self, gpu: &Gpu, renderer: &mut Renderer, controls: &Controls) -> bool {
        let options = controls.options(&self.orbit, self.diagonal);
        let wanted = Some((self.orbit, controls.style, options, self.exhibit.picked));
        let scene = &mut self.exhibit.scene;
        let limited = controls.limit(scene).map_err(|error| error.to_string());
        if self.shown == wanted && (self.failure.is_some() || scene.status().is_settled) {
            return false;
        }
        self.shown = wanted;
        // After a failure the scene still holds its last mesh.
        let meshed = limited.and(self.mesh(gpu, &options));
        let start = Instant::now();
        let drawn =
            self.exhibit.draw(gpu, renderer, &self.orbit, controls.style, options.tolerance);
        (self.failure, self.times[2]) = (meshed.and(drawn).err(), start.elapsed());
        true
    }

    /// An engine would not wait here. The viewer does, to time meshing apart from drawing.
    fn mesh(&mut self, gpu: &Gpu, options: &Options) -> Result<(), String> {
        let Self { exhibit, orbit, .. } = self;
        let (faces, start) = (exhibit.scene.status().total_meshed_faces, Instant::now());
        let (encoded, recording) =
            gpu.run(|encoder| (exhibit.encode(encoder, orbit, options), start.elapsed()))?;
        let running = start.elapsed() - recording;
        if exhibit.scene.status().total_meshed_faces > faces {
            (self.times[0], self.times[1]) = (recording, running);
        }
        encoded.map_err(|error| error.to_string())
    }

    fn report_pick(&mut self, ui: &mut Ui) -> Result<(), Error> {
        self.exhibit.describe_pick().into_iter().for_each(|picked| _ = ui.label(picked));
        let Exhibit { scene, picked, .. } = &mut self.exhibit;
        if let Some(pick) = picked.take_if(|_| ui.button("Hide this placement").clicked()) {
            self.hidden.push((pick.part, pick.placement));
            scene.set_hidden(pick.part, pick.placement, true)?;
        }
        if !self.hidden.is_empty() && ui.button("Show all").clicked() {
            self.hidden.drain(..).try_for_each(|(part, at)| scene.set_hidden(part, at, false))?;
        }
        Ok(())
    }

    pub fn report(&mut self, ui: &mut Ui) {
        let status = self.exhibit.scene.status();
        let in_pixels = status.screen_error.map(|pixels| format!("{pixels:.2} px"));
        let error = in_pixels.or(status.distance_error.map(|distance| format!("{distance:.2e}")));
        let faces: usize = self.exhibit.scene.parts().map(|(_, part)| part.face_count()).sum();
        let [recording, meshing, drawing] =
            self.times.map(|time| format!("{:.1} ms", 1e3 * time.as_secs_f64()));
        let rows = [
            ("Faces", faces.to_string()),
            ("Faces meshed so far", status.total_meshed_faces.to_string()),
            ("Triangles", status.held_triangles.to_string()),
            ("Error at most", error.unwrap_or_default()),
            ("Memory", format!("{:.1} MB", status.buffer_bytes as f64 / 1e6)),
            ("Recording", recording),
            ("Meshing", meshing),
            ("Drawing", drawing),
        ];
        ui.strong(&self.name);
        self.failure =
            self.report_pick(ui).err().map(|error| error.to_string()).or(self.failure.take());
        Grid::new("figures").show(ui, |ui| {
            for (label, figure) in rows {
                ui.label(label);
                ui.label(figure);
                ui.end_row();
            }
        });
        if ui.button("Reset the view").clicked() {
            self.orbit = self.home;
        }
        let failures = status.failures.iter().map(ToString::to_string);
        list(ui, "Failures", self.failure.iter().cloned().chain(failures).collect(), true);
        let notes = status.notes.iter().map(ToString::to_string);
        list(ui, "Notes", self.notes.iter().cloned().chain(notes).collect(), false);
    }
}

fn list(ui: &mut Ui, title: &str, lines: Vec<String>, is_open: bool) {
    if lines.is_empty() {
        return;
    }
    let header = eframe::egui::CollapsingHeader::new(format!("{title}: {}", lines.len()));
    header.id_salt(title).default_open(is_open).show(ui, |ui| {
        for line in lines.iter().take(MAX_LISTED) {
            ui.label(line);
        }
    });
}
