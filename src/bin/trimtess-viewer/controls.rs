//! What the user has chosen.

use crate::drawing::{Mode, Orbit, Style};
use clap::ValueEnum;
use eframe::egui::{DragValue, Slider, Ui};
use trimtess::{Error, Options, Scene};

const HELP: &str =
    "Drag to orbit, right-drag to pan, scroll to zoom, click to pick, and shift-drag to deform.";

pub struct Controls {
    pub style: Style,
    pub perspective: bool,
    /// Whether a plain drag deforms, and one with shift orbits.
    pub deform: bool,
    /// Whether a face gets a finer net before it is dragged.
    pub local: bool,
    in_pixels: bool,
    pixels: f64,
    percent: f64,
    angle: f64,
    appearance: bool,
    /// Each with whether it is in force.
    megabytes: (bool, u64),
    faces_per_frame: (bool, usize),
}

impl Controls {
    pub fn new(style: Style) -> Self {
        Self {
            style: Style { edges: true, ..style },
            perspective: true,
            deform: false,
            local: true,
            in_pixels: true,
            pixels: 0.5,
            percent: 0.1,
            angle: Options::DEFAULT_ANGLE,
            appearance: false,
            megabytes: (false, 256),
            faces_per_frame: (false, 100),
        }
    }

    pub fn options(&self, orbit: &Orbit, diagonal: f64) -> Options {
        let options = Options::default().with_angle(self.angle).with_appearance(self.appearance);
        let options = options.with_attributes(self.style.mode.needs_attributes());
        match self.in_pixels {
            true => options.with_pixel_tolerance(self.pixels, orbit.camera()),
            false => options.with_tolerance(diagonal * self.percent / 100.0),
        }
    }

    pub fn limit(&self, scene: &mut Scene) -> Result<(), Error> {
        scene.set_face_budget(self.faces_per_frame.0.then_some(self.faces_per_frame.1));
        scene.set_memory_limit(self.megabytes.0.then_some(1_000_000 * self.megabytes.1))
    }

    pub fn show(&mut self, ui: &mut Ui) {
        ui.strong("Picture");
        for &mode in Mode::value_variants() {
            let help = mode.to_possible_value().and_then(|value| value.get_help().cloned());
            ui.radio_value(&mut self.style.mode, mode, format!("{mode:?}"))
                .on_hover_text(help.unwrap_or_default().to_string());
        }
        ui.add(Slider::new(&mut self.style.lines, 2..=1000).logarithmic(true).text("Lines"));
        ui.add(Slider::new(&mut self.style.gloss, 0.0..=1.0).text("Gloss"));
        ui.horizontal(|ui| {
            ui.checkbox(&mut self.perspective, "Perspective");
            ui.checkbox(&mut self.style.edges, "Edges");
        });

        ui.separator();
        ui.strong("Mesh");
        ui.horizontal(|ui| {
            ui.radio_value(&mut self.in_pixels, true, "On screen");
            ui.radio_value(&mut self.in_pixels, false, "Of the diagonal");
        });
        let tolerance = match self.in_pixels {
            true => Slider::new(&mut self.pixels, 0.05..=20.0).suffix(" px"),
            false => Slider::new(&mut self.percent, 0.001..=2.0).suffix("%"),
        };
        ui.add(tolerance.logarithmic(true).text("Tolerance"));
        ui.add(Slider::new(&mut self.angle, 5.0..=180.0).suffix("°").text("Angle"));
        ui.checkbox(&mut self.appearance, "Preserve appearance");
        ui.horizontal(|ui| {
            ui.checkbox(&mut self.megabytes.0, "Memory limit");
            ui.add(DragValue::new(&mut self.megabytes.1).range(16..=4000).suffix(" MB"));
        });
        ui.horizontal(|ui| {
            ui.checkbox(&mut self.faces_per_frame.0, "Faces a frame");
            ui.add(DragValue::new(&mut self.faces_per_frame.1).range(1..=10_000));
        });

        ui.separator();
        ui.checkbox(&mut self.deform, "Deform without shift");
        ui.checkbox(&mut self.local, "Add knots when deforming");
        ui.weak(HELP);
    }
}
