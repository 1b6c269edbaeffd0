//! What rustc shows for mistakes in rules.

#[test]
fn mistakes_are_shown_at_the_users_tokens() {
    trybuild::TestCases::new().compile_fail("tests/mistakes/*.rs");
}
