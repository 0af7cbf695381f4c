//! What a refinement or coarsening does to fields, to the geometry and to a host's tables.

use fastrand::Rng;
use thu::{ErrorKind, FunctionId, Options, Space};

use crate::meshes::*;
use crate::probe::*;

#[test]
fn each_step_equals_a_fresh_build_and_keeps_what_it_says() {
    let (mut kept, mut coarsened) = (0, 0);
    for_random_spaces(40, 0, |space, rng| {
        let mut space =
            Space::new(space.mesh(), Options::default().set_grading([0, 0, 2, 3][rng.usize(0..4)]).unwrap())
                .unwrap();
        refine_randomly(&mut space, 2, rng);
        if rng.bool() {
            space.set_control_points(3, &random_field(&space, 3, rng)).unwrap();
        }
        for _ in 0..5 {
            space.sparsity(1).unwrap();
            // The pattern must also follow several steps, some of which change nothing.
            for _ in 0..rng.usize(0..3) {
                random_step(&mut space, rng);
            }
            let old = space.clone();
            random_step(&mut space, rng);
            coarsened += usize::from(space.element_count() < old.element_count());
            if let Err(error) = space.check() {
                assert_eq!(error.kind(), ErrorKind::Folded, "{error}");
            }
            let fresh = Space::from_bytes(&space.to_bytes().unwrap()).unwrap();
            assert_same_basis(&space, &fresh);
            let [ours, theirs] = [&space, &fresh].map(|space| space.sparsity(1).unwrap());
            assert!(ours.offsets().eq(theirs.offsets()) && ours.columns().eq(theirs.columns()));

            let functions = space.kept_functions().unwrap();
            for (element, before) in space.elements().zip(space.kept_elements().unwrap()) {
                let Some(before) = before.map(|id| old.element(id).unwrap()) else { continue };
                let renamed = element.operator().map(|(f, row)| (functions[f.index()].unwrap(), row));
                assert!(element.address() == before.address() && renamed.eq(before.operator()));
                assert_eq!(element.bezier_points(), before.bezier_points());
                kept += 1;
            }
        }
    });
    assert!(kept > 20_000 && coarsened > 50, "{kept} {coarsened}");
}

#[test]
fn coarsening_merges_all_that_the_rules_allow() {
    for_random_spaces(40, 0, |space, rng| {
        let mut options = Options::default();
        let mut space =
            Space::new(space.mesh(), options.set_grading([0, 2, 3][rng.usize(0..3)]).unwrap()).unwrap();
        let mut wanted = space.clone();
        refine_randomly(&mut space, 3, rng);
        let (mut refined, stay) = (refined_faces(&space), random_marks(&space, rng));
        let stay: Vec<_> = stay.into_iter().step_by(7).collect();
        // A face must stay refined if one of its children is, or has an element that stays.
        let parents = refined
            .iter()
            .filter(|face| face[0] > 0)
            .map(|&[level, face, i, j]| [level - 1, face, i / 2, j / 2]);
        let held = stay.iter().map(|&e| space.element(e).unwrap().address()).filter(|a| a.level > 0);
        let held = held
            .map(|a| [a.level - 1, a.face.0, a.i >> (a.depth + 1 - a.level), a.j >> (a.depth + 1 - a.level)]);
        refined = parents.chain(held).collect();
        while wanted.refine(&elements_on(&wanted, &refined)).unwrap().marked > 0 {}
        space
            .coarsen(&all_elements(&space).into_iter().filter(|e| !stay.contains(e)).collect::<Vec<_>>())
            .unwrap();
        assert_same_basis(&space, &wanted);
        assert!(largest_gap(&space.control_points(), &wanted.control_points()) <= 1e-13);
    });
}

#[test]
fn a_carried_field_equals_the_transferred_one_both_ways() {
    for_random_spaces(40, 2, |mut space, rng| {
        for _ in 0..6 {
            let (old, components) = (space.clone(), rng.usize(1..5));
            random_step(&mut space, rng);
            if space.element_count() >= old.element_count() {
                let field = random_field(&old, components, rng);
                let wanted = old.transfer(&space, components, &field).unwrap();
                assert!(largest_gap(&space.carry(components, &field).unwrap(), &wanted) <= 1e-13);
            } else {
                let wanted = random_field(&space, components, rng);
                let field = space.transfer(&old, components, &wanted).unwrap();
                assert!(largest_gap(&space.carry(components, &field).unwrap(), &wanted) <= 1e-11);
            }
        }
    });
}

#[test]
fn a_field_that_coarsening_cannot_hold_is_fitted_nearly_as_by_projection() {
    let mut space = plain(&grid(16));
    let near = |space: &Space, reach: f64| -> Vec<_> {
        let is_near =
            |element: &thu::Element| distance(element.position([0.5; 2]).unwrap(), [0.5, 0.5, 0.0]) < reach;
        space.elements().filter(is_near).map(|element| element.id()).collect()
    };
    space.refine(&near(&space, 0.25)).unwrap();
    let bump = |p: &[f64]| (-100.0 * ((p[0] - 0.45).powi(2) + (p[1] - 0.5).powi(2))).exp();
    let field = space
        .project(4, 1, &space.quadrature_points(4).unwrap().0.chunks(2).map(bump).collect::<Vec<_>>())
        .unwrap();
    let (old, keep) = (space.clone(), near(&space, 0.1));
    space
        .coarsen(&all_elements(&space).into_iter().filter(|e| !keep.contains(e)).collect::<Vec<_>>())
        .unwrap();
    let fields = [space.carry(1, &field).unwrap(), old.project_onto(&space, 1, &field).unwrap()];
    let [carried, projected] =
        fields.each_ref().map(|new| field_gap((&space, new), (&old, &field), 1, &mut Rng::with_seed(1)));
    assert!(carried <= 2.0 * projected, "{carried} against {projected}");
    let masses = space.lumped_mass(4, None).unwrap();
    let [carried, projected] =
        fields.map(|new| new.iter().zip(&masses).map(|(c, mass)| c * mass).sum::<f64>());
    assert!((carried / projected - 1.0).abs() <= 1e-13);
}

#[test]
fn a_field_of_another_size_is_not_carried() {
    let mut space = plain(&grid(4));
    space.refine_uniform().unwrap();
    let error = space.carry(1, &vec![0.0; space.function_count()]).unwrap_err();
    assert!(error.kind() == ErrorKind::InvalidCount && error.to_string().contains("not the 49"));
    assert_eq!(space.carry(1, &[f64::NAN; 49]).unwrap_err().kind(), ErrorKind::NotFinite);
}

#[test]
fn coarsening_keeps_walls_straight_and_moves_nothing_far_away() {
    let rng = &mut Rng::with_seed(3);
    for mesh in [grid(16), square35(6)] {
        let mut space = plain(&mesh);
        space.refine_uniform().unwrap();
        let walls = space.boundary_functions(None, thu::Trace::Value).unwrap();
        let mut points = space.control_points();
        for (f, point) in points.chunks_mut(2).enumerate() {
            // Points on a wall slide along it.
            let on_wall = walls.contains(&FunctionId(f as u32));
            point
                .iter_mut()
                .filter(|x| !on_wall || (0.01..0.99).contains(*x))
                .for_each(|x| *x += 3e-3 * rng.f64());
        }
        space.set_control_points(2, &points).unwrap();
        let old = space.clone();
        let is_left = |element: &thu::Element| element.position([0.5; 2]).unwrap()[0] < 0.3;
        let marks: Vec<_> = space.elements().filter(is_left).map(|element| element.id()).collect();
        assert!(space.coarsen(&marks).unwrap().elements_gained < -100);

        for point in space.boundary_points(None, 5).unwrap().0.chunks(2) {
            assert!(point.iter().any(|x| x.abs() <= 1e-14 || (x - 1.0).abs() <= 1e-14), "{point:?}");
        }
        for (element, before) in space.elements().zip(space.kept_elements().unwrap()) {
            if element.position([0.5; 2]).unwrap()[0] > 0.6 {
                assert_eq!(element.bezier_points(), old.element(before.unwrap()).unwrap().bezier_points());
            }
        }
        assert!(field_gap((&old, &points), (&space, &space.control_points()), 2, rng) <= 6e-3);
    }
}

#[test]
fn a_geometry_of_the_caller_comes_back_from_the_deepest_level() {
    let rng = &mut Rng::with_seed(1);
    let mut space = plain(&square35(4));
    let mut vertices = space.extraordinary_vertices();
    vertices.extend([0, 1, 2].map(thu::VertexId));
    let points = random_field(&space, 3, rng);
    space.set_control_points(3, &points).unwrap();
    for _ in 0..thu::MAX_LEVEL {
        space.refine_vertices(&vertices).unwrap();
    }
    while space.coarsen(&all_elements(&space)).unwrap().elements_gained < 0 {}
    assert!(largest_gap(&space.control_points(), &points) <= 1e-11);
}

#[test]
fn new_control_points_leave_the_tables_of_the_basis_in_place() {
    let mut space = plain(&grid(4));
    let address = |space: &Space| space.distinct_operators().unwrap().0.as_ptr();
    let (before, copy) = (address(&space), space.clone());
    space.set_control_points(3, &random_field(&space, 3, &mut Rng::with_seed(1))).unwrap();
    assert_eq!([address(&space), address(&copy)], [before; 2]);
}
