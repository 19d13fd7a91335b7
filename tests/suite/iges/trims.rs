use super::writer::{Iges, list};
use std::f64::consts::PI;

/// The area of the plane z = 0 within the curves that `outline` adds.
fn enclosed(area: f64, outline: impl FnOnce(&mut Iges) -> Vec<i64>) {
    let mut file = Iges::new();
    let members = outline(&mut file);
    let bound = file.composite(&members);
    file.add(108, 1, format!("0,0,1,0,{bound},0,0,0,0"));
    file.measures().assert_area(area);
}

#[test]
fn circular_arcs_run_counter_clockwise() {
    enclosed(3.0 * PI + 2.0, |file| {
        vec![file.add(100, 0, "0,0,0,0,2,2,0"), file.line([2.0, 0.0, 0.0], [0.0, 2.0, 0.0])]
    });
}

#[test]
fn pieces_of_no_length_are_passed_over() {
    enclosed(PI, |file| {
        let start = [1.0, 0.0, 0.0];
        vec![
            file.add(116, 0, list(start)),
            file.line(start, start),
            file.circle([0.0; 3], 1.0),
            file.circle(start, 0.0),
        ]
    });
}

#[test]
fn ellipses_are_read_in_any_position() {
    enclosed(6.0 * PI, |file| vec![file.add(104, 1, "4,0,9,0,0,-36,0,3,0,3,0")]);
    // (x - 1)² + (x - 1) y + y² = 1
    enclosed(2.0 * PI / 3_f64.sqrt(), |file| vec![file.add(104, 1, "1,1,1,-2,-1,0,0,2,0,2,0")]);
}

#[test]
fn parabolas_open_along_either_axis() {
    enclosed(32.0 / 3.0, |file| {
        vec![
            file.add(104, 3, "1,0,0,0,-1,0,0,2,4,-2,4"),
            file.line([-2.0, 4.0, 0.0], [2.0, 4.0, 0.0]),
        ]
    });
    enclosed(32.0 / 3.0, |file| {
        vec![
            file.add(104, 3, "0,0,1,-1,0,0,0,4,-2,4,2"),
            file.line([4.0, 2.0, 0.0], [4.0, -2.0, 0.0]),
        ]
    });
}

#[test]
fn hyperbolas_lie_on_the_branch_of_their_ends() {
    let area = 20.0 - 9.0 * 3_f64.ln();
    enclosed(area, |file| {
        vec![
            file.add(104, 2, "1,0,-1,0,0,-9,0,-5,4,-5,-4"),
            file.line([-5.0, -4.0, 0.0], [-5.0, 4.0, 0.0]),
        ]
    });
    enclosed(area, |file| {
        vec![
            file.add(104, 2, "-1,0,1,0,0,-9,0,4,5,-4,5"),
            file.line([-4.0, 5.0, 0.0], [4.0, 5.0, 0.0]),
        ]
    });
}

#[test]
fn copious_data_is_a_polyline() {
    enclosed(6.0, |file| vec![file.add(106, 63, "1,3,0,0,0,3,0,0,4")]);
    enclosed(6.0, |file| vec![file.add(106, 12, "2,4,0,0,0,3,0,0,0,4,0,0,0,0")]);
    enclosed(6.0, |file| {
        vec![file.add(106, 13, "3,4,0,0,0,9,9,9,3,0,0,9,9,9,0,4,0,9,9,9,0,0,0,9,9,9")]
    });
}

#[test]
fn parametric_splines_follow_their_coefficients() {
    // y = x³ from 0 to 2, in two segments.
    let terms =
        [[0, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0], [1, 1, 0, 0, 1, 3, 3, 1, 0, 0, 0, 0], [0; 12]];
    enclosed(4.0, |file| {
        let spline = file.add(112, 0, format!("3,2,2,2,0,1,2,{}", list(terms.concat())));
        vec![spline, file.line([2.0, 8.0, 0.0], [0.0; 3])]
    });
}

#[test]
fn a_b_spline_curve_is_cut_to_its_declared_range() {
    // y = x² from -2 to 2, of which -1 to 1 counts.
    enclosed(4.0 / 3.0, |file| {
        let spline = file.add(126, 0, "2,2,1,0,1,0,0,0,0,4,4,4,1,1,1,-2,4,0,0,-4,0,2,4,0,1,3");
        vec![spline, file.line([1.0, 1.0, 0.0], [-1.0, 1.0, 0.0])]
    });
}

#[test]
fn a_loop_may_be_given_in_either_space_or_both() {
    for (in_plane, in_space) in [(true, false), (false, true), (true, true)] {
        let mut file = Iges::new();
        let sheet = file.sheet(10.0);
        let parametric = if in_plane { file.circle([0.5, 0.5, 0.0], 0.2) } else { 0 };
        let spatial = if in_space { file.circle([5.0, 5.0, 0.0], 2.0) } else { 0 };
        file.trimmed(sheet, parametric, spatial);
        file.measures().assert_area(4.0 * PI);
    }
}

#[test]
fn a_parameter_curve_that_misses_its_curve_in_space_is_ignored() {
    let mut file = Iges::new();
    let sheet = file.sheet(10.0);
    let (parametric, spatial) =
        (file.circle([0.2, 0.2, 0.0], 0.1), file.circle([5.0, 5.0, 0.0], 2.0));
    file.trimmed(sheet, parametric, spatial);
    file.measures().assert_box([3.0, 3.0, 0.0], [7.0, 7.0, 0.0]);
}

#[test]
fn a_trimmed_surface_with_only_holes_keeps_its_own_border() {
    let mut file = Iges::new();
    let (sheet, circle) = (file.sheet(10.0), file.circle([0.5, 0.5, 0.0], 0.2));
    let hole = file.add(142, 0, format!("0,{sheet},{circle},0,1"));
    file.add(144, 0, format!("{sheet},0,1,0,{hole}"));
    file.measures().assert_area(100.0 - 4.0 * PI);
}

#[test]
fn a_bounded_surface_turns_curves_by_their_sense() {
    let mut file = Iges::new();
    let sheet = file.sheet(10.0);
    let arc = file.add(100, 0, "0,5,5,8,5,2,5");
    let chord = file.line([8.0, 5.0, 0.0], [2.0, 5.0, 0.0]);
    let outer = file.add(141, 0, format!("0,1,{sheet},2,{arc},1,0,{chord},2,0"));
    let (in_space, in_plane) =
        (file.circle([5.0, 6.5, 0.0], 1.0), file.circle([0.5, 0.65, 0.0], 0.1));
    let inner = file.add(141, 0, format!("1,2,{sheet},1,{in_space},1,1,{in_plane}"));
    file.add(143, 0, format!("1,{sheet},2,{outer},{inner}"));
    file.measures().assert_area(3.5 * PI);
}

#[test]
fn a_plane_is_perforated_by_its_children() {
    let mut file = Iges::new();
    let (outer, inner) = (file.rectangle([0.0; 2], [4.0; 2]), file.circle([2.0, 2.0, 0.0], 1.0));
    let parent = file.add(108, 1, format!("0,0,1,0,{outer},0,0,0,0"));
    let child = file.add(108, -1, format!("0,0,1,0,{inner},0,0,0,0"));
    file.add(402, 9, format!("1,1,{parent},{child}"));
    file.measures().assert_area(16.0 - PI);
}

#[test]
fn a_bad_face_is_named_and_costs_only_itself() {
    let cases = [
        (110, "0,0,0,1,NaN,0", "has \"NaN\" as parameter 5"),
        (110, "0,0,0", "has 3 parameters"),
        (102, "1,99", "points to entity 99, which does not exist"),
        (102, "1,5", "contains itself"),
        (102, "1E9,5", "fewer than its type and counts need"),
        (126, "1,1,0,0,0,0,0,0,1,1,1,-1,0,0,0,1,1,0,0,1", "weight 1 is -1"),
        (126, "1,1,0,0,0,0,0,1,0,1,1,1,0,0,0,1,1,0,0,1", "knot 2 is smaller"),
        (130, "1", "is not a type of curve that is read"),
    ];
    for (kind, parameters, cause) in cases {
        let mut file = Iges::new();
        file.sheet(1.0);
        let (sheet, curve) = (file.sheet(2.0), file.add(kind, 0, parameters));
        file.trimmed(sheet, curve, 0);
        let failures = file.failures();
        assert!(
            failures[0].starts_with(&format!("entity 9: entity 5 (type {kind}, line ")),
            "{failures:?}"
        );
        assert!(failures.len() == 1 && failures[0].contains(cause), "{failures:?}");
        assert_eq!(file.model().parts()[0].face_count(), 1);
    }
}

#[test]
fn faces_that_share_a_curve_in_space_are_sewn_though_they_stand_off_it() {
    let open_edges = |shift: f64, with_parametric: bool, with_spatial: bool| {
        let mut file = Iges::new();
        for (left, lift) in [(0.0, 0.0), (5.0, 0.005)] {
            let sheet = file.sheet(10.0);
            file.moved(sheet, &format!("1,0,0,0,0,1,0,0,0,0,1,{lift}"));
            let inset = if left > 0.0 { shift } else { 0.0 };
            let parametric = if with_parametric {
                file.rectangle([left / 10.0 + inset, 0.0], [left / 10.0 + 0.5, 1.0])
            } else {
                0
            };
            let spatial =
                if with_spatial { file.rectangle([left, 0.0], [left + 5.0, 10.0]) } else { 0 };
            file.trimmed(sheet, parametric, spatial);
        }
        file.model().parts()[0].open_edge_count()
    };
    assert_eq!(open_edges(0.0, false, true), 6);
    assert_eq!(open_edges(1e-3, true, true), 6);
    assert_eq!(open_edges(0.0, true, false), 8);
}

#[test]
fn a_hole_across_a_seam_stays_a_hole() {
    for radius in [1.0, 1.7, 17.6, 20.0] {
        let mut file = Iges::new();
        let at = |z: f64| [radius, 0.0, z];
        let (axis, profile) = (file.line([0.0, 0.0, 1.0], [0.0; 3]), file.line(at(0.0), at(3.0)));
        let wall = file.add(120, 0, format!("{axis},{profile},0,6.283185307"));
        // Each half of the hole is a quarter turn wide and 1 high.
        let notch = |file: &mut Iges, side: f64, from: f64, to: f64| {
            let out = file.add(100, 0, list([from, 0.0, 0.0, radius, 0.0, 0.0, radius]));
            let back = file.add(100, 0, list([-to, 0.0, 0.0, 0.0, -radius, radius, 0.0]));
            file.moved(out, &format!("1,0,0,0,0,{side},0,0,0,0,1,0"));
            file.moved(back, &format!("1,0,0,0,0,{},0,0,0,0,-1,0", -side));
            let across = file.line([0.0, side * radius, from], [0.0, side * radius, to]);
            file.composite(&[out, across, back])
        };
        let top = file.circle([0.0; 3], radius);
        let members = [
            file.line(at(2.0), at(3.0)),
            file.moved(top, "1,0,0,0,0,-1,0,0,0,0,-1,3"),
            file.line(at(3.0), at(2.0)),
            notch(&mut file, 1.0, 2.0, 1.0),
            file.line(at(1.0), at(0.0)),
            file.circle([0.0; 3], radius),
            file.line(at(0.0), at(1.0)),
            notch(&mut file, -1.0, 1.0, 2.0),
        ];
        let outline = file.composite(&members);
        file.trimmed(wall, 0, outline);
        file.measures().assert_area(5.0 * PI * radius);
    }
}

#[test]
fn a_trim_that_starts_countless_turns_off_its_profile_leaves_its_loop_open() {
    let mut file = Iges::new();
    let axis = file.line([0.0; 3], [0.0, 1.0, 0.0]);
    let profile = file.add(100, 0, "0,0,0,0,-2,0,2");
    let half_ball = file.add(120, 0, format!("{axis},{profile},0,{PI}"));
    let [a, b, c, d] = [[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 3.0, 0.0], [-1.0, 3.0, 0.0]];
    let sides =
        [[a, b], [b, c], [c, d], [[4e9, 3.0, 0.0], a]].map(|[from, to]| file.line(from, to));
    let outline = file.composite(&sides);
    file.trimmed(half_ball, outline, 0);
    assert!(file.failures()[0].contains("is open by"), "{:?}", file.failures());
}
