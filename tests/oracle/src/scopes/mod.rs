//! Random scope queries and graphs, and their answers by brute force: every path is listed, its
//! labels are matched against the expression, and every two answers are compared.

mod generate;

pub use generate::LABELS;

/// A scope and a label are numbers. A datum is a name and a value.
pub struct Graph {
    pub scopes: u32,
    pub edges: Vec<(u32, usize, u32)>,
    pub data: Vec<(u32, Datum)>,
}

/// At the end of a path, both parts are the scope.
pub type Datum = (u32, u32);

/// A label, or `None` for the end of a path.
pub type Symbol = Option<usize>;

pub struct Query {
    pub ends_paths: bool,
    pub labels: Labels,
    /// Its transitive closure has no cycle.
    pub order: Vec<(Symbol, Symbol)>,
    pub filter: Filter,
    pub comparison: Comparison,
}

pub enum Labels {
    Nothing,
    Empty,
    Label(usize),
    Then(Box<[Labels; 2]>),
    Either(Box<[Labels; 2]>),
    Both(Box<[Labels; 2]>),
    Not(Box<Labels>),
    Star(Box<Labels>),
    Plus(Box<Labels>),
    Optional(Box<Labels>),
}

/// How a datum's name must compare with the name that is asked for.
#[derive(Clone, Copy)]
pub enum Filter {
    Always,
    Never,
    Equal,
    AtLeast,
}

/// How a nearer name must compare with a farther one to shadow it.
#[derive(Clone, Copy, PartialEq)]
pub enum Comparison {
    Always,
    Never,
    Equal,
    AtMost,
}

/// The label and the scope of each step of a path, and the datum at its end.
pub type Answer = (Vec<(usize, u32)>, Datum);

impl Labels {
    pub fn matches(&self, word: &[usize]) -> bool {
        let mut cuts = (0..=word.len()).map(|at| word.split_at(at));
        match self {
            Labels::Nothing => false,
            Labels::Empty => word.is_empty(),
            Labels::Label(label) => word == [*label],
            Labels::Then(pair) => cuts.any(|(a, b)| pair[0].matches(a) && pair[1].matches(b)),
            Labels::Either(pair) => pair.iter().any(|labels| labels.matches(word)),
            Labels::Both(pair) => pair.iter().all(|labels| labels.matches(word)),
            Labels::Not(inner) => !inner.matches(word),
            Labels::Star(inner) => inner.repeats(word),
            Labels::Plus(inner) => cuts.any(|(a, b)| inner.matches(a) && inner.repeats(b)),
            Labels::Optional(inner) => word.is_empty() || inner.matches(word),
        }
    }

    fn repeats(&self, word: &[usize]) -> bool {
        word.is_empty()
            || (1..=word.len()).any(|at| self.matches(&word[..at]) && self.repeats(&word[at..]))
    }
}

impl Filter {
    pub fn accepts(self, name: u32, asked: u32) -> bool {
        match self {
            Filter::Always => true,
            Filter::Never => false,
            Filter::Equal => name == asked,
            Filter::AtLeast => name >= asked,
        }
    }
}

impl Comparison {
    pub fn holds(self, nearer: u32, farther: u32) -> bool {
        match self {
            Comparison::Always => true,
            Comparison::Never => false,
            Comparison::Equal => nearer == farther,
            Comparison::AtMost => nearer <= farther,
        }
    }
}

impl Query {
    pub fn prefers(&self, a: Symbol, b: Symbol) -> bool {
        self.order.iter().any(|&(low, high)| low == a && (high == b || self.prefers(high, b)))
    }

    /// The answers from `start` for the name `asked`: by length of path, then path, then datum.
    pub fn answers(&self, graph: &Graph, start: u32, asked: u32) -> Vec<Answer> {
        let (mut pending, mut all) = (vec![Vec::<(usize, u32)>::new()], Vec::new());
        while let Some(path) = pending.pop() {
            let end = path.last().map_or(start, |step| step.1);
            for &(from, label, to) in &graph.edges {
                if from == end && to != start && path.iter().all(|step| step.1 != to) {
                    pending.push([&path[..], &[(label, to)]].concat());
                }
            }
            if self.labels.matches(&path.iter().map(|step| step.0).collect::<Vec<_>>()) {
                let declared = graph.data.iter().filter(|row| row.0 == end).map(|row| row.1);
                let data = if self.ends_paths { vec![(end, end)] } else { declared.collect() };
                let wanted = data.into_iter().filter(|datum| self.filter.accepts(datum.0, asked));
                all.extend(wanted.map(|datum| (path.clone(), datum)));
            }
        }
        let is_visible = |answer: &&Answer| !all.iter().any(|other| self.shadows(other, answer));
        let mut visible: Vec<Answer> = all.iter().filter(is_visible).cloned().collect();
        visible.sort_by_key(|answer| (answer.0.len(), answer.clone()));
        visible
    }

    fn shadows(&self, (near, nearer): &Answer, (far, farther): &Answer) -> bool {
        let shared = near.iter().zip(far).take_while(|(a, b)| a == b).count();
        let [a, b] = [near, far].map(|path| path.get(shared).map(|step| step.0));
        self.prefers(a, b) && self.comparison.holds(nearer.0, farther.0)
    }
}
