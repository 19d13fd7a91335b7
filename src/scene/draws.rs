//! The tables from which a frame's draws are written.

use super::Scene;
use super::parts::MAIN;
use crate::Placement;
use crate::encoding::constants::NONE;
use crate::encoding::records::{DrawList, ShownPart};
use crate::encoding::{Batch, view_of};
use glam::Vec3;
use std::ops::Range;

/// A part's box grows by this share of its coarsest tolerance, for gaps between faces; with skirts,
/// by this one.
const MARGINS: [f64; 2] = [0.1, 2.0];
/// Half the size of a part that may be anywhere.
const EVERYWHERE: f32 = 1e18;

/// The placements of a part that a view may draw with one of its meshes.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct List {
    pub part: usize,
    pub is_mirrored: bool,
    /// Among those of one view.
    pub slots: Range<u32>,
}

impl Scene {
    /// Fills a batch's tables of parts, lists and views.
    pub(super) fn list_draws(&self, batch: &mut Batch) -> Vec<List> {
        let (tables, mut lists) = (&mut batch.tables, Vec::<List>::new());
        let (views, anchor) = (&self.request.views, self.placements.anchor);
        let viewpoint =
            |(camera, pixels): &_| view_of(camera, *pixels, &Placement::IDENTITY, anchor);
        tables.viewpoints.0 = views.iter().map(viewpoint).collect();
        (tables.shown_parts, tables.draw_lists) = Default::default();
        for (part, held) in self.parts.iter().enumerate() {
            let Some(held) = held else {
                tables.shown_parts.0.push(ShownPart { is_removed: 1, ..ShownPart::default() });
                continue;
            };
            let (count, mirrored) = (held.placings.placements.len(), held.placings.mirrored);
            let first_list = tables.draw_lists.len();
            for level in (0..=MAIN).filter(|_| !views.is_empty()) {
                let mesh = match &held.meshes[level].shown {
                    _ if level == MAIN => DrawList { main_of: part as u32, ..DrawList::default() },
                    Some(shown) => DrawList {
                        first: shown.first(),
                        count: shown.count(),
                        main_of: NONE,
                        tolerance: held.coarse_tolerance(level) as f32,
                        ..DrawList::default()
                    },
                    None => continue,
                };
                for (is_mirrored, count) in [(false, count - mirrored), (true, mirrored)] {
                    let first_slot = lists.last().map_or(0, |list| list.slots.end);
                    if count > 0 {
                        let slots = first_slot..first_slot.saturating_add(count as u32);
                        lists.push(List { part, is_mirrored, slots });
                        let is_mirrored = is_mirrored.into();
                        tables.draw_lists.0.push(DrawList { is_mirrored, first_slot, ..mesh });
                    }
                }
            }
            let margin = MARGINS[usize::from(self.request.options.skirts)] * held.coarsest;
            let half_size = held.outlines.extent.half + margin as f32;
            tables.shown_parts.0.push(ShownPart {
                centre: held.outlines.extent.centre,
                placement_count: count as u32,
                half_size: if held.is_deformed { Vec3::splat(EVERYWHERE) } else { half_size },
                first_list,
                end_list: tables.draw_lists.len(),
                ..ShownPart::default()
            });
        }
        lists
    }
}
