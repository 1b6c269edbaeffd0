//! Shared libraries, through the system's loader.

use std::ffi::{CStr, CString, c_void};
use std::fs::File;
use std::io::{self, Write};
use std::mem::transmute;
use std::os::fd::{AsRawFd, FromRawFd};

use super::call::Function;

/// A library that stays loaded for as long as the process runs.
pub(super) struct Library(*mut c_void);

impl Library {
    pub fn open(name: &str) -> Result<Self, String> {
        let path = CString::new(name).map_err(|_| format!("{name:?} names no library"))?;
        // SAFETY: the path ends in a zero. Loading runs the library's initialisers, which is what
        // the user asked for. After a failure, `dlerror` has a message for this thread.
        unsafe {
            let handle = libc::dlopen(path.as_ptr(), libc::RTLD_LAZY);
            if handle.is_null() {
                let cause = CStr::from_ptr(libc::dlerror()).to_string_lossy();
                return Err(format!("cannot load the library {cause}"));
            }
            Ok(Self(handle))
        }
    }

    /// The library whose file has these bytes. It needs no folder that allows execution.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, String> {
        let failed = |cause: io::Error| format!("cannot load the adapter for functors: {cause}");
        // SAFETY: the name ends in a zero, and nothing else owns a descriptor that is new.
        let mut file = unsafe {
            match libc::memfd_create(c"rql-adapter".as_ptr(), libc::MFD_CLOEXEC) {
                -1 => return Err(failed(io::Error::last_os_error())),
                descriptor => File::from_raw_fd(descriptor),
            }
        };
        file.write_all(bytes).map_err(failed)?;
        let library = Self::open(&format!("/proc/self/fd/{}", file.as_raw_fd()));
        // The loader knows a library by its path, so no other file may get this descriptor.
        std::mem::forget(file);
        library
    }

    pub fn function(&self, name: &str) -> Option<Function> {
        let name = CString::new(name).ok()?;
        // SAFETY: the handle is open and the name ends in a zero. An `Option` of a function pointer
        // has the layout of an address that may be null.
        let address: Option<unsafe extern "C" fn()> =
            unsafe { transmute(libc::dlsym(self.0, name.as_ptr())) };
        address.map(Function)
    }
}
