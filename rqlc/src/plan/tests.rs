//! Snapshots of plans, and index selection against exhaustive search.

use super::index::{Need, cover};
use super::lookup::Columns;
use super::{Planned, Runs};
use crate::source::Sources;
use crate::{Backend, Error, front, pipeline, rewrite};

fn plan_of(backend: Backend, runs: Runs, rules: &str) -> String {
    let mut sources = Sources::default();
    let file = sources.add("test.rql", format!("input relation edge(from: u32, to: u32)\n{rules}"));
    let checked =
        front::lower(&mut sources, file, &front::Options::default()).and_then(|mut program| {
            pipeline::check_and_mark(&mut program, backend)
                .and_then(|()| rewrite::rewrite(&mut program, backend))
                .map(|()| program)
        });
    let mut program = checked.map_err(|diagnostics| Error::new(&sources, &diagnostics)).unwrap();
    rewrite::optimise(&mut program, rewrite::Starts::Recursive);
    Planned::new(&program, backend, runs).print(&program, &sources)
}

macro_rules! snapshots {
    ($($name:ident: $runs:ident $rules:literal,)*) => {$(
        #[test]
        fn $name() {
            insta::assert_snapshot!(stringify!($name), plan_of(Backend::Native, Runs::$runs, $rules), $rules);
        }
    )*};
}

#[test]
fn rules_of_a_dataflow_share_arrangements() {
    let rules = "relation rec path(a, c) | edge(a, c) | path(a, b) and edge(b, c)
         relation ratio(a, q) | path(a, b) and edge(b, c) and not edge(c, _) and q = a / c
         relation degree(a, d) | path(_, a) and d = count { edge(a, _) }";
    let plan = plan_of(Backend::Dataflow, Runs::Many, rules);
    insta::assert_snapshot!("rules_of_a_dataflow_share_arrangements", plan, rules);
}

snapshots! {
    closure_carries_the_column_passed_on: Many
        "relation rec path(a, c) | edge(a, c) | path(a, b) and edge(b, c)",
    a_chain_of_three_is_split: Once
        "relation rec same(a, b) | edge(p, a) and edge(p, b) and a != b
         | same(p, q) and edge(p, a) and edge(q, b)",
    a_cycle_is_intersected: Once
        "relation triangle(a, b, c) | edge(a, b) and edge(b, c) and edge(c, a)",
    negation_is_subtracted_from_a_carried_set: Once
        "input relation blocked(start: u32, node: u32)
         relation rec open(a, c) | edge(a, c) | open(a, b) and edge(b, c) and not blocked(a, c)",
    comparisons_become_ranges: Once
        "input relation mark(at: u32)
         relation near(m, b) | mark(m) and edge(a, b) and m <= a and a < m + 10",
    a_range_tests_a_value_that_is_computed: Once
        "relation within(a) | edge(a, b) and total = sum(c) { edge(a, c) } and total in a..b",
    a_projection_that_several_rules_scan_is_stored: Once
        "relation round(b) | edge(_, b) and (b % 2 = 0 or b % 3 = 0 or b % 5 = 0 or b % 7 = 0)",
    a_guard_confirms_a_fault: Once
        "relation ratio(q, c) | edge(a, b) and q = a / b and edge(q, c) and b - 1 != 4",
    unneeded_atoms_stop_at_one_match: Once
        "input relation mark(at: u32)
         relation leads(a) | mark(a) and edge(a, b) and edge(b, c) and c != a",
    a_long_search_is_remembered: Once
        "input relation mark(at: u32)
         relation rec far(a) | mark(a) | far(x) and edge(x, a) and edge(a, b) and edge(b, c) and mark(c) and edge(c, _)",
    a_count_takes_whole_sets: Once
        "relation degree(n, d) | edge(_, n) and d = count { edge(n, _) }",
    a_computed_key_is_stored: Once
        "relation rec even(x) | x = 0 | edge(x, _) and even(x / 2)",
    a_key_that_can_fault_leaves_its_faults_to_the_rule: Once
        "relation rec share(a) | a = 1 | edge(a, b) and share(a / b)",
    intervals_are_searched_from_both_ends: Once
        "relation rec inside(x) | x = 0 | inside(x0) and edge(x, high) and x <= x0 and x0 < high",
    aggregates_over_a_range_visit_no_rows: Once
        "input relation mark(at: u32)
         relation around(m, next, later, far) | mark(m) and next = min x { mark(x) and x > m }
           and later = count { mark(y) and y > m } and far = max b { edge(a, b) and a <= m }",
    equal_relations_are_derived_once: Once
        "relation rec one(a, c) | edge(a, c) | one(a, b) and edge(b, c)
         relation rec two(x, z) | edge(x, z) | two(x, y) and edge(y, z)
         output relation both(a) | one(a, b) and two(b, a)",
    a_query_computes_on_demand: Once
        "relation rec same(a, b) | edge(p, a) and edge(p, b) | same(p, q) and edge(p, a) and edge(q, b)
         query peers(a) -> (b) | same(a, b)
         output relation loops(a) | edge(a, a)",
    a_query_against_the_recursion_is_factored: Once
        "relation rec path(a, c) | edge(a, c) | path(a, b) and edge(b, c)
         query to(c) -> (a) | path(a, c)
         output relation loops(a) | edge(a, a)",
    a_selection_is_pushed_into_recursion: Once
        "input relation goal(node: u32)
         relation rec path(a, c) | edge(a, c) | edge(a, b) and path(b, c)
         output relation arrives(a) | path(a, c) and goal(c)",
    a_scope_query_reads_only_the_labels_that_it_follows: Once
        "type Label | P | I
         #[functional] input relation module(scope: u32, name: String, body: u32)
         input relation import(scope: u32, name: String)
         input relation use(id: u32, scope: u32, name: String)
         #[edges] relation link(a, l, b) | edge(a, b) and l = P
         | import(a, m) and l = I and query module filter P* and { n :- n = m } min $ < P in a |-> [(_, (_, b))]
         output relation unknown(id) | use(id, s, m) and
           query module filter P* I? and { n :- n = m } min $ < I, I < P and { x, x } in s |-> []",
    a_scope_query_compares_data_that_its_filter_leaves_open: Once
        "type Label | P
         #[edges] input relation link(from: u32, label: Label, to: u32)
         relation visible(s, all) | edge(s, _) and query edge min $ < P and { x, x } in s |-> all",
}

/// The number of indexes that serve lookups by each of `prefixes`.
fn indexes_for(prefixes: &[Columns]) -> usize {
    cover(&prefixes.iter().cloned().map(Need::starting_with).collect::<Vec<_>>()).len()
}

/// By Dilworth's theorem, the fewest chains are as many as the most sets of which none holds another.
#[test]
fn the_cover_is_as_small_as_the_largest_antichain() {
    let columns =
        |bits: usize| -> Columns { (0..4).filter(|column| bits >> column & 1 == 1).collect() };
    for family in (1..1_usize << 14).step_by(131) {
        let sets: Vec<Columns> =
            (1..15).filter(|set| family >> (set - 1) & 1 == 1).map(columns).collect();
        let is_antichain = |chosen: &usize| {
            let members = || (0..sets.len()).filter(|at| chosen >> at & 1 == 1);
            members().all(|a| members().all(|b| a == b || !sets[a].is_subset(&sets[b])))
        };
        let widest = (0..1 << sets.len()).filter(is_antichain).map(usize::count_ones).max();
        assert_eq!(Some(indexes_for(&sets) as u32), widest, "{sets:?}");
    }
}

/// The range's test waits for its other limit, and so falls in a later stage than its lookup.
#[test]
fn a_column_that_is_searched_by_range_is_not_also_wanted_as_a_set() {
    let rules = "relation r(a, b, c) | edge(a, b) and edge(b, c)
        output relation o(z, w)
        | x in low..high and r(x, k, _) and edge(low, k) and edge(z, high) and edge(z, w)";
    assert!(plan_of(Backend::Native, Runs::Many, rules).contains("probe r#"));
}
