//! A part's placements, in a tree of boxes, so that a frame need not look at each.

use super::outlines::Extent;
use crate::Placement;
use glam::DVec3;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// The nodes that a search for the nearest placements opens.
const MAX_OPENED: usize = 256;

/// Around some placements, in the scene's coordinates.
#[derive(Debug, Clone, Copy)]
pub(super) struct Bounds {
    pub low: DVec3,
    pub high: DVec3,
    /// The least and the most that one of them enlarges the part.
    pub stretches: [f64; 2],
}

impl Bounds {
    fn with(&self, other: &Self) -> Self {
        let ([a, b], [c, d]) = (self.stretches, other.stretches);
        let stretches = [a.min(c), b.max(d)];
        Self { low: self.low.min(other.low), high: self.high.max(other.high), stretches }
    }
}

/// What an engine has said of a placement, besides where it is.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Marks {
    pub flags: u32,
    pub is_hidden: bool,
}

/// A node, and the leaves `first..end` that it holds. Its children follow it, the lower half first.
#[derive(Debug, Clone, Copy)]
struct Span {
    node: usize,
    first: usize,
    end: usize,
}

impl Span {
    fn halves(self) -> Option<[Self; 2]> {
        let Self { node, first, end } = self;
        let middle = first.midpoint(end);
        let high = Self { node: node + 2 * (middle - first), first: middle, end };
        (end - first > 1).then_some([Self { node: node + 1, first, end: middle }, high])
    }
}

/// The heap gives the least value first, and of equal ones the nearest to a leaf.
struct Candidate(f64, Span);

impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        let size = |span: &Span| span.end - span.first;
        other.0.total_cmp(&self.0).then(size(&other.1).cmp(&size(&self.1)))
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Candidate {}

pub(super) fn is_mirrored(placement: &Placement) -> bool {
    placement.0.matrix3.determinant() < 0.0
}

#[derive(Debug, Clone, Default)]
pub(super) struct Placings {
    pub placements: Vec<Placement>,
    pub marks: Vec<Marks>,
    pub mirrored: usize,
    /// The box that is placed, in the part's coordinates.
    own: [DVec3; 2],
    nodes: Vec<Bounds>,
    /// By leaf, its placement; and the reverse.
    order: Vec<usize>,
    leaves: Vec<usize>,
    /// The moves since the tree was built, each of which leaves it looser.
    moves: usize,
}

impl Placings {
    pub fn new(placements: &[Placement], extent: &Extent, origin: DVec3) -> Self {
        let mut placings = Self { own: extent.ends().map(|end| end + origin), ..Self::default() };
        placings.replace(placements);
        placings
    }

    /// Placements keep their marks, by index.
    pub fn replace(&mut self, placements: &[Placement]) {
        placements.clone_into(&mut self.placements);
        self.marks.resize(placements.len(), Marks::default());
        self.rebuild();
    }

    /// Makes room for a part that has been edited.
    pub fn hold(&mut self, extent: &Extent, origin: DVec3) {
        let [low, high] = extent.ends().map(|end| end + origin);
        if low.cmplt(self.own[0]).any() || high.cmpgt(self.own[1]).any() {
            let spare = low.distance(high) / 16.0;
            self.own = [low - spare, high + spare];
            self.rebuild();
        }
    }

    pub fn set(&mut self, index: usize, placement: Placement) {
        let old = std::mem::replace(&mut self.placements[index], placement);
        self.mirrored += usize::from(is_mirrored(&placement));
        self.mirrored -= usize::from(is_mirrored(&old));
        self.moves += 1;
        match self.root().filter(|_| self.moves <= self.placements.len()) {
            Some(root) => self.refit(root, self.leaves[index]),
            None => self.rebuild(),
        }
    }

    fn root(&self) -> Option<Span> {
        (!self.order.is_empty()).then_some(Span { node: 0, first: 0, end: self.order.len() })
    }

    pub fn bounds(&self) -> Option<&Bounds> {
        self.nodes.first()
    }

    /// The most that a placement enlarges the part.
    pub fn stretch(&self) -> f64 {
        self.bounds().map(|all| all.stretches[1]).filter(|&most| most > 0.0).unwrap_or(1.0)
    }

    fn bounds_of(&self, index: usize) -> Bounds {
        let (placement, [low, high]) = (&self.placements[index], self.own);
        let centre = placement.0.transform_point3(low.midpoint(high));
        let half = placement.0.matrix3.abs() * ((high - low) / 2.0);
        Bounds { low: centre - half, high: centre + half, stretches: [placement.stretch(); 2] }
    }

    fn rebuild(&mut self) {
        let count = self.placements.len();
        let mut items: Vec<_> = (0..count).map(|index| (self.bounds_of(index), index)).collect();
        self.nodes.clear();
        build(&mut items, &mut self.nodes);
        self.order = items.iter().map(|item| item.1).collect();
        self.leaves.resize(count, 0);
        self.order.iter().enumerate().for_each(|(leaf, &index)| self.leaves[index] = leaf);
        self.mirrored = self.placements.iter().filter(|placement| is_mirrored(placement)).count();
        self.moves = 0;
    }

    fn refit(&mut self, span: Span, leaf: usize) {
        self.nodes[span.node] = match span.halves() {
            None => self.bounds_of(self.order[leaf]),
            Some([low, high]) => {
                self.refit(if leaf < low.end { low } else { high }, leaf);
                self.nodes[low.node].with(&self.nodes[high.node])
            }
        };
    }

    /// Visits placements in the order of `least`, a lower bound of some value in a box, while
    /// `visit` wants more and at most `most` nodes have been opened. Returns the bound of the rest.
    pub fn search(
        &self,
        most: usize,
        least: impl Fn(&Bounds) -> f64,
        mut visit: impl FnMut(usize, f64) -> bool,
    ) -> Option<f64> {
        let candidate = |span: Span| Candidate(least(&self.nodes[span.node]), span);
        let mut heap: BinaryHeap<_> = self.root().map(candidate).into_iter().collect();
        for _ in 0..most {
            let Candidate(value, span) = heap.pop()?;
            match span.halves().filter(|_| value < f64::INFINITY) {
                Some(halves) => heap.extend(halves.map(candidate)),
                None if value < f64::INFINITY && visit(self.order[span.first], value) => {}
                None => return Some(value),
            }
        }
        heap.peek().map(|next| next.0)
    }

    /// Up to `count` placements where `least` is smallest, and its bound on the others.
    pub fn nearest(
        &self,
        count: usize,
        least: impl Fn(&Bounds) -> f64,
    ) -> (Vec<usize>, Option<f64>) {
        let mut nearest = Vec::new();
        let rest = self.search(MAX_OPENED, least, |index, _| {
            let has_room = nearest.len() < count;
            nearest.extend(has_room.then_some(index));
            has_room
        });
        (nearest, rest)
    }
}

fn build(items: &mut [(Bounds, usize)], nodes: &mut Vec<Bounds>) {
    let Some(all) = items.iter().map(|item| item.0).reduce(|a, b| a.with(&b)) else { return };
    nodes.push(all);
    if items.len() > 1 {
        let (axis, middle) = ((all.high - all.low).max_position(), items.len() / 2);
        let centre = |item: &(Bounds, usize)| (item.0.low + item.0.high)[axis];
        items.select_nth_unstable_by(middle, |a, b| centre(a).total_cmp(&centre(b)));
        let (low, high) = items.split_at_mut(middle);
        build(low, nodes);
        build(high, nodes);
    }
}

#[test]
fn the_nearest_of_100_000_placements_are_found_in_as_few_steps_as_of_1000() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut anywhere = || DVec3::new(random.f64(), random.f64(), random.f64()) * 1000.0;
    let at = |point| Placement(glam::DAffine3::from_translation(point));
    for count in [1000, 100_000] {
        let placements: Vec<_> = (0..count).map(|_| at(anywhere())).collect();
        let mut placings = Placings::new(&placements, &Extent::default(), DVec3::ZERO);
        (0..10).for_each(|index| placings.set(97 * index, at(anywhere())));
        let (eye, looks) = (anywhere(), std::cell::Cell::new(0));
        let (nearest, rest) = placings.nearest(4, |bounds| {
            looks.set(looks.get() + 1);
            eye.distance(eye.clamp(bounds.low, bounds.high))
        });
        let distance = |index: &usize| placings.placements[*index].0.translation.distance(eye);
        let mut all: Vec<_> = (0..count).collect();
        all.select_nth_unstable_by(5, |a, b| distance(a).total_cmp(&distance(b)));
        all[..5].sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        assert_eq!((&nearest[..], rest), (&all[..4], Some(distance(&all[4]))));
        assert!(looks.get() < 300, "{} boxes of {count}", looks.get());
    }
}
