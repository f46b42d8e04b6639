//! The C interface: pointers to strings and back. `include/throng.h` is its documentation.

#[forbid(unsafe_code)]
mod calls;
#[cfg(test)]
mod tests;

use std::ffi::{CStr, CString, c_char};
use std::panic::{UnwindSafe, catch_unwind};

pub use calls::Status;
use calls::{Outcome, Reply};

/// Runs an SMT-LIB script.
///
/// # Safety
/// `script` is null or ends in NUL, and `output` is null or may be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn throng_solve(
    script: *const c_char,
    flags: u32,
    timeout_ms: u64,
    output: *mut *mut c_char,
) -> Status {
    // SAFETY: the caller promises it.
    unsafe {
        let script = borrow(script);
        answer(output, || calls::solve(script, flags, timeout_ms))
    }
}

/// Proves a program.
///
/// # Safety
/// Each text is null or ends in NUL, and `output` is null or may be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn throng_verify(
    program: *const c_char,
    invariants: *const c_char,
    graph: *const c_char,
    flags: u32,
    timeout_ms: u64,
    output: *mut *mut c_char,
) -> Status {
    // SAFETY: the caller promises it.
    unsafe {
        let texts = [borrow(program), borrow(invariants), borrow(graph)];
        answer(output, || calls::verify(texts, flags, timeout_ms))
    }
}

/// Releases an output.
///
/// # Safety
/// `text` is null, or an output of this library that has its first length and is not yet released.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn throng_free(text: *mut c_char) {
    if !text.is_null() {
        // SAFETY: it came from `CString::into_raw` in `answer`.
        drop(unsafe { CString::from_raw(text) });
    }
}

/// The version, as a static string.
#[unsafe(no_mangle)]
pub extern "C" fn throng_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// # Safety
/// `text` is null, or ends in NUL and outlives the result.
unsafe fn borrow<'a>(text: *const c_char) -> Option<&'a CStr> {
    // SAFETY: it is not null, and the caller promises the rest.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) })
}

/// Does the work, stops any panic, and hands the text to the caller.
///
/// # Safety
/// `output` is null or may be written.
unsafe fn answer(output: *mut *mut c_char, work: impl FnOnce() -> Outcome + UnwindSafe) -> Status {
    let outcome = catch_unwind(work).unwrap_or_else(|panic| Err(Reply::crash(&*panic)));
    let (Ok(reply) | Err(reply)) = outcome;
    if !output.is_null() {
        // A NUL would cut the text short.
        let text = CString::new(reply.text.replace('\0', "\u{fffd}")).unwrap_or_default();
        // SAFETY: it is not null, and the caller promises the rest.
        unsafe { output.write(text.into_raw()) };
    }
    reply.status
}
