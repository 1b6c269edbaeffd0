//! What is refused and why, and what the options change. Results are tested through the macro.

use crate::front::Dialect::Souffle;
use crate::front::{Options, testing};
use crate::ir::{IntType, Preference, Program, Type};

const NUMBERS: &str = ".decl a, b(x: number)\n.decl e(x: number, y: number)\n";

const SUBTYPES: &str = "\
.type A <: symbol .type B <: symbol .type U = A | B
.decl a(x: A) .decl b(x: B) .decl u(x: U)
";

/// Checks that each of `cases`, after `declarations`, has one mistake.
#[track_caller]
fn refuses(declarations: &str, cases: &[(&str, &str)]) {
    for (marked, expected) in cases {
        Souffle.refuses(&format!("{declarations}{marked}"), &[expected]);
    }
}

#[track_caller]
fn lower(text: &str, options: Options) -> Program {
    testing::lower(text, &Options { dialect: Some(Souffle), ..options }).1.unwrap()
}

#[test]
fn syntax_errors_say_what_is_missing() {
    refuses(
        NUMBERS,
        &[
            ("a(1) «b»(2).", "expected `.`, `,` or `:-`"),
            ("a(x) :- b(x), «.»", "expected a condition"),
            ("a(x) :- x = 1 + «.»", "expected a value"),
            (".decl c(x «number»)", "expected `:`"),
            (".decl «count»(x: number)", "expected a name"),
            ("«+»", "expected a declaration or a rule, found"),
            ("a(«strlen»(1, 2)).", "takes 1 argument"),
            ("a(«sum» : b(_)).", "takes 1 value"),
            ("a(«1.2.3.400»).", "invalid IPv4 address"),
        ],
    );
}

#[test]
fn what_is_not_supported_is_named() {
    refuses(
        NUMBERS,
        &[
            (".decl c = «debug_delta(a)»", "`debug_delta` is not supported"),
            ("a(«recursive_iteration_cnt»()) :- a(_).", "is not supported"),
            ("a(«count : { b(1); b(2) }») :- true.", "disjunction is not supported"),
            (".type R = [x: number] .decl r(x: R) r(«as(x, R)») :- a(x).", "another form"),
        ],
    );
}

#[test]
fn lattices_and_folds_are_checked() {
    let declarations = ".type B <: number .type R = [x: number] .decl a(x: number)
        .functor or(B, B): B .functor size(symbol, number): number\n";
    refuses(
        declarations,
        &[
            (".decl c(x: «B»<>)", "`B` is not a lattice"),
            (".lattice «B»<> { Top -> 1 }", "lattice `B<>` has no `Lub`"),
            (".lattice B<> { «Lob» -> @or(_, _) }", "unknown part of a lattice"),
            (".lattice B<> { Lub -> «1 + 2» }", "must be a binary functor"),
            (".lattice R<> { Lub -> «@or(_, _)» }", "must be a binary functor"),
            (".lattice B<> { Lub -> @or(_, _), Bottom -> «x» }", "not constant"),
            ("a(@@«size» x : 0, a(x)) :- true.", "functor `size` cannot aggregate"),
            ("a(@@«or» : 0, a(x)) :- true.", "takes 1 value"),
        ],
    );
    refuses(
        &format!("{declarations}.lattice B<> {{ Lub -> @or(_, _) }} .decl l(k: number, v: B<>)\n"),
        &[
            (".decl c(v: B<>, «k»: number)", "must be its last"),
            (".decl «c»(k: number, v: B<>) choice-domain k", "together with `choice-domain`"),
            ("a(k) :- l(k, «1»).", "lattice `B<>` has no `Glb`"),
            ("a(k) :- l(k, as(«v + 1», B)).", "lattice argument is not grounded"),
        ],
    );
}

#[test]
fn comments_and_annotations_mean_nothing_but_docs_are_kept() {
    let program = Souffle.accepts(
        "/* .decl a */ @[note(a [b] \"]\")]\n/// One.\n/// Two.\n.decl ?a_1(@[c] x: number) // d",
    );
    assert_eq!(program.relations.raw[0].name, "?a_1");
    assert_eq!(program.relations.raw[0].docs, ["One.", "Two."]);
}

#[test]
fn types_must_be_well_formed() {
    refuses(
        "",
        &[
            (".type T <: «numbr»", "did you mean `number`?"),
            (".type T <: number .type «T» <: symbol", "duplicate type"),
            (".type «float» <: number", "predefined"),
            (".type «S» <: T .type T = S | number", "defined in terms of itself"),
            (".type T = number | «symbol»", "mixes the primitive types"),
            (".type R = [] .type T = number | «R»", "holds a record"),
            (".type R = [] .type T <: «R»", "subtype of a record"),
            (".type A .type B .type U = A | B .type T <: «U»", "subtype of a union"),
            (".type R = [a: number, «a»: R]", "duplicate field"),
            (".type S = A {} .type T = «A» {}", "duplicate branch"),
        ],
    );
}

#[test]
fn declarations_must_agree() {
    refuses(
        NUMBERS,
        &[
            (".decl «a»()", "duplicate relation"),
            (".type «a» <: number", "duplicate name"),
            (".decl c(x: number, «x»: symbol)", "duplicate attribute"),
            (".decl c() btree «brie»", "one representation"),
            (".decl «c»(x: number) eqrel", "not binary"),
            (".decl «c»(x: number, y: symbol) eqrel", "different types"),
            (".decl c(x: number) choice-domain «y»", "unknown attribute"),
            (".output «c»", "unknown relation"),
            (".printsize a, «a»", "duplicate `.printsize`"),
            (".limitsize a(n=«many»)", "needs a number of rows"),
            (".functor f(): number .functor «f»(): number", "duplicate functor"),
        ],
    );
}

#[test]
fn rules_must_be_well_formed() {
    refuses(
        NUMBERS,
        &[
            ("a(x) :- «e»(x).", "takes 2 arguments"),
            ("a(@«f»(1)).", "unknown functor"),
            ("a($«B»()).", "unknown branch"),
            ("a(1 + «x»).", "not constant"),
            ("a(«_») :- b(1).", "in the head"),
            ("a(x) :- b(x), x < «_».", "in a comparison"),
            ("a(x) <= «b(y)» :- x < y.", "the same relation"),
            ("a(«autoinc()») :- b(_). b(x) :- a(x).", "in a recursive rule"),
            ("a(x) :- 1 = «count : e(x, _)».", "`x` is a witness"),
            ("a(x) :- a(x), b(x). .plan «0: (1, 1)»", "1 to 2 once"),
            ("a(x) :- a(x), b(x). .plan «2: (2, 1)»", "too few atoms"),
        ],
    );
    let both = "a(x) :- e(x, y), 0 = count : { b(x), y < 1 }, 0 = «count : { b(y), x < 1 }».";
    refuses(NUMBERS, &[(both, "mutually dependent")]);
}

#[test]
fn values_must_be_held_as_their_places_need() {
    refuses(
        NUMBERS,
        &[
            ("a(«\"one\"»).", "expected `number`, found `symbol`"),
            ("a(«1.0»).", "found `float`"),
            ("a(«2147483648»).", "this fits only `unsigned` or `float`"),
            ("a(«nil»).", "found `nil`"),
            ("a(strlen(«x»)) :- b(x).", "no type fits every use of `x`"),
            ("a(1) :- x = «1.5» % 2.", "expected `number` or `unsigned`, found `float`"),
        ],
    );
    refuses(
        ".type R = [x: number] .type S = [x: number] .decl r(x: R) .decl s(x: S)\n",
        &[
            ("r(«[1, 2]»).", "found a record of 2 fields"),
            ("r(«x») :- s(x).", "expected `R`"),
            ("r(x) :- r(x), r(y), «x» < y.", "found `R`"),
            ("r(nil) :- x = «[x]».", "contain itself"),
        ],
    );
}

#[test]
fn a_head_takes_only_subtypes() {
    refuses(
        SUBTYPES,
        &[
            ("a(«x») :- u(x).", "`A | B` is not a subtype of `A`"),
            ("a(«x») :- u(x), !a(x).", "is not a subtype"),
            ("u(x) :- a(x), b(«x»).", "expected `B`, found `A`"),
            ("u(x) :- a(x), b(y), x != «y».", "expected `A`, found `B`"),
        ],
    );
    let rules = "u(x) :- a(x); b(x). a(x) :- u(x), a(y), x = y. a(cat(x, x)) :- b(x), !a(x).";
    assert_eq!(Souffle.accepts(&format!("{SUBTYPES}{rules}")).rules.len(), 4);
    let legacy = Options { legacy: true, ..Options::default() };
    assert_eq!(lower(&format!("{SUBTYPES}a(x) :- b(x)."), legacy).rules.len(), 1);
}

#[test]
fn inline_has_limits() {
    refuses(
        ".decl a(x: number) .decl i(x: number) inline\n",
        &[
            (".decl «j»() inline .output j", "an input or an output"),
            ("i(x) :- «i(x)».", "cycle of inline relations"),
            ("i(x) :- a(x), a(y), x < y. a(1) :- !«i(1)».", "not in the head"),
            ("i(1). a(1) :- !«i(_)».", "this has a `_`"),
        ],
    );
}

#[test]
fn components_must_fit_together() {
    refuses(
        ".comp C<T> { .decl r(x: T) }\n",
        &[
            (".init c = «D»", "unknown component"),
            (".init c = «C»", "takes 1 type parameter"),
            (".comp «D» : D {}", "inherits from itself"),
            (".comp D : C<number> { .override «r» }", "not `overridable`"),
            (".comp D { .decl s() overridable .override «s» }", "not inherited"),
            (".comp D : C<number> { .decl «r»() } .init d = D", "duplicate relation `d.r`"),
            (".comp D { .init d = «D» } .init top = D", "limit reached"),
            (".init «C» = C<number>", "duplicate name"),
        ],
    );
}

#[test]
fn a_parameter_is_seen_only_in_its_own_component() {
    let program = Souffle.accepts(
        ".type T <: symbol .comp A { .decl r(x: T) }
         .comp B<T> : A { .decl s(x: T) .init a = A } .init b = B<unsigned>",
    );
    let columns = program.relations.iter().map(|r| (r.name.as_str(), r.columns[0].ty.clone()));
    let expected =
        [("b.r", Type::String), ("b.a.r", Type::String), ("b.s", Type::Int(IntType::U32))];
    assert_eq!(Vec::from_iter(columns), expected);
}

#[test]
fn options_win_over_pragmas() {
    let text = ".pragma \"magic-transform\" \"a, b\" .decl a, b, c(x: number) inline";
    let magic = |program: &Program| Vec::from_iter(program.relations.iter().map(|r| r.magic));
    let [always, never, unstated] = [Preference::Always, Preference::Never, Preference::Unstated];
    assert_eq!(magic(&Souffle.accepts(text)), [always, always, unstated]);

    let options = Options {
        wide: true,
        magic_transform: vec!["*".into()],
        magic_transform_exclude: vec!["b".into()],
        inline_exclude: vec!["c".into()],
        ..Options::default()
    };
    let program = lower(&format!("{text} c(4294967296)."), options);
    assert_eq!(magic(&program), [always, never, always]);
    assert_eq!(Vec::from_iter(program.relations.iter().map(|r| r.inline)), [always, always, never]);
    assert_eq!(program.rules[0].head.arguments[0].ty, Type::Int(IntType::I64));
}

#[test]
fn a_question_shows_its_named_variables() {
    let query = Some("e(y, x), n = count : e(x, z); a(x), b(y), n = 0".into());
    let program = lower(NUMBERS, Options { query, ..Options::default() });
    let columns = &program.relations[program.queries[0].answers].columns;
    assert_eq!(Vec::from_iter(columns.iter().map(|column| &column.name)), ["y", "x", "n"]);
}

#[test]
fn huge_programs_are_refused_without_a_crash() {
    let rule = |body: String| format!("{NUMBERS}a(1) :- {body}.");
    for prefix in ["(", "1 + ", "2 ^ ", "min ", "-", "@["] {
        Souffle.gives_up(&rule(format!("x = {}x", prefix.repeat(5000))), "levels deep");
    }
    Souffle.gives_up(&rule(["(a(1); b(1))"; 40].join(", ")), "combinations");
}
