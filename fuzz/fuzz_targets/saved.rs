#![no_main]

use thu::{ElementId, ErrorKind, Space};

// The input is a byte for the format, and then what lies between a saved file's header and its checksum. Both are
// made right here, or hardly any input would get past them.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = Space::from_bytes(bytes);
    let [format, body @ ..] = bytes else { return };
    let format = u32::from(format.wrapping_sub(1) % 3 + 1);
    let mut file = [b"THUSPACE", &format.to_le_bytes()[..], &(body.len() as u64 + 24).to_le_bytes(), body].concat();
    file.extend(crc32fast::hash(&file).to_le_bytes());
    let mut space = match Space::from_bytes(&file) {
        Ok(space) => space,
        Err(error) => return assert!(matches!(error.kind(), ErrorKind::CorruptFile | ErrorKind::NewerFormat), "{error}"),
    };
    let again = Space::from_bytes(&space.to_bytes().unwrap()).unwrap();
    assert_eq!((again.checksum(), again.control_points()), (space.checksum(), space.control_points()));
    // Whatever loads is a sound basis, and safe to go on with.
    let _ = space.refine(&[ElementId(0)]);
    let _ = space.coarsen(&[0, 1, 2, 3].map(ElementId));
    if let Err(error) = space.check() {
        assert_eq!(error.kind(), ErrorKind::Folded, "{error}");
    }
});
