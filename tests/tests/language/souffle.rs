//! Soufflé's language. The expected rows are those that Soufflé 2.5 derives, from the programs
//! without `inline` and `magic`.

use rql_macros::include_rql;

use crate::assert_rows;

include_rql!("tests/language/programs/functors.dl");
include_rql!("tests/language/programs/structures.dl");
include_rql!("tests/language/programs/statistics.dl");
include_rql!("tests/language/programs/qualifiers.dl");
include_rql!("tests/language/programs/legacy.dl");
include_rql!("tests/language/programs/floats.dl");

fn initial(text: &str, length: i32) -> String {
    text.chars().take(length as usize).collect()
}

macro_rules! run {
    ($program:ty) => {{
        let mut program = <$program>::new();
        program.run().unwrap();
        program
    }};
}

/// The second column of rows that are numbered in the first.
fn values<T>(rows: impl IntoIterator<Item = (i32, T)>) -> Vec<T> {
    rows.into_iter().map(|(_, value)| value).collect()
}

#[test]
fn numbers_have_32_bits_and_wrap() {
    let functors = run!(Functors);
    assert_eq!(
        values(functors.signed()),
        [i32::MIN, -31, 508, 245, -4, 15, 2, -6, 13, 10, 4, -29, -1, 0x3F80_0000, 0x0A00_0001]
    );
    assert_eq!(values(functors.natural()), [u32::MAX, u32::MAX / 2, 1, u32::MAX - 1, 17]);
    assert_eq!(values(functors.real()), [0.25_f32, 0.5, -150.0, 16_777_216.0]);
}

#[test]
fn nan_is_unordered() {
    let floats = run!(Floats);
    let passing = |wanted: &str| -> Vec<_> {
        let rows = floats.holds().iter().filter(|(test, ..)| test == wanted);
        rows.map(|(_, a, b)| (a, b)).collect()
    };
    assert_eq!([">", ">=", "<"].map(passing), [[(0.0, 1.0), (2.0, 3.0)]; 3]);
    assert_eq!(["<=", "="].map(passing), [[(0.0, 1.0), (2.0, 3.0), (4.0, 1.0)]; 2]);
    assert_eq!(passing("!="), [(0.0, 0.0)]);
    assert_eq!(
        values(floats.picked()),
        ["1.500000", "1.500000", "2.000000", "2.000000", "1.000000", "NaN first"]
    );
}

/// GNU's `powf` rounds this one up, where `pow` and a conversion would round it down.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn a_power_is_computed_at_the_width_of_its_floats() {
    assert_rows!(run!(Floats).power(), [1.016_194_9_f32]);
}

#[test]
fn symbols_are_built_and_tested() {
    let functors = run!(Functors);
    assert_eq!(
        values(functors.text()),
        ["abcd", "log", "", "-32.500000", "apple", "tab\t\"quote\""]
    );
    let holds = [
        ("contains", "beta9"),
        ("contains", "zeta"),
        ("lacks", "alpha"),
        ("later", "alpha"),
        ("later", "beta9"),
        ("less", "alpha"),
        ("match", "alpha"),
        ("match", "zeta"),
        ("mismatch", "beta9"),
        ("numbered", "zeta"),
    ];
    assert_rows!(functors.holds(), holds);
    assert_rows!(functors.short(), ["al", "be", "ze"]);
}

#[test]
fn ranges_and_the_counter_generate_values() {
    let functors = run!(Functors);
    assert_rows!(functors.stepped(), [(1, 1), (1, 2), (2, 2), (2, 3), (3, 0), (3, 30), (3, 60)]);
    assert_rows!(functors.halves(), [0.0, 0.5, 1.0]);
    // The counter is shared, so either relation may come first.
    let (tickets, ranks) = (Vec::from_iter(functors.ticket()), Vec::from_iter(functors.rank()));
    let (ticket, rank) = if ranks[0].1 == 0 { (40, 0) } else { (0, 3) };
    assert_rows!(tickets, [("alpha", ticket + 1), ("beta9", ticket + 2), ("zeta", ticket)]);
    assert_eq!(ranks, Vec::from_iter((0..40).map(|at| (1000 * (at + 1), rank + at))));
}

#[test]
fn records_and_branches_are_rust_enums() {
    let mut structures = run!(Structures);
    let via = |stop: &str, rest: Route| Route::Record { stop: stop.into(), rest: rest.into() };
    let routes = [Route::Nil, via("Hell", Route::Nil), via("Oslo", via("Hell", Route::Nil))];
    assert_rows!(structures.route(), routes);
    assert_rows!(structures.radius(), [2]);
    let pair = |left: Shape, right: Shape| Shape::Pair { left: left.into(), right: right.into() };
    let uneven = pair(Shape::Circle { radius: 2 }, pair(Shape::Dot, Shape::Dot));
    assert_rows!(structures.uneven(), [uneven]);

    structures.road_mut().insert(("Bern", "Oey"));
    structures.run().unwrap();
    assert_rows!(structures.place(), ["Bern", "Hell", "Oey", "Oslo"]);
    assert_rows!(structures.seat(), ["Bern", "Oslo"]);
    assert_rows!(structures.last(), ["Hell", "Oey"]);
}

#[test]
fn bodies_nest_negation_and_disjunction() {
    assert_rows!(run!(Structures).picked(), [(1, 1), (1, 2), (1, 3), (2, 2), (3, 0)]);
}

#[test]
fn components_take_parameters_inherit_and_override() {
    let structures = run!(Structures);
    assert_rows!(structures.chain_graph_path(), [(0, 1), (0, 2), (1, 2)]);
    assert_rows!(structures.circle_graph_path(), [(7, 7)]);
    assert_rows!(structures.names_path(), [("a", "b")]);
    assert_rows!(structures.chain_size(), [Chain_Tag::Chain_Size { n: 3 }]);
}

#[test]
fn aggregates_group_nest_and_have_witnesses() {
    let statistics = run!(Statistics);
    assert_rows!(statistics.summary(), [("east", 0, 0), ("north", 3, 60), ("south", 2, 45)]);
    assert_rows!(statistics.spread(), [("north", 30), ("south", 35)]);
    assert_rows!(statistics.average(), [("north", 20.0), ("south", 22.5)]);
    assert_rows!(statistics.best(), [("north", 3), ("south", 1)]);
    assert_rows!(statistics.busiest(), [("north", 60)]);
    assert_rows!(statistics.first(), [("north", 10), ("south", 40)]);
    assert_eq!(values(statistics.figure()), [95, 105, 45, 2, -5]);
}

#[test]
fn magic_changes_no_answer() {
    let qualifiers = run!(Qualifiers);
    assert_rows!(qualifiers.with_eight(), [7, 8]);
    assert_rows!(qualifiers.apart(), [7, 8]);
    assert_rows!(qualifiers.from_one(), [(1, 4), (2, 2), (3, 1), (4, 3)]);
    assert!(qualifiers.five_away().is_empty());
    assert_rows!(qualifiers.from_seven(), [8]);
}

#[test]
fn inlining_changes_no_answer() {
    let negated = [(1, 2), (1, 4), (1, 7), (1, 8)];
    let computed = [(2, 2), (3, 1), (3, 3), (3, 7)];
    let aggregated = [(4, 4), (5, 4)];
    let qualifiers = run!(Qualifiers);
    assert_rows!(qualifiers.inlined(), [&negated[..], &computed, &aggregated].concat());
    assert_rows!(qualifiers.climbed(), [0, 1, 2, 3, 4]);
}

#[test]
fn relations_subsume_choose_and_stop() {
    let qualifiers = run!(Qualifiers);
    assert_eq!((qualifiers.cyclic().len(), qualifiers.empty().len()), (1, 0));
    let interval = |low, high| Interval::Record { low, high };
    assert_rows!(qualifiers.widest(), [interval(1, 4), interval(3, 6)]);
    assert_rows!(qualifiers.parent(), [(1, 0), (2, 1), (3, 1), (4, 2)]);
    assert_rows!(qualifiers.counted(), [0, 1, 2, 3]);
}

#[test]
fn the_old_syntax_is_read() {
    let mut legacy = Legacy::new();
    legacy.word_mut().insert("old");
    legacy.run().unwrap();
    assert_rows!(legacy.named(), [(0, "old")]);
}

#[test]
fn subsumption_sees_what_its_own_stratum_derives_later() {
    include_rql!("tests/language/programs/superseded.dl");
    assert_rows!(run!(Superseded).version(), [2, 5]);
}
