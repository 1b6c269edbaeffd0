//! Primary keys: of an input's rows, at most one has each key.

use hashbrown::HashMap;

type Row = Box<[u64]>;

/// The row of each key, edits that wait for a run included.
#[derive(Clone, Default)]
pub(super) struct Keys {
    rows: HashMap<u64, Row>,
    /// Within a transaction, what each key that it touched had before.
    before: Option<HashMap<u64, Option<Row>>>,
}

impl Keys {
    pub fn get(&self, key: u64) -> Option<&[u64]> {
        self.rows.get(&key).map(|row| &**row)
    }

    pub fn words(&self) -> impl Iterator<Item = u64> {
        self.rows.keys().copied()
    }

    /// Gives `key` another row or none, and returns the one that it had.
    pub fn replace(&mut self, key: u64, row: Option<Row>) -> Option<Row> {
        let previous = match row {
            Some(row) => self.rows.insert(key, row),
            None => self.rows.remove(&key),
        };
        if let Some(before) = &mut self.before {
            before.entry(key).or_insert_with(|| previous.clone());
        }
        previous
    }

    pub fn clear(&mut self) {
        let keys: Vec<u64> = self.rows.keys().copied().collect();
        keys.into_iter().for_each(|key| _ = self.replace(key, None));
    }

    pub fn begin(&mut self) {
        self.before = Some(HashMap::new());
    }

    pub fn commit(&mut self) {
        self.before = None;
    }

    pub fn roll_back(&mut self) {
        self.before.take().into_iter().flatten().for_each(|(key, row)| _ = self.replace(key, row));
    }
}
