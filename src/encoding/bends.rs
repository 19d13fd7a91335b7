//! How many chords a curve needs, estimated from its control polygon.

use glam::{DVec3, DVec4};

/// What a chord is held to, in a part's own units.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ChordLimits {
    pub distance: f64,
    pub radians: f64,
    pub length: f64,
}

/// What a control polygon says of its curve, whatever the limits.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Bends {
    /// The chords that a distance of 1 needs. An arc of length l that turns by θ is l·θ/8 from its
    /// chord.
    sag: f64,
    turn: f64,
    length: f64,
}

impl Bends {
    pub fn of<'a>(points: impl Iterator<Item = &'a DVec4>) -> Self {
        let mut points = points.map(|point| point.truncate() / point.w);
        let (mut from, mut last_leg) = (points.next().unwrap_or_default(), DVec3::ZERO);
        let mut bends = Self::default();
        for to in points {
            let leg = to - from;
            let (size, last_size) = (leg.length(), last_leg.length());
            if size * last_size > 0.0 {
                let corner = (leg / size).distance(last_leg / last_size);
                bends.turn += corner;
                bends.sag += (corner * size.min(last_size) / 8.0).sqrt();
            }
            (bends.length, from, last_leg) = (bends.length + size, to, leg);
        }
        bends
    }

    /// Those of a net's rows and of its columns. Each goes by the most of three lines.
    pub fn of_net(points: &[DVec4], width: usize) -> [Self; 2] {
        let row = |j: usize| Self::of(points.iter().skip(j * width).take(width));
        let column = |i: usize| Self::of(points.iter().skip(i).step_by(width));
        let lines = |count: usize| [0, count / 2, count - 1];
        [lines(points.len() / width).map(row), lines(width).map(column)]
            .map(|[a, b, c]| a.combined(b, f64::max).combined(c, f64::max))
    }

    pub fn combined(self, other: Self, by: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            sag: by(self.sag, other.sag),
            turn: by(self.turn, other.turn),
            length: by(self.length, other.length),
        }
    }

    pub fn chords(&self, limits: &ChordLimits) -> f64 {
        let for_shape = (self.sag / limits.distance.sqrt()).max(self.turn / limits.radians);
        for_shape.max(self.length / limits.length).max(1.0)
    }
}
