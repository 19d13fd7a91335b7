//! Curves in space, laid onto a surface.

use super::chart::{Chart, Pole};
use super::inversion::{Foot, Inverse};
use super::side::place;
use crate::geometry::{Curve, Knots, bounds};
use crate::model::fitting::{bracket, merged, rough_places, sample_on};
use glam::{DVec2, DVec3};

/// Where a surface curls more tightly than a curve stands off it, the nearest point leaps about. A
/// fit that hunts after it takes this many spans a foot, and is a scribble.
const HUNTING_SPANS: usize = 4;
/// The trim that takes a scribble's place may stand this many times as far off its curve.
const STEADY_GAPS: [f64; 2] = [1.25, 2.0];

/// A stretch of a curve in the parameter plane, over the same range as on the curve.
pub(super) struct Track {
    pub trim: Curve,
    pub course: Course,
    /// How far the curve stands off the surface.
    pub standoff: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Course {
    /// The affine image of the curve.
    Flat,
    /// A line along `axis`, whose parameter is still to be matched to the curve's.
    Iso { axis: usize, standoff: f64 },
    /// Fitted, with the curve's parameter.
    Free,
}

/// The tracks of `curve`, which is cut where it runs through a pole. `guesses` are near some of it.
pub(super) fn project(
    chart: &Chart,
    curve: &Curve,
    guesses: &[DVec2],
    accuracy: f64,
) -> Vec<Track> {
    if let Inverse::Affine { to_plane, .. } = chart.inverse {
        let trim = curve.transformed(&to_plane);
        let is_within = |uv: DVec3| chart.clamp(uv.truncate()) == uv.truncate();
        let nearly = |t: f64| {
            let uv = trim.at(t).truncate();
            ((chart.clamp(uv) - uv) * chart.speeds).length() <= accuracy
        };
        if trim.hull().all(is_within) || trim.knots.steps(8, 1).into_iter().all(nearly) {
            let height = |point: DVec3| {
                chart.at(to_plane.transform_point3(point).truncate()).distance(point)
            };
            let standoff = curve.ends().map(height).into_iter().fold(0.0, f64::max);
            return vec![Track { trim, course: Course::Flat, standoff }];
        }
    }
    let ([low, high], ends) = (bounds(curve.hull()), curve.ends());
    let accuracy = accuracy.min(1e-3 * low.distance(high));
    let passage = |pole: &Pole| {
        let reach = pole.spread + 3.0 * accuracy;
        let is_clear = ends.iter().all(|end| end.distance(pole.point) > 10.0 * reach);
        let may_pass = pole.point.max(low).min(high).distance(pole.point) <= reach;
        let t = (is_clear && may_pass).then(|| curve.closest(pole.point))?;
        (curve.at(t).distance(pole.point) <= reach).then_some(t)
    };
    let breaks = merged(curve.range(), chart.poles.iter().filter_map(passage).collect());
    if breaks.len() == 2 {
        return vec![Trace::new(chart, curve, guesses, accuracy).track()];
    }
    let track =
        |pair: &[f64]| Trace::new(chart, &curve.slice(pair[0], pair[1]), guesses, accuracy).track();
    breaks.windows(2).map(track).collect()
}

/// The track of `curve` that has its start (0) or its end (1) near `uv`.
pub(super) fn project_from(
    chart: &Chart,
    curve: &Curve,
    end: usize,
    uv: DVec2,
    accuracy: f64,
) -> Track {
    let mut times = trace_times(curve, 16);
    if end == 1 {
        times.reverse();
    }
    let first = chart.foot_near(curve.at(times[0]), uv, accuracy);
    let (may_leap, feet) = (false, vec![first]);
    let mut trace = Trace { chart, curve, accuracy, may_leap, times: vec![times[0]], feet };
    trace.march(times[1..].iter());
    if end == 1 {
        trace.times.reverse();
        trace.feet.reverse();
    }
    trace.track()
}

/// Where a curve is looked up on its surface. One span of a high degree may hold a whole turn of a
/// thread, and a step must not land on the next turn.
fn trace_times(curve: &Curve, least: usize) -> Vec<f64> {
    let degree = curve.knots.degree;
    let points_per_span = curve.points.len() / (curve.knots.breaks().len() - 1);
    curve.knots.steps(if degree > 5 { points_per_span.max(3) } else { degree.min(3) }, least)
}

/// The feet of points along a curve, with no jumps at seams.
struct Trace<'a> {
    chart: &'a Chart,
    curve: &'a Curve,
    accuracy: f64,
    /// Whether to search the whole surface when a step loses the curve.
    may_leap: bool,
    times: Vec<f64>,
    feet: Vec<Foot>,
}

impl<'a> Trace<'a> {
    /// Marches outward from the middle, because the ends often lie on seams, creases and poles.
    fn new(chart: &'a Chart, curve: &'a Curve, guesses: &[DVec2], accuracy: f64) -> Self {
        let is_searched = matches!(chart.inverse, Inverse::Search);
        let least = if curve.points.len() == 2 && !is_searched { 4 } else { 10 };
        let times = trace_times(curve, least);
        let middle = times.len() / 2;
        let first = chart.foot(curve.at(times[middle]), guesses, accuracy);
        let mut trace = Self {
            chart,
            curve,
            accuracy,
            may_leap: true,
            times: vec![times[middle]],
            feet: vec![first],
        };
        trace.march(times[..middle].iter().rev());
        trace.times.reverse();
        trace.feet.reverse();
        trace.march(times[middle + 1..].iter());
        trace
    }

    fn march<'t>(&mut self, times: impl ExactSizeIterator<Item = &'t f64>) {
        let count = times.len();
        for (index, &t) in times.enumerate() {
            match self.pole_at(t).filter(|_| index + 1 == count) {
                Some(pole) => self.step_to_pole(t, pole),
                None => self.step(t, 0),
            }
        }
    }

    fn last(&self) -> (f64, Foot) {
        (self.times[self.times.len() - 1], self.feet[self.feet.len() - 1])
    }

    fn pole_at(&self, t: f64) -> Option<Pole> {
        let reach = |pole: &Pole| pole.spread + 20.0 * self.accuracy + 2.0 * self.last().1.distance;
        let is_near = |pole: &Pole| {
            self.curve.at(t).distance(pole.point) <= reach(pole).min(0.05 * self.curve.size())
        };
        self.chart.poles_from(self.last().1.uv).find(is_near)
    }

    /// A pole has no one parameter, so the curve keeps the one that it approaches with.
    fn step_to_pole(&mut self, t: f64, pole: Pole) {
        let (before, point) = (self.last().0, self.curve.at(t));
        let clearance = 20.0 * (point.distance(pole.point) + pole.spread + self.last().1.distance);
        for share in [0.1, 0.01] {
            let near = t + (before - t) * share;
            if self.curve.at(near).distance(pole.point) > clearance {
                self.step(near, 0);
            }
        }
        let mut uv = self.last().1.uv;
        uv[pole.axis] = pole.level;
        self.times.push(t);
        self.feet.push(self.chart.foot_at(uv, point));
    }

    fn step(&mut self, t: f64, depth: u32) {
        let ((before, last), point) = (self.last(), self.curve.at(t));
        let mut foot = self.chart.foot_near(point, last.uv, self.accuracy);
        let is_searched = matches!(self.chart.inverse, Inverse::Search);
        let is_lost = is_searched && foot.distance > 30.0 * self.accuracy + 10.0 * last.distance;
        let is_long = (0..2).any(|axis| {
            let step = (foot.uv[axis] - last.uv[axis]).abs();
            self.chart.periods[axis].is_some_and(|period| step > period / 7.0)
        });
        if (is_long && depth < 16 && self.times.len() < 1 << 16) || (is_lost && depth < 2) {
            self.step((before + t) / 2.0, depth + 1);
            return self.step(t, depth + 1);
        }
        if is_lost && self.may_leap {
            let found = self.chart.foot(point, &[], self.accuracy);
            if found.distance < foot.distance / 2.0 {
                foot =
                    Foot { uv: found.uv + self.chart.whole_periods(last.uv - found.uv), ..found };
            }
        }
        self.times.push(t);
        self.feet.push(foot);
    }

    fn track(&self) -> Track {
        let standoff = self.feet.iter().map(|foot| foot.distance).fold(0.0, f64::max);
        let iso = [0, 1].into_iter().find_map(|axis| self.iso_track(axis, standoff));
        iso.unwrap_or_else(|| self.free_track(standoff))
    }

    fn iso_track(&self, axis: usize, standoff: f64) -> Option<Track> {
        let across = 1 - axis;
        let (first, last) = (self.feet[0].uv, self.last().1.uv);
        let speed = |foot: &Foot| foot.jet[1 + across].length();
        let weight = |foot: &Foot| speed(foot).powi(2) + f64::MIN_POSITIVE;
        let offsets = self.feet.iter().map(|foot| (foot.uv[across] - first[across]) * weight(foot));
        let mean = first[across] + offsets.sum::<f64>() / self.feet.iter().map(weight).sum::<f64>();
        let stray = |level: f64| {
            let strays = self.feet.iter().map(|foot| (foot.uv[across] - level).abs() * speed(foot));
            strays.fold(0.0, f64::max)
        };
        let allowed = self.accuracy.max((1.5 * standoff).min(1e-3 * self.curve.size()));
        let is_allowed = |&level: &f64| stray(level) <= allowed;
        let level =
            self.chart.round_levels(across, mean).into_iter().chain([mean]).find(is_allowed)?;
        let direction = (last[axis] - first[axis]).signum();
        let advances = |pair: &[Foot]| {
            (pair[1].uv[axis] - pair[0].uv[axis]) * direction * pair[0].jet[1 + axis].length()
                >= -allowed
        };
        let runs_along = (last[axis] - first[axis]).abs() * self.chart.speeds[axis] > allowed;
        (runs_along && self.feet.windows(2).all(advances)).then(|| {
            let [start, end] = [first, last].map(|uv| place(axis, uv[axis], level));
            let trim = Curve::segment(start.extend(0.0), end.extend(0.0), self.curve.range());
            Track {
                trim,
                course: Course::Iso { axis, standoff: standoff.hypot(stray(level)) },
                standoff,
            }
        })
    }

    fn free_track(&self, standoff: f64) -> Track {
        let (range, count) = (self.curve.range(), self.feet.len());
        let foot = |t: f64| {
            let (index, share) = bracket(&self.times, t);
            let [before, after] = [self.feet[index], self.feet[index + 1]];
            let guess = before.uv.lerp(after.uv, share);
            let is_beside_pole = [(0, before), (count - 2, after)].iter().any(|&(end, foot)| {
                index == end && self.chart.poles.iter().any(|pole| foot.uv[pole.axis] == pole.level)
            }) && before.uv.cmpeq(after.uv).any();
            let mut foot = match share {
                0.0 => before,
                1.0 => after,
                _ => self.chart.foot_near(self.curve.at(t), guess, self.accuracy),
            };
            // Right beside a pole, noise in the curve decides the parameter that runs round it.
            if is_beside_pole
                && foot.jet[0].distance(self.chart.at(guess)) <= 20.0 * self.accuracy + standoff
            {
                foot.uv = DVec2::select(before.uv.cmpeq(after.uv), guess, foot.uv);
            }
            foot
        };
        let mut rough = rough_places(self.chart, &self.times, |t| foot(t).uv);
        rough.extend(self.curve.knots.rough());
        let allowed = self.accuracy.max((standoff / 2.0).min(1e-3 * self.curve.size()));
        let trim = Curve::fit_with(&merged(range, rough), &self.curve.knots.breaks(), |t| {
            let foot = foot(t);
            sample_on(foot.uv, foot.jet, self.chart.speeds * 1e-4, allowed)
        });
        let hunts = standoff > allowed && trim.knots.breaks().len() > HUNTING_SPANS * count;
        let steady =
            STEADY_GAPS.iter().filter(|_| hunts).find_map(|gap| self.polyline(gap * standoff));
        Track { trim: steady.unwrap_or(trim), course: Course::Free, standoff }
    }

    /// A polyline through few feet that stays within `reach` of the curve, if there is one.
    fn polyline(&self, reach: f64) -> Option<Curve> {
        let mut corners = vec![(self.times[0], self.feet[0].uv)];
        let mut pending = vec![(self.last().0, self.last().1.uv)];
        while let (Some(&(start, from)), Some(&(end, to))) = (corners.last(), pending.last()) {
            let time = |share: f64| start + (end - start) * share;
            let is_near = |share: f64| {
                self.chart.at(from.lerp(to, share)).distance(self.curve.at(time(share))) <= reach
            };
            if (1..16).all(|step| is_near(f64::from(step) / 16.0)) {
                corners.extend(pending.pop());
            } else if corners.len() + pending.len() < HUNTING_SPANS * self.feet.len() {
                let (index, share) = bracket(&self.times, time(0.5));
                let guess = self.feet[index].uv.lerp(self.feet[index + 1].uv, share);
                let foot = self.chart.foot_near(self.curve.at(time(0.5)), guess, self.accuracy);
                pending.push((time(0.5), foot.uv));
            } else {
                return None;
            }
        }
        let (times, points): (Vec<f64>, Vec<_>) =
            corners.into_iter().map(|(t, uv)| (t, uv.extend(0.0).extend(1.0))).unzip();
        Some(Curve { knots: Knots::of_breaks(1, &times), points }).filter(Curve::is_sound)
    }
}

impl Chart {
    /// The nearest end of the range along `axis`, and the nearest knot, in `value`'s own turn.
    pub fn round_levels(&self, axis: usize, value: f64) -> [f64; 2] {
        let excess = self.excess(DVec2::splat(value))[axis];
        let knots = &self.surface.knots[axis];
        let span = knots.span(value - excess);
        [knots.range(), [knots.values[span], knots.values[span + 1]]].map(|[low, high]| {
            excess + if value - excess < (low + high) / 2.0 { low } else { high }
        })
    }
}
