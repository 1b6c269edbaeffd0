//! Whether Soufflé and rqlc refuse a program for the same cause.

use rql_suites::mentions;

/// Parts of Soufflé's messages, and a part of rqlc's for the same cause. `*` stands for any text.
const CAUSES: &[(&[&str], &str)] = &[
    (&["syntax error"], "syntax error"),
    (&["qualifier already set"], "duplicate qualifier"),
    // Names.
    (&["Undefined relation"], "unknown relation"),
    (&["Undefined*type"], "unknown type"),
    (&["Undeclared branch"], "unknown branch"),
    (&["Undefined user-defined functor"], "unknown functor"),
    (&["Attribute*not found"], "unknown attribute"),
    (&["Referencing undefined component", "Component*not found"], "unknown component"),
    (&["Redefinition of relation"], "duplicate relation"),
    (&["Redefinition of*type"], "duplicate type"),
    (&["Redefinition of printsize"], "duplicate `.printsize`"),
    (&["Doubly defined attribute"], "duplicate attribute"),
    (&["Doubly defined field"], "duplicate field"),
    (&["Branch*is defined multiple times"], "duplicate branch"),
    (&["Name clash"], "duplicate name"),
    (
        &["arity", "Wrong number of arguments", "Invalid number of type parameters"],
        "takes*but is given",
    ),
    // Types.
    (
        &["type mismatch", "not a subtype", "no valid overloads", "Nil constant used"],
        "type mismatch",
    ),
    (&["Ambiguous constant", "Unable to deduce type"], "type mismatch"),
    (&["Unable to deduce type", "no valid overloads"], "no type fits"),
    (&["Ambiguous record"], "ambiguous record"),
    (&["Infinite descent"], "defined in terms of itself"),
    (&["multiple primitive types in union"], "mixes the primitive types"),
    (&["can't be derived from"], "cannot be a subtype of"),
    // Rules.
    (&["Ungrounded variable"], "unbound variable"),
    (&["Argument in fact is not constant"], "argument in fact is not constant"),
    (&["Underscore in"], "`_`"),
    (&["Unable to stratify"], "through recursion"),
    (&["Auto-increment functor in a recursive rule"], "`autoinc()` in a recursive rule"),
    (&["Witness problem"], "is a witness"),
    (&["Mutually dependent aggregate"], "mutually dependent aggregates"),
    (&["execution plan", "Invalid execution order"], "invalid plan"),
    (&["Subsumption must compare"], "subsumption must compare"),
    (&["must not be a nullary relation"], "not a nullary one"),
    // Qualifiers and components.
    (&["Cannot inline cyclically"], "cannot inline*cycle"),
    (&["Cannot inline negated"], "cannot inline*negated"),
    (&["IO relation*cannot be inlined"], "cannot inline*an input or an output"),
    (&["Equivalence relation*not binary"], "equivalence relation*not binary"),
    (&["Domains of equivalence relation"], "equivalence relation*different types"),
    (&["Component instantiation limit"], "component instantiation limit"),
    (&["Invalid cycle in inheritance"], "cycle in inheritance"),
    (&["Override of non-overridable"], "cannot override"),
    // Facts.
    (&["Cannot open fact file"], "no facts for the input"),
    (&["Error converting"], ": column "),
    (&["Values missing"], ": expected*column*found"),
];

/// Whether one of rqlc's errors has the cause of one of Soufflé's. Each stops after a stage that
/// fails, and their stages differ, so neither need list all that the other does.
pub fn is_same(souffle: &str, rqlc: &str) -> bool {
    let is_shared = |(theirs, ours): &(&[&str], &str)| {
        mentions(rqlc, "error: ", ours)
            && theirs.iter().any(|theirs| mentions(souffle, "Error", theirs))
    };
    !mentions(rqlc, "error: ", "rustc` failed") && CAUSES.iter().any(is_shared)
}

#[test]
fn only_a_shared_cause_counts() {
    let souffle = "Error: Undefined base type Z in file a.dl\nWarning: Undefined relation r";
    assert!(is_same(souffle, "error: unknown type `Z`"));
    assert!(!is_same(souffle, "error: unknown relation `r`"));
    assert!(!is_same(souffle, "error: `rustc` failed:\nerror: unknown type"));
}
