//! Lookups, unsorted rows, rows with names, and copies of a program.

use std::collections::BTreeSet;

use rql_runtime::Program;

macro_rules! tests {
    ($module:ident, $backend:tt) => {
        mod $module {
            use super::*;

            rql_macros::rql! {
                #![backend = $backend]
                #[key(id)] #[index(team)] #[row(User)] #[derive(Default, Clone)]
                input relation user(id: u32, team: String)
                #[index(a)] #[index(b, a)]
                output relation mate(a, b) | user(a, t) and user(b, t) and a < b
                #[eqrel] output relation peer(a, b) | mate(a, b)
                #[btree] #[row(Team)] output relation team(name) | user(_, name)
                val size = (for _ in user do fn n -> n + 1) 0
            }

            /// Every way of reading shows the same rows.
            #[track_caller]
            fn assert_consistent(rules: &Rules) {
                let users: Vec<_> = rules.user().iter().collect();
                let lent = || users.iter().map(|(id, team)| (*id, team.as_str()));
                assert!(BTreeSet::from_iter(rules.user().unsorted()).into_iter().eq(lent()));
                for id in 0..12 {
                    let team = format!("t{id}");
                    assert_eq!(rules.user_by_id(id), lent().find(|user| user.0 == id));
                    assert!(sorted(rules.user_by_team(&team)).eq(lent().filter(|it| it.1 == team)));
                    assert!(
                        sorted(rules.mate_by_a(id)).eq(rules.mate().iter().filter(|it| it.0 == id))
                    );
                    assert_eq!(
                        rules.mate_by_b_a(id, 1).count() == 1,
                        rules.mate().contains((1, id))
                    );
                }
                assert!(sorted(rules.mate().unsorted()).eq(rules.mate()));
                assert!(sorted(rules.peer().unsorted()).eq(rules.peer()));
                assert!(sorted(rules.team().unsorted()).eq(rules.team()));
            }

            #[test]
            fn lookups_follow_runs_questions_and_transactions() {
                let (mut rules, mut seed) = (Rules::new(), 7_u64);
                let mut random = |below: u32| {
                    seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                    (seed >> 33) as u32 % below
                };
                for _ in 0..200 {
                    let (id, team, step) = (random(12), format!("t{}", random(3)), random(8));
                    match step {
                        0 | 1 => rules.user_mut().insert_or_update(User { id, team }),
                        2 => _ = rules.user_mut().remove_key(id),
                        3 => rules.run().unwrap(),
                        4 => {
                            let held =
                                (0..12).filter(|&id| rules.clone().user_mut().remove_key(id));
                            assert_eq!(held.count() as i64, rules.size().unwrap());
                        }
                        _ => {
                            let mut edits = rules.transaction().unwrap();
                            edits.user_mut().insert_or_update((id, team));
                            if random(3) == 0 {
                                edits.run().unwrap();
                                assert_consistent(&edits);
                            }
                            if step > 5 {
                                edits.commit().unwrap();
                            }
                        }
                    }
                    assert_consistent(&rules);
                }
            }

            #[test]
            fn a_copy_goes_its_own_way() {
                let mut original = Rules::new();
                original.user_mut().extend([(1, "t1"), (2, "t1")]);
                original.run().unwrap();
                original.user_mut().insert((3, "t2"));
                let mut copy = original.clone();
                assert!(copy.mate().iter().eq([(1, 2)]));
                copy.user_mut().insert((4, "t2"));
                original.user_mut().remove_key(1);
                copy.run().and(original.run()).unwrap();
                assert!(copy.mate().iter().eq([(1, 2), (3, 4)]) && original.mate().is_empty());
                assert_eq!(
                    copy.team().iter().map(Team::from).next(),
                    Some(Team { name: "t1".into() })
                );
                assert_eq!(User::default(), User { id: 0, team: String::new() });
                assert_consistent(&copy);
            }
        }
    };
}

tests!(native, "native");
tests!(dataflow, "dataflow");

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
    let mut items = Vec::from_iter(items);
    items.sort();
    items.into_iter()
}

#[test]
fn unsorted_rows_cross_runs_and_shards() {
    rql_macros::rql!(input relation cell(a: u32, b: u64));
    let mut rules = Rules::new();
    for size in [5000, 300, 7] {
        rules.cell_mut().extend((0..size).map(|n| (n * 37 % 2048, u64::from(n * size % 9973))));
        rules.cell_mut().remove((37, 5000));
        rules.run().unwrap();
        assert!(sorted(rules.cell().unsorted()).eq(rules.cell()));
    }
}

#[test]
fn generated_types_derive_serde() {
    rql_macros::rql! {
        #[derive(serde::Serialize, serde::Deserialize)]
        program Trees;
        #[serde(rename_all = "lowercase")]
        type Tree | Leaf DateTime | Node (List Tree)
        #[row(Planted)] output relation planted(tree) | tree = Node [Leaf "2024-05-17T09:30:00Z"]
    }
    let mut trees = Trees::new();
    trees.run().unwrap();
    let rows: Vec<_> = trees.planted().iter().map(Planted::from).collect();
    let json = r#"[{"tree":{"node":[{"leaf":"2024-05-17T09:30:00Z"}]}}]"#;
    assert_eq!(serde_json::to_string(&rows).unwrap(), json);
    assert_eq!(serde_json::from_str::<Vec<Planted>>(json).unwrap(), rows);
}
