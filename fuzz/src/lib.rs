//! What the fuzz targets share. Any input may be refused; a mesh that comes back must be sound.

use thu::{ErrorKind, FaceId, Mesh, MeshOptions, Options, Repair, Space, VertexId};

/// Reads the bytes as a file with this extension.
pub fn read(extension: &str, bytes: &[u8]) {
    // Any file without a signature may be taken for a deck. If it has no separators, that deck's
    // includes cannot name a file outside the scratch folder.
    let signatures: [&[u8]; 4] = [b"$MeshFormat", b"# vtk DataFile", b"<?xml", b"<VTKFile"];
    let is_signed = signatures.iter().any(|signature| bytes.starts_with(signature));
    // An include takes a keyword's star or the word INCLUDE, whose U is in few other statements.
    let may_include = !is_signed && bytes.iter().any(|byte| b"*Uu".contains(byte));
    if may_include && bytes.iter().any(|byte| b"/\\".contains(byte)) {
        return;
    }
    let folder = std::env::temp_dir().join("thu-fuzz").join(std::process::id().to_string());
    let path = folder.join(format!("a.{extension}"));
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(&path, bytes).unwrap();
    let mut options = MeshOptions::default();
    options.set_skip_solids(bytes.len() % 3 != 0);
    options.set_pair_triangles(bytes.len() % 7 < 4);
    if bytes.len() % 4 == 0 {
        options.set_weld(1e-3).unwrap();
    }
    if bytes.len() % 11 == 0 {
        options.set_file_periods(true);
    }
    if bytes.len() % 5 < 2 {
        options.set_crease_angle(30.0).unwrap();
    }
    match Mesh::read_with(&options, &path) {
        Ok(mesh) => check(&mesh, bytes.len() % 5 < 2),
        Err(error) => assert!(error.to_string().contains("thu-fuzz"), "no file name in: {error}"),
    }
}

/// Asserts that the mesh needs no further repair, and that its maps and tags fit it.
pub fn check(mesh: &Mesh, has_creases: bool) {
    check_maps(mesh);
    if has_creases || !mesh.periods().is_empty() {
        return check_space(mesh);
    }
    let again = Mesh::new(mesh.dim(), mesh.points(), mesh.quads()).unwrap();
    assert_eq!((again.points(), again.quad_count()), (mesh.points(), mesh.quad_count()));
    // A planar piece with no area to speak of may turn over again.
    assert!(mesh.dim() == 2 || again.repair_count(Repair::FlippedFaces).unwrap() == 0);
    // Adding a tag's edges by their ends finds the same sides only if the twins are right.
    let mut copy = again.clone();
    for tag in mesh.tags().iter().take(20).filter(|_| again.quads() == mesh.quads()) {
        let ends = |&(face, side): &(FaceId, u8)| {
            [side, side + 1].map(|k| VertexId(mesh.quads()[face.index()][usize::from(k % 4)]))
        };
        let id =
            copy.add_tag(tag.name(), tag.faces(), &tag.edges().iter().map(ends).collect::<Vec<_>>()).unwrap();
        copy.extend_tag(id, tag.points(), &tag.inner_edges().iter().map(ends).collect::<Vec<_>>()).unwrap();
        assert_eq!(&copy.tags()[id.index()], tag);
    }
    assert!(again.quads() != mesh.quads() || again.seams().unwrap() == mesh.seams().unwrap());
}

fn check_maps(mesh: &Mesh) {
    let has_dropped = mesh.repair_report().unwrap().contains("with no area");
    for face in 0..mesh.input_face_count() as u32 {
        let quads = mesh.quads_of_input(face).unwrap();
        assert!((has_dropped || !quads.is_empty()) && quads.is_sorted_by(|a, b| a < b));
    }
    for quad in (0..mesh.quad_count() as u32).map(FaceId) {
        assert!(mesh.quads_of_input(mesh.input_face(quad).unwrap() as u32).unwrap().contains(&quad));
    }
    for point in (0..mesh.point_count() as u32).map(VertexId) {
        if let Some(source) = mesh.input_point(point).unwrap() {
            assert_eq!(mesh.point_of_input(source as u32).unwrap(), Some(point));
        }
    }
}

/// A creased mesh may be refused a space, or give a folded one, but the basis must be sound and must be saved whole.
fn check_space(mesh: &Mesh) {
    let Ok(space) = Space::new(mesh, Options::default().set_max_elements(2000).unwrap()) else { return };
    if let Err(error) = space.check() {
        assert_eq!(error.kind(), ErrorKind::Folded, "{error}");
    }
    space.shape_report().unwrap();
    if let Ok(loaded) = Space::from_bytes(&space.to_bytes().unwrap()) {
        assert_eq!((loaded.mesh(), loaded.checksum()), (mesh, space.checksum()));
    } else {
        assert!(!space.control_points().iter().all(|x| x.is_finite()));
    }
}
