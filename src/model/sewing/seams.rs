//! The state of sewing: stretches of open edges, gathered into seams.

use super::course::{between, foot, point_at, stretch};
use super::partition::Partition;
use crate::geometry::Curve;
use crate::model::Part;
use glam::DVec3;
use std::collections::BTreeSet;

/// Where in a part an edge is used.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub face: usize,
    pub ring: usize,
    pub position: usize,
}

/// A stretch of an edge that only one face used.
#[derive(Debug, Clone)]
pub(super) struct Side {
    pub place: Place,
    /// Where on that edge it starts and ends. They fall if the seam runs against the edge.
    pub shares: [f64; 2],
    /// The stretch, in the seam's direction.
    pub curve: Curve,
}

impl Side {
    fn part(&self, shares: [f64; 2]) -> Self {
        let curve = stretch(&self.curve, shares);
        Self { place: self.place, shares: shares.map(|share| between(self.shares, share)), curve }
    }
}

/// Sides that will be one edge.
#[derive(Debug, Clone)]
pub(super) struct Seam {
    /// At least one. The first stands for them all when distances are measured.
    pub sides: Vec<Side>,
    pub ends: [usize; 2],
    /// Whether it is drawn together into its one vertex.
    pub collapsed: bool,
    /// How far the first side is known to be from where its neighbour expects it.
    pub slack: f64,
}

impl Seam {
    pub fn curve(&self) -> &Curve {
        &self.sides[0].curve
    }

    pub fn is_open(&self) -> bool {
        self.sides.len() % 2 == 1 && !self.collapsed
    }

    pub fn shares_face_with(&self, other: &Self) -> bool {
        self.sides
            .iter()
            .any(|own| other.sides.iter().any(|side| side.place.face == own.place.face))
    }

    pub fn take_in(&mut self, other: Self, opposed: bool) {
        let align = |side: Side| if opposed { side.part([1.0, 0.0]) } else { side };
        self.sides.extend(other.sides.into_iter().map(align));
    }
}

pub(super) struct Seams {
    pub list: Vec<Seam>,
    /// The part's vertices, then those made by cuts.
    pub points: Vec<DVec3>,
    /// The points that will be one vertex.
    pub vertices: Partition,
    /// Pairs of places, the lower first, whose stretches are not to be joined.
    pub kept_apart: BTreeSet<[Place; 2]>,
}

impl Part {
    /// The places at which each edge is used.
    pub(super) fn places(&self) -> Vec<Vec<Place>> {
        let mut places = vec![Vec::new(); self.edges.len()];
        for (face, sewn) in self.faces.iter().enumerate() {
            for (ring, uses) in sewn.loops.iter().enumerate() {
                for (position, used) in uses.iter().enumerate() {
                    places[used.edge].push(Place { face, ring, position });
                }
            }
        }
        places
    }

    pub(super) fn use_at(&self, place: Place) -> &crate::model::EdgeUse {
        &self.faces[place.face].loops[place.ring][place.position]
    }
}

impl Seams {
    /// One seam for each edge that is used once.
    pub fn of(part: &Part) -> Self {
        let mut list = Vec::new();
        for (edge, places) in part.edges.iter().zip(part.places()) {
            if let (Some(curve), &[place]) = (&edge.curve, &places[..]) {
                let sides = vec![Side { place, shares: [0.0, 1.0], curve: curve.clone() }];
                // It was sampled, so there may be more.
                let slack = 1.5 * part.slacks.get(place.face).copied().unwrap_or(0.0);
                list.push(Seam { sides, ends: edge.ends, collapsed: false, slack });
            }
        }
        let (points, vertices) = (part.vertices.clone(), Partition::new(part.vertices.len()));
        Self { list, points, vertices, kept_apart: BTreeSet::new() }
    }

    pub fn any_open(&self) -> bool {
        self.list.iter().any(Seam::is_open)
    }

    /// Cuts a seam at rising shares of its curve.
    pub fn cut(&mut self, index: usize, shares: &[f64]) {
        let seam = self.list[index].clone();
        let mut joints = vec![(seam.ends[0], vec![0.0; seam.sides.len()])];
        for &share in shares {
            let point = point_at(seam.curve(), share);
            let others = seam.sides[1..].iter().map(|side| foot(&side.curve, point).0);
            let cuts: Vec<f64> = std::iter::once(share).chain(others).collect();
            let before = &joints[joints.len() - 1].1;
            if cuts
                .iter()
                .zip(before)
                .all(|(&cut, &before)| before + 1e-9 < cut && cut < 1.0 - 1e-9)
            {
                self.points.push(point);
                joints.push((self.vertices.add(), cuts));
            }
        }
        joints.push((seam.ends[1], vec![1.0; seam.sides.len()]));
        let mut pieces = joints.windows(2).map(|pair| {
            let part = |(i, side): (usize, &Side)| side.part([pair[0].1[i], pair[1].1[i]]);
            let sides = seam.sides.iter().enumerate().map(part).collect();
            Seam { sides, ends: [pair[0].0, pair[1].0], ..seam }
        });
        if let Some(first) = pieces.next() {
            self.list[index] = first;
        }
        self.list.extend(pieces);
    }
}
