//! Puts sides in order, carries them over seams and poles, and makes their ends meet.

use super::chart::{Chart, Pole};
use super::edges::Edges;
use super::side::{Side, Source, reverse};
use super::{Dropped, Lengths};
use crate::geometry::bounds;
use crate::model::fitting::Sheet;
use glam::{DVec2, DVec3};
use std::collections::VecDeque;

/// After looking at this many sides for the next one, the rest of a loop is taken as it comes.
const MAX_LOOKS: usize = 1 << 24;
/// A gap wider than this share of its loop's size means that the loop is open.
const WIDEST_GAP: f64 = 0.1;

/// Sides that follow one another in the unrolled parameter plane.
#[derive(Debug, Clone)]
pub(super) struct Chain {
    pub sides: Vec<Side>,
    /// The whole periods from the start to the end: zero unless it winds round the surface.
    pub advance: DVec2,
}

impl Chain {
    pub fn reverse(&mut self) {
        reverse(&mut self.sides);
        self.advance = -self.advance;
    }

    pub fn shift(&mut self, step: DVec2) {
        self.sides.iter_mut().for_each(|side| side.shift(step));
    }

    pub fn winds(&self) -> bool {
        self.advance != DVec2::ZERO
    }

    /// Drops pairs of the face's own trims that go out and come straight back, also where the loop
    /// starts. A loop that is nothing else keeps one pair.
    pub fn drop_spikes(&mut self, chart: &Chart, lengths: Lengths) {
        let undoes = |out: &Side, back: &Side, step: DVec2| {
            let is_near = |share: f64| {
                let miss = back.at_share(1.0 - share) + step - out.at_share(share);
                (miss * chart.speeds).length() <= 0.1 * lengths.accuracy
            };
            let is_line = |side: &Side| side.trim.points.len() == 2;
            [out.source, back.source] == [Source::Own; 2]
                && is_near(0.0)
                && (is_line(out) && is_line(back)
                    || [0.13, 0.37, 0.61, 0.89].into_iter().all(is_near))
        };
        let (mut kept, mut count) = (Vec::with_capacity(self.sides.len()), self.sides.len());
        for side in std::mem::take(&mut self.sides) {
            match kept.pop_if(|last| count > 2 && undoes(last, &side, DVec2::ZERO)) {
                Some(_) => count -= 2,
                None => kept.push(side),
            }
        }
        let mut rest = &kept[..];
        while let [first, inner @ .., last] = rest
            && !inner.is_empty()
            && undoes(last, first, self.advance)
        {
            rest = inner;
        }
        let dropped = (count - rest.len()) / 2;
        self.sides = kept.drain(dropped..count - dropped).collect();
    }

    pub fn touches_pole(&self) -> bool {
        self.sides.iter().any(|side| side.source == Source::Pole)
    }

    /// Whether it is no more than a seam that goes on through the poles and back to its start.
    /// That bounds nothing, and as a loop it would go round the surface twice.
    pub fn is_seam_all_round(&self) -> bool {
        let poles = self.sides.iter().filter(|side| side.source == Source::Pole).count();
        poles > 2 && self.doubled_sides() + poles == self.sides.len()
    }

    /// The given edges that it runs along, in rising order.
    pub fn edges(&self) -> Vec<usize> {
        let edge = |side: &Side| match side.source {
            Source::Given(edge) => Some(edge),
            _ => None,
        };
        let mut edges: Vec<usize> = self.sides.iter().filter_map(edge).collect();
        edges.sort_unstable();
        edges
    }

    /// How many sides run along a stretch of an edge that another side runs along too.
    pub fn doubled_sides(&self) -> usize {
        let key = |side: &Side| match side.source {
            Source::Given(edge) => Some((edge, side.trim.range()[0].to_bits())),
            _ => None,
        };
        let mut keys: Vec<_> = self.sides.iter().filter_map(key).collect();
        keys.sort_unstable();
        keys.chunk_by(|a, b| a == b).map(<[_]>::len).filter(|&count| count > 1).sum()
    }
}

/// A way to go on from the end of a side.
#[derive(Clone, Copy)]
struct Link {
    index: usize,
    /// 0 to enter that side at its start, 1 at its end.
    entry: usize,
    /// The distance in space.
    gap: f64,
    /// The distance in the parameter plane, scaled to space, if both sides were drawn there.
    jump: f64,
}

pub(super) struct Chaining<'a> {
    pub chart: &'a Chart,
    pub edges: &'a Edges,
    pub lengths: Lengths,
}

impl Chaining<'_> {
    /// Where in space a side starts and ends. Sides that share a vertex agree exactly.
    fn corners(&self, side: &Side) -> [DVec3; 2] {
        let corner = |end: usize| {
            if let Source::Given(edge) = side.source
                && let edge = &self.edges.list[edge]
                && edge.curve.as_ref().is_some_and(|c| c.range()[end] == side.trim.range()[end])
            {
                return self.edges.vertices[edge.ends[end]];
            }
            self.chart.at(side.trim.ends()[end].truncate())
        };
        [corner(usize::from(side.reversed)), corner(usize::from(!side.reversed))]
    }

    fn size(&self, sides: &[Side]) -> f64 {
        let points = |side: &Side| [0.0, 0.3, 0.6].map(|share| self.chart.at(side.at_share(share)));
        let [low, high] = bounds(sides.iter().flat_map(points));
        low.distance(high)
    }

    /// The circuits that `sides` form. The given order and directions are kept where they fit.
    pub fn sort(&self, mut sides: Vec<Side>) -> Vec<Vec<Side>> {
        self.drop_repeats(&mut sides);
        let mut left: VecDeque<_> = sides.into_iter().map(|s| (self.corners(&s), s)).collect();
        let (closing, mut spare_looks) = (self.lengths.closing, MAX_LOOKS);
        let mut circuits = Vec::new();
        while let Some(([start, mut end], first)) = left.pop_front() {
            let (mut circuit, mut turned) = (vec![first], 0);
            while !left.is_empty() {
                let link =
                    self.successor(&circuit[circuit.len() - 1], end, &left, &mut spare_looks);
                let is_closed = || end.distance(start) <= closing.min(0.01 * self.size(&circuit));
                if link.gap > closing && end.distance(start) <= closing && is_closed() {
                    break;
                }
                let Some((corners, mut next)) = left.remove(link.index) else { break };
                next.reversed ^= link.entry == 1;
                turned += link.entry;
                end = corners[1 - link.entry];
                circuit.push(next);
            }
            if 2 * turned > circuit.len() {
                reverse(&mut circuit);
            }
            circuits.push(circuit);
        }
        circuits
    }

    /// Drops the second of two like uses of an edge in a row, where the loop is whole without it.
    fn drop_repeats(&self, sides: &mut Vec<Side>) {
        let count = sides.len();
        let is_repeat = |&index: &usize| {
            let (side, earlier) = (&sides[index], &sides[index - 1]);
            matches!(side.source, Source::Given(_))
                && (side.source, side.reversed) == (earlier.source, earlier.reversed)
                && side.trim.range() == earlier.trim.range()
                && {
                    let [start, end] = self.corners(side);
                    let before = self.corners(&sides[(index + count - 2) % count])[1];
                    start != end && before == start
                }
        };
        let repeats: Vec<usize> = (1..count).filter(is_repeat).collect();
        repeats.into_iter().rev().for_each(|index| _ = sides.remove(index));
    }

    /// Which of the sides that are `left` follows `last`, whose end is at `end`.
    fn successor(
        &self,
        last: &Side,
        end: DVec3,
        left: &VecDeque<([DVec3; 2], Side)>,
        spare_looks: &mut usize,
    ) -> Link {
        let link = |index: usize, entry: usize| {
            let (corners, side) = &left[index];
            let jump = ((side.ends()[entry] - last.end()) * self.chart.speeds).length();
            let jump = if last.placed && side.placed { jump } else { 0.0 };
            Link { index, entry, gap: corners[entry].distance(end), jump }
        };
        let (closing, forward, backward) = (self.lengths.closing, link(0, 0), link(0, 1));
        let is_far_less = |a: f64, b: f64| a + 0.1 * self.lengths.accuracy < 0.01 * b;
        let is_backwards =
            is_far_less(backward.jump, forward.jump) || is_far_less(backward.gap, forward.gap);
        let mut best = if backward.gap <= closing && is_backwards { backward } else { forward };
        if (best.gap <= closing && best.jump <= 10.0 * closing) || *spare_looks < left.len() {
            return best;
        }
        *spare_looks -= left.len();
        for other in (0..2).flat_map(|entry| (0..left.len()).map(move |index| link(index, entry))) {
            let is_nearer = other.gap < 0.5 * best.gap && best.gap > closing;
            // Where a face pinches at a seam, only the parameter plane tells what comes next.
            let continues = other.gap.max(other.jump) <= closing && best.jump > 10.0 * closing;
            if is_nearer || continues {
                best = other;
            }
        }
        best
    }

    /// Shifts each side by whole periods to follow the one before, and fills in what is missing at
    /// poles and gaps. Remarks go to `notes`.
    pub fn unroll(&self, sides: &[Side], notes: &mut Vec<String>) -> Result<Chain, Dropped> {
        let mut chain: Vec<Side> = sides[..1].to_vec();
        let mut advance = DVec2::ZERO;
        for index in 1..=sides.len() {
            let (last, mut next) = (&chain[chain.len() - 1], sides[index % sides.len()].clone());
            let gap = self.corners(last)[1].distance(self.corners(&next)[0]);
            let pole = self.pole_between(last, &next, gap);
            let step = self.step_between(last, &next, pole);
            next.shift(step);
            let (mut from, mut to) = (last.end(), next.start());
            if let Some(pole) = pole {
                (from[pole.axis], to[pole.axis]) = (pole.level, pole.level);
            }
            let jump = ((to - from) * self.chart.speeds).length();
            let is_given = |side: &Side| matches!(side.source, Source::Given(_));
            let closing = self.lengths.closing * if is_given(last) { 10.0 } else { 1.0 };
            let source = if pole.is_some() {
                (jump > self.lengths.accuracy).then_some(Source::Pole)
            } else if gap > closing {
                notes.push(self.check_gap([from, to], gap, sides)?);
                Some(Source::Own)
            } else if jump > 10.0 * self.lengths.accuracy {
                self.check_jump(last, &next)?
            } else {
                None
            };
            chain.extend(source.map(|source| Side::line(source, from, to)));
            if index < sides.len() {
                chain.push(next);
            } else {
                advance = step;
            }
        }
        Ok(Chain { sides: chain, advance })
    }

    fn pole_between(&self, last: &Side, next: &Side, gap: f64) -> Option<Pole> {
        let is_at = |pole: &Pole| {
            let away = |uv: DVec2| self.chart.at(uv).distance(pole.point);
            let nearest = away(last.end()).min(away(next.start()));
            nearest <= pole.spread + 20.0 * self.lengths.accuracy
                && gap <= pole.spread + 10.0 * self.lengths.closing
                && nearest <= 0.05 * away(last.at_share(0.5)).min(away(next.at_share(0.5)))
        };
        self.chart.poles_from(last.end()).find(is_at)
    }

    /// The whole periods by which `next` must be shifted to follow `last`.
    fn step_between(&self, last: &Side, next: &Side, pole: Option<Pole>) -> DVec2 {
        let mut step = self.chart.whole_periods(last.end() - next.start());
        let Some(pole) = pole else { return step };
        let axis = 1 - pole.axis;
        let Some(period) = self.chart.periods[axis] else { return step };
        if last.placed && next.placed && (last.end() - next.start())[axis].abs() > 1e-6 * period {
            return DVec2::ZERO;
        }
        // The loop runs along the pole with the surface on its left.
        let direction = if pole.axis == pole.end { -1.0 } else { 1.0 };
        let ahead =
            |from: DVec2, to: DVec2| (to[axis] + step[axis] - from[axis]) * direction / period;
        let at_pole = ahead(last.end(), next.start());
        let is_cusp = at_pole.abs() < 2e-3;
        let further = ahead(last.at_share(0.8), next.at_share(0.2));
        if if is_cusp { further.max(at_pole) < 1e-5 } else { at_pole < 0.0 } {
            step[axis] += period * direction;
        }
        step
    }

    /// A note on a gap that is to be bridged, or the reason why it is not.
    fn check_gap(
        &self,
        [from, to]: [DVec2; 2],
        gap: f64,
        sides: &[Side],
    ) -> Result<String, Dropped> {
        let on_border = |axis: usize| {
            let is_on = |level: f64, uv: DVec2| {
                (uv[axis] - level).abs() * self.chart.speeds[axis] <= self.lengths.closing
            };
            self.chart.range(axis).into_iter().any(|level| is_on(level, from) && is_on(level, to))
        };
        let [x, y, z] = self.chart.at(from).to_array();
        let place = format!("{gap:.3e} at ({x:.6}, {y:.6}, {z:.6})");
        if gap <= WIDEST_GAP * self.size(sides) || on_border(0) || on_border(1) {
            return Ok(format!("a gap of {place} between two trims is bridged"));
        }
        Err(format!("one of its loops is open by {place}; add the missing trim").into())
    }

    /// What fills a joint whose ends are near in space, but far apart in the parameter plane.
    /// Beside a pole, moving the ends together would swing both sides round it.
    fn check_jump(&self, last: &Side, next: &Side) -> Result<Option<Source>, Dropped> {
        let (from, to) = (last.end(), next.start());
        let [start, middle, end] = [0.0, 0.5, 1.0].map(|share| self.chart.at(from.lerp(to, share)));
        let swing = |side: &Side| {
            let [_, du, dv] = self.chart.jet(side.at_share(0.5));
            (du * (to.x - from.x) + dv * (to.y - from.y)).length()
        };
        let detour = start.distance(middle) + middle.distance(end);
        if detour > 3.0 * start.distance(end) + 10.0 * self.lengths.closing {
            let [x, y, z] = start.to_array();
            return Err(
                format!("a loop jumps across its surface at ({x:.6}, {y:.6}, {z:.6})").into()
            );
        }
        Ok((detour < 0.03 * swing(last).max(swing(next))).then_some(Source::Pole))
    }
}

/// Makes each side of a closed loop start exactly where the one before ends, and sides that nearly
/// keep u or v constant do so exactly.
pub(super) fn weld(sides: &mut [Side], chart: &Chart, lengths: Lengths) {
    let (count, slack) = (sides.len(), 0.1 * lengths.accuracy / chart.speeds);
    let mut axes: Vec<_> = sides.iter().map(|side| side.constant_axis(slack)).collect();
    // Where a sliver narrows to a point, its two long sides must not be drawn onto one line.
    let is_hairpin = |&index: &usize| {
        let next = (index + 1) % count;
        let Some(axis) = axes[index].filter(|_| axes[index] == axes[next]) else { return false };
        let rise = |side: &Side| (side.end() - side.start())[1 - axis];
        let apart = (sides[index].end() - sides[next].start())[axis].abs() * chart.speeds[axis];
        rise(&sides[index]) * rise(&sides[next]) < 0.0 && apart > 10.0 * lengths.accuracy
    };
    for index in (0..count).filter(is_hairpin).collect::<Vec<_>>() {
        (axes[index], axes[(index + 1) % count]) = (None, None);
    }
    let first = (0..count).find(|&i| axes[i] != axes[(i + count - 1) % count]).unwrap_or(0);
    let order: Vec<usize> = (first..count).chain(0..first).collect();
    let mut levels = vec![0.0; count];
    for run in order.chunk_by(|&a, &b| axes[a] == axes[b]) {
        let Some(axis) = axes[run[0]] else { continue };
        let length = |&i: &usize| (sides[i].end() - sides[i].start())[1 - axis].abs();
        let longest = run.iter().copied().max_by(|a, b| length(a).total_cmp(&length(b)));
        let level = sides[longest.unwrap_or(run[0])].start()[axis];
        for &index in run {
            sides[index].set_level(axis, level);
            levels[index] = level;
        }
    }
    let joint = |index: usize| {
        let before = (index + count - 1) % count;
        let mut joint = sides[before].end().midpoint(sides[index].start());
        for neighbour in [before, index] {
            if let Some(axis) = axes[neighbour] {
                joint[axis] = levels[neighbour];
            }
        }
        joint
    };
    let joints: Vec<DVec2> = (0..count).map(joint).collect();
    for (index, side) in sides.iter_mut().enumerate() {
        side.set_ends([joints[index], joints[(index + 1) % count]]);
    }
}
