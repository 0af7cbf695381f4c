//! Spaces on a ribbed panel, and on the public models in the folders that THU_SAMPLE_SHELLS and THU_SAMPLE_MESHES name.

use std::path::{Path, PathBuf};

use fastrand::Rng;
use thu::{ElementId, Mesh, MeshOptions, Space};

use crate::meshes::plain;
use crate::sample_folder::samples;

fn structures() -> Vec<PathBuf> {
    let mut files =
        vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("examples-cpp/shell/meshes/stiffened.msh")];
    files.extend(samples("THU_SAMPLE_MESHES").map(|folder| folder.join("pynastran_wingbox.bdf")));
    if let Some(folder) = samples("THU_SAMPLE_SHELLS") {
        let manifest = std::fs::read_to_string(folder.join("MANIFEST.tsv")).unwrap();
        files.extend(manifest.lines().skip(1).map(|row| folder.join(row.split('\t').next().unwrap())));
        assert!(files.len() > 2);
    }
    files
}

fn creased(path: &Path) -> Mesh {
    Mesh::read_with(MeshOptions::default().set_skip_solids(true).set_crease_angle(30.0).unwrap(), path)
        .unwrap()
}

fn folds(space: &Space) -> usize {
    space.folded_elements().unwrap().len()
}

#[test]
fn structures_build_without_folds_and_refine() {
    let rng = &mut Rng::with_seed(1);
    for path in structures() {
        let mut space = plain(&creased(&path));
        assert_eq!(folds(&space), 0, "{path:?}");
        for _ in 0..2 {
            let marks: Vec<_> = (0..20).map(|_| ElementId(rng.u32(..space.element_count() as u32))).collect();
            assert!(space.refine(&marks).unwrap().elements_gained > 0, "{path:?}");
        }
        assert_eq!(
            (folds(&space), space.check().map_err(|error| error.to_string())),
            (0, Ok(())),
            "{path:?}"
        );
    }
}
