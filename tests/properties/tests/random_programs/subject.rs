//! One interface to all the compiled programs, whatever their types.

use rql_oracle::{Edit, Row};
use rql_runtime::Error;

/// An output, with the rows added to it and those removed from it.
pub type Change = (usize, Vec<Row>, Vec<Row>);

/// Makes a subject that uses so many threads.
pub type Start = fn(usize) -> Box<dyn Subject>;

pub trait Subject {
    fn edit(&mut self, edit: &Edit);
    fn run(&mut self) -> Result<(), Error>;
    /// The rows of an output in the order they come, and its length as reported.
    fn output(&self, relation: usize) -> (Vec<Row>, usize);
    fn ask(&mut self, query: usize, arguments: &[i128]) -> Result<Vec<Row>, Error>;
    /// Makes `edits` in a transaction, with a run halfway. Returns nothing unless it `commits`.
    fn transact(&mut self, edits: &[Edit], commits: bool) -> Result<Vec<Change>, Error>;
}

/// A row of a compiled program, or one value of it.
pub trait Cells: Sized {
    fn from_cells(cells: &[i128]) -> Self;
    fn cells(&self) -> Row;
}

macro_rules! integer_cells {
    ($($integer:ty),*) => {$(
        impl Cells for $integer {
            fn from_cells(cells: &[i128]) -> Self {
                cells[0].try_into().unwrap()
            }

            fn cells(&self) -> Row {
                vec![i128::from(*self)]
            }
        }
    )*};
}
integer_cells!(i32, i64, u32, u64);

impl Cells for String {
    fn from_cells(cells: &[i128]) -> Self {
        format!("{:03}", cells[0])
    }

    fn cells(&self) -> Row {
        vec![self.parse().unwrap()]
    }
}

impl Cells for () {
    fn from_cells(_: &[i128]) {}

    fn cells(&self) -> Row {
        Row::new()
    }
}

impl<T: Cells> Cells for (T, T) {
    fn from_cells(cells: &[i128]) -> Self {
        (T::from_cells(cells), T::from_cells(&cells[1..]))
    }

    fn cells(&self) -> Row {
        [self.0.cells(), self.1.cells()].concat()
    }
}

impl<T: Cells> Cells for (T, T, T) {
    fn from_cells(cells: &[i128]) -> Self {
        (T::from_cells(cells), T::from_cells(&cells[1..]), T::from_cells(&cells[2..]))
    }

    fn cells(&self) -> Row {
        [self.0.cells(), self.1.cells(), self.2.cells()].concat()
    }
}

pub fn rows(rows: impl IntoIterator<Item = impl Cells>) -> Vec<Row> {
    rows.into_iter().map(|row| row.cells()).collect()
}

/// A module with a compiled program, and a `start` function that makes a [`Subject`] of it.
macro_rules! subject {
    (
        $name:ident,
        inputs [$($input:literal $editor:ident $row:ty,)*]
        outputs [$($output:literal $view:ident,)*]
        queries [$($query:literal $method:ident($($at:literal $argument:ident $($borrow:ident)?),*),)*]
    ) => {
        mod $name {
            use rql_oracle::{Edit, Row};
            use rql_runtime::{Error, Program};

            use crate::subject::{self, Cells, Change, rows};

            include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"));

            pub fn start(threads: usize) -> Box<dyn subject::Subject> {
                let mut program = Subject::new();
                program.set_threads(threads);
                Box::new(program)
            }

            impl subject::Subject for Subject {
                fn edit(&mut self, edit: &Edit) {
                    match edit {
                        $(
                            Edit::Insert($input, row) => self.$editor().insert(<$row>::from_cells(row)),
                            Edit::Remove($input, row) => self.$editor().remove(<$row>::from_cells(row)),
                            Edit::Clear($input) => self.$editor().clear(),
                        )*
                        _ => panic!("{edit:?} is of no input"),
                    }
                }

                fn run(&mut self) -> Result<(), Error> {
                    self.run()
                }

                fn output(&self, relation: usize) -> (Vec<Row>, usize) {
                    match relation {
                        $($output => (rows(self.$view()), self.$view().len()),)*
                        _ => panic!("{relation} is no output"),
                    }
                }

                fn transact(
                    &mut self,
                    edits: &[Edit],
                    commits: bool,
                ) -> Result<Vec<Change>, Error> {
                    let mut transaction = self.transaction()?;
                    let (first, second) = edits.split_at(edits.len() / 2);
                    first.iter().for_each(|edit| transaction.edit(edit));
                    // A fault in a state that is only passed through must leave no trace.
                    _ = transaction.run();
                    second.iter().for_each(|edit| transaction.edit(edit));
                    if !commits {
                        return Ok(Vec::new());
                    }
                    let changes = transaction.commit()?;
                    Ok(vec![$(
                        ($output, rows(changes.added(Self::$view)), rows(changes.removed(Self::$view))),
                    )*])
                }

                fn ask(&mut self, query: usize, arguments: &[i128]) -> Result<Vec<Row>, Error> {
                    $(if query == $query {
                        return self.$method($(<$argument>::from_cells(&arguments[$at..])$(.$borrow())?),*).map(rows);
                    })*
                    panic!("there is no query {query} to give {arguments:?}")
                }
            }
        }
    };
}
