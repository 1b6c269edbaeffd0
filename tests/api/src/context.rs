//! Programs that borrow a context for each run.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::Mutex;

use rql_macros::rql;
use rql_runtime::Program;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Op {
    Const(u32),
    Add(usize, usize),
}

/// Has none of the traits that a column needs, and a lifetime that cannot be shortened.
#[derive(Default)]
struct Graph<'a, 'b> {
    copies: BTreeMap<usize, &'a [usize]>,
    dead: Mutex<&'b [usize]>,
    calls: AtomicUsize,
}

impl Graph<'_, '_> {
    fn copies_of(&self, from: usize) -> &[usize] {
        self.calls.fetch_add(1, Relaxed);
        self.copies.get(&from).unwrap_or(&&[][..])
    }

    fn is_live(&self, id: usize) -> bool {
        assert_ne!(id, 99);
        !self.dead.lock().unwrap().contains(&id)
    }
}

rql! {
    program Flow;
    context graph: Graph<'a, '_>;
    extern type Op = Op;
    input relation op(id: usize, op: Op)

    #[index(v)]
    output relation rec value(id: usize, v: u32)
    | op(id, o) and rust { let Op::Const(v) = o }
    | op(id, o) and rust { let Op::Add(a, b) = o } and value(a, x) and value(b, y)
      and v = rust { x.saturating_add(y) }
    | value(from, v) and id in rust { graph.copies_of(from) }
      and rust { graph.is_live(id) }

    query holders(v) -> (id) | value(id, v)
    val live = (for (id, _) in op do fn n -> if (rust { graph.is_live(id) }) n + 1 else n) 0
}

fn flow() -> Flow {
    let mut flow = Flow::new();
    flow.op_mut().extend([(0, Op::Const(3)), (1, Op::Const(4)), (2, Op::Add(0, 1))]);
    flow
}

fn copying<'b>(targets: &[usize]) -> Graph<'_, 'b> {
    Graph { copies: [(2, targets)].into(), ..Graph::default() }
}

fn sevens(flow: &Flow) -> Vec<usize> {
    let mut ids: Vec<_> = flow.value_by_v(7).map(|(id, _)| id).collect();
    ids.sort();
    ids
}

#[test]
fn results_follow_the_context_even_when_it_changes_in_place() {
    let (mut flow, targets) = (flow(), vec![5, 6]);
    let graph = copying(&targets);
    flow.run_with(&graph).unwrap();
    assert_eq!(
        std::thread::scope(|scope| scope.spawn(|| sevens(&flow)).join().unwrap()),
        [2, 5, 6]
    );
    assert_eq!(flow.live_with(&graph).unwrap(), 3);

    *graph.dead.lock().unwrap() = &[0, 5];
    assert_eq!(flow.holders_with(&graph, 7).unwrap(), [2, 6]);
    assert_eq!(flow.live_with(&graph).unwrap(), 2);
    assert_eq!(sevens(&flow), [2, 5, 6]);
    flow.run_with(&graph).unwrap();
    assert_eq!(sevens(&flow), [2, 6]);
}

#[test]
fn a_context_that_is_vouched_for_is_asked_only_about_new_rows() {
    let (mut flow, graph) = (flow(), copying(&[5]));
    flow.set_context_unchanged(true);
    flow.run_with(&graph).unwrap();
    graph.calls.store(0, Relaxed);
    flow.op_mut().insert((3, Op::Const(7)));
    flow.run_with(&graph).unwrap();
    assert_eq!((sevens(&flow), graph.calls.load(Relaxed)), (vec![2, 3, 5], 1));
}

#[test]
fn a_transaction_commits_with_another_context_and_rolls_back_with_its_own() {
    let (mut flow, first, second) = (flow(), copying(&[5]), copying(&[6]));
    assert!(flow.transaction().unwrap_err().to_string().contains("transaction_with"));

    let mut edits = flow.transaction_with(&first).unwrap();
    edits.op_mut().clear();
    edits.run_with(&second).unwrap();
    edits.roll_back();
    assert_eq!(sevens(&flow), [2, 5]);

    let changes = flow.transaction_with(&first).unwrap().commit_with(&second).unwrap();
    assert!(changes.added(Flow::value).eq([(6, 7)]) && changes.removed(Flow::value).eq([(5, 7)]));
    assert_eq!(sevens(&flow), [2, 6]);
}

#[test]
fn a_panic_ends_the_loan() {
    let mut flow = flow();
    let run = std::panic::AssertUnwindSafe(|| flow.run_with(&copying(&[99])));
    assert!(std::panic::catch_unwind(run).is_err());
    flow.run_with(&copying(&[8])).unwrap();
    assert_eq!(sevens(&flow), [2, 8]);
}

#[test]
fn a_context_need_not_be_sized() {
    rql! {
        context test: dyn for<'s> Fn(&'s str) -> bool + Sync;
        output relation passed(s) | s in ["a", "bb"] and rust { test(s) }
    }
    let (mut rules, length) = (Rules::new(), 2);
    rules.run_with(&|text| text.len() == length).unwrap();
    assert!(rules.passed().iter().eq(["bb"]));
}
