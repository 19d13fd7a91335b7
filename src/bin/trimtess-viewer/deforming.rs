//! Drags a point of a face with the pointer.

use crate::stage::Stage;
use eframe::egui::{Pos2, Response, Vec2};
use glam::{DMat4, DVec3};
use trimtess::{PartId, Pick, Scene};

/// With this many cubic spans, a bulge in the middle of a face leaves its borders alone.
const SPANS: usize = 8;

pub struct Grip {
    part: PartId,
    face: usize,
    uv: [f64; 2],
    model_from_part: DMat4,
    /// Where the drag began, in the model and in the window.
    start: (DVec3, Pos2),
    is_refined: bool,
}

impl Grip {
    /// On a point that was picked where the button went down.
    pub fn on(pick: Pick, scene: &Scene, pressed: Pos2) -> Option<Self> {
        let Pick { part, placement, face, parameters: uv, point, .. } = pick;
        let placement = scene.placements(part).ok()?.get(placement)?;
        let model_from_part = DMat4::from_cols_array_2d(&placement.matrix());
        let start = (point.into(), pressed);
        Some(Self { part, face, uv, model_from_part, start, is_refined: false })
    }

    pub fn pull(
        &mut self,
        stage: &mut Stage,
        response: &Response,
        local: bool,
    ) -> Result<(), String> {
        let pointer = response.interact_pointer_pos();
        let Some(pointer) = pointer.filter(|_| response.drag_delta() != Vec2::ZERO) else {
            return Ok(());
        };
        let (point, pressed) = self.start;
        let target =
            point + stage.orbit.shift_at(point, (pointer - pressed) / response.rect.height());
        let target = self.model_from_part.inverse().transform_point3(target);
        let mut editor = stage.exhibit.scene.edit(self.part).map_err(|error| error.to_string())?;
        if local && !std::mem::replace(&mut self.is_refined, true) {
            editor.refine(self.face, 3, [SPANS; 2]).map_err(|error| error.to_string())?;
        }
        let dragged = editor.drag(self.face, self.uv, target.into(), local);
        dragged.map(drop).map_err(|error| error.to_string())
    }
}
