//! Finds the range of each variable of a small program, and the divisors that can be zero.

mod interval;

use interval::Interval;

rql_macros::rql! {
    program Ranges;

    extern type Interval = Interval;
    extern fn plus(Interval, Interval) -> Interval = Interval::plus;
    extern fn holds(Interval, Int) -> Bool = Interval::holds;

    input relation read(target: String, allowed: Interval)
    input relation add(target: String, left: String, right: String)
    input relation divideBy(line: u32, divisor: String)

    /// Every value that a variable can take lies in its range.
    output relation rec range(variable, merge values)
    | read(variable, values)
    | add(variable, left, right) and range(left, a) and range(right, b) and values = plus(a, b)

    output relation risky(line)
    | divideBy(line, divisor) and range(divisor, values) and holds(values, 0)
}

fn analyse() -> Result<Ranges, rql_runtime::Error> {
    let mut ranges = Ranges::new();
    ranges.read_mut().extend([
        ("step", Interval::between(1, 5)),
        ("offset", Interval::between(-3, -2)),
        ("count", Interval::between(1, 1)),
    ]);
    ranges.add_mut().extend([("count", "count", "step"), ("width", "step", "offset")]);
    ranges.divide_by_mut().extend([(10, "count"), (11, "width"), (12, "offset")]);
    ranges.run()?;
    Ok(ranges)
}

fn report(ranges: &Ranges) -> Vec<String> {
    let variables = ranges.range().iter().map(|(name, range)| format!("{name} is in {range}"));
    variables
        .chain(ranges.risky().iter().map(|line| format!("line {line} may divide by zero")))
        .collect()
}

fn main() -> Result<(), rql_runtime::Error> {
    println!("{}", report(&analyse()?).join("\n"));
    Ok(())
}

#[test]
fn the_loop_widens_and_one_divisor_is_risky() {
    let expected = [
        "count is in 1..",
        "offset is in -3..-2",
        "step is in 1..5",
        "width is in -2..3",
        "line 11 may divide by zero",
    ];
    assert_eq!(report(&analyse().unwrap()), expected);
}
