//! What a code with fixed arrays and a band solver needs: loads, and a bound on the functions of an element.

use fastrand::Rng;
use thu::{ErrorKind, Loaded, Options, Space};

use crate::meshes::*;

#[test]
fn a_pressure_on_a_closed_curve_or_surface_has_no_resultant() {
    let rng = &mut Rng::with_seed(1);
    for (mesh, loaded) in
        [(polygon(7, 2), Loaded::Edges), (cube(2), Loaded::Faces), (torus(5, 4), Loaded::Faces)]
    {
        let (mut space, dim) = (plain(&mesh), mesh.dim());
        refine_randomly(&mut space, 2, rng);
        let at = space.load_points(None, loaded, 6).unwrap();
        let loads = space.load_vector(None, loaded, 6, dim, &at.normals).unwrap();
        for d in 0..dim {
            assert!(loads.iter().skip(d).step_by(dim).sum::<f64>().abs() < 1e-12);
        }
        // By Gauss's theorem the work on the displacement x is dim times the volume, which is not zero.
        let work: f64 = loads.iter().zip(space.control_points()).map(|(f, x)| f * x).sum();
        let flux: f64 =
            (0..at.points.len()).map(|k| at.weights[k / dim] * at.points[k] * at.normals[k]).sum();
        assert!(work.abs() > 1.0 && (work - flux).abs() < 1e-12 * flux.abs(), "{work} {flux}");
    }
}

#[test]
fn an_inner_line_is_loaded_once_whether_it_is_a_crease_or_not() {
    let (points, quads) = glued(2, &[unit_box(0.0, 0.0), unit_box(1.0, 0.0)], 1);
    for creases in [&[][..], &[[1, 2]]] {
        let mut options = thu::MeshOptions::default();
        options.add_creases(creases).unwrap().add_tag("line", &[], &[[1, 2]], &[]).unwrap();
        let mut space = plain(&thu::Mesh::new_with(&options, 2, &points, &quads).unwrap());
        space.refine(&[thu::ElementId(1)]).unwrap();
        let tag = Some(space.mesh().find_tag("line").unwrap());
        let heights: Vec<_> =
            space.load_points(tag, Loaded::Lines, 3).unwrap().points.chunks(2).map(|p| p[1]).collect();
        let total: f64 = space.load_vector(tag, Loaded::Lines, 3, 1, &heights).unwrap().iter().sum();
        assert!((total - 0.5).abs() < 1e-14, "{total}");
        assert_eq!(space.load_points(tag, Loaded::Edges, 3).unwrap_err().kind(), ErrorKind::NotFound);
        let spoilt = vec![f64::NAN; heights.len()];
        assert_eq!(
            space.load_vector(tag, Loaded::Lines, 3, 1, &spoilt).unwrap_err().kind(),
            ErrorKind::NotFinite
        );
    }
}

/// Anneals towards the widest element, by refining and coarsening a few elements around a wide one.
fn widest_found(mesh: &thu::Mesh, grading: u32, steps: usize, rng: &mut Rng) -> usize {
    let mut space = Space::new(mesh, Options::default().set_grading(grading).unwrap()).unwrap();
    (0..rng.usize(0..2)).for_each(|_| _ = space.refine_uniform().unwrap());
    let mut widest = 0;
    for step in 0..steps {
        let most = space.max_element_functions();
        let wide: Vec<_> = space.elements().filter(|e| e.function_count() + step % 3 >= most).collect();
        let functions: Vec<_> = rng.choice(&wide).unwrap().functions().collect();
        let function = *rng.choice(&functions).unwrap();
        let support = space.function_support(function).unwrap();
        let mut trial = space.clone();
        let changed = match rng.u32(0..4) {
            0 => trial.refine_supports(&[function]),
            1 => trial.refine(&[*rng.choice(&support).unwrap()]),
            2 => trial.refine(&support[rng.usize(0..support.len())..]),
            _ => trial.coarsen(&support),
        };
        let is_small = trial.element_count() < 1500;
        if changed.is_ok()
            && is_small
            && trial.max_element_functions() + usize::from(rng.u32(0..8) == 0) >= most
        {
            space = trial;
        }
        widest = widest.max(space.max_element_functions());
    }
    widest
}

/// The table of docs/limits.md. `THU_MORE_SEEDS` lengthens the search.
#[test]
fn grading_bounds_the_functions_of_an_element() {
    let extra = std::env::var("THU_MORE_SEEDS").map_or(0, |count| count.parse().unwrap());
    for (valence, bounds) in
        [(4, [23, 30, 37]), (3, [28, 32, 37]), (5, [28, 32, 38]), (6, [31, 31, 34]), (8, [37, 37, 37])]
    {
        let mesh = polygon(valence, 3);
        for (grading, bound) in (2..).zip(bounds) {
            let search = |seed| widest_found(&mesh, grading, 400, &mut Rng::with_seed(seed));
            let found = (0..=extra).map(search).max().unwrap();
            assert!(bound / 2 < found && found <= bound, "valence {valence}, grading {grading}: {found}");
        }
    }
}
