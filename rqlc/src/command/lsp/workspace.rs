//! The open files, and the programs that they belong to.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use lsp_server::Message;
use lsp_types::notification::{Notification, PublishDiagnostics, ShowMessage};
use lsp_types::*;

use super::analysis::{self, Analysis, Diagnostics, Job};
use super::document::{Document, path_of, uri_of};
use super::roots::{self, Root};
use super::snapshot::Snapshot;
use super::text::Text;

/// How long a question waits for the check that is under way. That is time enough for most programs.
const PATIENCE: Duration = Duration::from_millis(20);

pub(super) struct Program {
    pub root: Root,
    /// The last check, after the last ones that got further.
    snapshots: Vec<Snapshot>,
    diagnostics: Diagnostics,
    /// The numbers of its last job, and of the last that is done, or else zero.
    started: u64,
    finished: u64,
}

impl Program {
    fn has(&self, path: &Path) -> bool {
        self.root.path == path || self.snapshots.iter().any(|it| it.file(path).is_some())
    }
}

pub(super) struct Workspace {
    folders: Vec<PathBuf>,
    documents: BTreeMap<PathBuf, Document>,
    programs: Vec<Program>,
    editor: Sender<Message>,
    jobs: Sender<Job>,
    results: Receiver<(Job, Analysis)>,
    job_count: u64,
}

impl Workspace {
    pub fn new(folders: Vec<PathBuf>, editor: Sender<Message>) -> Self {
        let ((jobs, results), (documents, programs)) = (analysis::spawn(), Default::default());
        Self { folders, documents, programs, editor, jobs, results, job_count: 0 }
    }

    /// What is to be [accepted](Self::accept).
    pub fn results(&self) -> Receiver<(Job, Analysis)> {
        self.results.clone()
    }

    pub fn path(&self, uri: &Uri) -> Option<PathBuf> {
        let open = self.documents.iter().find(|(_, document)| document.uri == *uri);
        open.map(|(path, _)| path.clone()).or_else(|| path_of(uri))
    }

    pub fn uri(&self, path: &Path) -> Uri {
        self.documents.get(path).map_or_else(|| uri_of(path), |document| document.uri.clone())
    }

    /// The programs that have `path`, or all.
    pub fn programs(&self, path: Option<&Path>) -> impl Iterator<Item = &Program> {
        self.programs.iter().filter(move |program| path.is_none_or(|path| program.has(path)))
    }

    /// Their snapshots, the most complete of each first.
    pub fn snapshots(&self, path: Option<&Path>) -> impl Iterator<Item = &Snapshot> {
        self.programs(path).flat_map(|program| &program.snapshots)
    }

    /// A check of `root` as it is now.
    pub fn job(&self, root: &Root) -> Job {
        let unsaved =
            self.documents.iter().map(|(path, it)| (path.clone(), it.text.content.clone()));
        Job { root: root.clone(), number: self.job_count, unsaved: unsaved.collect() }
    }

    pub fn open(&mut self, DidOpenTextDocumentParams { text_document }: DidOpenTextDocumentParams) {
        let (path, document) = Document::new(text_document);
        self.follow(&path, &document.text);
        self.documents.insert(path.clone(), document);
        self.check(Some(&path));
        self.choose_programs();
    }

    pub fn change(&mut self, change: DidChangeTextDocumentParams) {
        let Some(path) = self.path(&change.text_document.uri) else { return };
        for TextDocumentContentChangeEvent { range, text: new, .. } in change.content_changes {
            let Some(Document { text, version, .. }) = self.documents.get_mut(&path) else {
                return;
            };
            let edited = range.map_or_else(|| Text::new(&new), |range| text.edited(range, &new));
            (*text, *version) = (edited.clone(), change.text_document.version);
            self.follow(&path, &edited);
        }
        self.check(Some(&path));
    }

    pub fn close(
        &mut self,
        DidCloseTextDocumentParams { text_document }: DidCloseTextDocumentParams,
    ) {
        let Some(path) = self.path(&text_document.uri) else { return };
        if self.documents.remove(&path).is_some() && !path.is_absolute() {
            self.send::<PublishDiagnostics>(PublishDiagnosticsParams::new(
                text_document.uri,
                Vec::new(),
                None,
            ));
        }
        self.choose_programs();
        self.check(Some(&path));
    }

    /// Any file may have changed on disk.
    pub fn check_all(&mut self) {
        self.check(None);
    }

    /// Waits for the checks that are under way: briefly, unless some program has had none yet.
    pub fn settle(&mut self) {
        let deadline = Instant::now() + PATIENCE;
        while self.programs.iter().any(|it| it.finished < it.started) {
            let result = match self.programs.iter().any(|it| it.finished == 0) {
                true => self.results.recv().ok(),
                false => self.results.recv_deadline(deadline).ok(),
            };
            let Some(result) = result else { return };
            self.accept(result);
        }
    }

    pub fn accept(&mut self, (job, Analysis { snapshot, diagnostics }): (Job, Analysis)) {
        let Some(program) = self.programs.iter_mut().find(|it| it.root.path == job.root.path)
        else {
            return;
        };
        if let Some(mut snapshot) = snapshot {
            self.documents.iter().for_each(|(path, it)| snapshot.follow(path, &it.text));
            program.snapshots.retain(|older| older.index.progress > snapshot.index.progress);
            program.snapshots.push(snapshot);
        }
        program.finished = job.number;
        // The diagnostics of an older text would be in the wrong places.
        if program.finished == program.started {
            let mut files = files_of(&std::mem::replace(&mut program.diagnostics, diagnostics));
            files.extend(files_of(&program.diagnostics));
            files.extend(self.documents.keys().filter(|path| program.has(path)).cloned());
            self.publish(files);
            self.choose_programs();
        }
    }

    fn follow(&mut self, path: &Path, text: &Text) {
        let snapshots = self.programs.iter_mut().flat_map(|program| &mut program.snapshots);
        snapshots.for_each(|snapshot| snapshot.follow(path, text));
    }

    /// Checks the programs that have `path` or may turn out to, or all.
    fn check(&mut self, path: Option<&Path>) {
        for at in 0..self.programs.len() {
            let program = &self.programs[at];
            if program.finished == 0 || path.is_none_or(|path| program.has(path)) {
                self.start(at);
            }
        }
    }

    fn start(&mut self, program: usize) {
        self.job_count += 1;
        self.programs[program].started = self.job_count;
        _ = self.jobs.send(self.job(&self.programs[program].root));
    }

    /// Drops the programs that no open file needs, and tries one more for a file that is in none.
    fn choose_programs(&mut self) {
        // What a program includes is known only once it has been checked.
        if self.programs.iter().any(|program| program.finished == 0) {
            return;
        }
        while let Some(at) = self.programs.iter().position(|it| !self.needs(it)) {
            let dropped = self.programs.remove(at);
            self.publish(files_of(&dropped.diagnostics));
        }
        let is_stray = |path: &&PathBuf| self.programs(Some(path)).next().is_none();
        if let Some(path) = self.documents.keys().find(is_stray).cloned() {
            let root = self.next_candidate(&path);
            let (snapshots, diagnostics) = Default::default();
            self.programs.push(Program { root, snapshots, diagnostics, started: 0, finished: 0 });
            self.start(self.programs.len() - 1);
        }
    }

    fn needs(&self, program: &Program) -> bool {
        let is_part_of =
            |other: &Program| other.has(&program.root.path) && !program.has(&other.root.path);
        self.documents.keys().any(|path| program.has(path)) && !self.programs.iter().any(is_part_of)
    }

    /// The next program that an open file may belong to. The last is the file alone.
    fn next_candidate(&mut self, path: &Path) -> Root {
        let known = self.documents.get_mut(path).and_then(|document| document.candidates.take());
        let mut candidates = known.unwrap_or_else(|| {
            let found = roots::candidates(path, &self.folders).unwrap_or_else(|message| {
                self.send::<ShowMessage>(ShowMessageParams { typ: MessageType::ERROR, message });
                Vec::new()
            });
            found.into_iter().rev().collect()
        });
        candidates.retain(|root| self.programs.iter().all(|it| it.root.path != root.path));
        let next = candidates.pop();
        self.documents.entry(path.to_owned()).and_modify(|it| it.candidates = Some(candidates));
        next.unwrap_or_else(|| Root::alone(path))
    }

    /// Sends what all programs have to say about each of `files`.
    fn publish(&self, files: BTreeSet<PathBuf>) {
        for path in files.iter().filter(|&it| it.is_absolute() || self.documents.contains_key(it)) {
            let mut diagnostics = Vec::new();
            for program in &self.programs {
                let own = program.diagnostics.iter().filter(|(file, _)| file == path);
                let new = own.map(|(_, it)| it).filter(|it| !diagnostics.contains(*it));
                diagnostics.extend(Vec::from_iter(new.cloned()));
            }
            let version = self.documents.get(path).map(|document| document.version);
            self.send::<PublishDiagnostics>(PublishDiagnosticsParams::new(
                self.uri(path),
                diagnostics,
                version,
            ));
        }
    }

    fn send<N: Notification>(&self, parameters: N::Params) {
        _ = self
            .editor
            .send(lsp_server::Notification::new(N::METHOD.to_owned(), parameters).into());
    }
}

fn files_of(diagnostics: &Diagnostics) -> BTreeSet<PathBuf> {
    diagnostics.iter().map(|(path, _)| path.clone()).collect()
}
