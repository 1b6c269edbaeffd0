//! Scripts for a program that has one relation, `R`, and no rules. What they must print follows
//! from DDlog's source.

use rql_runtime::__private::{
    Adt, Column, Constructor, Constructors, IndexSchema, Joins, Key, Merge, RelationSchema, Schema,
    Type,
};

use super::*;

const INT: Type = Type::Int { signed: true, bits: 32 };

static SHAPE: Adt = Adt {
    name: "Shape",
    is_nullable_record: false,
    constructors: Constructors::Known(&[
        Constructor { name: "Circle", field_names: &["r", "__type"], fields: &[Type::F64, INT] },
        Constructor { name: "Dot", field_names: &[], fields: &[] },
    ]),
};

static ENDLESS: Adt = Adt {
    name: "Endless",
    is_nullable_record: false,
    constructors: Constructors::Known(&[
        Constructor { name: "More", field_names: &["next"], fields: &[Type::Adt(&ENDLESS)] },
        Constructor { name: "End", field_names: &[], fields: &[] },
    ]),
};

/// What `script` prints for `R(id: INT, v: ty)`, whose key is `id`.
fn printed(
    ty: Type,
    has_lenient_commands: bool,
    script: impl AsRef<[u8]>,
) -> Result<String, String> {
    let relation = RelationSchema {
        name: "R",
        constructor: Some("R"),
        columns: vec![Column { name: "id", ty: INT }, Column { name: "v", ty }].leak(),
        is_input: true,
        is_output: true,
        indexes: &[IndexSchema { order: &[0, 1], ordered: false }],
        merge: Merge::Union,
        size_limit: None,
        key: Some(Key { ty: INT, of: &|row, _| Ok(row[0]) }),
    };
    let schema = Box::leak(Box::new(Schema {
        strings: &[],
        relations: vec![relation].leak(),
        strata: &[],
        shows_ids: true,
        fingerprint: None,
        runs_once: false,
        has_lenient_commands,
        notation: Notation::JUXTAPOSED,
        joins: Joins::Wide(&[]),
    }));
    let (conventions, mut out) = (Conventions::default(), Vec::new());
    let script = Script::new(Path::new("f"), script.as_ref(), &conventions, false);
    match obey(&mut Instance::new(schema, &[], None), &[], script, false, &mut out) {
        Ok(()) => Ok(String::from_utf8(out).unwrap()),
        Err(Stop::Failure(message)) => Err(message),
        Err(_) => unreachable!("the script writes to memory, and takes no flags"),
    }
}

/// The value of `v` in the row with `id` 1, after `edits` of a DDlog program.
fn edited(ty: Type, edits: &str) -> Result<String, String> {
    let row = printed(ty, true, format!("start; {edits}; commit; dump R;"))?;
    Ok(row.strip_prefix("R{.id = 1, .v = ").unwrap().strip_suffix("}\n").unwrap().to_owned())
}

#[test]
fn values_have_all_of_ddlogs_spellings() {
    const SOME: &str = "ddlog_std::Some{.x = 3}";
    for (ty, term, value) in [
        (Type::Option(&INT), "3", SOME),
        (Type::Option(&INT), "[3]", SOME),
        (Type::Option(&INT), "[]", "ddlog_std::None{}"),
        (Type::Option(&INT), "ddlog_std::Some{.y = 3}", "ddlog_std::Some{.x = 0}"),
        (Type::Option(&Type::Bool), "true", "ddlog_std::Some{.x = true}"),
        (Type::Option(&Type::List(&INT)), "[3]", "ddlog_std::Some{.x = [3]}"),
        (Type::List(&Type::List(&INT)), "3", "[[3]]"),
        (Type::Set(&Type::String), r#""a""#, r#"["a"]"#),
        (Type::Map(&Type::Tuple(&[INT, INT])), "(1, 2)", "[(1, 2)]"),
        (Type::String, r#""\a\b\f\v\?""#, r#""\u{7}\u{8}\u{c}\u{b}?""#),
        (Type::List(&INT), "[-0x1_0, 0XfF, - 5, 1_000_]", "[-16, 255, -5, 1000]"),
        (Type::List(&Type::F64), "[.5, -.25, 1., +32E-2, 0x10]", "[0.5, -0.25, 1, 0.32, 16]"),
        (Type::F64, "0x1_0000_0000_0000_0000_0000_0000_0000_0000", &2_f64.powi(128).to_string()),
        (Type::Adt(&SHAPE), "Circle{.type = 2, .other = 1}", "Circle{.r = 0, .__type = 2}"),
    ] {
        assert_eq!(edited(ty, &format!("insert R(1, {term})")).as_deref(), Ok(value), "{term}");
    }
    assert_eq!(edited(INT, r#"insert R[@json "{\"id\": 1, \"v\": 2}"]"#).as_deref(), Ok("2"));
}

#[test]
fn named_fields_may_be_missing_unknown_or_repeated() {
    static ALL: Type = Type::Tuple(&[
        Type::Bool,
        Type::String,
        Type::Set(&INT),
        Type::Option(&INT),
        Type::Adt(&SHAPE),
    ]);
    let defaults = r#"(false, "", [], ddlog_std::None{}, Circle{.r = 0, .__type = 0})"#;
    assert_eq!(edited(ALL, "insert R(.id = 1)").as_deref(), Ok(defaults));
    assert_eq!(edited(INT, "insert R(.w = Any{}, .v = 2, .id = 1, .v = 3)").as_deref(), Ok("2"));
    assert_eq!(
        edited(INT, "insert R(1, 2), modify R 1 <- Row{.w = 0, .v = 3}").as_deref(),
        Ok("3")
    );
}

#[test]
fn modify_replaces_a_tuple_and_changes_a_map_of_records_in_part() {
    let edits = "insert R(1, ([1, 2], 0)), modify R 1 <- R{.v = ([2], 0)}";
    assert_eq!(edited(Type::Tuple(&[Type::Set(&INT), INT]), edits).as_deref(), Ok("([2], 0)"));
    static SHAPES: Type = Type::Map(&Type::Tuple(&[INT, Type::Adt(&SHAPE)]));
    let edits = "insert R(1, [(7, Circle{2, 0})]), modify R 1<-R{.v = [(7, Circle{.r = 2})]}";
    assert_eq!(edited(SHAPES, edits).as_deref(), Ok("[(7, Circle{.r = 2, .__type = 0})]"));
}

#[test]
fn what_has_no_reading_is_refused() {
    for (ty, is_lenient, edit, cause) in [
        (INT, false, "R(.id = 1, .v = 2, .w = 3)", "`R` has no field `w`"),
        (INT, false, "R(.id = 1)", "the field `v` of `R` is missing"),
        (INT, true, "R()", "the field `id` of `R` is missing"),
        (INT, true, "R(1)", "`R` has 2 fields, not 1"),
        (INT, true, "R(1, 0xg)", "`0xg` is no hexadecimal number"),
        (INT, true, "R(1, @yaml\"2\")", "values in `yaml` are not supported, only in `json`"),
        (Type::Adt(&ENDLESS), true, "R(.id = 1)", "the field `v` of `R` is missing"),
        (Type::Option(&INT), true, "R(1, [2, 3])", "an optional value cannot hold 2 values"),
    ] {
        let outcome = printed(ty, is_lenient, format!("start; insert {edit};"));
        assert_eq!(outcome, Err(format!("f:1: {cause}")));
    }
}

#[test]
fn a_script_goes_on_after_commands_that_time_and_log() {
    let script = "log_level -100; profile cpu on; profile change off; profile timely on; mssleep 1;
        profile cpu off; profile; echo\"#1; timestamp;";
    let text = printed(INT, true, script).unwrap();
    let nanoseconds = text.strip_prefix("\"#1\nTimestamp: ").unwrap().trim_end();
    assert!(nanoseconds.parse::<u128>().is_ok(), "{text}");
}

/// Each byte in turn is dropped, doubled, or replaced by each piece of the language.
#[test]
fn no_mistake_in_a_script_panics() {
    static NESTED: Type = Type::Tuple(&[
        Type::Adt(&SHAPE),
        Type::Map(&Type::Tuple(&[Type::String, Type::Option(&Type::Option(&INT))])),
        Type::Option(&Type::Set(&Type::Bool)),
    ]);
    const PIECES: &str = "\n \r , ; \" \\ \\u{ ( ) [ ] { } = . - # % @json _ 0 e99 0x é \u{FEFF} \0 \
        None Some 18446744073709551616";
    let sample = "start; # a comment\r\ninsert R(0x7, (Circle{.r = -1.5}, [(\"\\u{e9};\", Some{None})], \
        @json\"[true]\")),\ndelete R[R{1, (Dot, [], (None))}]; commit dump_changes; echo it's; dump R;";
    assert!(printed(NESTED, true, sample).unwrap().contains("it's"));
    let sample = sample.as_bytes();
    for at in 0..sample.len() {
        let doubled = [sample[at]; 2];
        for piece in PIECES.split(' ').map(str::as_bytes).chain([&b""[..], b"\xFF", &doubled]) {
            let script = [&sample[..at], piece, &sample[at + 1..]].concat();
            if let Err(message) = printed(NESTED, at % 2 == 0, &script) {
                assert!(message.starts_with("f:"), "{message}: {}", script.escape_ascii());
            }
        }
    }
}
