//! Saved states.

use rql_macros::rql;
use rql_runtime::{DateTime, List, Persist, Program};
use serde::{Deserialize, Serialize};

/// Written by version 0.2.0, in format 1. It is never replaced.
const FORMAT_1: &[u8] = include_bytes!("../states/format-1.state");

rql! {
    program Shop;
    type Shape | Dot | Box(Shape, f64)
    type Sale : Event { item: String, amount: i32 }
    #[key(name)]
    input relation item(name: String, shape: Shape, tags: List (String, u8), isNew: Bool)
    input relation part(whole: String, part: String)
    input relation open()
    output relation rec within(a, c) | part(a, c) | within(a, b) and part(b, c)
    output relation sold(item, at, total)
    | open() and Sale { item, timestamp = at } @ _ and total = sum(a) { Sale { item, amount = a } @ _ }
}

fn sale(amount: i32) -> Sale {
    Sale { item: "cart".into(), amount, timestamp: noon() }
}

fn noon() -> DateTime {
    "2024-02-29T12:00:00.5Z".parse().unwrap()
}

fn cart() -> (String, Shape, List<(String, u8)>, bool) {
    let shape = Shape::Box((Shape::Box((Shape::Dot, -0.25).into()), f64::INFINITY).into());
    ("cart".into(), shape, vec![("é".into(), 255), (String::new(), 0)].into(), true)
}

fn shop() -> Shop {
    let mut shop = Shop::new();
    shop.item_mut().insert(cart());
    shop.part_mut().extend([("cart", "wheel"), ("wheel", "spoke")]);
    shop.open_mut().insert(());
    [7, 7, -20].into_iter().for_each(|amount| shop.append(sale(amount), "north"));
    shop.run().unwrap();
    shop
}

fn saved(program: &mut impl Program) -> Vec<u8> {
    let mut bytes = Vec::new();
    program.save(&mut bytes).unwrap();
    bytes
}

fn refusal(program: &mut impl Program, bytes: &[u8]) -> String {
    program.load(bytes).unwrap_err().to_string()
}

#[test]
fn a_file_of_format_1_opens_whole() {
    let mut shop = Shop::new();
    shop.load(FORMAT_1).unwrap();
    shop.run().unwrap();
    assert!(shop.item().iter().eq([cart()]));
    assert!(shop.within().contains(("cart", "spoke")) && shop.within().len() == 3);
    assert!(shop.sold().iter().eq([("cart".into(), noon(), -6)]));

    // A new event is none of the old ones, and the key is still taken.
    shop.append(sale(7), "north");
    shop.run().unwrap();
    assert!(shop.sold().iter().eq([("cart".into(), noon(), 1)]));
    shop.item_mut().insert(("cart", Shape::Dot, List::new(), false));
    assert!(shop.run().unwrap_err().to_string().contains("already has a row with the key"));
}

#[test]
fn derived_rows_come_back_without_a_run_and_follow_deletions() {
    let mut loaded = Shop::new();
    loaded.part_mut().insert(("something", "else"));
    loaded.load(&saved(&mut shop())[..]).unwrap();
    assert_eq!((loaded.part().len(), loaded.within().len()), (2, 3));
    loaded.part_mut().remove(("wheel", "spoke"));
    loaded.run().unwrap();
    assert!(loaded.within().iter().eq([("cart".into(), "wheel".into())]));
}

#[test]
fn edits_that_wait_are_saved() {
    let (mut shop, mut loaded) = (shop(), Shop::new());
    shop.part_mut().insert(("spoke", "nipple"));
    loaded.load(&saved(&mut shop)[..]).unwrap();
    loaded.run().unwrap();
    assert_eq!((shop.within().len(), loaded.within().len()), (3, 6));
}

rql! {
    program Forward;
    input relation edge(from: u32, to: u32)
    output relation next(a, b) | edge(a, b)
}

rql! {
    #![backend = "dataflow"]
    program Backward;
    input relation added(x: u32)
    input relation edge(from: u32, to: u32)
    output relation next(a, b) | edge(b, a) and not added(a)
}

rql! {
    program Wider;
    input relation edge(from: u32, to: u64)
    output relation next(a, b) | edge(a, b)
}

#[test]
fn other_rules_take_the_facts_but_other_inputs_do_not() {
    let (mut forward, mut backward) = (Forward::new(), Backward::new());
    forward.edge_mut().insert((1, 2));
    forward.run().unwrap();
    let bytes = saved(&mut forward);
    backward.load(&bytes[..]).unwrap();
    backward.run().unwrap();
    assert!(backward.next().iter().eq([(2, 1)]));
    assert_eq!(
        refusal(&mut Wider::new(), &bytes),
        "the input `edge` has changed: it was saved as (from: u32, to: u32), and is now (from: u32, to: u64)"
    );
    assert_eq!(
        refusal(&mut forward, &saved(&mut backward)),
        "the saved state has the input `added`, which the program lacks"
    );
}

#[test]
fn a_file_that_is_cut_changed_or_newer_is_refused_and_changes_nothing() {
    let (mut shop, bytes) = (shop(), saved(&mut shop()));
    for at in 0..bytes.len() {
        assert!(refusal(&mut shop, &bytes[..at]).contains("cut short"), "{at}");
        let mut changed = bytes.clone();
        changed[at] ^= 1 << (at % 8);
        refusal(&mut shop, &changed);
    }
    let newer = [&bytes[..8], &[2], &bytes[9..]].concat();
    assert!(refusal(&mut shop, &newer).contains("format 2, which is newer"));
    let endless = [&bytes[..12], &[0xff; 8], &bytes[20..]].concat();
    assert!(refusal(&mut shop, &endless).contains("cut short"));
    assert_eq!(refusal(&mut shop, b"1\t2\n"), "this is not a saved state of RQL");
    assert_eq!(saved(&mut shop), bytes);
}

/// With a checksum that fits, a file may be another valid state. Otherwise it must change nothing.
#[test]
fn no_content_crashes_the_reader() {
    const HEADER: usize = 28;
    let (bytes, mut seed, mut accepted) = (saved(&mut shop()), 1_u64, 0);
    let mut random = |below: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % below
    };
    for _ in 0..2000 {
        let mut content = bytes[HEADER..].to_vec();
        let at = random(content.len());
        match random(4) {
            0 => _ = content.remove(at),
            1 => _ = content.splice(at..at, vec![0xff; 1 + random(10)]),
            2 => content[at] = content[at].wrapping_add(1),
            _ => content[at] = random(256) as u8,
        }
        let sums = [content.len() as u64, xxhash_rust::xxh64::xxh64(&content, 0)];
        let changed = [&bytes[..12], &sums.map(u64::to_le_bytes).concat(), &content].concat();
        let mut shop = Shop::new();
        shop.load(&bytes[..]).unwrap();
        if shop.load(&changed[..]).is_err() {
            assert_eq!(saved(&mut shop), bytes);
        } else if shop.run().is_ok() {
            accepted += shop.item().iter().count() + shop.sold().iter().count();
        }
    }
    assert!(accepted > 0);
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
struct Flag(Option<Option<u8>>);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Handle(String);

rql! {
    program Own;
    extern type Flag = Flag;
    extern type Handle = Handle;
    input relation flag(flag: Flag)
    input relation handle(handle: Handle)
    output relation held(h) | handle(h)
}

#[test]
fn rust_types_go_through_serde_or_are_refused() {
    let (mut own, mut loaded) = (Own::new(), Own::new());
    own.flag_mut().extend([Flag(None), Flag(Some(Some(3)))]);
    loaded.load(&saved(&mut own)[..]).unwrap();
    loaded.run().unwrap();
    assert!(loaded.flag().iter().eq([Flag(None), Flag(Some(Some(3)))]));

    own.flag_mut().insert(Flag(Some(None)));
    let error = own.save(Vec::new()).unwrap_err().to_string();
    assert_eq!(error, "a value of `Flag` cannot be saved: its JSON, null, does not give it back");
    loaded.handle_mut().insert(Handle("x".into()));
    assert!(loaded
        .save(Vec::new())
        .unwrap_err()
        .to_string()
        .starts_with("`Handle` cannot be saved"));
}
