//! Accessors, rows and generated types.

use rql_macros::rql;
use rql_runtime::{List, Program, Shared};

rql! {
    program Routes;
    input relation road(from: String, to: String)
    input relation open()
    input output relation hub(town: String) | town = "capital"
    output relation rec canReach(a, b) | road(a, b) and open() | canReach(a, x) and road(x, b)
}

#[test]
fn views_show_the_last_run_in_order_of_value() {
    let mut routes = Routes::new();
    routes.road_mut().extend([("c", "b"), ("b", "a")]);
    routes.open_mut().insert(());
    assert!(routes.road().is_empty());
    routes.run().unwrap();
    let rows: Vec<_> = routes.can_reach().iter().map(|(a, b)| a + &b).collect();
    assert_eq!(rows, ["ba", "ca", "cb"]);
    assert!(routes.can_reach().contains(("c", String::from("a"))));
    assert!(!routes.can_reach().contains(("c", "nowhere")));
    assert_eq!(routes.open().iter().len(), 1);

    routes.road_mut().remove(("b", "a"));
    routes.road_mut().remove(("never", "added"));
    assert_eq!(routes.can_reach().len(), 3);
    routes.run().unwrap();
    assert_eq!(format!("{:?}", routes.can_reach()), r#"{("c", "b")}"#);
}

#[test]
fn an_input_with_rules_shows_both_kinds_of_row() {
    let mut routes = Routes::default();
    routes.hub_mut().insert("port");
    routes.run().unwrap();
    assert_eq!(routes.hub().iter().rev().collect::<Vec<_>>(), ["port", "capital"]);
    routes.hub_mut().clear();
    routes.run().unwrap();
    assert_eq!(routes.hub().iter().collect::<Vec<_>>(), ["capital"]);
}

#[test]
fn a_program_reads_and_writes_files_on_any_thread() {
    let folder = std::env::temp_dir().join(format!("rql-routes-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    for (name, text) in [("road.facts", "b\tc\na\tb"), ("open.facts", "()"), ("hub.facts", "")] {
        std::fs::write(folder.join(name), text).unwrap();
    }
    let mut routes = Routes::new();
    routes.set_threads(2);
    routes.load_facts(&folder).unwrap();
    let routes = std::thread::spawn(move || routes.run().map(|()| routes)).join().unwrap().unwrap();
    routes.write_facts(folder.join("out")).unwrap();
    let written = std::fs::read_to_string(folder.join("out/canReach.tsv")).unwrap();
    assert_eq!(written, "a\tb\na\tc\nb\tc\n");
    std::fs::remove_dir_all(folder).unwrap();
}

rql! {
    program Shapes;
    type Tree | Leaf | Fork Tree Tree | Many (List Tree) | Weighted { by: Float, of: Maybe Tree }
    input relation tree(t: Tree)
    input relation pair(p: (i8, String))
}

#[test]
fn recursive_values_come_back_sorted() {
    let leaf = Shared::new(Tree::Leaf);
    let trees = [
        Tree::Leaf,
        Tree::Fork(leaf.clone(), leaf),
        Tree::Many(List::new().into()),
        Tree::Many(List::from([Tree::Leaf]).into()),
        Tree::Weighted { by: -1.0, of: Some(Tree::Leaf).into() },
        Tree::Weighted { by: 0.5, of: None.into() },
    ];
    let mut shapes = Shapes::new();
    shapes.tree_mut().extend(trees.iter().rev());
    shapes.pair_mut().extend([(1, "a"), (-1, "b")]);
    shapes.run().unwrap();
    assert_eq!(shapes.tree().iter().collect::<Vec<_>>(), trees);
    assert_eq!(shapes.pair().iter().next(), Some((-1, "b".to_owned())));
}

#[test]
fn a_value_may_be_a_million_deep() {
    rql! {
        type Chain | End | Link Chain | Links (List Chain)
        input relation chain(c: Chain)
        output relation inner(c) | chain(Link c)
    }
    let wrap = |rest, level| match level % 16 {
        0 => Chain::Links(List::from([rest]).into()),
        _ => Chain::Link(Shared::new(rest)),
    };
    let deep = (0..1_000_000).fold(Chain::End, wrap);
    let mut rules = Rules::new();
    rules.chain_mut().insert(Chain::Link(deep.clone().into()));
    rules.run().unwrap();
    let back = rules.inner().iter().next().unwrap();
    assert!(back == deep);

    // Still far more than a thread's stack would hold, and quicker.
    let [one, other] = [(); 2].map(|()| (0..100_000).fold(Chain::End, wrap));
    assert_eq!(format!("{one:?}").matches("Link").count(), 100_000);
    assert!(one.cmp(&other).is_eq() && std::collections::HashSet::from([one]).contains(&other));
}

#[test]
fn any_name_and_any_width_is_legal() {
    rql! {
        program Result;
        type Vec | Self | Ok { type: Int, self: String }
        type Option { fn: Vec }
        input relation type(self: Option)
        input relation new(a: u8, b: u8, c: u8, d: u8, e: u8, f: u8, g: u8, h: u8, i: u8, j: u8, k: u8, l: u8, m: String)
        output relation run(crate) | type(o) and Ok { type = crate, self = "x" } = o.fn
        output relation type_mut(m) | new(1, _, _, _, _, _, _, _, _, _, _, _, m)
        val append = fn self -> self + 1
    }
    let mut program = Result::new();
    program.type_mut_().insert(Option { r#fn: Vec::Ok { r#type: 3, self_: "x".into() } });
    program.type_mut_().insert(Option { r#fn: Vec::Self_ });
    program.new_mut().insert((1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, "wide"));
    program.run().unwrap();
    assert!(program.run_().contains(3) && program.type_mut().contains("wide"));
    assert_eq!(program.r#type().len(), 2);
    assert_eq!(program.new_().iter().next().unwrap().11, 12);
    assert_eq!(program.append(1).unwrap(), 2);
}
