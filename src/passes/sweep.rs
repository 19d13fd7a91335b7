//! Triangulates each strip by a sweep along it. The boundary falls into monotone chains; a lane is
//! the region between a bottom chain and a top chain, and its front is what is left to triangulate.
//!
//! The k-th bottom chain always pairs with the k-th top chain. Where chains cross, lanes exchange
//! them, so trims that touch or overlap still give a closed mesh that stays between them. No
//! triangle is wider than the widest boundary segment, which is what makes a whole strip meet the
//! bound.

use super::Pass;
use super::fronts::{BOTTOM, Sweep, TOP};
use super::lookup::ring_of;
use super::strips::{COLLAPSED, leaf_in_order};
use crate::encoding::constants::{FAULT_WORK, LAST_WAITING, NONE, STRIP_V, SWEPT};
use crate::encoding::records::{FrontPoint, Lane, Progress};
use glam::{UVec2, UVec3};

const FINDING_STARTS: u32 = 0;
const SWEEPING: u32 = 1;
/// The work of a lane that opens, closes or exchanges.
const EVENT_WORK: u32 = 8;

impl Sweep<'_> {
    /// Lanes `index` and `index + 1` swap their chains at `side`, through a diagonal between their
    /// fronts. A lane that has just opened inside another splits it this way.
    fn exchange(&mut self, index: u32, side: usize) {
        let (mut early, mut late) = (self.lane(index), self.lane(index + 1));
        let (mut cut, mut apex) = (self.newest(&early), self.newest(&late));
        let swapped = self
            .is_before(self.pass.fronts.get(apex).ring_point, self.pass.fronts.get(cut).ring_point);
        if swapped {
            (early, late, cut, apex) = (late, early, apex, cut);
        }
        let (old_cut, old_apex) = (self.pass.fronts.get(cut), self.pass.fronts.get(apex));
        let copy = self.new_front(FrontPoint { links: UVec2::splat(NONE), ..old_cut });
        let early_top = self.graft(copy, TOP, &old_cut, early.ends.y);
        // A placeholder stands for the diagonal until both its sides are there.
        let corners = UVec3::splat(old_cut.ring_point);
        let diagonal = self.new_triangle(corners, COLLAPSED, UVec3::splat(NONE));
        self.work += EVENT_WORK;

        let joint = self.extend(cut, TOP, old_apex.ring_point, diagonal, false);
        let ends = UVec2::new(early.ends.x, self.graft(joint, TOP, &old_apex, late.ends.y));
        let early_bottomed = Lane { ends, targets: UVec2::new(early.targets.x, late.targets.y) };
        let joint = self.extend(copy, BOTTOM, old_apex.ring_point, diagonal + 1, false);
        let ends = UVec2::new(self.graft(joint, BOTTOM, &old_apex, late.ends.x), early_top);
        let late_bottomed = Lane { ends, targets: UVec2::new(late.targets.x, early.targets.y) };

        let early_place = u32::from(swapped != (side == BOTTOM));
        self.set_lane(index + early_place, early_bottomed);
        self.set_lane(index + 1 - early_place, late_bottomed);
    }

    /// Moves a lane's chain at `side` to the rank that it has at a ring point.
    fn settle(&mut self, mut lane: u32, side: usize, ring_point: u32, starting: bool) -> u32 {
        let height = |sweep: &Self, lane| match starting {
            true => sweep.start_over(lane, side, ring_point),
            false => sweep.height_over(lane, side, ring_point),
        };
        let first = lane;
        while self.has_room() {
            let sinks = lane <= first && lane > 0 && height(self, lane - 1) < 0;
            let rises = !sinks
                && lane >= first
                && lane + 1 < self.progress.lane_count
                && height(self, lane + 1) > 0;
            if !(sinks || rises) {
                break;
            }
            self.exchange(lane - u32::from(sinks), side);
            lane = if sinks { lane - 1 } else { lane + 1 };
        }
        lane
    }

    fn open_lane(&mut self, ring_point: u32) {
        let mut index = self.progress.lane_count;
        while index > 0 && self.start_over(index - 1, BOTTOM, ring_point) < 0 {
            self.set_lane(index, self.lane(index - 1));
            index -= 1;
        }
        let front =
            self.new_front(FrontPoint { ring_point, twin: NONE, links: UVec2::splat(NONE) });
        let targets = UVec2::new(self.onward(ring_point, BOTTOM), self.onward(ring_point, TOP));
        self.set_lane(index, Lane { ends: UVec2::splat(front), targets });
        self.progress.lane_count += 1;
        self.work += EVENT_WORK;
        self.settle(index, TOP, ring_point, true);
    }

    fn lane_reaching(&self, ring_point: u32, side: usize) -> u32 {
        let count = self.progress.lane_count;
        (0..count).find(|&lane| self.lane(lane).targets[side] == ring_point).unwrap_or(count)
    }

    /// Two chains end at a ring point: their lane closes, or their two lanes merge.
    fn close_chains(&mut self, ring_point: u32) {
        let (over, under) =
            (self.lane_reaching(ring_point, BOTTOM), self.lane_reaching(ring_point, TOP));
        let (upper, mut lower) = (self.lane(over), self.lane(under));
        let bottom = self.extend(upper.ends.x, BOTTOM, ring_point, NONE, over == under);
        if over != under {
            let joint = self.extend(lower.ends.y, TOP, ring_point, NONE, false);
            lower.ends.y = self.graft(joint, TOP, &self.pass.fronts.get(bottom), upper.ends.y);
            lower.targets.y = upper.targets.y;
            self.set_lane(over.min(under), lower);
        }
        self.progress.lane_count -= 1;
        self.work += EVENT_WORK;
        for lane in over.max(under)..self.progress.lane_count {
            self.set_lane(lane, self.lane(lane + 1));
        }
    }

    /// Puts the earliest of the starts that are left at the end of their list.
    fn pick_start(&mut self) {
        let (starts, count) = (&self.pass.lane_starts, self.progress.start_count);
        for slot in self.base / 2 + 1..self.base / 2 + count {
            let (a, b) = (starts.get(slot - 1), starts.get(slot));
            if self.is_before(a, b) {
                starts.set_all(slot - 1, [b, a]);
            }
        }
        self.work += count;
    }

    /// Takes the next ring point in sweep order.
    fn advance(&mut self) {
        let (mut next, mut lane, mut side) = (NONE, NONE, BOTTOM);
        if self.progress.start_count > 0 {
            next = self.pass.lane_starts.get(self.base / 2 + self.progress.start_count - 1);
        }
        for index in 0..self.progress.lane_count {
            let targets = self.lane(index).targets;
            let earlier = usize::from(self.is_before(targets.y, targets.x));
            if next == NONE || self.is_before(targets[earlier], next) {
                (next, lane, side) = (targets[earlier], index, earlier);
            }
        }
        self.work += 1 + self.progress.lane_count;
        if lane == NONE {
            self.progress.start_count -= 1;
            self.pick_start();
            return self.open_lane(next);
        }
        lane = self.settle(lane, side, next, false);
        let onward = self.onward(next, side);
        if self.is_before(onward, next) {
            self.settle(self.lane_reaching(next, 1 - side), 1 - side, next, false);
            if self.has_room() {
                self.close_chains(next);
            }
        } else if self.has_room() {
            let mut moved = self.lane(lane);
            moved.ends[side] = self.extend(moved.ends[side], side, next, NONE, false);
            moved.targets[side] = onward;
            self.set_lane(lane, moved);
        }
    }

    fn is_pending(&self) -> bool {
        self.progress.start_count + self.progress.lane_count > 0
    }

    fn find_starts(&mut self, (first, count): (u32, u32)) {
        while self.progress.cursor < count && self.work < self.pass.step.budget {
            let point = first + self.progress.cursor;
            if [BOTTOM, TOP].iter().all(|&side| self.is_before(point, self.onward(point, side))) {
                self.pass.lane_starts.set(self.base / 2 + self.progress.start_count, point);
                self.progress.start_count += 1;
            }
            (self.progress.cursor, self.work) = (self.progress.cursor + 1, self.work + 1);
        }
        if self.progress.cursor == count {
            self.pick_start();
            (self.progress.phase, self.progress.cursor) = (SWEEPING, 0);
        }
    }
}

/// Stops after the step's budget, and goes on from there in the next dispatch.
pub(super) fn sweep_strips(pass: &Pass<'_>, thread: u32) {
    let index = leaf_in_order(pass, thread);
    let progress =
        if pass.step.first == 0 { Progress::default() } else { pass.progresses.get(index) };
    if progress.phase >= SWEPT {
        return;
    }
    let (leaf, base) = (pass.leaves.get(index), pass.leaf_offsets.lane(index, 2));
    let room = pass.leaf_offsets.lane(index + 1, 2) - base;
    let mut sweep = Sweep { pass, progress, along_v: leaf.kind == STRIP_V, base, room, work: 0 };
    if sweep.progress.phase == FINDING_STARTS {
        sweep.find_starts(ring_of(pass, &leaf));
    }
    if sweep.progress.phase == SWEEPING {
        while sweep.is_pending() && sweep.has_room() && sweep.work < pass.step.budget {
            sweep.advance();
        }
        if sweep.is_pending() && !sweep.has_room() {
            pass.face_faults.or(leaf.face, FAULT_WORK);
            sweep.progress.triangle_count = 0;
        }
        if !sweep.is_pending() || !sweep.has_room() {
            (sweep.progress.phase, sweep.progress.waiting) = (SWEPT, LAST_WAITING);
            sweep.progress.first_collapsed = sweep.progress.triangle_count;
        }
    }
    if sweep.progress.phase != SWEPT {
        pass.unfinished.or(0, 1);
    }
    pass.progresses.set(index, sweep.progress);
}
