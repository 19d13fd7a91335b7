//! Cuts seams where others that run along them end, so that the pieces match from end to end.

use super::box_tree::BoxTree;
use super::course::{between, corners, extent, foot, point_at, span_boxes};
use super::matching::{MAX_NEIGHBOURS, Round, SLENDERNESS};
use super::seams::{Seam, Seams};
use crate::geometry::Curve;
use glam::DVec3;
use rayon::prelude::*;

impl Seams {
    /// A loop may be one curve with corners, at which its neighbours change.
    pub fn cut_at_corners(&mut self, distance: f64) {
        for index in 0..self.list.len() {
            if self.list[index].is_open() {
                self.cut_apart(index, corners(self.list[index].curve()), distance);
            }
        }
    }

    /// Returns whether anything was cut.
    pub fn cut_at_ends(&mut self, round: Round) -> bool {
        let included = self.list.iter().enumerate().filter(|(_, seam)| round.includes(seam));
        let included: Vec<_> = included.collect();
        let boxes = included.iter().flat_map(|&(index, seam)| {
            span_boxes(seam.curve()).map(move |corners| (corners, index))
        });
        let tree = BoxTree::new(boxes.collect());
        let cuts_by = |&(index, seam): &(usize, &Seam)| {
            let mut cuts = Vec::new();
            for (end, point) in seam.curve().ends().into_iter().enumerate() {
                let boxed = tree.near(point, round.reach).into_iter();
                let passes =
                    |&other: &usize| comes_within(self.list[other].curve(), point, round.reach);
                let near: Vec<usize> = boxed.filter(passes).take(MAX_NEIGHBOURS).collect();
                for &other in near.iter().filter(|&&other| other != index) {
                    let target = &self.list[other];
                    if self.may_join(seam, target, round)
                        && self.leaves_a_match(other, point, &near, round)
                    {
                        let share = cut_by_end(
                            target.curve(),
                            seam.curve(),
                            end,
                            round.between(seam, target),
                        );
                        cuts.extend(share.map(|share| (other, share)));
                    }
                }
            }
            cuts
        };
        let mut cuts: Vec<(usize, f64)> = included.par_iter().flat_map_iter(cuts_by).collect();
        cuts.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for run in cuts.chunk_by(|a, b| a.0 == b.0) {
            self.cut_apart(
                run[0].0,
                run.iter().map(|cut| cut.1).collect(),
                round.reach.min(round.distance) / 4.0,
            );
        }
        !cuts.is_empty()
    }

    /// A cut within the distance of a seam's end leaves a short piece. Unless one of the seams
    /// `near` the cut runs along that piece, it is better that a later round joins the two ends.
    fn leaves_a_match(&self, index: usize, point: DVec3, near: &[usize], round: Round) -> bool {
        let passes = |end: DVec3| {
            let mut others = near.iter().filter(|&&other| other != index);
            others.any(|&other| comes_within(self.list[other].curve(), end, round.reach))
        };
        let is_clear = |end: DVec3| !(round.reach..round.distance).contains(&end.distance(point));
        self.list[index].curve().ends().into_iter().all(|end| is_clear(end) || passes(end))
    }

    /// Cuts at those of the rising `shares` that leave no piece shorter than `spacing`.
    pub fn cut_apart(&mut self, index: usize, mut shares: Vec<f64>, spacing: f64) {
        let curve = self.list[index].curve();
        let apart = |from: f64, to: f64| extent(curve, from, to) > spacing;
        let mut last = 0.0;
        shares.retain(|&share| {
            let kept = apart(last, share) && apart(share, 1.0);
            last = if kept { share } else { last };
            kept
        });
        if !shares.is_empty() {
            self.cut(index, &shares);
        }
    }
}

fn comes_within(curve: &Curve, point: DVec3, reach: f64) -> bool {
    curve.ends().iter().any(|end| end.distance(point) <= reach) || foot(curve, point).1 <= reach
}

/// The share at which `target` is cut because `curve` ends beside it and runs along it from there.
fn cut_by_end(target: &Curve, curve: &Curve, end: usize, round: Round) -> Option<f64> {
    let point = curve.ends()[end];
    if target.ends().iter().any(|own| own.distance(point) <= round.reach) {
        return None;
    }
    let (share, distance) = foot(target, point);
    if distance > round.reach {
        return None;
    }
    // The two run together until either ends.
    let start = end as f64;
    let stops = target.ends().map(|own| foot(curve, own));
    let stops = stops.into_iter().filter(|stop| stop.1 <= round.reach).map(|stop| stop.0);
    let stop =
        stops.fold(1.0 - start, |a, b| if (b - start).abs() < (a - start).abs() { b } else { a });
    let (mut deviation, mut length) = (distance, 0.0_f64);
    for step in 1..=6 {
        let probe = point_at(curve, between([start, stop], f64::from(step) / 6.0));
        deviation = deviation.max(foot(target, probe).1);
        length = length.max(probe.distance(point));
        if deviation > round.reach {
            return None;
        }
    }
    (SLENDERNESS * deviation < length).then_some(share)
}
