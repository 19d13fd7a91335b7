//! From a ray or a pixel's ids to the exact model.

use super::edits::pierced_sheet;
use super::rig::*;
use super::{at, ball, rod, scaled_at};
use glam::DVec3;

#[test]
fn a_ray_finds_the_first_exact_point_and_ids_lead_back_to_it() {
    let mut scene = new_scene();
    let balls = [at([0.0; 3]), scaled_at([-2.0, 2.0, 2.0], [0.0, 0.0, -9.0])];
    let part = scene.add_part(ball(1.0), &balls);
    let mut random = fastrand::Rng::with_seed(6);
    let mut anywhere = || DVec3::new(random.f64(), random.f64(), random.f64()) - 0.5;
    // Rays at the poles and along the seam come first.
    let on_axes = [DVec3::Z, DVec3::X, DVec3::new(0.6, 0.0, 0.8)].map(|axis| (axis, -axis));
    let others = std::iter::repeat_with(|| (anywhere().normalize(), anywhere()));
    for (point, inwards) in on_axes.into_iter().chain(others.take(60)) {
        let direction = 3.0 * (inwards - point);
        let pick = scene.pick((point - direction).into(), direction.into()).unwrap();
        assert_eq!((pick.part, pick.placement, pick.face), (part, 0, 0));
        assert!(
            point.distance(pick.point.into()) < 1e-7 && point.distance(pick.normal.into()) < 1e-5
        );
        let located = scene.locate([0; 3], pick.parameters.map(|it| it as f32)).unwrap();
        assert!(point.distance(located.point.into()) < 1e-5);
    }

    let down = [0.0, 0.0, -1.0];
    scene.set_hidden(part, 0, true).unwrap();
    let behind = scene.pick([0.0, 1.2, 5.0], down).unwrap();
    assert!(DVec3::new(0.0, 1.2, -7.4).distance(behind.point.into()) < 1e-7);
    assert!(
        behind.placement == 1 && DVec3::new(0.0, 0.6, 0.8).distance(behind.normal.into()) < 1e-6
    );
    assert_eq!(scene.pick([0.0, 0.0, 5.0], down).map(|pick| pick.placement), Some(1));
    assert_eq!(scene.pick([2.1, 0.0, 5.0], down), None);
    assert_eq!(scene.pick([0.0; 3], [0.0; 3]), None);

    let sheet = scene.add_part(pierced_sheet(), &[at([20.0, 0.0, 0.0])]);
    let below = scene.add_part(rod(1.0, 1), &[at([21.5, 1.5, -3.0])]);
    let part_at = |x: f64| scene.pick([x, 1.5, 5.0], down).map(|pick| pick.part);
    assert_eq!([21.5, 20.6].map(part_at), [Some(below), Some(sheet)]);
    scene.remove_part(sheet).unwrap();
    assert_eq!(scene.locate([sheet.index() as u32, 0, 0], [0.0; 2]), None);
}
