//! One random trimmed face, both as the crate gets it and as the yardstick sees it.

use super::de_boor::{Path, Sheet};
use super::random::Random;
use super::surfaces::{Shape, surface};
use super::trims::{Loop, Loops, Trimming, loops, rectangle};
use glam::{DVec2, DVec3};
use trimtess::{Face, Model, Options, Split};

/// The chords that stand in for the trims follow them to this share of the tolerance.
pub const CHORD_SHARE: f64 = 1.0 / 256.0;

/// How many chords share a box.
pub const RUN: usize = 32;

/// A short stretch of a trim, with the face on its left.
pub struct Chord {
    pub uv: [DVec2; 2],
    pub ends: [DVec3; 2],
    /// False along a seam.
    pub open: bool,
}

pub struct Case {
    pub shape: Shape,
    pub sheet: Sheet,
    pub reversed: bool,
    pub tolerance: f64,
    /// About the diagonal.
    pub size: f64,
    pub chords: Vec<Chord>,
    /// The lowest and the highest corner of each run of chords.
    pub run_boxes: Vec<[DVec3; 2]>,
    pub face: Face,
    pub model: Model,
    pub options: Options,
}

impl Case {
    pub fn new(random: &mut Random, shape: Shape, trimming: Trimming, max_degree: usize) -> Self {
        let mut sheet = surface(random, shape, max_degree);
        let scale = random.pick(&[1.0, 1.0, 0.01, 300.0]);
        let shift = DVec3::new(1.0, -2.0, 0.5) * random.pick(&[0.0, 0.0, 1.0, 1e4]);
        sheet.net.0.iter_mut().for_each(|(point, _)| *point = (*point + shift) * scale);

        let Loops { bordered, mut loops } =
            loops(random, trimming, shape == Shape::Tube, max_degree);
        let [low, high] = sheet.domain();
        let reversed = random.chance(0.3);
        let mut face = Face::new(sheet.to_surface()).reversed(reversed).named("the face");
        for Loop { path, .. } in &mut loops {
            let to_domain = |unit: DVec2| (low * (1.0 - unit) + high * unit).extend(0.0);
            path.net.0.iter_mut().for_each(|(point, _)| *point = to_domain(point.truncate()));
            let curve =
                if random.chance(0.5) { path.to_curve() } else { path.to_curve().reversed() };
            face = if bordered { face.hole([curve]) } else { face.bound([curve]) };
        }
        if bordered {
            loops.push(Loop { path: rectangle(low, high), depth: 0 });
        }

        // Unclamped surfaces of a high degree are far smaller than their control nets.
        let spread =
            (0..25).map(|i| low + (high - low) * DVec2::new((i % 5).into(), (i / 5).into()) / 4.0);
        let size = spread.map(|uv| sheet.at(uv).distance(sheet.at(low))).fold(0.0, f64::max);
        let tolerance = size * random.spread(2e-4, 1e-2);
        let options = Options::default()
            .with_tolerance(tolerance)
            .with_angle(random.pick(&[180.0, 180.0, Options::DEFAULT_ANGLE]))
            .with_split(random.pick(&[Split::Kd, Split::Quad]));
        let model = Model::from_faces([face.clone()]);
        let (chords, run_boxes) = (Vec::new(), Vec::new());
        let mut case = Self {
            shape,
            sheet,
            reversed,
            tolerance,
            size,
            chords,
            run_boxes,
            face,
            model,
            options,
        };
        for Loop { path, depth } in &loops {
            for span in path.basis.breaks().windows(2) {
                let [start, end] =
                    if depth % 2 == 0 { [span[0], span[1]] } else { [span[1], span[0]] };
                let pieces = if path.basis.degree == 1 { 37 } else { 3 };
                let step = |i: u32| start + (end - start) * f64::from(i) / f64::from(pieces);
                (0..pieces).for_each(|i| case.follow(path, [step(i), step(i + 1)]));
            }
        }
        let box_of = |run: &[Chord]| {
            let ends = || run.iter().flat_map(|chord| chord.ends);
            [ends().fold(DVec3::MAX, DVec3::min), ends().fold(DVec3::MIN, DVec3::max)]
        };
        case.run_boxes = case.chords.chunks(RUN).map(box_of).collect();
        case
    }

    fn follow(&mut self, path: &Path, [start, end]: [f64; 2]) {
        let (uv, middle) = ([start, end].map(|t| path.at(t)), start.midpoint(end));
        let ends = uv.map(|uv| self.sheet.at(uv));
        let strays =
            |uv| segment_distance(ends, self.sheet.at(uv)) > CHORD_SHARE * self.tolerance / 2.0;
        if strays(path.at(middle))
            || strays(path.at(start.midpoint(middle)))
            || strays(uv[0].midpoint(uv[1]))
        {
            self.follow(path, [start, middle]);
            self.follow(path, [middle, end]);
        } else {
            let [low, high] = self.sheet.domain();
            let along = |u: f64| uv.iter().all(|end| (end.x - u).abs() < 1e-12 * (high.x - low.x));
            let open = !(self.shape == Shape::Tube && (along(low.x) || along(high.x)));
            self.chords.push(Chord { uv, ends, open });
        }
    }

    pub fn contains(&self, at: DVec2) -> bool {
        let crosses = |&&Chord { uv: [a, b], .. }: &&Chord| {
            (a.y > at.y) != (b.y > at.y) && at.x < a.x + (b.x - a.x) * (at.y - a.y) / (b.y - a.y)
        };
        self.chords.iter().filter(crosses).count() % 2 == 1
    }
}

pub fn segment_distance([a, b]: [DVec3; 2], point: DVec3) -> f64 {
    let along = (b - a).normalize_or_zero();
    point.distance(a + along * along.dot(point - a).clamp(0.0, a.distance(b)))
}
