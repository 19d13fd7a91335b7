//! What a face is meshed for under a tolerance in pixels, and whether that still suits a camera.
//!
//! A face that is small on screen gets one distance, in steps of a factor of two. A large one gets
//! the camera itself, widened and made finer, so that it is refined node by node. Either way the
//! camera can move a good way before the mesh passes its error.

use super::outlines::Extent;
use crate::encoding::records::View;
use glam::{Mat4, Vec3, Vec4};
use std::sync::Arc;

/// A step is at least this much finer than needed, and a widened camera exactly that much.
const STEP_SLACK: f32 = 1.5;
const VIEW_SLACK: f32 = 2.0;
/// The tangent by which a widened camera's sides open, about 16°.
const OPENING: f32 = 0.3;
/// A face is large if the distances allowed on it differ by more than this factor.
const LARGE: f32 = 4.0;

impl View {
    pub(super) fn uniform(distance: f32) -> Self {
        Self { nearest: distance, ..Self::default() }
    }

    fn sides(&self) -> [Vec4; 4] {
        let rows = Mat4::from_cols(self.x, self.y, self.z, self.w).transpose();
        [rows.x_axis, rows.y_axis, rows.z_axis, rows.w_axis]
    }

    fn is_perspective(&self) -> bool {
        self.per_distance > 0.0
    }

    /// The least and the most that a box is outside each side.
    fn outside(&self, Extent { centre, half }: &Extent) -> [Vec4; 2] {
        let middle = self.x * centre.x + self.y * centre.y + self.z * centre.z + self.w;
        let reach = self.x.abs() * half.x + self.y.abs() * half.y + self.z.abs() * half.z;
        [middle - reach, middle + reach]
    }

    fn distance_to(&self, extent: &Extent) -> f32 {
        ((self.eye - extent.centre).abs() - extent.half).max(Vec3::ZERO).length()
    }

    pub(super) fn may_see(&self, extent: &Extent) -> bool {
        self.outside(extent)[0].max_element() <= 0.0
    }

    /// The least that it allows in a box, wherever it looks.
    pub(super) fn least_on_screen(&self, extent: &Extent) -> f32 {
        let reach = self.depth.truncate().abs().dot(extent.half);
        let depth = self.depth.dot(extent.centre.extend(1.0)) - reach;
        depth.max(self.distance_to(extent) * self.per_distance).max(self.nearest)
    }

    pub(super) fn least_in(&self, extent: &Extent) -> f32 {
        self.least_on_screen(extent).max(self.outside(extent)[0].max_element())
    }

    pub(super) fn most_on_screen(&self, extent: &Extent) -> f32 {
        let reach = self.depth.truncate().abs().dot(extent.half);
        let depth = self.depth.dot(extent.centre.extend(1.0)) + reach;
        let farthest = ((self.eye - extent.centre).abs() + extent.half).length();
        depth.max(farthest * self.per_distance).max(self.nearest)
    }

    fn most_in(&self, extent: &Extent) -> f32 {
        self.most_on_screen(extent).max(self.outside(extent)[1].max_element())
    }

    /// As if all round it were on screen.
    pub(super) fn all_round(&self) -> Self {
        let [x, y, z, w] = [Vec4::ZERO; 4];
        let depth = if self.is_perspective() { Vec4::ZERO } else { self.depth };
        Self { x, y, z, w, depth, ..*self }
    }

    /// With sides that open further, and are moved out by `margin`.
    pub(super) fn widened(&self, margin: f32) -> Self {
        let forwards = self.depth.truncate().normalize_or_zero();
        let width = -self.w.element_sum() / 2.0;
        let [a, b, c, d] = self.sides().map(|side| match self.is_perspective() {
            true => {
                let normal = (side.truncate() - OPENING * forwards).normalize_or_zero();
                normal.extend(-normal.dot(self.eye) - margin)
            }
            false => side - Vec4::W * (OPENING * width),
        });
        let sides = Mat4::from_cols(a, b, c, d).transpose();
        Self { x: sides.x_axis, y: sides.y_axis, z: sides.z_axis, w: sides.w_axis, ..*self }
    }

    /// Whether it sees all that `other` does of a box.
    fn covers(&self, other: &Self, extent: &Extent) -> bool {
        let is_inside = self.outside(extent)[1].cmple(Vec4::ZERO);
        let [x, y, z, w] = [self.x - other.x, self.y - other.y, self.z - other.z, self.w - other.w];
        let is_wider = Self { x, y, z, w, ..*self }.outside(extent)[1].cmple(Vec4::ZERO);
        if (is_inside | is_wider).all() || !other.is_perspective() {
            return (is_inside | is_wider).all();
        }
        let [right, left, top, bottom] = other.sides().map(Vec4::truncate);
        let rays = [right.cross(top), right.cross(bottom), left.cross(top), left.cross(bottom)];
        let rays = rays.map(|ray| (ray * other.depth.truncate().dot(ray).signum()).extend(0.0));
        let holds = |point: Vec4| self.sides().iter().all(|side| side.dot(point) <= 0.0);
        holds(other.eye.extend(1.0)) && rays.into_iter().all(holds)
    }

    /// The most that it allows over what `now` does, on a face where it allowed at least `finest`.
    fn share_of(&self, now: &Self, extent: &Extent, finest: f32, floor: f32) -> f32 {
        if self.is_perspective() != now.is_perspective() || !self.covers(now, extent) {
            return f32::INFINITY;
        } else if !self.is_perspective() {
            return self.most_on_screen(extent) / now.least_on_screen(extent).max(floor);
        }
        let (moved, nearest) = (self.eye.distance(now.eye), now.nearest.max(floor));
        let known = if finest > 1.01 * self.nearest.max(floor) { finest } else { 0.0 };
        // The share is largest where the face is nearest, or else on the near plane.
        let distance = self.distance_to(extent).max(known / self.per_distance);
        let distance = distance.max(moved + nearest / now.per_distance);
        (distance * self.per_distance).max(self.nearest) / ((distance - moved) * now.per_distance)
    }
}

/// The cameras of a part, in its own coordinates.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Sights {
    pub views: Vec<View>,
    /// No mesh is coarser than the first, and 32 bits resolve nothing finer than the second.
    pub coarsest: f32,
    pub floor: f32,
}

#[derive(Debug, Clone)]
pub(super) struct Aim {
    pub views: Arc<[View]>,
    /// The most that it allows on its face.
    pub most: f32,
}

impl Aim {
    pub fn uniform(distance: f32) -> Self {
        Self { views: [View::uniform(distance)].into(), most: distance }
    }

    pub fn is_uniform(&self) -> bool {
        matches!(*self.views, [view] if view == View::uniform(view.nearest))
    }
}

impl Sights {
    pub fn least(&self, of_view: impl Fn(&View) -> f32) -> f32 {
        self.views.iter().map(of_view).fold(f32::MAX, f32::min)
    }

    pub fn widened(&self, margin: f32) -> Self {
        Self { views: self.views.iter().map(|view| view.widened(margin)).collect(), ..*self }
    }

    /// A bound of a face's error over what is allowed. `finest` is the least that its aim allowed on
    /// it, or 0 if that is not known. A box alone would not do, since it may hold the eye.
    pub fn share(&self, aim: &Aim, extent: &Extent, finest: f32) -> f32 {
        let share = |now: &View| {
            let by_box = aim.most / now.least_in(extent).max(self.floor);
            if by_box <= 0.5 || aim.is_uniform() {
                return by_box;
            }
            let by_view = aim.views.iter().map(|old| old.share_of(now, extent, finest, self.floor));
            by_view.fold(by_box, f32::min)
        };
        self.views.iter().map(share).fold(0.0, f32::max)
    }

    /// Below the floor it stays there, so that the passes note it.
    pub fn step_for(&self, needed: f32) -> f32 {
        let halvings = (self.coarsest * STEP_SLACK / needed.max(self.floor)).log2().ceil().max(0.0);
        if needed < self.floor {
            self.floor / 2.0
        } else {
            (self.coarsest / halvings.exp2()).max(self.floor)
        }
    }

    /// The aim for a face, if it is large. `wide` is these, widened. `clearance` is what was last
    /// allowed on the face, which tells how near it comes.
    pub fn aim_at_large(&self, wide: &Self, extent: &Extent, clearance: f32) -> Option<Aim> {
        let needed = wide.least(|view| view.least_in(extent));
        if wide.least(|view| view.most_in(extent)).min(self.coarsest) <= LARGE * needed {
            return None;
        }
        let finer = |view: &View| {
            let known = clearance.max(view.nearest) / view.per_distance.max(f32::MIN_POSITIVE);
            let margin = known.min(extent.half.length()).max(view.distance_to(extent)) / 2.0;
            let wide = view.widened(margin.max(16.0 * self.floor));
            View {
                depth: wide.all_round().depth / VIEW_SLACK,
                per_distance: wide.per_distance / VIEW_SLACK,
                nearest: (wide.nearest / VIEW_SLACK).max(wide.nearest.min(self.floor)),
                ..wide
            }
        };
        let views: Arc<[View]> = self.views.iter().map(finer).collect();
        let most = views.iter().map(|view| view.most_in(extent)).fold(self.coarsest, f32::min);
        // A camera that is too odd to reason about gets a step.
        Some(Aim { views, most }).filter(|aim| self.share(aim, extent, 0.0) <= 1.0)
    }
}
