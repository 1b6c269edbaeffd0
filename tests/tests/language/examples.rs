//! The examples that are run with the command, against results worked out by hand.

use rql_runtime::Program;

use crate::assert_rows;

rql_macros::include_rql!("../examples/routes/routes.rql");
rql_macros::include_rql!("../examples/rentals/rentals.rql");
rql_macros::include_rql!("../examples/modules/modules.rql");

#[test]
fn routes() {
    let mut routes = Routes::new();
    routes.load_facts("../examples/routes").unwrap();
    routes.run().unwrap();
    let fares = [("Geneva", 30), ("Lyon", 0), ("Milan", 75), ("Turin", 80), ("Venice", 100)];
    assert!(routes.cheapest().iter().eq(fares.map(|(station, fare)| (station.to_owned(), fare))));
    assert!(routes.unreachable().iter().eq(["Catania", "Palermo"]));
}

#[test]
fn rentals() {
    let mut rentals = Rentals::new();
    rentals.load_events("../examples/rentals/events.jsonl").unwrap();
    assert_eq!(rentals.takings("harbour").unwrap(), 12 + 30 + 40);
    assert_eq!(rentals.missing().unwrap(), [(4, Bike::Cargo), (3, Bike::City)].into());
    rentals.run().unwrap();
    assert!(rentals.popularity().iter().eq([(Bike::City, 2), (Bike::Cargo, 1), (Bike::Tandem, 1)]));
}

#[test]
fn modules() {
    let mut modules = Modules::new();
    modules.load_facts("../examples/modules").unwrap();
    modules.run().unwrap();
    assert_rows!(modules.resolved(), [(17, "area", 16), (18, "size", 9), (19, "area", 4)]);
    assert_rows!(modules.ambiguous(), [(20, "name", 5), (20, "name", 10)]);
    assert_rows!(modules.unresolved(), [(15, "sound"), (21, "volume")]);
}
