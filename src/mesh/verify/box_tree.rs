//! A hierarchy of boxes, to find the nearest item.

use glam::DVec3;
use std::ops::Range;

const LEAF_ITEMS: usize = 4;

#[derive(Debug, Clone, Copy)]
pub(super) struct Bounds {
    pub low: DVec3,
    pub high: DVec3,
}

impl Bounds {
    const EMPTY: Self = Self { low: DVec3::INFINITY, high: DVec3::NEG_INFINITY };

    pub fn around(points: impl IntoIterator<Item = DVec3>) -> Self {
        let grow = |Self { low, high }, point| Self { low: low.min(point), high: high.max(point) };
        points.into_iter().fold(Self::EMPTY, grow)
    }

    pub fn widened(self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    fn distance_squared(&self, point: DVec3) -> f64 {
        (self.low - point).max(point - self.high).max(DVec3::ZERO).length_squared()
    }
}

struct Node {
    bounds: Bounds,
    items: Range<usize>,
    /// The first child follows its parent. A leaf has 0 here.
    second_child: usize,
}

pub(super) struct BoxTree<T> {
    items: Vec<T>,
    nodes: Vec<Node>,
}

/// A search for the nearest item, which may settle for any item that is near enough.
pub(super) struct Search {
    pub point: DVec3,
    /// The distance to beat.
    pub best: f64,
    pub enough: f64,
}

impl Search {
    pub fn new(point: DVec3, enough: f64) -> Self {
        Self { point, best: f64::INFINITY, enough }
    }

    pub fn offer(&mut self, distance: f64) {
        self.best = self.best.min(distance);
    }

    pub fn is_settled(&self) -> bool {
        self.best <= self.enough
    }
}

impl<T> BoxTree<T> {
    pub fn new(items: impl IntoIterator<Item = T>, bounds: impl Fn(&T) -> Bounds) -> Self {
        let centre = |Bounds { low, high }| low + high;
        let mut items: Vec<_> =
            items.into_iter().map(|item| (centre(bounds(&item)), item)).collect();
        let mut nodes = Vec::with_capacity(items.len() / 2 + 1);
        Self::build(&mut items, 0, &bounds, &mut nodes);
        Self { items: items.into_iter().map(|(_, item)| item).collect(), nodes }
    }

    fn build(
        items: &mut [(DVec3, T)],
        offset: usize,
        bounds: &impl Fn(&T) -> Bounds,
        nodes: &mut Vec<Node>,
    ) -> [DVec3; 2] {
        let (index, range) = (nodes.len(), offset..offset + items.len());
        nodes.push(Node { bounds: Bounds::EMPTY, items: range, second_child: 0 });
        let whole = if items.len() <= LEAF_ITEMS {
            let boxes = items.iter().map(|(_, item)| bounds(item));
            Bounds::around(boxes.flat_map(|Bounds { low, high }| [low, high]))
        } else {
            let centres = Bounds::around(items.iter().map(|(centre, _)| *centre));
            let (axis, half) = ((centres.high - centres.low).max_position(), items.len() / 2);
            items.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
            let first = Self::build(&mut items[..half], offset, bounds, nodes);
            nodes[index].second_child = nodes.len();
            let second = Self::build(&mut items[half..], offset + half, bounds, nodes);
            Bounds::around(first.into_iter().chain(second))
        };
        nodes[index].bounds = whole;
        [whole.low, whole.high]
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Lets `measure` offer to the search each item whose box could hold something nearer.
    pub fn nearest(&self, search: &mut Search, mut measure: impl FnMut(&T, &mut Search)) {
        let distance = self.nodes[0].bounds.distance_squared(search.point);
        self.descend(0, distance, search, &mut measure);
    }

    fn descend(
        &self,
        index: usize,
        distance_squared: f64,
        search: &mut Search,
        measure: &mut impl FnMut(&T, &mut Search),
    ) {
        let node = &self.nodes[index];
        if search.is_settled() || distance_squared >= search.best * search.best {
            return;
        }
        if node.second_child == 0 {
            return self.items[node.items.clone()].iter().for_each(|item| measure(item, search));
        }
        let [a, b] = [index + 1, node.second_child]
            .map(|child| (child, self.nodes[child].bounds.distance_squared(search.point)));
        for (child, distance_squared) in if a.1 <= b.1 { [a, b] } else { [b, a] } {
            self.descend(child, distance_squared, search, measure);
        }
    }
}
