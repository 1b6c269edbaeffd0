//! DDlog's language. The expected values are worked out from its reference.

use rql_macros::include_rql;
use rql_runtime::Program;

use crate::assert_rows;

include_rql!("tests/language/programs/forms.dl");
include_rql!("tests/language/programs/network.dl");

#[expect(clippy::ptr_arg, reason = "DDlog passes a `&String`")]
fn surcharge(line: &String, stops: &u32) -> u32 {
    line.len() as u32 * stops
}

fn forms() -> Forms {
    let mut forms = Forms::new();
    forms.run().unwrap();
    forms
}

/// The second column of rows that are numbered in the first.
fn values<T>(rows: impl IntoIterator<Item = (u8, T)>) -> Vec<T> {
    rows.into_iter().map(|(_, value)| value).collect()
}

#[test]
fn numbers_of_any_width() {
    assert_eq!(values(forms().number()), [5, 44, -1, 0xbc3, 6, -4, 4]);
}

#[test]
fn strings_are_escaped_joined_and_interpolated() {
    let two_to_the_128 = "340282366920938463463374607431768211456";
    assert_eq!(
        values(forms().text()),
        ["a\tb\\n${c}2", "one line", "sum: 1.5, true", "shape of 2 4", two_to_the_128, "kept"]
    );
}

#[test]
fn values_are_ordered_by_constructor_and_then_by_field() {
    assert_eq!(values(forms().holds()), [true; 4]);
}

#[test]
fn functions_loop_return_overload_and_close_over_variables() {
    assert_eq!(values(forms().outcome()), [4, -4, 3, -1, 6, 11, -3, 21, 12]);
}

fn network() -> Network {
    let mut network = Network::new();
    let legs = [("Arch", "Bay", 4), ("Arch", "Cove", 4), ("Arch", "Dock", 9), ("Bay", "Eyot", 2)];
    network.leg_mut().extend(legs);
    for (name, lines, fare) in [
        ("Arch", vec!["red", "blue"], Fare::Paid { cents: 200 }),
        ("Bay", vec!["blue"], Fare::Paid { cents: 100 }),
        ("Cove", vec![], Fare::Free),
        ("Dock", vec![], Fare::Free),
    ] {
        let lines: Vec<_> = lines.into_iter().map(String::from).collect();
        network.station_mut().insert((name, lines, fare));
    }
    network.run().unwrap();
    network
}

#[test]
fn rules_recurse_negate_and_bind_whole_rows() {
    let mut network = network();
    assert_rows!(network.terminus(), ["Cove", "Dock"]);
    assert_rows!(network.slow(), [("Arch", "Dock", 9)]);
    let reached = ["Bay", "Cove", "Dock", "Eyot"].map(|to| ("Arch", to));
    assert_rows!(network.reached_from("Arch").unwrap(), reached);
}

#[test]
fn rules_flatten_into_several_heads_and_call_rust() {
    let network = network();
    assert_rows!(network.serves(), [("blue", "Arch"), ("blue", "Bay"), ("red", "Arch")]);
    assert_rows!(network.line(), ["blue", "red"]);
    assert_rows!(network.price(), [("Arch", 206), ("Bay", 108)]);
}

#[test]
fn a_group_counts_every_match() {
    assert_rows!(network().departures(), [("Arch", 4, 17), ("Bay", 2, 2)]);
}

#[test]
fn ftl_takes_the_first_case_that_matches() {
    assert_rows!(network().notice(), [("Arch", "200c"), ("Cove", "no ticket")]);
}

#[test]
fn a_primary_key_admits_one_row() {
    let mut network = network();
    let mut transaction = network.transaction().unwrap();
    transaction.leg_mut().insert(("Arch", "Bay", 5));
    assert!(transaction.commit().is_err());
}

#[test]
fn a_build_script_names_the_folders_of_modules() {
    let directory = tempfile::tempdir().unwrap();
    let rules = directory.path().join("rules.dl");
    std::fs::write(&rules, "import transit::fares\noutput relation Fares[Fare]").unwrap();
    let build = rqlc::Build::new(&rules).out_dir(directory.path());
    assert!(build.compile().unwrap_err().to_string().contains("transit/fares.dl"));
    build.library_dir("tests/language/programs").compile().unwrap();
    let code = std::fs::read_to_string(rules.with_extension("rs")).unwrap();
    assert!(code.contains("pub enum Fare"));
}
