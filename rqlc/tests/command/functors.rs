//! Soufflé functors in shared libraries, interpreted and compiled. They need `cc` and `c++`.

#![cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]

use std::process::Command;

use crate::{Folder, results};

const STATELESS: &str = r#"
#include <stdint.h>
#include <stdio.h>
const char *tag(const char *text, int32_t n) {
    static char buffer[99];
    snprintf(buffer, sizeof buffer, "%s#%d", text, n);
    return buffer;
}
float mix(int32_t a, float x, uint32_t b, float y) { return a * x + b * y; }
int32_t last(int32_t a, int32_t b, int32_t c, int32_t d, int32_t e, int32_t f, int32_t g,
             int32_t h, int32_t i) { return a - i; }
"#;

/// It declares as much of Soufflé's two classes as it calls.
const STATEFUL: &str = r#"
#include <cstdint>
#include <string>
using Word = std::int32_t;
struct Symbols {
    virtual ~Symbols();
    virtual void begin(); virtual void end(); virtual void has();
    virtual Word encode(const std::string&);
    virtual const std::string& decode(Word) const;
};
struct Records {
    virtual ~Records();
    virtual void lanes();
    virtual Word pack(const Word*, std::size_t);
    virtual void pack_list();
    virtual const Word* unpack(Word, std::size_t) const;
};
extern "C" Word reverse(Symbols* symbols, Records* records, Word list) {
    Word reversed = 0;
    for (; list != 0; list = records->unpack(list, 3)[2]) {
        const Word* cell = records->unpack(list, 3);
        const Word copy[] = {symbols->encode(symbols->decode(cell[0]) + "!"), -cell[1], reversed};
        reversed = records->pack(copy, 3);
    }
    return reversed;
}
// Branches are numbered in the order of their names: Box is 0, and Line is 1.
extern "C" Word square(Symbols*, Records* records, Word line) {
    const Word side = records->unpack(line, 2)[1], sides[] = {side, side};
    const Word box[] = {0, records->pack(sides, 2)};
    return records->pack(box, 2);
}
"#;

const RULES: &str = r#"
.pragma "libraries" "tables"
.type List = [name: symbol, n: number, rest: List]
.type Shape = Line {length: number} | Box {width: number, height: number}
.functor tag(symbol, number): symbol
.functor mix(number, float, unsigned, float): float
.functor last(number, number, number, number, number, number, number, number, number): number
.functor reverse(List): List stateful
.functor square(Shape): Shape stateful
.decl o(s: symbol, f: float, n: number, l: List, shape: Shape)
.output o
o(@tag(@tag("a", -1), 2), @mix(-2, 1.5, 3, 0.25), @last(1, 0, 0, 0, 0, 0, 0, 0, 10),
  @reverse(["x", 1, ["y", -2, nil]]), @square($Line(-4))).
"#;

const ROW: &str = "a#-1#2\t-2.25\t-9\t[y!, 2, [x!, -1, nil]]\t$Box(-4, -4)\n";

/// Sets of bits, as a lattice. The functors ignore their tables.
const BITS: &str = "
int unite(void *s, void *r, int a, int b) { return a | b; }
int share(void *s, void *r, int a, int b) { return a & b; }
int digits(void *s, void *r, int so_far, int digit) { return 10 * so_far + digit; }
";

/// Each row of `o` starts with the name of what it shows.
const LATTICES: &str = r#"
.type Bits <: number
.functor unite(Bits, Bits): Bits stateful
.functor share(Bits, Bits): Bits stateful
.functor digits(number, number): number stateful
.lattice Bits<> { Bottom -> 0, Lub -> @unite(_, _), Glb -> @share(_, _) }
.decl edge(a: number, b: number)
edge(1, 2). edge(2, 3). edge(3, 2). edge(4, 3).
.decl flow, mask(n: number, v: Bits<>)
flow(1, 1). flow(4, 4). flow(5, 8).
flow(b, v) :- flow(a, v), edge(a, b).
mask(1, 2). mask(2, 6).
.decl both(n: number, v: Bits<>, w: Bits<>)
both(0, 1, 8). both(0, 2, 16).
both(1, w, v) :- both(0, v, w).
.decl o(what: symbol, n: number, v: number)
.output o
o("flow", n, v) :- flow(n, v).
o("has", n, 4) :- flow(n, 4).
o("lacks", n, 1) :- edge(n, _), !flow(n, 1).
o("meet", n, v) :- flow(n, v), mask(n, v).
o("pair", v, w) :- both(1, v, w).
o("fold", n, v) :- edge(n, _), n < 4, v = @@digits a : 9, { edge(a, n) }.
"#;

/// What Soufflé 2.5 gives.
const MERGED: &str = "flow 1 1,flow 2 5,flow 3 5,flow 4 4,flow 5 8,fold 1 9,fold 2 913,fold 3 924,\
    has 2 4,has 3 4,has 4 4,lacks 4 1,meet 2 4,pair 24 3,";

fn build(folder: &Folder, compiler: &str, source: &str, library: &str) {
    let mut command = Command::new(compiler);
    command.args(["-shared", "-fPIC", source, "-o", library]).current_dir(&folder.0);
    results(command.output().unwrap());
}

fn with_libraries() -> Folder {
    let folder = Folder::new(&[("p.dl", RULES), ("lib/a.c", STATELESS), ("lib/b.cpp", STATEFUL)]);
    build(&folder, "cc", "lib/a.c", "lib/libplain.so");
    build(&folder, "c++", "lib/b.cpp", "lib/libtables.so");
    folder
}

#[test]
fn numbers_strings_records_and_sums_cross_both_ways() {
    let folder = with_libraries();
    folder.succeeds(&["p.dl", "-Llib", "-lplain", "-Dinterpreted"]);
    assert_eq!(folder.read("interpreted/o.csv"), ROW);

    folder.succeeds(&["p.dl", "-Llib", "-lplain", "--opt-level", "0", "-o", "built"]);
    let mut built = Command::new(folder.0.join("built"));
    results(built.current_dir(folder.0.join("lib")).output().unwrap());
    assert_eq!(folder.read("lib/o.csv"), ROW);
}

#[test]
fn what_is_missing_is_named_before_anything_runs() {
    let folder = with_libraries();
    let error = folder.fails(1, &["p.dl", "-Llib"]);
    assert!(error.starts_with("functor `tag` at p.dl:5 is not in /"), "{error}");
    let error = folder.fails(1, &["p.dl", "-Llib", "-labsent"]);
    assert!(error.contains("absent.rs or libabsent.so"), "{error}");

    let mut command = folder.command(&["p.dl", "-Llib", "-lplain"]);
    let error = String::from_utf8(command.env("CXX", "absent").output().unwrap().stderr).unwrap();
    assert!(error.contains("the stateful functor `reverse` needs a C++17 compiler"), "{error}");

    folder.write("p.dl", &RULES.replace("List stateful", "List"));
    assert!(folder.fails(1, &["p.dl", "-Llib", "-lplain"]).contains("it must be `stateful`"));
    assert!(!folder.0.join("o.csv").exists());
}

#[test]
fn the_default_library_is_libfunctors() {
    let rules =
        ".functor tag(symbol, number): symbol .decl o(s: symbol) .output o o(@tag(\"a\", 1)).";
    let folder = Folder::new(&[("p.dl", rules), ("a.c", STATELESS)]);
    build(&folder, "cc", "a.c", "libfunctors.so");
    folder.succeeds(&["p.dl"]);
    assert_eq!(folder.read("o.csv"), "a#1\n");
}

#[test]
fn functors_join_lattices_and_fold_aggregates() {
    let folder = Folder::new(&[("p.dl", LATTICES), ("a.c", BITS)]);
    build(&folder, "cc", "a.c", "libfunctors.so");
    for mode in [&["p.dl", "-j2"][..], &["p.dl", "--opt-level", "0"]] {
        folder.succeeds(mode);
        assert_eq!(folder.read("o.csv").replace('\t', " ").replace('\n', ","), MERGED, "{mode:?}");
    }
}
