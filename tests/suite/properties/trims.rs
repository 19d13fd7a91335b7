//! Random trim loops, counter-clockwise in the unit square.

use super::de_boor::{Basis, Net, Path};
use super::random::Random;
use glam::{DVec2, dvec2};
use std::f64::consts::{FRAC_1_SQRT_2, TAU};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Trimming {
    /// The surface's border and nothing else.
    None,
    /// Holes in islands in holes.
    Nested,
    /// Polygons that run along the lines where cells are split, and through their corners.
    OnCellLines,
    /// Circles that touch those lines, or pass through their corners.
    TangentToCellLines,
    /// Circles that touch each other and the outer loop.
    TangentToEachOther,
    /// Holes far smaller than a cell.
    TinyHoles,
}

#[derive(Debug, Clone)]
pub struct Loop {
    pub path: Path,
    /// How many loops surround it.
    pub depth: usize,
}

pub struct Loops {
    /// Whether the surface's border is the outer loop, which `loops` then leaves out.
    pub bordered: bool,
    pub loops: Vec<Loop>,
}

fn path(degree: usize, knots: Vec<f64>, net: impl Iterator<Item = (DVec2, f64)>) -> Path {
    let net = Net(net.map(|(point, weight)| (point.extend(0.0), weight)).collect());
    Path { basis: Basis { degree, knots }, net }
}

pub fn polygon(corners: &[DVec2]) -> Path {
    let count = corners.len();
    let knots = [0].into_iter().chain(0..=count).chain([count]).map(|knot| knot as f64);
    path(1, knots.collect(), corners.iter().chain(&corners[..1]).map(|&corner| (corner, 1.0)))
}

pub fn rectangle(low: DVec2, high: DVec2) -> Path {
    polygon(&[low, dvec2(high.x, low.y), high, dvec2(low.x, high.y)])
}

/// It starts in the direction `start`.
fn circle(centre: DVec2, radius: f64, start: DVec2) -> Path {
    let square = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)];
    let net = square.into_iter().map(|(x, y)| {
        let weight = if x * y == 0 { 1.0 } else { FRAC_1_SQRT_2 };
        (centre + radius * start.rotate(dvec2(x.into(), y.into())), weight)
    });
    path(2, [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4].map(f64::from).into(), net)
}

fn direction(random: &mut Random) -> DVec2 {
    if random.chance(0.5) { DVec2::X } else { DVec2::from_angle(random.between(0.0, TAU)) }
}

/// A circle, a polygon or a periodic rational spline that keeps between 0.6 and 1 times `radius`.
fn blob(random: &mut Random, centre: DVec2, radius: f64, max_degree: usize) -> Path {
    let start = direction(random);
    let degree = random.pick(&[0, 1, 2, 3, 3, 5, 12, 25]).min(max_degree);
    if degree == 0 {
        return circle(centre, radius * random.between(0.8, 1.0), start);
    }
    // The points that shape one span cover less than 80°, so their hull keeps clear of the middle.
    let (count, heaviest) = (5 * degree + random.count(0..=4), random.pick(&[1.0, 10.0]));
    let control = |i| {
        let outward = start.rotate(DVec2::from_angle(TAU * i as f64 / count as f64));
        let point = centre + outward * radius * random.between(0.8, 1.0);
        (point, random.spread(1.0 / heaviest, heaviest))
    };
    let ring: Vec<_> = (0..count).map(control).collect();
    let knots = (0..=count + 2 * degree).map(|knot| knot as f64).collect();
    path(degree, knots, ring.iter().cycle().take(count + degree).copied())
}

fn nest(
    random: &mut Random,
    centre: DVec2,
    radius: f64,
    depth: usize,
    max_degree: usize,
) -> Vec<Loop> {
    let mut loops = vec![Loop { path: blob(random, centre, radius, max_degree), depth }];
    let aside = direction(random) * 0.3 * radius;
    let inner = match random.count(0..=3) {
        _ if depth == 4 => vec![],
        0 => vec![],
        1 => vec![(aside, 0.27), (-aside, 0.27)],
        _ => vec![(DVec2::ZERO, 0.57)],
    };
    for (offset, share) in inner {
        loops.extend(nest(random, centre + offset, share * radius, depth + 1, max_degree));
    }
    loops
}

/// A polygon round `centre` whose corners are at most three `step`s away along axes and diagonals.
fn lattice_polygon(random: &mut Random, centre: DVec2, step: f64) -> Path {
    let rays = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)];
    let mut corners = Vec::new();
    let (ragged, reach) = (random.chance(0.5), random.count(1..=3));
    for (x, y) in rays {
        let reach = if ragged { random.count(1..=3) } else { reach };
        if x * y == 0 || random.chance(0.7) {
            corners.push(centre + dvec2(x.into(), y.into()) * step * reach as f64);
        }
    }
    polygon(&corners)
}

pub fn loops(
    random: &mut Random,
    trimming: Trimming,
    must_be_bordered: bool,
    max_degree: usize,
) -> Loops {
    let middle = DVec2::splat(0.5);
    let quarters = [(1, 1), (3, 1), (1, 3), (3, 3)].map(|(x, y)| dvec2(x.into(), y.into()) / 4.0);
    let bordered = must_be_bordered || random.chance(0.5);
    let depth = usize::from(bordered);
    let mut loops = Vec::new();
    let holes: Vec<Path> = match trimming {
        Trimming::None => return Loops { bordered: true, loops },
        Trimming::Nested => {
            return Loops { bordered, loops: nest(random, middle, 0.48, depth, max_degree) };
        }
        Trimming::OnCellLines if random.chance(0.4) => {
            let path = lattice_polygon(random, middle, 1.0 / 8.0);
            let inner = lattice_polygon(random, middle, 1.0 / 64.0);
            loops.extend([Loop { path, depth }, Loop { path: inner, depth: depth + 1 }]);
            return Loops { bordered, loops };
        }
        Trimming::OnCellLines => quarters.map(|at| lattice_polygon(random, at, 1.0 / 16.0)).into(),
        Trimming::TangentToCellLines => {
            // A radius of 5 steps meets the corners at (3, 4) steps.
            let radii = [1.0 / 8.0, 1.0 / 16.0, 5.0 / 32.0, 3.0 / 16.0];
            quarters.map(|at| circle(at, random.pick(&radii), direction(random))).into()
        }
        Trimming::TangentToEachOther if must_be_bordered || random.chance(0.5) => {
            let radius = if must_be_bordered { 0.125 } else { random.pick(&[0.125, 0.25]) };
            let centres = quarters.map(|at| middle + (at - middle) * 4.0 * radius);
            centres[..random.count(2..=4)]
                .iter()
                .map(|&at| circle(at, radius, direction(random)))
                .collect()
        }
        Trimming::TangentToEachOther => {
            let (toward, first) = (direction(random), random.between(0.05, 0.3));
            let second = (0.45 - first) * random.pick(&[1.0, 0.5]);
            let centres =
                [0.45 - first, 0.45 - 2.0 * first - second].map(|far| middle + toward * far);
            for (centre, radius, depth) in
                [(middle, 0.45, 0), (centres[0], first, 1), (centres[1], second, 1)]
            {
                loops.push(Loop { path: circle(centre, radius, direction(random)), depth });
            }
            return Loops { bordered: false, loops };
        }
        Trimming::TinyHoles => {
            let hole = |at: DVec2| {
                let centre = at + (random.place() - 0.5) * random.pick(&[0.0, 0.4, 0.4]);
                let radius = random.spread(5e-4, 2e-2);
                blob(random, centre, radius, max_degree)
            };
            quarters.map(hole).into()
        }
    };
    if !bordered {
        loops.push(Loop { path: rectangle(DVec2::ZERO, DVec2::ONE), depth: 0 });
    }
    loops.extend(holes.into_iter().map(|path| Loop { path, depth: 1 }));
    Loops { bordered, loops }
}
