//! Tolerances by part and face, budgets of triangles, and the choice of parts.

use super::{ball_and_pins, position, verified};
use trimtess::{Error, Fault, Mesh, Options, Overrides, Tessellator, Tolerance};

/// How far the chords of the pin's wall are inside it.
fn pin_sag(mesh: &Mesh) -> f64 {
    let pin = &mesh.parts[1];
    let wall = &pin.triangles[pin.faces[0].triangles.clone()];
    let sag =
        |[a, b]: [u32; 2]| 1.0 - position(pin, a).midpoint(position(pin, b)).truncate().length();
    wall.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).map(sag).fold(0.0, f64::max)
}

fn coarse() -> Options {
    Options::default().with_angle(180.0).with_tolerance(5.0)
}

#[test]
fn each_part_gets_a_share_of_its_own_diagonal_within_limits() {
    let model = ball_and_pins();
    let diagonals = [200.0, 2.0].map(|side: f64| side * 3_f64.sqrt());
    for (floor, ceiling) in [(0.0, f64::INFINITY), (0.1, 2.0)] {
        let mesh = verified(&model, &coarse().with_part_tolerance(0.01, floor, ceiling));
        let due = diagonals.map(|diagonal| (0.01 * diagonal).clamp(floor, ceiling));
        assert!(
            mesh.parts.iter().zip(due).all(|(part, due)| (part.tolerance / due - 1.0).abs() < 0.01)
        );
        assert_eq!(mesh.tolerance, mesh.parts[0].tolerance);
        assert!((due[1] / 4.0..due[1]).contains(&pin_sag(&mesh)));
    }
    assert!(coarse().with_part_tolerance(0.01, 2.0, 1.0).validate().is_err());
}

#[test]
fn an_override_holds_for_its_part_or_face_and_is_verified() {
    let (model, mut tessellator) = (ball_and_pins(), Tessellator::cpu());
    let mut mesh_with = |overrides| tessellator.tessellate_with(&model, &coarse(), &overrides);
    let none = Overrides::default;
    let plain = mesh_with(none()).unwrap();
    for overrides in [none().with_part(1, 0.01), none().with_part(1, 9.0).with_face(1, 0, 0.01)] {
        let mut mesh = mesh_with(overrides).unwrap();
        assert!(pin_sag(&mesh) <= 0.01 && pin_sag(&plain) > 0.1 && mesh.parts[0] == plain.parts[0]);
        assert_eq!(mesh.verify(&model).unwrap().faults(), []);
        mesh.parts[1].face_tolerances[0] = 0.001;
        let faults = mesh.verify(&model).unwrap().faults();
        assert!(matches!(&faults[0], Fault::OffModel(place) if place.face == "wall"));
    }
    for wrong in
        [none().with_part(2, 1.0), none().with_face(1, 3, 1.0), none().with_part(0, f64::NAN)]
    {
        assert!(matches!(mesh_with(wrong), Err(Error::InvalidOption { .. })));
    }
}

#[test]
fn a_budget_gets_the_finest_tolerance_that_fits() {
    let (model, mut tessellator) = (ball_and_pins(), Tessellator::cpu());
    for start in [1e-9, 50.0] {
        let options = coarse().with_tolerance(start);
        let (mesh, tolerance) = tessellator.tessellate_to_budget(&model, &options, 3000).unwrap();
        assert_eq!(tolerance, Tolerance::Absolute(mesh.tolerance));
        let mut at = |share: f64| {
            tessellator.tessellate(&model, &options.with_tolerance(share * mesh.tolerance)).unwrap()
        };
        assert!(mesh == at(1.0) && mesh.placed_counts(&model).1 <= 3000);
        assert!(at(0.95).placed_counts(&model).1 > 3000);
    }
    let refusal = tessellator.tessellate_to_budget(&model, &coarse(), 10).unwrap_err();
    assert_eq!(refusal, Error::OverBudget { triangles: 10 });
}

#[test]
fn chosen_parts_stay_where_they_are() {
    for (wanted, places) in [
        ("ball", &[0.0][..]),
        ("pin", &[200.0, 210.0]),
        ("pins", &[200.0, 210.0]),
        ("far", &[210.0]),
        ("x", &[]),
    ] {
        let model = ball_and_pins().selected(|name| name == wanted);
        let found: Vec<_> =
            model.placed_parts().iter().map(|(_, at)| at.apply([0.0; 3])[0]).collect();
        assert_eq!((&found[..], model.parts().len()), (places, places.len().min(1)), "{wanted}");
    }
}
