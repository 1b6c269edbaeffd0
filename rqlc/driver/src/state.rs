//! `--load` and `--save`.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use rql_runtime::__private::{AtomicFiles, Instance, host};

use crate::stop::Stop;

pub(crate) fn load(instance: &mut Instance, path: &Path) -> Result<(), Stop> {
    let failure =
        |cause: &dyn std::fmt::Display| Stop::Failure(format!("{}: {cause}", path.display()));
    let mut file = File::open(path).map_err(|cause| host::unreadable(path, cause))?;
    host::load(instance, &mut file).map_err(|cause| failure(&cause))?;
    match file.read(&mut [0]).map_err(|cause| host::unreadable(path, cause))? {
        0 => Ok(()),
        _ => Err(failure(&"the saved state is damaged: it goes on after its end")),
    }
}

/// A transaction that is still open is dropped first.
pub(crate) fn save(instance: &mut Instance, path: &Path) -> Result<(), Stop> {
    if instance.has_read(path) {
        return Err(Stop::Failure(format!(
            "--save would replace {}, which this run read",
            path.display()
        )));
    }
    instance.database.roll_back();
    instance.run()?;
    let mut files = AtomicFiles::default();
    files.write(path, |file| host::save(instance, file).map_err(io::Error::other))?;
    Ok(files.commit()?)
}
