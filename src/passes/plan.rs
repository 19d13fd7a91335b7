//! Decides for each node of a level whether it is outside, a leaf, or split, and where.

use super::Pass;
use super::lookup::{grid_side, knot_at};
use super::node_bounds::{Survey, choose_cells, size_of_node, survey_node};
use crate::encoding::constants::*;
use crate::encoding::records::{Face, Node};
use glam::{IVec2, UVec4, Vec2, Vec4};

/// Nodes with more pieces keep the box that their parent gave them.
const MAX_MEASURED_PIECES: u32 = 4096;
/// A node is split for uneven curvature when that could save this share of its cells,
const SPLIT_GAIN: f32 = 0.1;
/// and this many more for each cell along the line, and this many besides.
const LINE_COST: f32 = 0.7;
const SPLIT_COST: f32 = 2.0;

/// A split line, if `axis` is 0 or 1.
#[derive(Clone, Copy)]
struct Choice {
    axis: u32,
    at: i32,
}

const NO_SPLIT: Choice = Choice { axis: NONE, at: 0 };

fn is_inside(node: &Node, axis: usize, at: i32) -> bool {
    node.low[axis] + 2 * SLACK < at && at < node.high[axis] - 2 * SLACK
}

/// A piece that was too short in its parameter to be cut may cross the parent's line. The box must
/// not follow it, or the node would be split there again and again.
fn shrink_to_pieces(pass: &Pass<'_>, node: &mut Node) {
    let (lowest, highest) = (node.low - 2 * SLACK, node.high + 2 * SLACK);
    (node.low, node.high) = (IVec2::splat(SPAN), IVec2::ZERO);
    for piece in node.first_piece..node.first_piece + node.piece_count {
        let start = pass.pieces.get(piece).start.max(lowest).min(highest);
        (node.low, node.high) = (node.low.min(start), node.high.max(start));
    }
}

/// Whether the boundary is one loop that goes round the four sides, with a vertex at each corner.
fn runs_along_sides(pass: &Pass<'_>, node: &Node) -> bool {
    let cell = (node.high - node.low).as_vec2() / node.cells.as_vec2();
    let mut corners = 0;
    for index in node.first_piece..node.first_piece + node.piece_count {
        let piece = pass.pieces.get(index);
        let next = pass.pieces.get(piece.next);
        let side = grid_side(node, piece.start, next.start);
        let (along, across) = ((side & 1) as usize, 1 - (side & 1) as usize);
        let wall = if side == 1 || side == 2 { node.high[across] } else { node.low[across] };
        let off = (piece.start[across] - wall).abs().max((next.start[across] - wall).abs());
        let run = (next.start - piece.start).abs().as_vec2() / cell;
        if off as f32 > SIDE_BAND * cell[across] || run[across] >= 0.25 * run[along] {
            return false;
        }
        let next_side = grid_side(node, next.start, pass.pieces.get(next.next).start);
        if next_side != side {
            if next_side != (side + 1) & 3 || next.pin == NONE {
                return false;
            }
            corners += 1;
        }
    }
    corners == 4
}

/// The cell line nearest to a share of the node, or a trim that runs beside that line.
fn cell_line(pass: &Pass<'_>, node: &Node, axis: usize, share: f32) -> Choice {
    let (cells, size) = (node.cells[axis].max(2) as f32, node.high[axis] - node.low[axis]);
    let line = (cells * share + 0.01).floor().max(1.0).min(cells - 1.0);
    let line = if node.cells[axis] == 1 { cells * share } else { line };
    let wanted = node.low[axis] + (size as f32 * (line / cells)) as i32;
    let other = 1 - axis;
    let least_length = (node.high[other] - node.low[other]) / (2 * node.cells[other] as i32);
    let (mut at, mut distance) = (wanted, (size as f32 * (0.45 / cells)) as i32);
    for index in node.first_piece..node.first_piece + node.piece_count {
        let piece = pass.pieces.get(index);
        let run = (pass.pieces.get(piece.next).start - piece.start).abs();
        let off = (piece.start[axis] - wanted).abs();
        if run[axis] <= SLACK
            && run[other] > least_length
            && off < distance
            && is_inside(node, axis, piece.start[axis])
        {
            (at, distance) = (piece.start[axis], off);
        }
    }
    Choice { axis: axis as u32, at }
}

/// The share of the tolerance that kinks may take. Splits at close kinks make thin rows, so an even
/// mesh also gives them what its cells leave of the plain bound, unless there is an angle limit.
fn kink_share(pass: &Pass<'_>, survey: &Survey, reach: Vec2) -> f32 {
    let Vec2 { x: width, y: height } = reach;
    let whole = survey.bound.whole;
    let squares = Vec4::new(width * width, 2.0 * width * height, height * height, 0.0);
    let takes_spare = pass.has(MODE_EVEN) && pass.step.angle == 0.0;
    KINK_SHARE
        + if takes_spare { CELL_SHARE * (1.0 - whole.w * whole.dot(squares)).max(0.0) } else { 0.0 }
}

/// The worst kink, favouring the middle, where the kinks together cost too much. A kink of size k
/// adds at most k·w/4 to the error of a cell of width w.
fn kink_split(pass: &Pass<'_>, face: &Face, node: &Node, survey: &Survey, reach: Vec2) -> Choice {
    let (mut choice, mut worst, mut total) = (NO_SPLIT, 0.0, 0.0);
    for axis in 0..2 {
        for index in survey.first_span[axis] + 1..=survey.last_span[axis] {
            let knot = pass.model.knots.get(face.first_knot[axis] + index);
            if is_inside(node, axis, knot.at) {
                let error = knot.kink * reach[axis] / 4.0;
                let nearer_side = (knot.at - node.low[axis]).min(node.high[axis] - knot.at);
                let centrality = nearer_side as f32 / (node.high[axis] - node.low[axis]) as f32;
                total += error;
                if error * (0.05 + centrality) > 1.001 * worst {
                    (choice, worst) =
                        (Choice { axis: axis as u32, at: knot.at }, error * (0.05 + centrality));
                }
            }
        }
    }
    if total > kink_share(pass, survey, reach) * face.tolerance / node.zoom {
        choice
    } else {
        NO_SPLIT
    }
}

/// The cells of quarters `first..end` of the node, were they a leaf.
fn cost_of(quarters: &[Vec4; 2], first: usize, end: usize) -> f32 {
    let most = |cells: Vec4| (first..end).fold(1.0, |most, quarter| cells[quarter].max(most));
    most(quarters[0]) * most(quarters[1]) * (end - first) as f32 / 4.0
}

/// Where to split a node whose curvature is uneven enough for that to pay.
fn curvature_split(pass: &Pass<'_>, node: &Node, survey: &Survey, cells: Vec2) -> Choice {
    let (count, whole) = (cells.x * cells.y, survey.bound.rate.element_product());
    let saving = |[u, v]: &[Vec4; 2]| 1.0 - u.dot(*v) / (4.0 * whole);
    let savings = Vec2::new(saving(&survey.quarters[0]), saving(&survey.quarters[1]));
    let axis = usize::from(savings.y + 0.02 * f32::from(cells.y > cells.x) > savings.x + 0.01);
    let gain = whole.min(count) * (1.0 - SPLIT_GAIN) - survey.ideal;
    let is_sliver = node.high[axis] - node.low[axis] <= 16 * SLACK;
    if is_sliver || gain <= LINE_COST * cells[1 - axis] + SPLIT_COST {
        return NO_SPLIT;
    }
    let quarters = &survey.quarters[axis];
    let cost = |line| cost_of(quarters, 0, line) + cost_of(quarters, line, 4);
    let (mut line, mut least) = (2, 0.97 * cost(2));
    for other in [1, 3] {
        if cost(other) < least {
            (line, least) = (other, cost(other));
        }
    }
    cell_line(pass, node, axis, line as f32 / 4.0)
}

/// Halves a node with too many pieces, across the axis where that cuts fewer. Where either line
/// would cut most of them, as in a scribble, halving would only multiply them.
fn crowding_split(pass: &Pass<'_>, node: &Node) -> Choice {
    let (mut runs, stride) = (Vec2::ZERO, (node.piece_count / MAX_LEAF_PIECES) | 1);
    let samples = node.piece_count / stride;
    for sample in 0..samples {
        let piece = pass.pieces.get(node.first_piece + sample * stride);
        runs += (pass.pieces.get(piece.next).start - piece.start).abs().as_vec2();
    }
    let cut_share = runs / (size_of_node(node) * SPAN as f32 * samples as f32);
    let axis = usize::from(cut_share.y < 0.99 * cut_share.x);
    let at = node.low[axis] + (node.high[axis] - node.low[axis]) / 2;
    if cut_share[axis] < 0.25 && is_inside(node, axis, at) {
        Choice { axis: axis as u32, at }
    } else {
        NO_SPLIT
    }
}

/// Bit `axis` is set if the node's high side lies on a crease.
fn creases_of(pass: &Pass<'_>, face: &Face, node: &Node, survey: &Survey) -> u32 {
    let on_crease = |axis: usize| {
        let knot = pass.model.knots.get(face.first_knot[axis] + survey.last_span[axis] + 1);
        u32::from(knot.crease != 0 && knot.at <= node.high[axis] + 2 * SLACK)
    };
    on_crease(0) | on_crease(1) << 1
}

/// Sets the node's cells, reach, creases and kind of leaf. Also returns the cells that it needs at least.
fn choose_split(pass: &Pass<'_>, face: &Face, node: &mut Node) -> (Choice, f32) {
    if is_inside(node, 1, node.second_split) {
        return (Choice { axis: SPLIT_V, at: node.second_split }, 0.0);
    }
    let size = size_of_node(node);
    if node.piece_count > MAX_LEAF_PIECES {
        let choice = crowding_split(pass, node);
        if choice.axis != NONE {
            return (choice, 0.0);
        }
    }
    let survey = survey_node(pass, face, node);
    if !survey.complete {
        let spans = survey.last_span - survey.first_span;
        let axis = usize::from(spans.y > spans.x);
        let at = knot_at(pass, face, axis, survey.first_span[axis] + spans[axis].div_ceil(2));
        return (Choice { axis: axis as u32, at }, 0.0);
    }
    node.zoom = survey.bound.whole.w;
    node.creases = creases_of(pass, face, node, &survey);
    let (cells, reach) = choose_cells(pass, face, &survey, size);
    node.cells = cells.min(Vec2::splat(1e6)).as_uvec2();
    let reach_on_lattice = (reach * SPAN as f32).as_ivec2() + SLACK;
    node.reach = IVec2::select(cells.cmpeq(Vec2::ONE), IVec2::splat(2 * SPAN), reach_on_lattice);
    node.kind = if cells.y > 1.0 { STRIP_V } else { STRIP_U };
    let is_flat = cells.min_element() == 1.0;
    let is_untrimmed = !is_flat && runs_along_sides(pass, node);
    // Only strips have their edges flipped, which an even mesh needs.
    if is_untrimmed && !pass.has(MODE_EVEN) {
        node.kind = GRID;
    }
    let is_leaf = is_flat || node.kind == GRID;
    let least_cells = if is_untrimmed { survey.ideal } else { survey.ideal.sqrt() };

    let mut choice = kink_split(pass, face, node, &survey, reach);
    if choice.axis != NONE {
        return (choice, least_cells);
    }
    choice = curvature_split(pass, node, &survey, cells);
    if choice.axis == NONE && (!is_leaf || cells.max_element() > MAX_LEAF_CELLS) {
        let into_rows = !is_leaf && (is_untrimmed || cells.min_element() <= MAX_ROWS);
        choice = cell_line(pass, node, usize::from((cells.y > cells.x) != into_rows), 0.5);
    }
    if choice.axis != NONE && pass.has(MODE_QUAD) && !is_flat {
        choice = cell_line(pass, node, 0, 0.5);
        node.split_at = cell_line(pass, node, 1, 0.5).at;
    }
    (choice, least_cells)
}

pub(super) fn plan_nodes(pass: &Pass<'_>, index: u32) {
    let mut node = pass.nodes.get(index);
    let face = pass.model.faces.get(node.face);
    let mut counts = UVec4::ZERO;
    node.zoom = 1.0;
    if node.piece_count == 0 {
        node.kind = OUTSIDE;
    } else {
        if node.piece_count <= MAX_MEASURED_PIECES {
            shrink_to_pieces(pass, &mut node);
        }
        let (choice, least_cells) = choose_split(pass, &face, &mut node);
        let is_ghost = face.flags & FACE_GHOST != 0;
        counts.w = if is_ghost { 0 } else { (least_cells / 16.0).min(4e9) as u32 };
        let wants_split = choice.axis != NONE;
        if wants_split
            && pass.step.last_level == 0
            && is_inside(&node, choice.axis as usize, choice.at)
        {
            (node.second_split, node.kind, node.split_at) = (node.split_at, choice.axis, choice.at);
            counts.x = 2;
        } else {
            if wants_split {
                pass.face_faults.or(node.face, FAULT_TOO_FINE);
                (node.kind, node.reach) = (STRIP_U, IVec2::splat(2 * SPAN));
            }
            (counts.y, counts.z) = (1, node.piece_count);
            pass.face_leaves.add(node.face, 1);
        }
    }
    pass.nodes.set(index, node);
    pass.node_offsets.set(index, counts);
    pass.cut_heads.set(index, 0);
}
