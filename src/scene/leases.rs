//! Hands out ranges of a buffer, which come back when they are dropped. A job that overflows, a frame
//! that is dropped and a part that is removed then all free their room with no code of their own.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

#[derive(Debug, Default)]
struct Gaps {
    /// The start and end of each free range below `end`. No two touch.
    free: BTreeMap<u32, u32>,
    end: u32,
    used: u32,
}

impl Gaps {
    /// Takes the front of the gap at `start`, or of what lies beyond the end.
    fn take(&mut self, start: u32, most: u32) -> Range<u32> {
        let gap_end = self.free.remove(&start);
        let end = start.saturating_add(most).min(gap_end.unwrap_or(u32::MAX));
        match gap_end {
            Some(gap_end) if end < gap_end => _ = self.free.insert(end, gap_end),
            Some(_) => {}
            None => self.end = end,
        }
        self.used += end - start;
        start..end
    }

    fn give_back(&mut self, Range { mut start, mut end }: Range<u32>) {
        self.used -= end - start;
        end = self.free.remove(&end).unwrap_or(end);
        if let Some((&before, _)) =
            self.free.range(..start).next_back().filter(|gap| *gap.1 == start)
        {
            start = before;
        }
        if end == self.end {
            self.free.remove(&start);
            self.end = start;
        } else {
            self.free.insert(start, end);
        }
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Allocator(Arc<Mutex<Gaps>>);

impl Allocator {
    fn gaps(&self) -> MutexGuard<'_, Gaps> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Everything from here on is free.
    pub fn end(&self) -> u32 {
        self.gaps().end
    }

    pub fn used(&self) -> u32 {
        self.gaps().used
    }

    /// The lowest range of that size.
    pub fn take(&self, count: u32) -> Lease {
        let mut gaps = self.gaps();
        let gap = gaps.free.iter().find(|&(start, end)| end - start >= count);
        let start = gap.map_or(gaps.end, |gap| *gap.0);
        let ranges = (count > 0).then(|| gaps.take(start, count));
        Lease { owner: self.clone(), ranges: ranges.into_iter().collect() }
    }

    /// The lowest places, in as many ranges as that takes.
    pub fn take_scattered(&self, mut count: u32) -> Lease {
        let (mut gaps, mut ranges) = (self.gaps(), Vec::new());
        while count > 0 && gaps.end < u32::MAX {
            let start = gaps.free.keys().next().map_or(gaps.end, |&start| start);
            let range = gaps.take(start, count);
            count -= range.end - range.start;
            ranges.push(range);
        }
        ranges.reverse();
        Lease { owner: self.clone(), ranges }
    }
}

#[derive(Debug)]
pub(super) struct Lease {
    owner: Allocator,
    /// The last comes first.
    ranges: Vec<Range<u32>>,
}

impl Lease {
    pub fn ranges(&self) -> impl Iterator<Item = Range<u32>> {
        self.ranges.iter().rev().cloned()
    }

    pub fn start(&self) -> u32 {
        self.ranges.last().map_or(0, |range| range.start)
    }

    pub fn end(&self) -> u32 {
        self.ranges.first().map_or(0, |range| range.end)
    }

    /// Splits off its first places.
    pub fn split(&mut self, mut count: u32) -> Self {
        let mut ranges = Vec::with_capacity(1);
        while let Some(range) = self.ranges.last_mut().filter(|_| count > 0) {
            let taken = count.min(range.end - range.start);
            ranges.push(range.start..range.start + taken);
            (range.start, count) = (range.start + taken, count - taken);
            self.ranges.pop_if(|range| range.start == range.end);
        }
        ranges.reverse();
        Self { owner: self.owner.clone(), ranges }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let mut gaps = self.owner.gaps();
        self.ranges.drain(..).for_each(|range| gaps.give_back(range));
    }
}

#[test]
fn leases_never_overlap_and_all_their_room_comes_back() {
    let (allocator, mut random) = (Allocator::default(), fastrand::Rng::with_seed(2));
    let mut leases: Vec<Lease> = Vec::new();
    for _ in 0..600 {
        let (count, any) = (random.u32(..40), random.usize(..leases.len().max(1)));
        match random.u8(..5) {
            0 => leases.push(allocator.take(count)),
            1 => {
                let fills_gaps = allocator.end() - allocator.used() >= count;
                let end = allocator.end();
                leases.push(allocator.take_scattered(count));
                assert!(allocator.end() == end || !fills_gaps);
            }
            _ if leases.is_empty() => {}
            2 => {
                let front = leases[any].split(count);
                leases.push(front);
            }
            _ => drop(leases.swap_remove(any)),
        }
        let mut places: Vec<u32> = leases.iter().flat_map(Lease::ranges).flatten().collect();
        places.sort_unstable();
        assert!(places.is_sorted_by(|a, b| a < b));
        assert_eq!(allocator.used() as usize, places.len());
        assert_eq!(allocator.end(), places.last().map_or(0, |last| last + 1));
    }
    leases.clear();
    assert_eq!((allocator.end(), allocator.gaps().free.len()), (0, 0));
}
