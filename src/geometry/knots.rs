//! Knot vectors and their basis functions.

use super::{GeometryError, MAX_DEGREE};

/// The values of the `degree + 1` basis functions that are not zero on one span.
pub(crate) type Basis = [f64; MAX_DEGREE + 1];

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Knots {
    pub degree: usize,
    pub values: Vec<f64>,
}

impl Knots {
    pub fn new(degree: usize, values: &[f64]) -> Result<Self, GeometryError> {
        if !(1..=MAX_DEGREE).contains(&degree) {
            return Err(GeometryError::Degree { degree });
        }
        if values.len() < 2 * degree + 2 {
            let (found, expected) = (values.len(), 2 * degree + 2);
            return Err(GeometryError::Count { what: "knots", found, expected });
        }
        if let Some(index) = values.iter().position(|value| !value.is_finite()) {
            return Err(GeometryError::NotFinite { what: "knot", index });
        }
        if let Some(before) = values.windows(2).position(|pair| pair[1] < pair[0]) {
            return Err(GeometryError::FallingKnot { index: before + 1 });
        }
        let knots = Self { degree, values: values.to_vec() };
        let [start, end] = knots.range();
        (start < end && (end - start).is_finite()).then_some(knots).ok_or(GeometryError::EmptyRange)
    }

    /// The knots of a chain of Bézier segments that meet at `breaks`, both ends included.
    pub fn of_breaks(degree: usize, breaks: &[f64]) -> Self {
        let mut values = Vec::with_capacity(degree * breaks.len() + 2);
        values.extend(breaks.first());
        breaks.iter().for_each(|&value| values.extend(std::iter::repeat_n(value, degree)));
        values.extend(breaks.last());
        Self { degree, values }
    }

    /// The unclamped knots of a closed spline whose one period has the knots `period`.
    pub fn periodic(degree: usize, period: &[f64]) -> Result<Self, GeometryError> {
        let (found, count) = (period.len(), period.len().saturating_sub(1));
        if count == 0 {
            return Err(GeometryError::Count { what: "knots", found, expected: 2 });
        }
        let (length, reach) = (period[count] - period[0], degree.min(MAX_DEGREE) as isize);
        let knot = |i: isize| {
            let (turns, index) = (i.div_euclid(count as isize), i.rem_euclid(count as isize));
            period[index as usize] + length * turns as f64
        };
        Self::new(degree, &(-reach..=count as isize + reach).map(knot).collect::<Vec<_>>())
    }

    /// Clamped knots run backwards over the same range.
    pub fn reversed(&self) -> Self {
        let [start, end] = self.range();
        let mirror =
            |&knot: &f64| if knot == start { end } else { (start + (end - knot)).min(end) };
        Self { degree: self.degree, values: self.values.iter().rev().map(mirror).collect() }
    }

    /// Clamped knots scaled to a rising range.
    pub fn with_range(&self, [low, high]: [f64; 2]) -> Self {
        let [start, end] = self.range();
        let scaled = |&knot: &f64| {
            let inner = low + (knot - start) / (end - start) * (high - low);
            if knot == end { high } else { inner.min(high) }
        };
        Self { degree: self.degree, values: self.values.iter().map(scaled).collect() }
    }

    /// The fewest knots that hold both these and `other`, of the same degree and range.
    pub fn union(&self, other: &Self) -> Self {
        let mut values = Vec::new();
        let mut others = other.values.iter().copied().peekable();
        for &knot in &self.values {
            values.extend(std::iter::from_fn(|| others.next_if(|&next| next < knot)));
            others.next_if_eq(&knot);
            values.push(knot);
        }
        Self { degree: self.degree, values }
    }

    pub fn point_count(&self) -> usize {
        self.values.len() - self.degree - 1
    }

    pub fn range(&self) -> [f64; 2] {
        [self.values[self.degree], self.values[self.point_count()]]
    }

    /// The distinct knots within the range, both ends included.
    pub fn breaks(&self) -> Vec<f64> {
        let mut breaks = self.values[self.degree..=self.point_count()].to_vec();
        breaks.dedup();
        breaks
    }

    /// The distinct knots between `start` and `end`, and those two.
    pub fn breaks_within(&self, start: f64, end: f64) -> Vec<f64> {
        let mut breaks = Vec::with_capacity(self.values.len() - 2 * self.degree);
        breaks.push(start);
        breaks.extend(self.values.iter().filter(|&&knot| start < knot && knot < end));
        breaks.push(end);
        breaks.dedup();
        breaks
    }

    /// The inner knots at which the second derivative may jump.
    pub fn rough(&self) -> impl Iterator<Item = f64> {
        let inner = &self.values[self.degree + 1..self.point_count()];
        let runs = inner.chunk_by(|a, b| a == b);
        runs.filter(|run| run.len() + 1 >= self.degree).map(|run| run[0])
    }

    /// The parameter that control point `index` belongs to.
    pub fn greville(&self, index: usize) -> f64 {
        let knots = &self.values[index + 1..=index + self.degree];
        knots[0] + knots.iter().map(|knot| knot - knots[0]).sum::<f64>() / self.degree as f64
    }

    /// Rising parameters over the range: `per_span` or more a span, and `least` or more steps.
    pub fn steps(&self, per_span: usize, least: usize) -> Vec<f64> {
        subdivide(&self.breaks(), per_span, least)
    }

    /// The index of the knot that starts the non-empty span holding `t`, or the nearest one.
    #[inline]
    pub fn span(&self, t: f64) -> usize {
        // All long work on a model evaluates it, so this is where that work can be cancelled.
        crate::watch::checkpoint();
        let [start, end] = self.range();
        let (t, inner) = (t.max(start), &self.values[self.degree + 1..self.point_count()]);
        self.degree + inner.partition_point(|&knot| knot <= t && knot < end)
    }

    /// The weights of control points `span - degree..=span` in the blossom at `argument(1..=degree)`.
    #[inline]
    pub fn blossom(&self, span: usize, argument: impl Fn(usize) -> f64, basis: &mut [f64]) {
        basis[0] = 1.0;
        for level in 1..=self.degree {
            self.raise(basis, span, level, argument(level));
        }
    }

    #[inline]
    fn raise(&self, basis: &mut [f64], span: usize, level: usize, t: f64) {
        let mut carried = 0.0;
        for (i, value) in basis[..level].iter_mut().enumerate() {
            let (low, high) = (self.values[span + 1 + i - level], self.values[span + 1 + i]);
            let share = (t - low) / (high - low);
            (*value, carried) = (carried + *value * (1.0 - share), *value * share);
        }
        basis[level] = carried;
    }

    /// The first control point that matters at `t`, and the basis functions there.
    pub fn basis(&self, t: f64) -> (usize, Basis) {
        let (span, mut basis) = (self.span(t), [0.0; MAX_DEGREE + 1]);
        self.blossom(span, |_| t, &mut basis);
        (span - self.degree, basis)
    }

    /// Clamped knots over `start..=end`, with no inner knot more often than the degree. Beyond the
    /// range, the first and the last span are prolonged.
    pub fn clamped(&self, start: f64, end: f64) -> Self {
        // A knot that differs from an end only by rounding would leave a span of no width.
        self.clamped_clear([start, end], 1e-12 * (end - start))
    }

    /// As [`Knots::clamped`], but without the knots within `margin` of an end.
    pub fn clamped_clear(&self, [start, end]: [f64; 2], margin: f64) -> Self {
        let mut values = vec![start; self.degree + 1];
        let [first, last] = self.range();
        let (low, high) = (first.max(start + margin), last.min(end - margin));
        for &knot in self.values.iter().filter(|&&knot| low < knot && knot < high) {
            if values[values.len() - self.degree] != knot {
                values.push(knot);
            }
        }
        values.extend(std::iter::repeat_n(end, self.degree + 1));
        Self { degree: self.degree, values }
    }
}

/// `breaks` with each interval cut into `per_interval` steps or more, and the whole into `least`.
pub(crate) fn subdivide(breaks: &[f64], per_interval: usize, least: usize) -> Vec<f64> {
    let [start, .., end] = *breaks else { return breaks.to_vec() };
    let width = end - start;
    let mut steps = Vec::with_capacity(breaks.len() * per_interval + least);
    for pair in breaks.windows(2) {
        let share = (pair[1] - pair[0]) / width;
        let count = per_interval.max((share * least as f64 - 1e-6).ceil() as usize);
        steps.extend((0..count).map(|i| pair[0] + (pair[1] - pair[0]) * i as f64 / count as f64));
    }
    steps.push(end);
    steps
}
