use super::*;

/// Expands the first of `files`, all in one new folder.
fn expand(files: &[(&str, &str)], macros: &[&str]) -> (Sources, Outcome<Expanded>) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    let mut sources = Sources::default();
    let file = sources.read(files[0].0, &folder.path().join(files[0].0)).unwrap();
    let options = Options {
        include_directories: vec![folder.path().join("library")],
        macros: macros.iter().map(ToString::to_string).collect(),
        ..Options::default()
    };
    let expanded = stacker::grow(64 << 20, || preprocess(&mut sources, file, &options));
    (sources, expanded)
}

fn words(files: &[(&str, &str)], macros: &[&str]) -> String {
    let expanded = expand(files, macros).1.unwrap();
    expanded.text().split_whitespace().collect::<Vec<_>>().join(" ")
}

fn text(program: &str) -> String {
    words(&[("main.dl", program)], &[])
}

fn error(files: &[(&str, &str)]) -> String {
    let (sources, expanded) = expand(files, &[]);
    let mistake = expanded.err().expect("the program is refused");
    format!("{}: {}", sources.place(mistake.primary.span), mistake.message)
}

#[test]
fn macros_expand_as_in_c() {
    let cases = [
        ("#define N 3\nr(N, \"N\", NN, ?N). // N", "r(3, \"N\", NN, ?3). // N"),
        ("#define F(a, b) b-a\nF((1, 2),\n 3) F", "3-(1, 2) F"),
        ("#define A A B\n#define B A\nA", "A A"),
        ("#define G(x) x+G(x)\nG(G(1))", "1+G(1)+G(1+G(1))"),
        ("#define ID(x) x\n#define H ID\nH(1) ID(ID)(2)", "1 ID(2)"),
        ("#define S(x) #x\n#define T(x) S(x)\n#define N 3\nS(N  \"q\") T(N)", r#""N \"q\"" "3""#),
        ("#define P(a, b, c) a ## b ## c\n#define xy 1\nP(x,,y) P(,,z) P(r_, xy, 2)", "1 z r_xy2"),
        ("#define V(r, ...) r(0, ## __VA_ARGS__)\nV(a) V(b, 1, 2)", "a(0) b(0,1, 2)"),
        ("#define V(...) r(0 __VA_OPT__(,) __VA_ARGS__)\nV() V(1)", "r(0 ) r(0 , 1)"),
        ("#define V(rest...) [rest]\nV(1, 2)", "[1, 2]"),
        ("#define L a, \\\n b /* c\n */ , d // e\nL lo\\\nng", "a, b , d long"),
        ("#define ID(x) x\nID(a)ID(b) ID(a).b", "a b a.b"),
        ("#define N 1\n#undef N\nN", "N"),
        ("#define HERE __FILE__:__LINE__\n\nHERE RAM_DOMAIN_SIZE", "\"main.dl\":3 32"),
        ("#define ID(x) x\nID(\n#ifdef X\na\n#else\nb\n#endif\n)", "b"),
    ];
    for (program, expected) in cases {
        assert_eq!(text(program), expected, "{program}");
    }
}

#[test]
fn conditions_choose_text() {
    let holds = |condition: &str| {
        let program = format!("#if 0\n#bad\n#elif {condition}\nyes\n#else\nno\n#endif");
        words(&[("main.dl", &program)], &["ONE", "TWO=2", "DOUBLE(x)=x*2"]) == "yes"
    };
    for condition in [
        "ONE && defined TWO && !defined(THREE) && !THREE",
        "1 + 2 * 3 == 7 && 7 - 2 - 1 == DOUBLE(TWO)",
        "(0x10 >> 1 | 010) == 8u && -1 < 0 && ~0 == -1 && 'a' == 97",
        "ONE || 1 / 0",
        "0 ? 1 / 0 : TWO",
    ] {
        assert!(holds(condition) && !holds(&format!("!({condition})")), "{condition}");
    }
    assert_eq!(text("#ifdef A\n#if 1\na\n#else\nb\n#endif\n#endif\n # ifndef A\nc\n#endif"), "c");
}

#[test]
fn files_are_included_from_beside_and_from_folders() {
    let files = [
        (
            "main.dl",
            "#include \"a/one.dl\"\n#include <two.dl>\n.include \"raw.dl\" .include \"raw.dl\" N",
        ),
        ("a/one.dl", "#include \"near.dl\"\n#include \"two.dl\"\none"),
        ("a/near.dl", "#define N 3\nnear"),
        ("library/two.dl", "#pragma once\ntwo"),
        ("raw.dl", ".once\nN __INCL__ .include \"raw.dl\" c.include"),
    ];
    assert_eq!(words(&files, &[]), "near two one N \"main.dl:3\" c.include 3");
    assert_eq!(expand(&files, &[]).0.paths().count(), 5);
}

#[test]
fn spans_point_into_the_files() {
    let files = [
        ("main.dl", "#include \"m.dl\"\nfirst \\\nSWAP(left, right) last"),
        ("m.dl", "#define SWAP(a, b) made(b, a)\ninner"),
    ];
    let (sources, expanded) = expand(&files, &[]);
    let expanded = expanded.unwrap();
    let origin = |text: &str| {
        let start = expanded.text().find(text).unwrap();
        let span = expanded.span(start..start + text.len());
        format!("{} {}", sources.place(span), sources.text(span))
    };
    assert_eq!(origin("inner"), "m.dl:2 inner");
    assert_eq!(origin("left"), "main.dl:3 left");
    assert_eq!(origin("made"), "main.dl:3 SWAP(left, right)");
    assert_eq!(origin("right, left"), "main.dl:3 left, right");
    assert_eq!(origin("last"), "main.dl:3 last");
    assert_eq!(origin("inner\nfirst"), "m.dl:2 inner");
}

#[test]
fn mistakes_are_refused_at_their_place() {
    let cases = [
        ("\n#error no  way", "main.dl:2: #error no way"),
        ("#if 1\n", "main.dl:1: this `#if` has no `#endif`"),
        ("#else", "main.dl:1: this `#else` has no `#if`"),
        ("#if 1 +\n#endif", "main.dl:1: `1 +` is not a condition"),
        ("#if 1 % 0\n#endif", "main.dl:1: the condition divides by zero"),
        ("#defin X", "main.dl:1: unknown directive `#defin`"),
        ("#define F(a) a\nF(1, 2)", "main.dl:2: the macro `F` takes 1 argument, not 2"),
        ("#define F(a) a\nF(1", "main.dl:2: the arguments of `F` have no `)`"),
        ("#include", "main.dl:1: expected a file's name in quotes"),
        ("#include \"no.dl\"", "main.dl:1: cannot find the included file `no.dl`"),
        ("#include \"main.dl\"", "main.dl:1: `main.dl` is included in a cycle, or over 200 deep"),
        (".include \"main.dl\"", "main.dl:1: `main.dl` is included in a cycle, or over 200 deep"),
        ("a /* b", "main.dl:1: unterminated comment"),
    ];
    for (program, expected) in cases {
        assert_eq!(error(&[("main.dl", program)]), expected);
    }
}

#[test]
fn runaway_expansion_is_refused() {
    let nested =
        |name: &str, depth| format!("{}x{}", format!("{name}(").repeat(depth), ")".repeat(depth));
    let doubling = format!("#define C(a) a##a\n#define D(a) C(a)\n{}", nested("D", 60));
    assert_eq!(
        error(&[("main.dl", &doubling)]),
        "main.dl:3: the program expands by more than 32 MB"
    );
    let deep = format!("#define I(a) a\n{}", nested("I", 300));
    assert_eq!(error(&[("main.dl", &deep)]), "main.dl:2: macros nest more than 200 deep");
}
