//! Random surfaces of about unit size.

use super::de_boor::{Basis, Net, Sheet};
use super::random::Random;
use glam::{DVec2, DVec3};
use std::f64::consts::TAU;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// A plane, with uneven parameters.
    Flat,
    /// Hills with a continuous normal.
    Smooth,
    /// Hills with knots as often as the degree.
    Creased,
    /// A sector whose side at the lowest v is one point.
    Fan,
    /// A tube with periodic knots in u.
    Tube,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ends {
    Clamped,
    Unclamped,
    Periodic,
}

fn degree(random: &mut Random, lowest: usize) -> usize {
    let highest = random.pick(&[3, 3, 3, 5, 9, 25]);
    if random.chance(0.02) { 25 } else { random.count(lowest..=highest) }
}

fn basis(random: &mut Random, shape: Shape, ends: Ends, max_degree: usize) -> Basis {
    let degree = degree(random, if shape == Shape::Smooth { 2 } else { 1 }).min(max_degree);
    let spans = match ends {
        Ends::Periodic => degree + random.count(3..=6),
        _ => random.count(1 + usize::from(shape == Shape::Creased)..=4),
    };
    // Even knots at round numbers fall on the lines where cells are split; uneven ones do not.
    let even = random.chance(0.4);
    let (start, scale) = (random.pick(&[0.0, 0.0, -1.0, 7.0]), random.pick(&[0.25, 1.0, 64.0]));
    let mut width = |_| scale * if even { 1.0 } else { random.spread(0.2, 2.0) };
    let widths: Vec<f64> = (0..spans).map(&mut width).collect();
    let mut outer = |index: usize| match ends {
        Ends::Clamped => 0.0,
        Ends::Unclamped => width(0),
        Ends::Periodic => widths[index % spans],
    };
    let mut steps: Vec<f64> = (0..degree).map(|i| outer(degree * spans - degree + i)).collect();
    let after: Vec<f64> = (0..degree).map(outer).collect();
    let first = start * scale - steps.iter().sum::<f64>();
    for (span, &width) in widths.iter().enumerate() {
        let repeats = match shape {
            _ if span == 0 || ends == Ends::Periodic => 1,
            Shape::Creased if span == 1 || random.chance(0.5) => degree,
            _ => random.count(1..=degree.saturating_sub(1).clamp(1, 3)),
        };
        steps.extend(std::iter::repeat_n(0.0, repeats - 1).chain([width]));
    }
    let knots = [0.0].into_iter().chain(steps).chain(after).scan(first, |knot, step| {
        *knot += step;
        Some(*knot)
    });
    Basis { degree, knots: knots.collect() }
}

pub fn surface(random: &mut Random, shape: Shape, max_degree: usize) -> Sheet {
    let mut ends = [(); 2].map(|()| random.pick(&[Ends::Clamped, Ends::Clamped, Ends::Unclamped]));
    match shape {
        Shape::Fan => ends[1] = Ends::Clamped,
        Shape::Tube => ends[0] = Ends::Periodic,
        _ => {}
    }
    let bases = ends.map(|ends| basis(random, shape, ends, max_degree));
    let [columns, rows] = [bases[0].count(), bases[1].count()];
    let distinct = if shape == Shape::Tube { columns - bases[0].degree } else { columns };
    let relief = random.between(0.05, 1.0) / columns.max(rows) as f64;
    let (heaviest, sweep) = (random.pick(&[1.0, 2.0, 10.0, 10.0]), random.between(0.5, 2.5));

    let mut net = Vec::new();
    for (i, j) in (0..rows).flat_map(|j| (0..columns).map(move |i| (i, j))) {
        let (across, along) = (i as f64 / (columns - 1) as f64, j as f64 / (rows - 1) as f64);
        let bump = relief * random.between(-1.0, 1.0);
        let point = match shape {
            Shape::Flat => DVec3::new(across, along, 0.0),
            Shape::Smooth | Shape::Creased => DVec3::new(across, along, bump),
            Shape::Fan => DVec2::from_angle(sweep * across).extend(bump - 0.3) * along,
            Shape::Tube => {
                let outward = DVec2::from_angle(TAU * i as f64 / distinct as f64);
                (outward * (0.5 + bump / 2.0)).extend(along)
            }
        };
        let control = (point, random.spread(1.0 / heaviest, heaviest));
        net.push(if i < distinct { control } else { net[net.len() - distinct] });
    }
    Sheet { bases, net: Net(net) }
}
