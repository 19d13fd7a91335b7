//! What a mesh of one trimmed face must satisfy, measured with the yardstick alone.

use super::case::{CHORD_SHARE, Case, RUN, segment_distance};
use super::random::Random;
use super::surfaces::Shape;
use crate::welded::Welded;
use glam::{DVec2, DVec3, Vec2, Vec3};
use trimtess::PartMesh;

const SAMPLES: usize = 300;

pub type Verdict = Result<(), String>;

pub fn require(holds: bool, complaint: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(complaint()) }
}

pub struct Inspection<'a> {
    pub case: &'a Case,
    pub mesh: &'a PartMesh,
    pub welded: Welded,
}

impl Inspection<'_> {
    fn uv(&self, vertex: u32) -> DVec2 {
        Vec2::from(self.mesh.parameters[vertex as usize]).as_dvec2()
    }

    fn normal(&self, vertex: u32) -> DVec3 {
        Vec3::from(self.mesh.normals[vertex as usize]).as_dvec3()
    }

    fn is_near_trim(&self, point: DVec3, open_only: bool) -> bool {
        let reach = (1.0 + CHORD_SHARE) * self.case.tolerance;
        let may_be_near = |([low, high], _): &(&[DVec3; 2], _)| {
            point.clamp(*low, *high).distance_squared(point) <= reach * reach
        };
        let runs = self.case.run_boxes.iter().zip(self.case.chords.chunks(RUN)).filter(may_be_near);
        let mut chords = runs.flat_map(|(_, run)| run).filter(|chord| chord.open || !open_only);
        chords.any(|chord| segment_distance(chord.ends, point) <= reach)
    }

    /// Whether descent from `uv` comes to a point of the face within the tolerance of `point`.
    fn reaches(&self, mut uv: DVec2, point: DVec3) -> bool {
        let (sheet, [low, high]) = (&self.case.sheet, self.case.sheet.domain());
        // A tube's seam moves aside for holes, and its parameters then run on past the range.
        let within = |mut uv: DVec2| {
            if self.case.shape == Shape::Tube {
                uv.x = low.x + (uv.x - low.x).rem_euclid(high.x - low.x);
            }
            uv.clamp(low, high)
        };
        uv = within(uv);
        for _ in 0..60 {
            let miss = point - sheet.at(uv);
            if miss.length() <= self.case.tolerance && self.case.contains(uv) {
                return true;
            }
            let [du, dv] = sheet.slopes(uv);
            let normal = du.cross(dv);
            let steps = [
                DVec2::new(miss.cross(dv).dot(normal), du.cross(miss).dot(normal))
                    / normal.dot(normal),
                DVec2::X * miss.dot(du) / du.dot(du),
                DVec2::Y * miss.dot(dv) / dv.dot(dv),
            ];
            let shortened =
                |step: DVec2| [1.0, 0.3, 0.1, 0.01].map(|share| within(uv + step * share));
            let mut trials = steps.into_iter().filter(|step| step.is_finite()).flat_map(shortened);
            match trials
                .find(|&trial| point.distance(sheet.at(trial)) < miss.length() * (1.0 - 1e-6))
            {
                Some(nearer) => uv = nearer,
                None => break,
            }
        }
        false
    }

    pub fn mesh_is_near_face(&self, random: &mut Random) -> Verdict {
        for _ in 0..SAMPLES {
            let index = random.count(0..=self.mesh.triangles.len() - 1);
            let anywhere = random.place().extend(random.between(0.0, 1.0));
            let weights = random.pick(&[
                DVec3::X,
                DVec3::ONE,
                anywhere,
                1.0 - DVec3::X,
                1.0 - DVec3::Y,
                1.0 - DVec3::Z,
            ]);
            let weights = weights / weights.element_sum();
            let corners = self.mesh.triangles[index].map(|corner| self.uv(corner));
            let uv: DVec2 = (0..3).map(|i| corners[i] * weights[i]).sum();
            let point = (0..3)
                .map(|i| self.welded.points[self.welded.triangles[index][i]] * weights[i])
                .sum();
            let near = self.reaches(uv, point)
                || self.is_near_trim(point, false)
                || corners.iter().any(|&corner| self.reaches(corner, point));
            require(near, || format!("the mesh at {point}, uv {uv}, is off the face"))?;
        }
        Ok(())
    }

    pub fn face_is_near_mesh(&self, random: &mut Random) -> Verdict {
        let Case { sheet, chords, tolerance, .. } = self.case;
        let [low, high] = sheet.domain();
        let boxed = |[a, b, c]: [DVec3; 3]| {
            (a.min(b).min(c) - tolerance, a.max(b).max(c) + tolerance, [a, b, c])
        };
        let triangles: Vec<_> = self.welded.corners().map(boxed).collect();
        for _ in 0..SAMPLES {
            let mut inner = low + (high - low) * random.place();
            if random.chance(0.3) {
                let axis = random.count(0..=1);
                inner[axis] = random.pick(&sheet.bases[axis].breaks());
            }
            let on_trim = chords[random.count(0..=chords.len() - 1)].uv[0];
            for uv in [on_trim].into_iter().chain(self.case.contains(inner).then_some(inner)) {
                let point = sheet.at(uv);
                let near = triangles.iter().any(|&(low, high, corners)| {
                    point.clamp(low, high) == point
                        && triangle_distance(corners, point) <= *tolerance
                });
                require(near, || format!("the face at {point}, uv {uv}, is off the mesh"))?;
            }
        }
        Ok(())
    }

    fn perimeter(&self) -> f64 {
        let open = self.case.chords.iter().filter(|chord| chord.open);
        open.map(|chord| chord.ends[0].distance(chord.ends[1])).sum()
    }

    /// By Stokes' theorem the trims fix the area as seen from any direction. On a flat face that
    /// is the whole area, which triangles that overlap would pass.
    pub fn area_is_the_trimmed_area(&self) -> Verdict {
        let Case { chords, tolerance, reversed, shape, .. } = self.case;
        let centre = chords[0].ends[0];
        let exact: DVec3 =
            chords.iter().map(|c| (c.ends[0] - centre).cross(c.ends[1] - centre) / 2.0).sum();
        let exact = if *reversed { -exact } else { exact };
        let (meshed, slack) =
            (self.welded.area_vectors().sum::<DVec3>(), tolerance * self.perimeter());
        require(meshed.distance(exact) <= slack, || format!("the area is {meshed}, not {exact}"))?;
        let whole: f64 = self.welded.area_vectors().map(DVec3::length).sum();
        let overlaps = *shape == Shape::Flat && whole > exact.length() + slack;
        require(!overlaps, || format!("the triangles cover {whole}, not {}", exact.length()))
    }

    pub fn only_trims_are_open(&self) -> Verdict {
        let mut length = 0.0;
        for (ends, [forth, back]) in self.welded.edges() {
            let [a, b] = ends.map(|end| self.welded.points[end]);
            if forth != back && a != b {
                length += a.distance(b);
                let on_trim =
                    [a, a.midpoint(b), b].into_iter().all(|at| self.is_near_trim(at, true));
                require(on_trim, || format!("the edge from {a} to {b} is open"))?;
            }
        }
        // Chords are shorter than their curves, so a crack beside a trim shows here.
        let perimeter = self.perimeter();
        let fits = length <= 1.001 * perimeter + self.case.tolerance;
        require(fits, || format!("open edges are {length} long, and the trims {perimeter}"))
    }

    pub fn edges_are_within(&self, longest: f64) -> Verdict {
        let sides = self.welded.corners().flat_map(|[a, b, c]| [a - b, b - c, c - a]);
        let found = sides.map(DVec3::length).fold(0.0, f64::max);
        require(found <= longest, || format!("an edge is {found} long, over {longest}"))
    }

    pub fn turns_are_within(&self, degrees: f64) -> Verdict {
        self.mesh.triangles.iter().try_for_each(|&[a, b, c]| {
            let turns =
                [(a, b), (b, c), (c, a)].map(|(a, b)| self.normal(a).angle_between(self.normal(b)));
            let turn = turns.into_iter().fold(0.0, f64::max).to_degrees();
            require(turn <= degrees, || {
                format!("the normal turns {turn}°, over {degrees}°, at uv {}", self.uv(a))
            })
        })
    }

    /// For surfaces with no crease or pole, where a vertex has one normal.
    pub fn normals_are_the_surfaces(&self, random: &mut Random) -> Verdict {
        let [low, high] = self.case.sheet.domain();
        (0..SAMPLES).try_for_each(|_| {
            let vertex = random.pick(self.mesh.triangles.as_flattened());
            let (uv, found) = (self.uv(vertex).clamp(low, high), self.normal(vertex));
            let [du, dv] = self.case.sheet.slopes(uv);
            let exact = du.cross(dv).normalize() * if self.case.reversed { -1.0 } else { 1.0 };
            require(found.distance(exact) < 0.02, || {
                format!("the normal at uv {uv} is {found}, not {exact}")
            })
        })
    }
}

fn triangle_distance([a, b, c]: [DVec3; 3], point: DVec3) -> f64 {
    let normal = (b - a).cross(c - a).normalize_or_zero();
    let sides = [[a, b], [b, c], [c, a]];
    let above = sides.iter().all(|&[from, to]| normal.cross(to - from).dot(point - from) > 0.0);
    let to_plane = if above { normal.dot(point - a).abs() } else { f64::INFINITY };
    sides.into_iter().map(|side| segment_distance(side, point)).fold(to_plane, f64::min)
}
