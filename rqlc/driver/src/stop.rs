//! Why an executable ends before its work is done.

use std::io;

use rql_runtime::Error;

pub(crate) enum Stop {
    /// The command line is wrong.
    Usage(String),
    /// The program or its data is at fault.
    Failure(String),
    /// Nobody reads the output any more.
    ClosedPipe,
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Stop::Failure(error.to_string())
    }
}

impl From<io::Error> for Stop {
    fn from(cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Stop::ClosedPipe,
            _ => Stop::Failure(format!("cannot write the results: {cause}")),
        }
    }
}
