//! Long calls tell how far they are, can be stopped, and give the same on any number of threads.

use std::cell::Cell;
use std::rc::Rc;

use thu::{set_progress, ErrorKind, Options, Space};

use crate::meshes::*;

/// Stops a call at the start of each of its stages in turn, and then lets it end. Returns how often it was stopped.
fn stop_everywhere(space: &mut Space, call: impl Fn(&mut Space) -> thu::Result<()>) -> usize {
    let before = space.to_bytes().unwrap();
    for allowed in 0.. {
        let started = Rc::new(Cell::new(0));
        set_progress(Some(Box::new(move |stage, share| {
            assert!(!stage.is_empty() && (0.0..=1.0).contains(&share));
            started.set(started.get() + usize::from(share == 0.0));
            started.get() <= allowed
        })));
        let result = call(space);
        set_progress(None);
        let Err(error) = result else { return allowed };
        assert_eq!(error.kind(), ErrorKind::Stopped);
        assert!(space.to_bytes().unwrap() == before);
    }
    unreachable!()
}

#[test]
fn a_stopped_call_changes_nothing() {
    for threads in [1, 2] {
        let mut options = Options::default();
        options.set_accuracy(0.02).unwrap().set_threads(threads).unwrap();
        let mut space = Space::new(&cube(3), &options).unwrap();
        assert!(stop_everywhere(&mut space, |space| Space::new(space.mesh(), &options).map(drop)) >= 6);
        space.refine_uniform().unwrap();
        let values = vec![1.0; 16 * space.element_count()];
        assert!(stop_everywhere(&mut space, Space::refit) >= 3);
        assert!(stop_everywhere(&mut space, |space| space.bending_error().map(drop)) >= 3);
        assert!(stop_everywhere(&mut space, |space| space.project(4, 1, &values).map(drop)) >= 3);
        assert!(stop_everywhere(&mut space, |space| space.recover(4, 1, &values).map(drop)) >= 3);
        assert_eq!(stop_everywhere(&mut space, |space| space.coarsen(&all_elements(space)).map(drop)), 0);
    }
}

#[test]
fn fits_give_the_same_bits_on_any_number_of_threads() {
    let results = [1, 2, 3].map(|threads| {
        let mut options = Options::default();
        options.set_accuracy(0.002).unwrap().set_threads(threads).unwrap();
        let space = Space::new(&cube(28), &options).unwrap();
        let values: Vec<_> = (0..16 * space.element_count()).map(|k| (k as f64).sin()).collect();
        let fields = [space.project(4, 1, &values).unwrap(), space.recover(4, 1, &values).unwrap()];
        (space.control_points(), space.bending_errors().unwrap().to_vec(), fields)
    });
    assert!(results[0] == results[1] && results[0] == results[2]);
}
