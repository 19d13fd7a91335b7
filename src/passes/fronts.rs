//! The lanes of a strip's sweep, and the fronts between triangulated and untouched ground.

use super::Pass;
use super::lookup::orientation;
use super::strips::set_twin;
use crate::encoding::constants::{NONE, SLACK};
use crate::encoding::records::{FrontPoint, Lane, Progress, StripTriangle};
use glam::{IVec2, UVec2, UVec3};

pub(super) const BOTTOM: usize = 0;
pub(super) const TOP: usize = 1;

pub(super) struct Sweep<'a> {
    pub pass: &'a Pass<'a>,
    pub progress: Progress,
    pub along_v: bool,
    /// The leaf's part of the scratch tables.
    pub base: u32,
    pub room: u32,
    pub work: u32,
}

impl Sweep<'_> {
    pub fn place(&self, ring_point: u32) -> IVec2 {
        let at = self.pass.ring.get(ring_point).at;
        if self.along_v { IVec2::new(at.y, -at.x) } else { at }
    }

    pub fn is_before(&self, a: u32, b: u32) -> bool {
        let (first, second) = (self.place(a), self.place(b));
        (first.x, first.y, a) < (second.x, second.y, b)
    }

    /// Bottom chains run with their loop, top chains against it.
    pub fn onward(&self, ring_point: u32, side: usize) -> u32 {
        if side == BOTTOM {
            self.pass.ring.get(ring_point).next
        } else {
            self.pass.ring_previous.get(ring_point)
        }
    }

    pub fn lane(&self, index: u32) -> Lane {
        self.pass.lanes.get(self.base / 4 + index)
    }

    pub fn set_lane(&self, index: u32, lane: Lane) {
        self.pass.lanes.set(self.base / 4 + index, lane);
    }

    pub fn has_room(&self) -> bool {
        self.progress.front_count + 3 <= self.room && self.progress.lane_count < self.room / 4
    }

    pub fn new_front(&mut self, point: FrontPoint) -> u32 {
        let index = self.base + self.progress.front_count;
        self.progress.front_count += 1;
        self.pass.fronts.set(index, point);
        index
    }

    /// Returns its first half-edge.
    pub fn new_triangle(&mut self, corners: UVec3, shape: f32, twins: UVec3) -> u32 {
        let index = self.base + self.progress.triangle_count;
        self.progress.triangle_count += 1;
        self.pass
            .strip_triangles
            .set(index, StripTriangle { corners, shape, twins, waiting: NONE });
        set_twin(self.pass, twins.x, 4 * index);
        set_twin(self.pass, twins.z, 4 * index + 2);
        4 * index
    }

    /// Adds a ring point at one end of a front, and cuts off the triangles that it closes. Points
    /// that came after the end's are always reached; older ones only around a convex corner.
    pub fn extend(
        &mut self,
        mut end: u32,
        side: usize,
        ring_point: u32,
        mut behind: u32,
        closing: bool,
    ) -> u32 {
        let (inward, at) = (1 - side, self.place(ring_point));
        let mut outer = self.pass.fronts.get(end);
        while outer.links[inward] != NONE {
            let inner = self.pass.fronts.get(outer.links[inward]);
            let (outer_at, inner_at) = (self.place(outer.ring_point), self.place(inner.ring_point));
            let turn = orientation(outer_at, at, inner_at);
            // A link within the slack has no true direction, and must not hide those behind it.
            let is_noise = (outer_at - inner_at).abs().max_element() <= 2 * SLACK;
            let convex = is_noise || if side == BOTTOM { turn > 0 } else { turn < 0 };
            if !(convex || closing || self.is_before(outer.ring_point, inner.ring_point)) {
                break;
            }
            // The new edge is always the triangle's second.
            let first_edge = if side == BOTTOM {
                let corners = UVec3::new(outer.ring_point, ring_point, inner.ring_point);
                self.new_triangle(corners, 0.0, UVec3::new(behind, NONE, outer.twin))
            } else {
                let corners = UVec3::new(outer.ring_point, inner.ring_point, ring_point);
                self.new_triangle(corners, 0.0, UVec3::new(inner.twin, NONE, behind))
            };
            (behind, end, outer) = (first_edge + 1, outer.links[inward], inner);
            self.work += 1;
        }
        let mut point = FrontPoint { ring_point, twin: NONE, links: UVec2::splat(NONE) };
        point.links[inward] = end;
        *(if side == BOTTOM { &mut point.twin } else { &mut outer.twin }) = behind;
        let index = self.new_front(point);
        outer.links[side] = index;
        self.pass.fronts.set(end, outer);
        index
    }

    /// The point of a front that the sweep reached last.
    pub fn newest(&mut self, lane: &Lane) -> u32 {
        let (mut index, mut point) = (lane.ends.x, self.pass.fronts.get(lane.ends.x));
        self.work += 1;
        while point.links.y != NONE {
            let above = self.pass.fronts.get(point.links.y);
            if !self.is_before(point.ring_point, above.ring_point) {
                break;
            }
            (index, point) = (point.links.y, above);
            self.work += 1;
        }
        index
    }

    /// Carries a front on from its end `joint` at `side`, as `old` went on from the same ring
    /// point. Returns the end that it has then: `far_end`, unless `old` was an end itself.
    pub fn graft(&self, joint: u32, side: usize, old: &FrontPoint, far_end: u32) -> u32 {
        let onward = old.links[side];
        if onward == NONE {
            return joint;
        }
        self.pass.fronts.update(joint, |point| {
            point.links[side] = onward;
            point.twin = if side == TOP { old.twin } else { point.twin };
        });
        self.pass.fronts.update(onward, |point| point.links[1 - side] = joint);
        far_end
    }

    /// 1 if a ring point is above a lane's chain at `side`, -1 if below, 0 if on it.
    pub fn height_over(&self, lane: u32, side: usize, ring_point: u32) -> i32 {
        let lane = self.lane(lane);
        let start = self.place(self.pass.fronts.get(lane.ends[side]).ring_point);
        orientation(start, self.place(lane.targets[side]), self.place(ring_point))
    }

    /// As `height_over`, for a chain that starts at the point: on the other, its direction decides.
    pub fn start_over(&self, lane: u32, side: usize, ring_point: u32) -> i32 {
        match self.height_over(lane, side, ring_point) {
            0 => self.height_over(lane, side, self.onward(ring_point, side)),
            height => height,
        }
    }
}
