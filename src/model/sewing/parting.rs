//! Cuts seams that run together for a stretch and then part, with no end or corner there.

use super::box_tree::BoxTree;
use super::course::{extent, foot, point_at, span_boxes};
use super::matching::MAX_NEIGHBOURS;
use super::seams::Seams;
use crate::geometry::{Curve, divided};
use rayon::prelude::*;

/// Cuts are made a little within the distance, so that the pieces are sure to match.
const NEARLY: f64 = 0.98;
/// Edges that stay together for fewer times the distance only cross or meet.
const SHORTEST_RUN: f64 = 10.0;
const MAX_STEPS: f64 = 512.0;

impl Seams {
    /// Cuts one seam of each such pair. Its new ends then cut the other.
    pub fn cut_at_partings(&mut self, distance: f64) {
        let is_long = |curve: &Curve| curve.size() > SHORTEST_RUN * distance;
        let open = |&index: &usize| self.list[index].is_open() && is_long(self.list[index].curve());
        let open: Vec<usize> = (0..self.list.len()).filter(open).collect();
        let boxes = |index: usize| span_boxes(self.list[index].curve());
        let keyed =
            open.iter().flat_map(|&index| boxes(index).map(move |corners| (corners, index)));
        let tree = BoxTree::new(keyed.collect());
        let cuts_of = |&index: &usize| {
            let seam = &self.list[index];
            let mut others: Vec<usize> =
                boxes(index).flat_map(|corners| tree.around(corners, distance)).collect();
            others.sort_unstable();
            others.dedup();
            others.retain(|&other| other > index && !seam.shares_face_with(&self.list[other]));
            let runs =
                |&other: &usize| runs(seam.curve(), self.list[other].curve(), NEARLY * distance);
            let mut shares: Vec<f64> =
                others.iter().take(MAX_NEIGHBOURS).flat_map(runs).flatten().collect();
            shares.sort_by(f64::total_cmp);
            (index, shares)
        };
        for (index, shares) in open.par_iter().map(cuts_of).collect::<Vec<_>>() {
            self.cut_apart(index, shares, distance / 4.0);
        }
    }
}

/// The stretches of `curve`, as shares, that stay within `reach` of `other` for a good way.
fn runs(curve: &Curve, other: &Curve, reach: f64) -> Vec<[f64; 2]> {
    let [start, end] = curve.range();
    let times = divided(&curve.knots.breaks(), 2);
    let speed = times.iter().map(|&t| curve.jet(t)[1].length() * (end - start)).fold(0.0, f64::max);
    let excess = |share: f64| foot(other, point_at(curve, share)).1 - reach;
    let edge_of_run = |mut inside: f64, mut outside: f64| {
        for _ in 0..12 {
            let middle = inside.midpoint(outside);
            *(if excess(middle) <= 0.0 { &mut inside } else { &mut outside }) = middle;
        }
        inside
    };
    let (mut runs, mut entered) = (Vec::new(), None);
    let (mut before, mut share) = (0.0, 0.0_f64);
    loop {
        let beyond = excess(share);
        match entered {
            None if beyond <= 0.0 => entered = Some(edge_of_run(share, before)),
            Some(_) if beyond > 0.0 => {
                runs.extend(entered.take().map(|first| [first, edge_of_run(before, share)]))
            }
            _ => {}
        }
        if share >= 1.0 {
            break;
        }
        // The curve cannot come within reach in less than the way that it has to go.
        let step = (beyond.max(2.0 * reach) / speed).max(1.0 / MAX_STEPS);
        (before, share) = (share, (share + step).min(1.0));
    }
    runs.extend(entered.map(|first| [first, 1.0]));
    runs.retain(|&[first, last]| extent(curve, first, last) > SHORTEST_RUN * reach);
    runs
}
