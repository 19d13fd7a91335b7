//! Removes a strip's slivers and folds by flipping edges, judged in space. A flip keeps the
//! triangles within a cell, and so within the bound. Then drops the triangles that have collapsed,
//! at a pole or as a diagonal's placeholder, and counts those of each leaf.

use super::Pass;
use super::lookup::*;
use super::strips::*;
use crate::encoding::constants::*;
use crate::encoding::records::{Node, Progress, StripTriangle};
use glam::{UVec3, UVec4, Vec3Swizzles};

const FLIPPING: u32 = SWEPT + 1;
const COMPACTING: u32 = SWEPT + 2;
const DONE: u32 = SWEPT + 3;
/// For each triangle of a strip.
const MAX_TRIES: u32 = 64;

struct Flips<'a> {
    pass: &'a Pass<'a>,
    leaf: &'a Node,
    progress: Progress,
    base: u32,
    flags: u32,
    poor_shape: f32,
}

impl Flips<'_> {
    /// The sine of the widest angle, seen along the normal: negative for a fold. An even mesh takes
    /// the smallest angle instead, and raising that is the Delaunay criterion in the surface's
    /// metric.
    fn shape_of(&self, corners: UVec3) -> f32 {
        let [a, b, c] = corners_at(self.pass, vertices_of(self.pass, corners));
        if a.position == b.position || b.position == c.position || c.position == a.position {
            return COLLAPSED;
        }
        let (area, squares) = facing(self.flags, [a, b, c]);
        let lengths = squares.sqrt();
        let products = lengths * lengths.yzx();
        let two_sides =
            if self.pass.has(MODE_EVEN) { products.max_element() } else { products.min_element() };
        area / two_sides.max(1e-37)
    }

    fn write(&mut self, index: u32, triangle: StripTriangle) {
        self.pass.strip_triangles.set(index, triangle);
        if triangle.shape == COLLAPSED {
            self.progress.first_collapsed = self.progress.first_collapsed.min(index - self.base);
        }
    }

    fn measure_triangle(&mut self, index: u32) {
        let mut triangle = self.pass.strip_triangles.get(index);
        // So far only a placeholder has a shape. The triangles on its two sides are neighbours.
        if triangle.shape == COLLAPSED {
            set_twin(self.pass, triangle.twins.x, triangle.twins.y);
            set_twin(self.pass, triangle.twins.y, triangle.twins.x);
        }
        triangle.shape = self.shape_of(triangle.corners);
        if triangle.shape < self.poor_shape {
            triangle.waiting = std::mem::replace(&mut self.progress.waiting, index);
        }
        self.write(index, triangle);
    }

    /// Flips the edge that leaves corner `k`, if that makes the worse of its two triangles better.
    /// Both then wait, the far one first.
    fn try_flip(&mut self, index: u32, near: &StripTriangle, k: usize) -> bool {
        let (pass, twin) = (self.pass, near.twins[k]);
        let (other, far, m) = (twin / 4, pass.strip_triangles.get(twin / 4), twin as usize % 4);
        let [a, b, c] = [0, 1, 2].map(|offset| near.corners[(k + offset) % 3]);
        let d = far.corners[(m + 2) % 3];
        let [at_a, at_b, at_c, at_d] = [a, b, c, d].map(|point| pass.ring.get(point).at);
        let axis = (self.leaf.kind - STRIP_U) as usize;
        let too_wide =
            (at_c - at_d).abs()[axis] as f32 > STEP_EXCESS * self.leaf.reach[axis] as f32;
        let is_convex = orientation(at_a, at_d, at_c) > 0 && orientation(at_b, at_c, at_d) > 0;
        let old_shape = near.shape.min(far.shape);
        if c == d || too_wide || !(is_convex || old_shape < -0.01) {
            return false;
        }
        let corners = [UVec3::new(c, a, d), UVec3::new(d, b, c)];
        let shapes = corners.map(|corners| self.shape_of(corners));
        if shapes[0].min(shapes[1]) <= if is_convex { old_shape + 1e-3 } else { 0.0 } {
            return false;
        }
        let twins = [
            UVec3::new(near.twins[(k + 2) % 3], far.twins[(m + 1) % 3], 4 * other + 2),
            UVec3::new(far.twins[(m + 2) % 3], near.twins[(k + 1) % 3], 4 * index + 2),
        ];
        for (half, (slot, waiting)) in
            [(index, near.waiting), (other, index)].into_iter().enumerate()
        {
            let (corners, shape, twins) = (corners[half], shapes[half], twins[half]);
            self.write(slot, StripTriangle { corners, shape, twins, waiting });
            set_twin(pass, twins.x, 4 * slot);
            set_twin(pass, twins.y, 4 * slot + 1);
        }
        self.progress.waiting = other;
        true
    }

    /// Whether an edge is beside a poor triangle, and its far triangle is not going to try it.
    fn is_worth_trying(&self, near: &StripTriangle, twin: u32) -> bool {
        let far = self.pass.strip_triangles.get(twin / 4);
        twin != NONE && far.waiting == NONE && near.shape.min(far.shape) < self.poor_shape
    }

    /// Tries an edge of the first waiting triangle, from the edge at the cursor on.
    fn try_next_edge(&mut self) {
        let (index, first) = (self.progress.waiting, std::mem::take(&mut self.progress.cursor));
        let near = self.pass.strip_triangles.get(index);
        let mut edges = (first as usize..3).filter(|&k| self.is_worth_trying(&near, near.twins[k]));
        match (edges.next(), edges.next()) {
            (Some(k), _) if self.try_flip(index, &near, k) => {}
            (Some(k), Some(_)) => self.progress.cursor = k as u32 + 1,
            _ => {
                self.pass.strip_triangles.set(index, StripTriangle { waiting: NONE, ..near });
                self.progress.waiting = near.waiting;
            }
        }
    }

    fn is_flipped(&self) -> bool {
        let Progress { waiting, tries, triangle_count, .. } = self.progress;
        waiting == LAST_WAITING || tries / MAX_TRIES >= triangle_count
    }

    /// Stops after the step's budget, and goes on from there in the next dispatch.
    fn improve_strip(&mut self) {
        let mut budget = 0..self.pass.step.budget;
        loop {
            let Progress { phase, cursor, triangle_count, first_collapsed, .. } = self.progress;
            match phase {
                SWEPT if cursor == triangle_count => {
                    (self.progress.phase, self.progress.cursor) = (FLIPPING, 0);
                }
                FLIPPING if self.is_flipped() => {
                    (self.progress.phase, self.progress.cursor) = (COMPACTING, first_collapsed);
                }
                COMPACTING if cursor >= triangle_count => self.progress.phase = DONE,
                _ if budget.next().is_none() => return,
                SWEPT => {
                    self.measure_triangle(self.base + cursor);
                    self.progress.cursor += 1;
                }
                FLIPPING => {
                    self.try_next_edge();
                    self.progress.tries += 1;
                }
                COMPACTING
                    if self.pass.strip_triangles.get(self.base + cursor).shape == COLLAPSED =>
                {
                    self.progress.triangle_count -= 1;
                    let last = self.pass.strip_triangles.get(self.base + triangle_count - 1);
                    self.pass.strip_triangles.set(self.base + cursor, last);
                }
                COMPACTING => self.progress.cursor += 1,
                _ => return,
            }
        }
    }
}

pub(super) fn flip_edges(pass: &Pass<'_>, thread: u32) {
    let index = leaf_in_order(pass, thread);
    let (leaf, mut count) = (pass.leaves.get(index), 0);
    let ring = pass.run_offsets.get(leaf.first_piece + leaf.piece_count)
        - pass.run_offsets.get(leaf.first_piece);
    if thread < pass.sizes.get(SIZE_STRIPS) {
        let mut flips = Flips {
            pass,
            leaf: &leaf,
            progress: pass.progresses.get(index),
            base: pass.leaf_offsets.lane(index, 2),
            flags: pass.model.faces.get(leaf.face).flags,
            poor_shape: if pass.has(MODE_EVEN) { POOR_EVEN_SHAPE } else { POOR_SHAPE },
        };
        flips.improve_strip();
        if flips.progress.phase != DONE {
            pass.unfinished.or(0, 1);
        }
        pass.progresses.set(index, flips.progress);
        count = flips.progress.triangle_count;
    } else if ring.x > 0 {
        count = inner_triangles(&leaf).element_sum() + ring.y;
    }
    pass.triangle_offsets
        .set(leaf_slot(pass, index, &leaf), UVec4::new(count + 2 * ring.z, 0, 0, 0));
}
