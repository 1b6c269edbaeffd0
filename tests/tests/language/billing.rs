//! The billing example, against a computation in whole cents that counts days on a calendar.

use std::collections::BTreeMap;

use rql_runtime::Program;

rql_macros::include_rql!("../examples/billing/billing.rql");

const FOLDER: &str = "../examples/billing";

fn records(name: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(format!("{FOLDER}/{name}.csv")).unwrap();
    text.lines().skip(1).map(|line| line.split(',').map(String::from).collect()).collect()
}

/// A number of at most four places, in ten-thousandths.
fn scaled(text: &str) -> i64 {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    format!("{whole}{fraction:0<4}").parse().unwrap()
}

/// The first working day that is at least `terms` days after the end of a month in early 2024.
fn due(month: usize, terms: usize) -> String {
    let months = (1..).zip([31, 29, 31, 30, 31, 30]);
    let days = months.flat_map(|(month, length)| (1..=length).map(move |day| (month, day)));
    // The year starts on a Monday.
    let mut later = days.enumerate().filter(|(_, date)| date.0 > month).skip(terms - 1);
    let (month, day) = later.find(|(number, _)| number % 7 < 5).unwrap().1;
    format!("2024-{month:02}-{day:02}")
}

#[test]
fn bills_and_top_customers() {
    let (customers, prices) = (records("customer"), records("price"));
    let mut net = BTreeMap::new();
    for usage in records("usage") {
        let each = scaled(&prices.iter().find(|price| price[0] == usage[3]).unwrap()[1]);
        let customer = customers.iter().find(|customer| customer[0] == usage[2]).unwrap();
        let key = (usage[1][..7].to_owned(), &customer[1], customer[2].parse().unwrap());
        *net.entry(key).or_insert(0) += (scaled(&usage[4]) * each + 500_000) / 1_000_000;
    }
    let (mut bills, mut totals) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
    for ((month, name, terms), net) in net {
        let cents: i64 = net + (net * 19 + 50) / 100;
        let amount = match (cents / 100_000, cents / 100 % 1000, cents % 100) {
            (0, units, cents) => format!("{units}.{cents:02}"),
            (thousands, units, cents) => format!("{thousands},{units:03}.{cents:02}"),
        };
        bills.push((month.clone(), name.clone(), amount, due(month[5..].parse().unwrap(), terms)));
        totals.entry(month).or_default().push((cents, name));
    }
    let mut best = Vec::new();
    for (month, mut totals) in totals {
        totals.sort_by(|a, b| b.cmp(a));
        let ranked = (1..=3).zip(totals);
        best.extend(ranked.map(|(rank, (cents, name))| (month.clone(), rank, name.clone(), cents)));
    }

    let mut billing = Billing::new();
    billing.load_facts(FOLDER).unwrap();
    billing.run().unwrap();
    assert_eq!(Vec::from_iter(billing.bill()), bills);
    let top = billing.top_customer().iter();
    let top =
        top.map(|(month, rank, name, total)| (month, rank, name, total.millionths() / 10_000));
    assert_eq!((Vec::from_iter(top), best.len()), (best.clone(), 6));
}
