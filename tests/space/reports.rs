//! What a space says of itself: why the accuracy option stopped, its shape, its folds, and what a step kept.

use thu::{ElementId, ErrorKind, Mesh, Options, Space, Stop};

use crate::accuracy::{accurate, disc, paved};
use crate::fitted_shapes::{cubed_sphere, quarter_plate};
use crate::meshes::*;

fn reloaded(space: &Space) -> Space {
    Space::from_bytes(&space.to_bytes().unwrap()).unwrap()
}

#[test]
fn the_reason_to_stop_is_kept_and_saved() {
    let limited = Space::new(
        &paved("square_coarse"),
        Options::default().set_accuracy(0.002).unwrap().set_max_elements(500).unwrap(),
    );
    let mut crossed = grid(4).points().to_vec();
    let corner = crossed.chunks(2).position(|p| p == [1.0, 1.0]).unwrap();
    crossed[2 * corner..][..2].fill(0.3);
    for (space, tolerance, stop) in [
        (accurate(&paved("square_coarse"), 0.005), 0.005, Stop::Met),
        (limited.unwrap(), 0.002, Stop::Size),
        (accurate(&polygon(5, 2), 1e-30), 1e-30, Stop::Depth),
        (accurate(&cube(2), 0.005), 0.005, Stop::NoGain),
        (accurate(&Mesh::new(2, &crossed, grid(4).quads()).unwrap(), 0.5), 0.5, Stop::Folds),
    ] {
        let (report, error) = (space.fit_report().clone(), space.bending_error().unwrap());
        assert_eq!(
            (report.stop, report.bending_error, error <= tolerance),
            (stop, Some(error), stop == Stop::Met)
        );
        assert_eq!(reloaded(&space).fit_report(), &report);
    }
    assert_eq!(plain(&grid(2)).fit_report().stop, Stop::None);
}

#[test]
fn a_fit_tells_where_it_was_held_back() {
    // The right side of a square is asked to move past the left one.
    let mut space = plain(&grid(8));
    let targets = |space: &Space, shift: f64| -> Vec<f64> {
        let target =
            |[x, y, _]: [f64; 3]| [if x > 0.99 && (0.4..0.6).contains(&y) { x - shift } else { x }, y];
        space.shape_points().unwrap().iter().flat_map(|point| target(point.position)).collect()
    };
    space.fit_shape(&targets(&space, 0.001)).unwrap();
    assert_eq!(space.fit_report().held_back, []);
    space.fit_shape(&targets(&space, 2.0)).unwrap();
    let held = space.fit_report().held_back.clone();
    let at_side = space.element(space.locate(&[1.0, 0.45]).unwrap().element).unwrap().address().face;
    assert!(held.contains(&at_side) && held.len() < 64 && space.folded_elements().unwrap().is_empty());
    space.refine_uniform().unwrap();
    assert_eq!(reloaded(&space).fit_report().held_back, held);
    space.set_control_points(2, &space.control_points()).unwrap();
    assert_eq!(space.fit_report().held_back, []);
}

#[test]
fn a_section_of_a_later_release_is_refused_by_name() {
    let mut bytes = accurate(&grid(2), 0.005).to_bytes().unwrap();
    let at = bytes.windows(4).rposition(|name| name == b"FIT ").unwrap();
    bytes[at..at + 4].copy_from_slice(b"NEW ");
    bytes.truncate(bytes.len() - 4);
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    let error = Space::from_bytes(&bytes).unwrap_err();
    assert!(error.kind() == ErrorKind::NewerFormat && error.to_string().contains("\"NEW \""), "{error}");
}

#[test]
fn the_shape_report_names_departures_polygons_and_kinks() {
    assert_eq!(plain(&l_shape(2)).shape_report().unwrap(), "");
    // An arc of 22.5° lies tan(5.625°) / 2 = 4.92% of its chord above it, and 4.35% at the inner Gauss points.
    let round = accurate(&disc(), 1.0).shape_report().unwrap();
    assert!(
        round.starts_with("it leaves the mesh's facets by up to 4.") && round.lines().count() == 1,
        "{round}"
    );

    let hole = Mesh::read(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/inputs/coarse_hole.msh")).unwrap();
    let report = |angle: f64| {
        Space::new(&hole, Options::default().set_corner_angle(angle).unwrap())
            .unwrap()
            .shape_report()
            .unwrap()
    };
    assert!(
        report(35.0).contains("stays a polygon") && report(35.0).contains("corner angle"),
        "{}",
        report(35.0)
    );
    assert!(!report(70.0).contains("polygon"));

    // The tangent at the end of a quarter circle of four edges lies 11.25° from the chord.
    let plate = quarter_plate();
    let kinks = plain(&plate).shape_report().unwrap();
    assert!(kinks.contains("a kink at 2 points, of up to 11."), "{kinks}");
    assert!(!accurate(&plate, 0.005).shape_report().unwrap().contains("kink"));
}

#[test]
fn a_fold_between_the_samples_is_found() {
    // A corner's first Bézier point along v lies just behind it: the Jacobian is negative only very near there.
    let mut space = plain(&grid(1));
    let mut points = space.control_points();
    let next = points.chunks(2).position(|p| p[0] == 0.0 && (p[1] - 1.0 / 3.0).abs() < 1e-9).unwrap();
    for (place, folded) in [(0.005, vec![]), (-0.005, vec![ElementId(0)])] {
        points[2 * next + 1] = place;
        space.set_control_points(2, &points).unwrap();
        assert_eq!(space.folded_elements().unwrap(), folded);
        let mut lifted = space.clone();
        lifted
            .set_control_points(3, &points.chunks(2).flat_map(|p| [p[0], p[1], p[0]]).collect::<Vec<_>>())
            .unwrap();
        assert_eq!(lifted.folded_elements().unwrap(), folded);
    }
}

#[test]
fn no_element_is_kept_that_has_moved_since() {
    let changes: [fn(&mut Space); 3] = [
        |space| space.refit().unwrap(),
        |space| {
            let targets: Vec<_> =
                space.shape_points().unwrap().iter().flat_map(|p| p.position.map(|x| 1.01 * x)).collect();
            space.fit_shape(&targets).unwrap();
        },
        |space| {
            let mut points = space.control_points();
            points[0] += 1e-3;
            space.set_control_points(3, &points).unwrap();
        },
    ];
    let old = plain(&cubed_sphere(6));
    for (k, change) in changes.into_iter().enumerate() {
        let mut space = old.clone();
        space.refine(&[ElementId(100)]).unwrap();
        let before = space.kept_elements().unwrap().iter().flatten().count();
        change(&mut space);
        let kept = space.kept_elements().unwrap();
        for (element, was) in
            space.elements().zip(&kept).filter_map(|(element, was)| Some((element, (*was)?)))
        {
            assert_eq!(element.bezier_points(), old.element(was).unwrap().bezier_points());
        }
        let after = kept.iter().flatten().count();
        assert!(after < before && (k < 2 || after > before / 2), "{before} {after}");
        space.refine(&[]).unwrap();
        assert!(space.kept_elements().unwrap().iter().all(Option::is_some));
    }
}

#[test]
fn a_loaded_space_invents_no_history() {
    let mut space = plain(&grid(4));
    assert_eq!(reloaded(&space).kept_elements().unwrap(), space.kept_elements().unwrap());
    space.refine(&[ElementId(5)]).unwrap();
    let mut loaded = reloaded(&space);
    assert!(loaded.kept_elements().unwrap().iter().all(Option::is_none));
    assert!(loaded.kept_functions().unwrap().iter().all(Option::is_none));
    for space in [&mut space, &mut loaded] {
        space.refine(&[ElementId(0)]).unwrap();
    }
    assert_eq!(loaded.kept_elements().unwrap(), space.kept_elements().unwrap());
}
