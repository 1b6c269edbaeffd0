//! One relation: its indexes, kept in step, and its readers, kept informed.

use super::change::{Unseen, is_upheaval};
use super::journal::{Journal, Sign};
use super::policy::Policy;
use super::relation::{Merge, RelationSchema};
use super::rows::{arrange, flatten};
use super::snapshot::Snapshot;
use crate::storage::{Batch, Index, Layout, Run, Word, permute};
use crate::value::{Marks, Values};
use crate::workers::Workers;

/// Which of the relation's rows an index holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Coverage {
    Nothing,
    Delta,
    All,
}

#[derive(Clone)]
pub(super) struct Table<W> {
    pub schema: &'static RelationSchema,
    indexes: Vec<(Index<W>, Coverage)>,
    policy: Policy<W>,
    readers: Vec<Unseen<W>>,
    /// The change since the transaction began.
    journal: Option<Journal>,
    /// What users see, if that is not the present rows.
    snapshot: Option<Snapshot<W>>,
    /// How many rows better ones have replaced, in the evaluation that is under way.
    pub replaced: usize,
}

/// A relation's rows and readers, set aside while it is derived anew.
pub(super) struct Previous<W> {
    rows: Option<Index<W>>,
    readers: Vec<Unseen<W>>,
    journal: Option<Journal>,
    snapshot: Option<Snapshot<W>>,
}

impl<W: Word> Table<W> {
    pub fn new(schema: &'static RelationSchema) -> Self {
        let indexes = schema.indexes.iter().enumerate().map(|(position, index)| {
            let coverage = if position == 0 { Coverage::All } else { Coverage::Nothing };
            (Index::new(Layout::new(index.order.len(), index.ordered)), coverage)
        });
        let policy = Policy::new(&schema.merge);
        let indexes = indexes.collect();
        Self {
            schema,
            indexes,
            policy,
            readers: Vec::new(),
            journal: None,
            snapshot: None,
            replaced: 0,
        }
    }

    /// A copy that is in no transaction.
    pub fn duplicate(&self) -> Self {
        Self { journal: None, ..self.clone() }
    }

    #[inline]
    pub fn index(&self, index: usize) -> &Index<W> {
        &self.indexes[index].0
    }

    pub fn primary(&self) -> &Index<W> {
        self.index(0)
    }

    pub fn policy(&self) -> &Policy<W> {
        &self.policy
    }

    /// The number of rows, as users see them.
    pub fn len(&self) -> usize {
        match &self.policy {
            Policy::Equivalence(classes) => classes.len(),
            _ => self.primary().len(),
        }
    }

    /// Whether it holds `row`, which is in declared column order.
    pub fn contains(&self, row: &[u64]) -> bool {
        let row: Vec<W> = arrange(row, self.schema.indexes[0].order).collect();
        match &self.policy {
            Policy::Equivalence(classes) => classes.are_equivalent(row[0], row[1]),
            _ => self.primary().contains(&row),
        }
    }

    /// The rows as users see them, flat and in no order.
    pub fn rows(&self) -> Vec<u64> {
        match &self.policy {
            Policy::Equivalence(classes) => classes.pairs(),
            _ => self.flatten(self.primary()),
        }
    }

    pub fn snapshot(&self) -> Option<&Snapshot<W>> {
        self.snapshot.as_ref()
    }

    /// Takes a snapshot, unless there is one.
    pub fn keep_snapshot(&mut self) {
        let is_empty = self.primary().len() == 0;
        self.snapshot.get_or_insert_with(|| match is_empty {
            true => Snapshot::Empty,
            false => Snapshot::Before(Journal::default()),
        });
    }

    pub fn drop_snapshot(&mut self) {
        self.snapshot = None;
    }

    /// An equivalence keeps no journal, so its snapshot is a copy, made just before it changes.
    fn copy_classes_on_write(&mut self) {
        if let (Some(Snapshot::Before(_)), Policy::Equivalence(classes)) =
            (&self.snapshot, &self.policy)
        {
            self.snapshot = Some(Snapshot::Classes(classes.clone()));
        }
    }

    /// The journals that record its changes.
    fn journals(&self) -> impl Iterator<Item = &Journal> {
        self.journal.iter().chain(self.snapshot.as_ref().and_then(Snapshot::journal))
    }

    fn has_journal(&self) -> bool {
        self.journals().next().is_some()
    }

    /// Whether anything records its changes.
    fn is_watched(&self) -> bool {
        self.has_journal() || self.readers.iter().any(Unseen::is_recording)
    }

    /// About what its indexes and its journals take.
    pub fn bytes(&self) -> usize {
        let journals = self.journals().map(|journal| journal.bytes(self.schema.columns.len()));
        self.indexes.iter().map(|(index, _)| index.bytes()).chain(journals).sum()
    }

    /// Rows given in the primary order, flat and in declared column order.
    pub fn flatten(&self, rows: &Index<W>) -> Vec<u64> {
        flatten(rows.runs(), self.schema, rows.len())
    }

    /// The indexes that hold every row.
    pub fn complete_indexes(&self) -> impl Iterator<Item = &Index<W>> {
        let complete = self.indexes.iter().filter(|(_, coverage)| *coverage == Coverage::All);
        complete.map(|(index, _)| index)
    }

    /// Marks the values of its rows.
    pub fn keep_values(&self, values: &Values, marks: &mut Marks) {
        let (order, columns) = (self.schema.indexes[0].order, self.schema.columns);
        if let Some(snapshot) = &self.snapshot {
            snapshot.visit_own_rows(|row| {
                columns.iter().zip(row).for_each(|(it, &word)| marks.keep(values, &it.ty, word))
            });
        }
        let column = |at: usize| columns.get(order[at]).map(|column| &column.ty);
        for at in 0..order.len() {
            let Some(ty) = column(at).filter(|ty| !ty.has_ordered_words()) else { continue };
            for (key, set) in self.primary().runs().flat_map(Run::iter) {
                match key.get(at) {
                    // The key of removed rows may be there still, and its values released.
                    Some(_) if set.values().next().is_none() => {}
                    Some(word) => marks.keep(values, ty, word.get()),
                    None => set.values().for_each(|word| marks.keep(values, ty, word)),
                }
            }
        }
    }

    pub fn is_complete(&self, index: usize) -> bool {
        self.indexes[index].1 == Coverage::All
    }

    /// For each column of the index `to`, its position in the index `from`.
    pub fn permutation(&self, from: usize, to: usize) -> Vec<usize> {
        let [from, to] = [from, to].map(|index| self.schema.indexes[index].order);
        to.iter().filter_map(|column| from.iter().position(|other| other == column)).collect()
    }

    /// Rows of the primary order in the order of `index`.
    pub fn reorder<'a>(
        &self,
        workers: &Workers,
        rows: impl Iterator<Item = &'a Run<W>> + Clone,
        index: usize,
    ) -> Batch<W> {
        permute(workers, rows, &self.permutation(0, index), self.index(index).layout)
    }

    /// Makes `index` hold every row, from now on.
    pub fn complete(&mut self, workers: &Workers, index: usize) {
        if self.is_complete(index) {
            return;
        }
        let mut built = Index::new(self.index(index).layout);
        built.add(workers, self.reorder(workers, self.primary().old_runs(), index));
        built.add(workers, self.reorder(workers, self.primary().delta_runs(), index));
        self.indexes[index] = (built, Coverage::All);
    }

    /// Makes `index` hold at least the delta rows.
    pub fn cover_delta(&mut self, workers: &Workers, index: usize) {
        if self.indexes[index].1 == Coverage::Nothing {
            let delta = self.reorder(workers, self.primary().delta_runs(), index);
            self.indexes[index].0.add(workers, delta);
            self.indexes[index].1 = Coverage::Delta;
        }
    }

    /// Readies an index of a finished relation for many lookups.
    pub fn compact(&mut self, workers: &Workers, index: usize) {
        self.indexes[index].0.compact(workers);
    }

    /// Merges in rows that the primary index lacks. Those that it gains are then the delta.
    pub fn commit(&mut self, workers: &Workers, values: &Values, candidates: Batch<W>) {
        if candidates.is_empty() {
            return self.retire(workers);
        }
        self.copy_classes_on_write();
        let primary = &self.indexes[0].0;
        let (added, outdated) =
            self.policy.resolve(workers, values, self.schema, primary, candidates);
        if matches!(self.schema.merge, Merge::Equivalence) {
            // A class only ever grows, whichever value stands for it, so nobody is told.
            self.remove_from_indexes(workers, &outdated);
        } else {
            self.replaced += outdated.len();
            self.remove(workers, &outdated);
        }
        self.note(workers, Sign::Added, &added);
        self.add_to_indexes(workers, added);
    }

    fn add_to_indexes(&mut self, workers: &Workers, added: Batch<W>) {
        self.drop_partial_indexes();
        for index in 1..self.indexes.len() {
            if self.is_complete(index) {
                let reordered = self.reorder(workers, added.runs(), index);
                self.indexes[index].0.add(workers, reordered);
            }
        }
        self.indexes[0].0.add(workers, added);
    }

    /// Makes the delta rows old.
    pub fn retire(&mut self, workers: &Workers) {
        if self.primary().has_delta() {
            self.drop_partial_indexes();
            self.indexes.iter_mut().for_each(|(index, _)| index.retire(workers));
        }
    }

    /// Removes rows given in the primary order.
    pub fn remove(&mut self, workers: &Workers, rows: &Batch<W>) {
        if rows.is_empty() {
            return;
        }
        self.policy.release(self.schema, rows);
        if self.is_watched() {
            let held = rows.within(workers, self.primary());
            self.remove_from_indexes(workers, &held);
            self.note(workers, Sign::Removed, &held);
        } else {
            self.remove_from_indexes(workers, rows);
        }
    }

    /// Takes out rows that it holds and puts in some that it lacks, without a word to anyone. The
    /// caller swaps them back.
    pub fn swap_rows(&mut self, workers: &Workers, out: &Batch<W>, back: &Batch<W>) {
        self.remove_from_indexes(workers, out);
        self.add_to_indexes(workers, back.copy(workers));
        self.retire(workers);
    }

    pub fn is_lattice(&self) -> bool {
        matches!(self.policy, Policy::Lattice(_))
    }

    /// Its rows that are among `rows`, or that agree with one in all but the column of a lattice.
    pub fn rows_with_keys_of(&self, workers: &Workers, rows: &Batch<W>) -> Batch<W> {
        if !self.is_lattice() {
            return rows.within(workers, self.primary());
        }
        let held = |run: &Run<W>| {
            let mut held = run.blank();
            for (key, _) in run.iter() {
                let values = self.primary().sets(key).flat_map(|set| set.values());
                values.for_each(|value| held.push_row(key, value));
            }
            [held, run.blank()]
        };
        rows.split(workers, held).0
    }

    pub fn clear(&mut self, workers: &Workers) {
        let previous = self.set_aside();
        self.reconcile(workers, previous);
    }

    /// Drops the rows, without a word to the readers.
    pub fn free(&mut self) {
        self.readers = self.set_aside().readers;
    }

    /// Empties the relation, to be derived anew and then given to [`Self::reconcile`].
    pub fn set_aside(&mut self) -> Previous<W> {
        self.copy_classes_on_write();
        let is_compared = self.is_watched();
        let Self { mut indexes, readers, journal, snapshot, .. } =
            std::mem::replace(self, Self::new(self.schema));
        let rows = is_compared.then(|| indexes.swap_remove(0).0);
        Previous { rows, readers, journal, snapshot }
    }

    /// Tells the readers how the relation differs from before, so that a change that it absorbed
    /// goes no further.
    pub fn reconcile(&mut self, workers: &Workers, previous: Previous<W>) {
        (self.readers, self.journal) = (previous.readers, previous.journal);
        self.snapshot = previous.snapshot;
        let Some(before) = previous.rows else { return };
        let added = Batch::of(self.primary()).without(workers, &before);
        let removed = before.len() + added.len() - self.primary().len();
        if is_upheaval(removed, self.primary().len()) {
            self.readers.fill_with(|| Unseen::Everything);
        }
        self.note(workers, Sign::Added, &added);
        if removed > 0 && self.is_watched() {
            let removed = Batch::take(workers, before).without(workers, self.primary());
            self.note(workers, Sign::Removed, &removed);
        }
    }

    pub fn start_journal(&mut self) {
        self.journal = Some(Journal::default());
        self.note_pairs(Sign::Removed);
    }

    /// The change since the journal was started; none if it was not.
    pub fn finish_journal(&mut self) -> Journal {
        self.note_pairs(Sign::Added);
        self.journal.take().unwrap_or_default()
    }

    /// What an equivalence stores are not its rows, so its journal compares all its pairs instead.
    fn note_pairs(&mut self, sign: Sign) {
        if let (Some(journal), Policy::Equivalence(classes)) = (&mut self.journal, &self.policy) {
            journal.note(sign, classes.pairs(), classes.len());
        }
    }

    /// Tells the readers and the journals of rows that really came or went.
    fn note(&mut self, workers: &Workers, sign: Sign, rows: &Batch<W>) {
        let primary = &self.indexes[0].0;
        self.readers.iter_mut().for_each(|reader| reader.note(workers, primary, sign, rows));
        if !self.has_journal() || matches!(self.policy, Policy::Equivalence(_)) {
            return;
        }
        let since_snapshot = self.snapshot.as_mut().and_then(Snapshot::journal_mut);
        for journal in self.journal.iter_mut().chain(since_snapshot) {
            journal.note(sign, flatten(rows.runs(), self.schema, rows.len()), rows.len());
        }
    }

    /// Registers a reader that has seen nothing yet, and returns its number.
    pub fn add_reader(&mut self) -> usize {
        self.readers.push(Unseen::Everything);
        self.readers.len() - 1
    }

    /// What `reader` has not seen. It has then seen everything.
    pub fn catch_up(&mut self, reader: usize) -> Unseen<W> {
        std::mem::take(&mut self.readers[reader])
    }

    pub fn is_seen_by(&self, reader: usize) -> bool {
        matches!(self.readers[reader], Unseen::Nothing)
    }

    /// Makes `reader` start over.
    pub fn invalidate(&mut self, reader: usize) {
        self.readers[reader] = Unseen::Everything;
    }

    /// Makes the readers start over that have yet to see a removed row, whose values may be released.
    pub fn forget_removals(&mut self) {
        let lagging = self.readers.iter_mut().filter(|reader| reader.has_removals());
        lagging.for_each(|reader| *reader = Unseen::Everything);
    }

    fn remove_from_indexes(&mut self, workers: &Workers, rows: &Batch<W>) {
        if rows.is_empty() || self.indexes[0].0.remove(workers, rows) == 0 {
            return;
        }
        self.drop_partial_indexes();
        for index in 1..self.indexes.len() {
            if self.is_complete(index) {
                let reordered = self.reorder(workers, rows.runs(), index);
                self.indexes[index].0.remove(workers, &reordered);
            }
        }
    }

    fn drop_partial_indexes(&mut self) {
        for (index, coverage) in &mut self.indexes {
            if *coverage == Coverage::Delta {
                (*index, *coverage) = (Index::new(index.layout), Coverage::Nothing);
            }
        }
    }
}
