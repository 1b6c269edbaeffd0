//! What the front end refuses, by section of the language, and what it makes of the rest.

use crate::front::Dialect::Ddlog;
use crate::front::{Options, testing};
use crate::source::Sources;

/// Each line holds a program with its one mistake marked, then `==>` and a part of the message.
#[track_caller]
fn refuses_each(cases: &str) {
    for case in cases.trim().lines() {
        let (marked, expected) = case.split_once("==>").expect("a case names its cause");
        Ddlog.refuses(marked.trim(), &[expected.trim()]);
    }
}

#[test]
fn syntax() {
    refuses_each(
        r#"
        «/*» never ends ==> never closed
        relation «edge»(a: u8) ==> expected a capitalised name
        function «Twice»(): u8 { 2 } ==> expected a name in lower case
        function f(): bool { true «orelse» } ==> found `orelse`
        function f(): string { «"\q"» } ==> invalid escape
        function f(): string { "a ${1 +«}»" } ==> expected an expression
        function f(): u8 { «8'b12» } ==> base 2
        function f(): float { «16'f1.0» } ==> 32 or 64
        function f() { [1 -> 2, «3»]; } ==> every entry
        #[«colour» = 1] typedef t = u8 ==> unknown attribute
        #[«original = 1»] relation R(a: u8) ==> takes a string
        "#,
    );
}

#[test]
fn what_is_left_out_is_named() {
    refuses_each(
        "
        input «stream» S(a: u8) ==> streams are not supported
        output «multiset» M(a: u8) ==> multisets are not supported
        relation R(a: u8) R(a) :- R«-1»(a). ==> streams
        «apply Closure(Edge) -> (Path)» ==> transformers
        relation R(a: u8) R(a) «@ 1» :- R(a). ==> distributed rules
        relation R(a: «Any») ==> `Any` is not supported
        import «json» ==> library module `json` is not supported
        extern type «Bag»<'A> relation R(a: Bag<u8>) ==> extern types with type arguments
        ",
    );
}

#[test]
fn a_type_whose_values_never_end_has_no_default() {
    let types = "typedef T = T{next: Ref<T>} typedef U = A{t: (u8, T)} | B{u: Intern<U>}
        typedef Stops = Go{next: Ref<Stops>} | Stop{t: Option<T>, all: Vec<U>}";
    for (rest, name) in [
        ("output relation R(t: T) R(«default()»).", "T"),
        ("output relation R(u: (bool, U)) R(«default()»).", "U"),
        (
            "relation S(t: Option<T>) output relation R(t: T) R(«unwrap_or_default(t)») :- S(t).",
            "T",
        ),
        ("function f(): u8 { «var t: T»; 1 } output relation R(n: u8) R(f()).", "T"),
    ] {
        Ddlog.refuses(&format!("{types} {rest}"), &[&format!("`{name}` has no default value")]);
    }
    let unused = "function f(): T { default() }";
    Ddlog.accepts(&format!("{types} {unused} output relation R(s: Stops) R(default())."));
}

#[test]
fn declarations_and_imports() {
    refuses_each(
        "
        typedef t = u8 typedef «t» = u16 ==> duplicate type
        relation R[u8] relation «R»[u16] ==> duplicate relation
        function f(a: u8) {} function «f»(b: u8) {} ==> duplicate function
        extern function f(a: u8) function «f»(b: u16) {} ==> cannot be overloaded
        import «nowhere::near» ==> nowhere/near.dl
        typedef t = «other::t» ==> unknown module `other`
        import vec as v function f(a: Vec<u8>): bool { a.«all»(|x| x > 0) } ==> unknown function
        ",
    );
}

#[test]
fn types() {
    refuses_each(
        "
        typedef t<'A, «'A»> = ('A, 'A) ==> duplicate type variable
        typedef t<'A, «'B»> = Only{a: 'A} ==> not used
        typedef t = bit<«0»> ==> a width
        typedef t = On | Off typedef u = «On» | Idle ==> duplicate constructor
        typedef t = A{n: u8} | B{«n»: u16} ==> different types
        typedef t = A{n: u8, «n»: u8} ==> duplicate field
        typedef t = «Map»<u8> ==> takes 2 type arguments
        typedef t = Vec<«'A»> ==> unknown type variable
        typedef «t» = Vec<t> ==> recursive type alias: t -> t
        function f(a: 'A) { var b: «'B» = a; } ==> unknown type variable
        typedef «t»<'A> = End | More{next: t<('A, 'A)>} relation R(a: t<u8>) ==> ever larger
        function «f»(a: 'A) { f([a]) } ==> ever larger
        ",
    );
}

#[test]
fn relations() {
    refuses_each(
        "
        relation R(a: u8, «a»: u8) ==> duplicate field
        relation R(a: «'A») ==> unknown type variable
        output relation R(a: u8) «primary key (r) r.a» ==> only an input
        input relation R(a: u8) primary key (r) r.«b» ==> no field `b`
        relation R(a: u8) index I(a: u8) on R(«b») ==> unknown variable
        ",
    );
}

#[test]
fn expressions() {
    refuses_each(
        r#"
        function f(): u8 { «"one"» } ==> expected `bit<8>`, found `string`
        function f(a: u8) { «f»(a, a) } ==> takes 1 argument
        function f(a: u8): bool { a < «true» } ==> type mismatch
        function f(a: string): string { «a + a» } ==> expected a number
        function f(a: double): double { «a & a» } ==> expected an integer
        function f(): u8 { «256» } ==> out of range for bit<8>
        function f(): s8 { «-129» } ==> out of range for signed<8>
        function f(a: u8): bit<2> { «a[8:7]» } ==> exceeds the width
        function f(a: u8): s16 { «a as s16» } ==> either the width or the sign
        function f(a: double): s64 { «a as s64» } ==> cannot cast
        function f() { «var a»; () } ==> needs a value, or a type
        function f() { { var a = 1; () }; «a» } ==> unknown variable
        function f(): Option<u8> { «Some» } ==> `x` of `Some` is missing
        function f(a: Option<u8>): u8 { a.«x» } ==> guarded field
        function f(a: Option<u8>) { «Some{var b}» = a } ==> multiple constructors
        function f(a: (u8, u8)): string { "${«a»}" } ==> cannot convert
        function f(a: Option<u8>): Result<u8, u8> { Ok{«a?»} } ==> type mismatch
        function f(a: bool): usize { a.«len»() } ==> no function `len`
        function f() { «break» } ==> outside of a loop
        function f(a: Vec<u8>) { for (b in a) { || «continue» } } ==> outside of a loop
        function f(a: u8) { for (b in «a») {} } ==> expected a `Vec`
        "#,
    );
}

#[test]
fn matches() {
    refuses_each(
        r#"
        function f(a: Option<bool>) { match («a») { None -> (), Some{true} -> () } } ==> do not cover
        function f(a: string) { match («a») { "" -> () } } ==> do not cover
        function f(a: (u8, bool)) { match (a) { (1, _) -> (), «(1, true)» -> (), _ -> () } } ==> unreachable
        function f(a: bool) { match (a) { true -> (), false -> (), «_» -> () } } ==> unreachable
        function f(a: u8) { match (a) { «f(1)» -> () } } ==> not a pattern
        "#,
    );
}

#[test]
fn changes() {
    refuses_each(
        "
        function f(a: u8) { «a» = 1 } ==> cannot be changed
        function f(a: Vec<u8>) { «a».push(1) } ==> cannot be changed
        function f(a: mut Vec<u8>) { for (b in a) { «a».push(b) } } ==> cannot be changed
        function f(a: mut Ref<(u8, u8)>) { «a.0» = 1 } ==> read-only
        function f(a: mut u8) { var g = || «a» = 1; } ==> cannot be changed
        function f(a: Option<u8>) { match (a) { Some{b} -> «b» = 1, _ -> () } } ==> cannot be changed
        ",
    );
}

#[test]
fn rules() {
    let cases = "
        R(«c», a) :- R(a, _). ==> unknown variable
        R(a, a) :- R(a, _), not R(a, «b»). ==> negated atom
        R(a, a) :- R(a, _), «b» > 1. ==> unknown variable
        R(a, a) :- R(a, «a»). ==> introduced and used
        R(a, a) :- R(«a» + 1, _). ==> unknown variable
        R(a, «_») :- R(a, _). ==> only be in a pattern
        R(a, b) :- R(a, b), var «b» = a. ==> already defined
        R(a, «b») :- R(a, b), var c = b.group_by(a). ==> conceals
        R(c, c) :- R(a, b), var c = b.group_by(«a + 1»).min(). ==> tuple of variables
        R(a, b) :- R(a, _), var b = FlatMap(«a»). ==> expected a `Vec`
        R(a, a) :- R(a, _), Inspect «a». ==> expected `()`
        R(a, «Some{a}?») :- R(a, _). ==> only be in a function
        R(a, a) :- R(.«c» = a). ==> unknown field
        ";
    refuses_each(&cases.replace("\n        R", "\nrelation R(a: u8, b: u8) R"));
}

#[test]
fn deep_nesting_is_refused_and_long_programs_are_not() {
    for (open, close) in [("(", ")"), ("|a, b| ", ""), ("if (a) a else ", ""), ("&", ""), ("-", "")]
    {
        let nested = format!("{}a{}", open.repeat(2000), close.repeat(2000));
        Ddlog.gives_up(&format!("function f(a: bool) {{ {nested} }}"), "nested");
        Ddlog.gives_up(&format!("function f(a: bool) {{ \"it's ${{{nested}}}\" }}"), "nested");
    }
    Ddlog.gives_up(&format!("typedef t = {}", "Map<u8, ".repeat(2000)), "nested");
    Ddlog.gives_up(
        &format!("function f() {{ var a = 1; {} }}", "var a = (a, a);".repeat(99)),
        "parts",
    );
    Ddlog.accepts(&format!("relation R(a: u8) {}", "for (r in R) if (r.a > 1) R(1)\n".repeat(200)));
    Ddlog.accepts(&format!("relation R(a: u8) {}", "R(1) :- r in R(), r.a > 1.\n".repeat(200)));
}

#[test]
fn a_record_has_a_column_for_each_field() {
    let program = Ddlog.accepts(
        "typedef Spot = At{x: u8, y: u8} relation Spots[Spot] relation Pairs[(u8, u8)]
         Pairs[(s.x, s.y)] :- Spots[s].",
    );
    let [spots, pairs] = [0_usize, 1].map(|at| &program.relations[at]);
    assert_eq!((spots.columns.len(), spots.constructor.as_deref()), (2, Some("At")));
    assert_eq!((pairs.columns.len(), pairs.constructor.as_deref()), (1, None));
    assert_eq!(program.rules[0].body.len(), 1, "no record is built");
}

#[test]
fn modules_are_found_in_library_directories_and_may_import_each_other() {
    let directory = tempfile::tempdir().unwrap();
    std::fs::create_dir(directory.path().join("geo")).unwrap();
    let write = |name, text| std::fs::write(directory.path().join(name), text).unwrap();
    write("geo/city.dl", "import units input relation City(size: area)");
    write("units.dl", "import geo::city typedef area = u32");
    let options = Options {
        dialect: Some(Ddlog),
        library_directories: vec![directory.path().to_owned()],
        ..Options::default()
    };
    let text = "import geo::city as c output relation City(size: u32) City(s) :- c::City(s).";
    let program = testing::lower(text, &options).1.unwrap();
    assert!(program.relations.iter().any(|it| it.name == "geo::city::City" && it.is_input));
}

#[test]
fn the_language_is_told_from_its_declarations() {
    let is_ddlog = |text: &str| {
        let mut sources = Sources::default();
        let file = sources.add("a.dl", text);
        crate::front::detect(&sources.files[file]) == Ddlog
    };
    assert!(is_ddlog("// Roads\nimport roads") && is_ddlog("#[size=4]\nextern type T"));
    assert!(!is_ddlog("/* The\nrelation of roads */\n.decl road(a: number)"));
    assert!(!is_ddlog("relation(a, b).\nfunction (a) :- relation(a, b)."));
}
