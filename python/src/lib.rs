//! The extension module `thu._native`. It exports the library's C interface, which the package calls
//! through ctypes, so Python gets C's results and C's guards.
//!
//! To that it adds a loop over elements.

mod repeat;

use std::ptr::null_mut;

use pyo3_ffi::{PyModuleDef, PyModuleDef_HEAD_INIT, PyModuleDef_Init, PyObject};
// Links the library, whose calls nothing here names.
use thu as _;

static mut MODULE: PyModuleDef = PyModuleDef {
    m_base: PyModuleDef_HEAD_INIT,
    m_name: c"thu._native".as_ptr(),
    m_doc: c"The C interface of thu.".as_ptr(),
    m_size: 0,
    m_methods: null_mut(),
    m_slots: null_mut(),
    m_traverse: None,
    m_clear: None,
    m_free: None,
};

#[no_mangle]
unsafe extern "C" fn PyInit__native() -> *mut PyObject {
    // SAFETY: only Python calls this and touches the definition, under its import lock.
    unsafe { PyModuleDef_Init(&raw mut MODULE) }
}
