//! One face of the f64 model, prepared for distance queries.
//!
//! Every distance found here is to a point that is on the face, so a search that goes astray can
//! only report too much.

use super::box_tree::{Bounds, BoxTree, Search};
use super::shapes::{CHAIN_SHARE, bulges, chain, segment_distance, share_along, steps};
use super::winding::Winding;
use crate::model::SewnFace;
use crate::{Curve, Surface};
use glam::{DVec2, DVec3};

const MAX_NEWTON_STEPS: usize = 40;
const MAX_STEP_CUTS: i32 = 6;
/// The fewest and the most grid lines across a face, in each direction.
const GRID_LINES: [usize; 2] = [8, 1024];

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub uv: DVec2,
    pub point: DVec3,
}

/// A nearly straight stretch of a trim curve.
struct Stretch<'a> {
    trim: &'a Curve,
    parameters: [f64; 2],
    ends: [DVec3; 2],
}

pub(super) struct TrimmedFace<'a> {
    surface: &'a Surface,
    /// The parameter ranges of the surface, as corners.
    domain: [DVec2; 2],
    winding: Winding,
    border: BoxTree<Stretch<'a>>,
    /// How far a trim curve may be from its stretches.
    slack: f64,
    /// Points of the face, along its trims and on a grid that holds every knot line.
    pub samples: Vec<Sample>,
}

impl<'a> TrimmedFace<'a> {
    pub fn new(face: &'a SewnFace, tolerance: f64) -> Self {
        let (surface, slack) = (&*face.surface, tolerance * CHAIN_SHARE);
        let (mut sides, mut stretches, mut samples) = (Vec::new(), Vec::new(), Vec::new());
        for uses in &face.loops {
            let first = samples.len();
            for side in uses {
                let mut links = trim_chain(surface, &side.trim, slack);
                stretches.extend(links.windows(2).map(|pair| Stretch {
                    trim: &side.trim,
                    parameters: [pair[0].0, pair[1].0],
                    ends: [pair[0].1.point, pair[1].1.point],
                }));
                if side.reversed {
                    links.reverse();
                }
                samples.extend(links.into_iter().map(|(_, sample)| sample));
            }
            let ring = samples[first..].iter().map(|sample| sample.uv);
            sides.extend(ring.clone().zip(ring.cycle().skip(1)).map(<[DVec2; 2]>::from));
        }
        let [u, v] = surface.range();
        let mut prepared = Self {
            surface,
            domain: [0, 1].map(|end| DVec2::new(u[end], v[end])),
            winding: Winding::new(&sides),
            border: BoxTree::new(stretches, |s| Bounds::around(s.ends).widened(2.0 * slack)),
            slack,
            samples,
        };
        prepared.sample_grid();
        prepared
    }

    fn sample_grid(&mut self) {
        let used = Bounds::around(self.samples.iter().map(|sample| sample.uv.extend(0.0)));
        let [columns, rows] = [0, 1].map(|axis| {
            let (knots, low, high) = (&self.surface.knots[axis], used.low[axis], used.high[axis]);
            let inner = knots.breaks().into_iter().filter(|&knot| low < knot && knot < high);
            let breaks: Vec<f64> = [low].into_iter().chain(inner).chain([high]).collect();
            let [fewest, most] = GRID_LINES.map(|lines| lines.div_ceil(breaks.len() - 1));
            let lines = steps(&breaks, |_| (2 * knots.degree - 1).clamp(fewest, most));
            lines.iter().copied().step_by(1 + lines.len() / (4 * GRID_LINES[1])).collect::<Vec<_>>()
        });
        let grid = rows.iter().flat_map(|&v| columns.iter().map(move |&u| DVec2::new(u, v)));
        let inside: Vec<_> = grid.filter_map(|uv| self.sample_inside(uv)).collect();
        self.samples.extend(inside);
    }

    pub fn sample_inside(&self, uv: DVec2) -> Option<Sample> {
        self.winding.contains(uv).then(|| Sample { uv, point: self.surface.at(uv) })
    }

    /// Offers the face's nearest point around `guess`, and the nearest point of its trims.
    pub fn offer_near(&self, guess: DVec2, search: &mut Search) {
        self.offer_foot(guess, search);
        self.border.nearest(search, |stretch, search| self.offer_stretch(stretch, search));
    }

    /// Offers the nearest points around the nearest samples. This takes time but needs no guess.
    pub fn offer_anywhere(&self, search: &mut Search) {
        const STARTS: usize = 12;
        let distance = |sample: &Sample| (sample.point.distance_squared(search.point), sample.uv);
        let mut starts: Vec<_> = self.samples.iter().map(distance).collect();
        if starts.len() > STARTS {
            starts.select_nth_unstable_by(STARTS, |a, b| a.0.total_cmp(&b.0));
        }
        starts.iter().take(STARTS).for_each(|&(_, uv)| self.offer_foot(uv, search));
    }

    /// Gauss-Newton descent on the whole surface; the result counts if it is within the trims.
    fn offer_foot(&self, guess: DVec2, search: &mut Search) {
        let visit = |uv: DVec2| {
            let uv = uv.max(self.domain[0]).min(self.domain[1]);
            let jet = self.surface.jet(uv);
            (uv, jet, jet[0].distance(search.point))
        };
        let (mut uv, mut jet, mut distance) = visit(guess);
        for _ in 0..MAX_NEWTON_STEPS {
            let [point, du, dv] = jet;
            let slope = DVec2::new(du.dot(search.point - point), dv.dot(search.point - point));
            let (uu, uv_, vv) = (du.dot(du), du.dot(dv), dv.dot(dv));
            let joint = DVec2::new(slope.x * vv - slope.y * uv_, slope.y * uu - slope.x * uv_)
                / (uu * vv - uv_ * uv_);
            // At a pole, a crease or the domain's border, only a step along one axis may descend.
            let moves = [joint, DVec2::X * (slope.x / uu), DVec2::Y * (slope.y / vv)];
            let worthwhile =
                |step: &DVec2| step.is_finite() && step.dot(slope) > 1e-4 * distance * distance;
            let cuts = |step: DVec2| {
                let within =
                    step / (step.abs() / (self.domain[1] - self.domain[0])).max_element().max(1.0);
                (0..MAX_STEP_CUTS).map(move |cut| within * 0.3_f64.powi(cut))
            };
            if distance <= search.enough {
                break;
            }
            let mut trials =
                moves.into_iter().filter(worthwhile).flat_map(cuts).map(|step| visit(uv + step));
            let Some(better) = trials.find(|trial| trial.2 < distance * (1.0 - 1e-5)) else {
                break;
            };
            (uv, jet, distance) = better;
        }
        if distance < search.best && self.winding.contains(uv) {
            search.offer(distance);
        }
    }

    /// Closes in on the nearest point of the true curve, steering by the chord.
    fn offer_stretch(&self, stretch: &Stretch, search: &mut Search) {
        let Stretch { trim, ends, parameters: [start, end] } = *stretch;
        if segment_distance(ends, search.point) - 2.0 * self.slack >= search.best {
            return;
        }
        let (chord, goal) = (ends[1] - ends[0], share_along(ends, search.point));
        let mut bracket = [(0.0, 0.0), (1.0, 1.0)];
        let mut share = goal;
        for round in 0..MAX_NEWTON_STEPS {
            let point = self.surface.at(trim.at(start + (end - start) * share).truncate());
            search.offer(point.distance(search.point));
            let reached = share_along(ends, point);
            let miss = (reached - goal).abs() * chord.length();
            if search.is_settled() || miss <= 0.01 * point.distance(search.point) {
                return;
            }
            bracket[usize::from(reached > goal)] = (share, reached);
            let [(low, low_reach), (high, high_reach)] = bracket;
            // Interpolation alone can creep; every other round halves the bracket.
            let split =
                if round % 2 == 0 { (goal - low_reach) / (high_reach - low_reach) } else { 0.5 };
            share = low + (high - low) * split;
        }
    }
}

/// Points along a trim whose chords follow it within `slack`, in space and on the surface.
fn trim_chain(surface: &Surface, trim: &Curve, slack: f64) -> Vec<(f64, Sample)> {
    let sample = |t: f64| {
        let uv = trim.at(t).truncate();
        Sample { uv, point: surface.at(uv) }
    };
    let pieces = |span: [f64; 2]| {
        let [from, to] = span.map(|t| trim.at(t));
        let crossed = |axis: usize| {
            let knots = &surface.knots[axis];
            knots.span(from[axis]).abs_diff(knots.span(to[axis])) + knots.degree / 2
        };
        trim.knots.degree.div_ceil(2) + crossed(0).max(crossed(1))
    };
    let strays = |ends: [Sample; 2], middle: Sample| {
        let on_chord = || {
            // In the units of the chord's own box, since u and v may differ in scale.
            let extent = ends[1].uv - ends[0].uv;
            let axis =
                (extent.abs() / DVec2::from(surface.range().map(|r| r[1] - r[0]))).max_position();
            let share = ((middle.uv[axis] - ends[0].uv[axis]) / extent[axis]).clamp(0.0, 1.0);
            ends[0].uv + extent * if share.is_nan() { 0.0 } else { share }
        };
        bulges(ends.map(|end| end.point), middle.point, slack)
            || surface.at(on_chord()).distance(middle.point) > slack
    };
    chain(&steps(&trim.knots.breaks(), pieces), sample, strays)
}
