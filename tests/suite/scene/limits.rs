//! What gives way when memory is short, and what comes first.

use super::rig::*;
use super::{HERE, at, ball, cube, open_edges, part_of};
use trimtess::{Error, Face, Options, Surface};

const LIMIT: u64 = 16_000_000;

#[test]
fn detail_gives_way_to_a_memory_limit_and_comes_back() {
    let (mut scene, fine) = (new_scene(), Options::default().with_tolerance(3e-4));
    let parts: Vec<_> =
        (0..8).map(|k| scene.add_part(ball(1.0), &[at([3.0 * f64::from(k); 3])])).collect();
    let first = frame(&mut scene, &fine);
    assert!(first.distance_error > Some(1e-2), "the first picture is coarse");
    assert!(parts.iter().all(|&part| !mesh_of(&scene, part).triangles.is_empty()));
    settle(&mut scene, &fine);
    let free = scene.status();
    assert!(free.buffer_bytes > LIMIT && free.distance_error == Some(3e-4), "{free:?}");

    assert!(matches!(scene.set_memory_limit(Some(1000)), Err(Error::InvalidOption { .. })));
    scene.set_memory_limit(Some(LIMIT)).unwrap();
    settle(&mut scene, &fine);
    let held = scene.status();
    let error = held.distance_error.unwrap();
    assert!(held.buffer_bytes <= LIMIT && held.failures.is_empty(), "{held:?}");
    assert!(3e-4 < error && error < 3e-3, "{held:?}");
    assert_sound(&scene, parts[7], error);

    parts[1..].iter().for_each(|&part| drop(scene.remove_part(part).unwrap()));
    while !scene.status().is_settled {
        assert!(frame(&mut scene, &fine).buffer_bytes <= LIMIT);
        assert_eq!(open_edges(&mesh_of(&scene, parts[0])), 0);
    }
    assert!(scene.status().distance_error.unwrap() < error);
}

#[test]
fn a_part_that_the_tolerance_does_not_suit_is_named_and_refuses_no_other() {
    let (mut scene, options) = (new_scene(), Options::default().with_tolerance(0.01));
    let corners = [[0.0, 0.0, 0.0], [1e6, 0.0, 0.0], [0.0, 1e6, 0.0], [1e6, 1e6, 0.0]];
    let field = Face::new(Surface::bezier([1, 1], &corners, None).unwrap());
    let large = scene.add_part(part_of([field]), HERE);
    let alone = submit(|encoder| scene.encode(encoder, &options));
    assert!(matches!(alone, Err(Error::ToleranceTooFine { .. })), "{alone:?}");
    let small = scene.add_part(cube(), HERE);
    settle(&mut scene, &options);
    assert_sound(&scene, small, 0.01);
    assert_sound(&scene, large, 1.0);
    let failures = scene.status().failures;
    assert!(failures.len() == 1 && failures[0].cause.contains("32-bit"), "{failures:?}");
}
