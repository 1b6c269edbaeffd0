//! A line on the terminal that tells what a long run is doing.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use rql_runtime::__private::Instance;
use rql_runtime::__private::host::lock;

/// Work that takes less than this shows nothing.
const PATIENCE: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(200);
/// A line that wraps cannot be overwritten.
const MOST_NAME_CHARACTERS: usize = 32;

#[derive(Clone, Copy)]
pub(super) enum Activity {
    Reading,
    /// A relation, and its rows so far.
    Deriving(&'static str, u64),
}

#[derive(Clone)]
pub(super) struct Progress(Arc<Mutex<Line>>);

#[derive(Default)]
struct Line {
    /// What is being done, and since when work has gone on.
    work: Option<(Activity, Instant)>,
    /// How many characters are on the screen.
    width: usize,
}

impl Progress {
    /// `None` unless standard error is a terminal.
    pub fn start() -> Option<Self> {
        let line = io::stderr().is_terminal().then(Arc::<Mutex<Line>>::default)?;
        let shown = Arc::downgrade(&line);
        let refresh = move || {
            while shown.upgrade().inspect(|line| lock(line).refresh()).is_some() {
                std::thread::sleep(REFRESH);
            }
        };
        std::thread::Builder::new().spawn(refresh).ok().map(|_| Self(line))
    }

    /// Shows what each later run of `instance` derives.
    pub fn follow(self, instance: &mut Instance) {
        instance.database.watch().observer = Some(Box::new(move |growth| {
            self.set(growth.map(|(name, rows)| Activity::Deriving(name, rows)))
        }));
    }

    /// `None` erases the line, so that something else can be printed.
    pub fn set(&self, activity: Option<Activity>) {
        let mut line = lock(&self.0);
        let since = line.work.map_or_else(Instant::now, |(_, since)| since);
        line.work = activity.map(|activity| (activity, since));
        if activity.is_none() && line.width > 0 {
            line.draw("");
        }
    }
}

impl Line {
    fn refresh(&mut self) {
        let Some((activity, since)) = self.work.filter(|(_, since)| since.elapsed() >= PATIENCE)
        else {
            return;
        };
        let what = match activity {
            Activity::Reading => "Reading the facts".to_owned(),
            Activity::Deriving(name, 0) => format!("Deriving {name:.MOST_NAME_CHARACTERS$}"),
            Activity::Deriving(name, rows) => {
                format!("Deriving {name:.MOST_NAME_CHARACTERS$}: {rows} rows")
            }
        };
        self.draw(&format!("{what} ({} s)", since.elapsed().as_secs()));
    }

    fn draw(&mut self, text: &str) {
        let blank = " ".repeat(std::mem::replace(&mut self.width, text.chars().count()));
        // Progress that cannot be shown is no reason to stop.
        let _ = io::stderr().write_all(format!("\r{blank}\r{text}").as_bytes());
    }
}
