//! Jobs whose faces or parts do not all succeed at once.

use super::Job;
use crate::encoding::constants::{FAULT_FOLDED, FAULT_WORK};
use crate::encoding::{FaceId, all_faces};
use crate::{Error, Instance, Mesh, Model, Options, PartMesh, Placement, Surface, cpu::Cpu};
use std::f64::consts::TAU;

/// Five patches in a row.
fn waves() -> Model {
    let wave = |i: usize, j: usize| [i as f64, j as f64, ((i * i + 2 * j * j) % 5) as f64 / 4.0];
    let patch = |column: usize| {
        let points: Vec<_> = (0..9).map(|k| wave(2 * column + k % 3, k / 3)).collect();
        Surface::bezier([2, 2], &points, None).unwrap()
    };
    Model::from_faces((0..5).map(patch))
}

fn mesh_of(model: &Model, options: &Options) -> Result<Mesh, Error> {
    pollster::block_on(Job::new(model, options)?.run(&mut Cpu::default(), &mut |_| {}))
}

#[test]
fn a_mended_mesh_has_the_triangles_of_one_that_was_strict_from_the_start() {
    let (model, options) = (waves(), Options::default());
    let (cpu, suspect) = (&mut Cpu::default(), FaceId { part: 0, face: 1 });
    let corners = |mesh: &PartMesh| mesh.corners().collect::<Vec<_>>();
    pollster::block_on(async {
        let mut job = Job::new(&model, &options).unwrap();
        job.budgets[0].tighten(suspect.face);
        let mut first = job.attempt(all_faces(&model), 0, cpu, &mut |_| {}).await.unwrap();
        let before = corners(&first.parts[0]);
        first.flaws.faults.push((suspect, FAULT_FOLDED));
        let mended = job.mend(first, cpu, &mut |_| {}).await.unwrap();
        let strict = job.attempt(all_faces(&model), 0, cpu, &mut |_| {}).await.unwrap();
        assert_eq!(mended.flaws.faults, []);
        assert!(mended.parts[0].triangles.len() > before.len());
        assert_eq!(mended.parts[0].faces, strict.parts[0].faces);
        assert_eq!(corners(&mended.parts[0]), corners(&strict.parts[0]));
    });
}

#[test]
fn an_unfinished_face_keeps_no_triangles_and_no_vertices() {
    let (model, options) = (waves(), Options::default());
    let mut job = Job::new(&model, &options).unwrap();
    let attempt =
        pollster::block_on(job.attempt(all_faces(&model), 0, &mut Cpu::default(), &mut |_| {}));
    let mut attempt = attempt.unwrap();
    let mut counts: Vec<_> =
        attempt.parts[0].faces.iter().map(|face| face.triangles.len()).collect();
    attempt.flaws.faults.push((FaceId { part: 0, face: 1 }, FAULT_WORK));
    let mesh = job.finish(attempt);
    counts[1] = 0;
    assert!(mesh.parts[0].faces.iter().map(|face| face.triangles.len()).eq(counts));
    assert!(mesh.parts[0].positions.iter().all(|[x, ..]| !(2.01..3.99).contains(x)));
    assert_eq!(mesh.failures.len(), 1);
    assert_eq!(mesh.verify(&model).unwrap().faults(), []);
}

#[test]
fn a_bead_far_narrower_than_the_tolerance_does_not_fold() {
    for (width, steps, tolerance) in [(0.01, 9, 0.1), (0.01, 9, 0.2), (0.05, 7, 0.5)] {
        let point = |index: u32| {
            let angle = f64::from(index / 4) * TAU / f64::from(steps);
            let radius = 1.0 + width * f64::from(index % 4);
            let crest = if matches!(index % 4, 1 | 2) { 2.0 * width } else { 0.0 };
            [radius * angle.cos(), radius * angle.sin(), 0.1 * angle + crest]
        };
        let points: Vec<_> = (0..4 * (steps + 3)).map(point).collect();
        let across = [0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0];
        let along: Vec<_> = (0..steps + 7).map(f64::from).collect();
        let model =
            Model::from_faces([Surface::new([3, 3], [&across, &along], &points, None).unwrap()]);
        let mesh = mesh_of(&model, &Options::default().with_relative_tolerance(tolerance)).unwrap();
        assert_eq!(mesh.verify(&model).unwrap().faults(), [], "{width} at {tolerance}");
    }
}

#[test]
fn a_part_too_large_for_the_tolerance_is_named_and_costs_no_other() {
    let squares = |sides: &[f64]| {
        let mut model = Model::default();
        for &side in sides {
            let corners = [[0.0; 3], [side, 0.0, 0.0], [0.0, side, 0.0], [side, side, 0.0]];
            let mut part = Model::from_faces([Surface::bezier([1, 1], &corners, None).unwrap()])
                .parts
                .remove(0);
            part.name = side.to_string();
            let part = Some(model.add_part(part));
            model.add_instance(Instance::new("", None, Placement::default(), part)).unwrap();
        }
        mesh_of(&model, &Options::default().with_tolerance(1e-3))
    };
    let mesh = squares(&[1e4, 1.0]).unwrap();
    let [failure] = &mesh.failures[..] else { panic!("{:?}", mesh.failures) };
    assert_eq!(failure.face, "part '10000'");
    assert!(failure.cause.ends_with("meshed to 7.160e-3"), "{failure}");
    assert!(mesh.parts.iter().all(|part| !part.triangles.is_empty()));
    assert_eq!(mesh.tolerance, 1e-3);
    assert!(matches!(squares(&[1e4, 1e5]), Err(Error::ToleranceTooFine { .. })));
}
