//! Merges the tiles under a node, and finds the fewest cells that meet the result.

use super::Pass;
use super::cells::{headroom, largest_cell, limits_of, tallest, widest};
use super::lookup::{count_of, spans_at};
use crate::encoding::constants::*;
use crate::encoding::records::{Face, Node, Patch, Tile};
use glam::{IVec2, UVec2, Vec2, Vec2Swizzles, Vec4, Vec4Swizzles};

/// A tile's start and end, where they are past the sides of a node's unit square.
const FROM_LEAST: Vec4 = Vec4::new(0.0, 0.0, f32::MIN, f32::MIN);
const TO_MOST: Vec4 = Vec4::new(f32::MAX, f32::MAX, 1.0, 1.0);

#[derive(Default)]
pub(super) struct Survey {
    /// False if there were too many tiles to read.
    pub complete: bool,
    pub first_span: UVec2,
    pub last_span: UVec2,
    pub bound: Tile,
    /// The cells needed if each tile could have its own size of cell.
    pub ideal: f32,
    /// The normal's mean turn across the node.
    pub turn: Vec2,
    /// By axis: the most cells in u, then in v, that a tile in each quarter of the node asks for.
    pub quarters: [[Vec4; 2]; 2],
}

/// The node's size, for a lattice of width 1.
pub(super) fn size_of_node(node: &Node) -> Vec2 {
    (node.high - node.low).max(IVec2::ONE).as_vec2() / SPAN as f32
}

/// Adds a tile that covers `ends.xy..ends.zw` of the node's unit square.
#[inline(always)]
fn add_tile(survey: &mut Survey, tile: &Tile, size: Vec2, ends: Vec4) {
    let (from, to) = (ends.xy(), ends.zw());
    let bound = &mut survey.bound;
    bound.uu = bound.uu.max(tile.uu);
    bound.uv = bound.uv.max(tile.uv);
    bound.vv = bound.vv.max(tile.vv);
    bound.whole = bound.whole.max(tile.whole);
    bound.line_rate = bound.line_rate.max(tile.line_rate);
    bound.turn = bound.turn.max(tile.turn);
    let cells = (tile.rate * size).max(Vec2::ONE);
    bound.rate = bound.rate.max(cells);
    let area = (to - from).element_product();
    survey.ideal += cells.x * cells.y * area;
    survey.turn += tile.turn * size * area;
    let starts = Vec4::new(0.0, 0.25, 0.5, 0.75);
    for (axis, quarters) in survey.quarters.iter_mut().enumerate() {
        let covered = starts.cmplt(Vec4::splat(to[axis] - 1e-4))
            & starts.cmpgt(Vec4::splat(from[axis] - 0.2499));
        for (quarter, cells) in quarters.iter_mut().zip([cells.x, cells.y]) {
            *quarter = quarter.max(Vec4::select(covered, Vec4::splat(cells), Vec4::ONE));
        }
    }
}

pub(super) fn survey_node(pass: &Pass<'_>, face: &Face, node: &Node) -> Survey {
    // A node that ends on a knot must not take in the patch beyond it.
    let inset = ((node.high - node.low) / 2).min(IVec2::splat(2 * SLACK));
    let (low, high) = (node.low + inset, node.high - inset);
    let (first_span, last_span) = (spans_at(pass, face, low), spans_at(pass, face, high));
    let mut survey = Survey { first_span, last_span, ..Survey::default() };
    let size = size_of_node(node);
    let per_extent = 1.0 / (node.high - node.low).max(IVec2::ONE).as_vec2();
    let patches = last_span - first_span + 1;
    let mut work = patches.x * patches.y;
    if work > MAX_NODE_TILES {
        return survey;
    }
    for v in first_span.y..last_span.y + 1 {
        let first_patch = face.first_patch + v * face.spans.x;
        for patch in first_patch + first_span.x..first_patch + last_span.x + 1 {
            let Patch { low: corner, high: far_corner, .. } = pass.model.patches.get(patch);
            let tiles = [1, 2].map(|lane| count_of(&pass.patch_offsets, patch, lane));
            let (tiles, mut width) = (UVec2::from(tiles), (far_corner - corner).as_vec2());
            let [mut first, mut last] = [UVec2::ZERO; 2];
            if tiles != UVec2::ONE {
                width /= tiles.as_vec2();
                let tile_at =
                    |at: IVec2| ((at - corner).as_vec2() / width).as_uvec2().min(tiles - 1);
                first = tile_at(low);
                last = tile_at(high).max(first);
            }
            work += (last - first + 1).element_product() - 1;
            if work > MAX_NODE_TILES {
                return survey;
            }
            let first_tile = pass.patch_offsets.lane(patch, ALL_TILES);
            for row in first.y..last.y + 1 {
                for column in first.x..last.x + 1 {
                    let start =
                        (corner - node.low).as_vec2() + UVec2::new(column, row).as_vec2() * width;
                    let ends = Vec4::from((start, start + width)) * per_extent.xyxy();
                    let tile = pass.tiles.get(first_tile + row * tiles.x + column);
                    add_tile(&mut survey, &tile, size, ends.max(FROM_LEAST).min(TO_MOST));
                }
            }
        }
    }
    survey.complete = true;
    survey
}

fn count_for(size: f32, side: f32) -> f32 {
    (size / side.max(1e-12) - 1e-4).ceil().max(1.0)
}

/// The columns and rows of the node, and the largest cell that still meets its bound.
pub(super) fn choose_cells(
    pass: &Pass<'_>,
    face: &Face,
    survey: &Survey,
    size: Vec2,
) -> (Vec2, Vec2) {
    let room = size / (survey.turn / MAX_TURN).max(Vec2::ONE);
    let limits = limits_of(&survey.bound, face.flags, pass.step.angle, room);
    let even = largest_cell(&limits);
    let mut best = Vec2::new(count_for(size.x, even.x), count_for(size.y, even.y));
    let rounded_up = best;
    // Rounding one count leaves slack, or a want, that the other can take up.
    for fewer in [0.0, 1.0] {
        let columns = (rounded_up.x - fewer).max(count_for(size.x, limits.most.x));
        let rows = (rounded_up.y - fewer).max(count_for(size.y, limits.most.y));
        for cells in [
            Vec2::new(count_for(size.x, widest(&limits, size.y / rows)), rows),
            Vec2::new(columns, count_for(size.y, tallest(&limits, size.x / columns))),
        ] {
            if cells.x * cells.y < best.x * best.y {
                best = cells;
            }
        }
    }
    let cell = size / best;
    let reach = if best.y == 1.0 {
        Vec2::new(widest(&limits, cell.y), cell.y)
    } else if best.x == 1.0 {
        Vec2::new(cell.x, tallest(&limits, cell.x))
    } else {
        (cell * headroom(&limits, cell).min(1.4)).min(limits.most)
    };
    (best, reach.max(cell))
}
