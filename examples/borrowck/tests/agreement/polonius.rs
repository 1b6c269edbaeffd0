//! The same analysis by the `polonius-engine` crate, as an oracle.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use borrowck::{Analysis, unquoted};
use polonius_engine::{Algorithm, AllFacts, Atom, FactTypes, Output};

type Pairs = BTreeSet<(String, String)>;

/// What an analysis finds, with values unquoted.
#[derive(Debug, PartialEq, Eq)]
pub struct Findings {
    pub loan_errors: Pairs,
    pub move_errors: Pairs,
    pub subset_errors: BTreeSet<[String; 3]>,
    pub live_loans: Pairs,
}

impl From<&Analysis> for Findings {
    fn from(analysis: &Analysis) -> Self {
        let pair = |(a, b): (String, String)| (unquoted(&a), unquoted(&b));
        let triple = |(a, b, c): (String, String, String)| [a, b, c].map(|value| unquoted(&value));
        Self {
            loan_errors: analysis.loan_error().iter().map(pair).collect(),
            move_errors: analysis.move_error().iter().map(pair).collect(),
            subset_errors: analysis.subset_error().iter().map(triple).collect(),
            live_loans: analysis.live_loan().iter().map(pair).collect(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u32);

impl From<usize> for Id {
    fn from(index: usize) -> Self {
        Self(index as u32)
    }
}

impl From<Id> for usize {
    fn from(id: Id) -> usize {
        id.0 as usize
    }
}

impl Atom for Id {
    fn index(self) -> usize {
        self.into()
    }
}

impl FactTypes for Id {
    type Origin = Id;
    type Loan = Id;
    type Point = Id;
    type Variable = Id;
    type Path = Id;
}

/// The facts of one function.
#[derive(Default)]
pub struct Polonius {
    facts: AllFacts<Id>,
    ids: HashMap<String, Id>,
}

impl Polonius {
    pub fn load(directory: &Path) -> std::io::Result<Self> {
        let mut loaded = Self::default();
        macro_rules! load {
            ($($($relation:ident)*: $row:expr;)*) => {$($(
                let rows = loaded.rows(&directory.join(concat!(stringify!($relation), ".facts")))?;
                loaded.facts.$relation = rows.into_iter().map($row).collect();
            )*)*};
        }
        load! {
            universal_region: |[origin]| origin;
            cfg_edge loan_killed_at loan_invalidated_at var_used_at var_defined_at var_dropped_at
            use_of_var_derefs_origin drop_of_var_derefs_origin child_path path_is_var placeholder
            path_assigned_at_base path_moved_at_base path_accessed_at_base known_placeholder_subset:
                |[a, b]| (a, b);
            loan_issued_at subset_base: |[a, b, c]| (a, b, c);
        }
        Ok(loaded)
    }

    fn rows<const N: usize>(&mut self, file: &Path) -> std::io::Result<Vec<[Id; N]>> {
        let mut intern = |text: &str| {
            self.ids.get(text).copied().unwrap_or_else(|| {
                let id = Id::from(self.ids.len());
                self.ids.insert(text.to_owned(), id);
                id
            })
        };
        let text = std::fs::read_to_string(file)?;
        let rows = text.lines().map(|line| line.split('\t'));
        Ok(rows
            .map(|mut cells| std::array::from_fn(|_| intern(cells.next().unwrap_or_default())))
            .collect())
    }

    /// Only a `verbose` run keeps the live loans.
    pub fn compute(&self, algorithm: Algorithm, verbose: bool) -> Output<Id> {
        Output::compute(&self.facts, algorithm, verbose)
    }

    pub fn findings(&self) -> Findings {
        let output = self.compute(Algorithm::Naive, true);
        let names: HashMap<Id, String> =
            self.ids.iter().map(|(text, &id)| (id, unquoted(text))).collect();
        let name = |id: &Id| names[id].clone();
        let by_point = |found: &mut dyn Iterator<Item = (&Id, &Vec<Id>)>| -> Pairs {
            found
                .flat_map(|(point, all)| all.iter().map(move |one| (name(one), name(point))))
                .collect()
        };
        let subsets = output.subset_errors.iter();
        Findings {
            loan_errors: by_point(&mut output.errors.iter()),
            move_errors: by_point(&mut output.move_errors.iter()),
            subset_errors: subsets
                .flat_map(|(at, all)| all.iter().map(move |(a, b)| [a, b, at].map(name)))
                .collect(),
            live_loans: by_point(&mut output.loan_live_at.iter()),
        }
    }
}
