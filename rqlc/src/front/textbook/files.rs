//! What a fact file shows of its columns' types.

#[cfg(feature = "cli")]
use std::{collections::HashMap, sync::Arc, sync::Mutex};

use crate::front::Options;

/// The survey of each relation, by its name and its number of columns.
#[cfg(feature = "cli")]
pub(crate) type Surveys = Arc<Mutex<HashMap<(String, usize), rql_runtime::__private::Survey>>>;

/// The kinds of value that a column has been seen to hold.
#[derive(Clone, Copy, Default)]
pub(super) struct Values {
    has_number: bool,
    pub has_fraction: bool,
    has_text: bool,
}

impl Values {
    pub fn merge(&mut self, other: Self) {
        self.has_number |= other.has_number;
        self.has_fraction |= other.has_fraction;
        self.has_text |= other.has_text;
    }

    pub fn are_plain_numbers(self) -> bool {
        self.has_number && !self.has_text
    }
}

#[derive(Default)]
pub(super) struct Survey {
    /// The names that the file gives its columns.
    pub header: Option<Vec<String>>,
    pub columns: Vec<Values>,
}

/// Has the runtime's own reader look through the file that a run would load the relation from.
#[cfg(feature = "cli")]
pub(super) fn survey(options: &Options, relation: &str, arity: usize) -> Option<Survey> {
    use rql_runtime::__private as runtime;
    use std::collections::hash_map::Entry;

    let mut surveys = runtime::host::lock(&options.surveys);
    let survey = match surveys.entry((relation.to_owned(), arity)) {
        Entry::Occupied(known) => known.into_mut(),
        Entry::Vacant(place) => {
            let facts = options.facts.as_ref()?;
            place.insert(runtime::Survey::of(facts, relation, arity, &options.reading)?)
        }
    };
    let values = |runtime::Contents { has_number, has_fraction, has_text }| Values {
        has_number,
        has_fraction,
        has_text,
    };
    Some(Survey {
        header: survey.header.clone(),
        columns: survey.columns.iter().copied().map(values).collect(),
    })
}

/// Only the command looks at fact files, so a macro or a build script is spared the readers.
#[cfg(not(feature = "cli"))]
pub(super) fn survey(_: &Options, _: &str, _: usize) -> Option<Survey> {
    None
}
