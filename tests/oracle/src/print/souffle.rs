//! Soufflé's syntax.

use super::*;

pub(super) fn lines(program: &Program, hints: Hints, seed: u64) -> Vec<String> {
    let mut lines = Vec::from_iter(program.compounds.iter().enumerate().map(declare_type));
    for (number, relation) in program.declared() {
        let mut printer = Printer { program, random: random_for(seed, number) };
        let hint = ["", " btree", " brie", " magic", " magic"][printer.random.usize(..5)];
        let qualifier = match relation.merge {
            Merge::Equivalence => " eqrel",
            Merge::Best(_) => " btree_delete",
            _ if hints == Hints::Random && !relation.is_input => hint,
            _ => "",
        };
        lines.push(format!(".decl r{number}({}){qualifier}", fields('c', &relation.columns)));
        lines.extend(relation.is_input.then(|| format!(".input r{number}")));
        lines.extend(relation.is_output.then(|| format!(".output r{number}")));
        for Rule { head, body, .. } in &relation.rules {
            let head = printer.list(head);
            lines.push(format!("r{number}({head}) :- {}.", printer.conjunction(body)));
        }
        if let Merge::Best(ranked) = &relation.merge {
            let atom = |letter: char| {
                let name = |at| format!("{}{at}", relation.merge.rank(at).map_or('c', |_| letter));
                format!("r{number}({})", join((0..relation.columns.len()).map(name), ", "))
            };
            // No row subsumes itself, so a single test can be strict or not.
            let or_equal = if ranked.len() > 1 || printer.random.bool() { "=" } else { "" };
            let tests = ranked.iter().map(|(at, better)| {
                format!("b{at} {}{or_equal} a{at}", if better.is_lt() { '<' } else { '>' })
            });
            lines.push(format!("{} <= {} :- {}.", atom('a'), atom('b'), join(tests, ", ")));
        }
    }
    lines
}

pub(super) fn fact(program: &Program, ty: Type, value: &Value) -> String {
    let construct = |compound, tag, fields| construct(program, compound, tag, fields);
    program.spell(ty, value, &|_, value| literal(value).replace('"', ""), &construct)
}

fn type_name(ty: Type) -> String {
    match ty {
        Type::Signed(_) => "number".to_owned(),
        Type::Unsigned(_) => "unsigned".to_owned(),
        Type::Float(_) => "float".to_owned(),
        Type::Text => "symbol".to_owned(),
        Type::Compound(number) => format!("T{number}"),
    }
}

fn fields(letter: char, types: &[Type]) -> String {
    join(types.iter().enumerate().map(|(at, &ty)| format!("{letter}{at}: {}", type_name(ty))), ", ")
}

fn declare_type((number, Compound { form, constructors }): (usize, &Compound)) -> String {
    let branch =
        |tag| format!("{} {{ {} }}", constructor(number, tag), fields('f', &constructors[tag]));
    match form {
        Form::Sum => {
            format!(".type T{number} = {}", join((0..constructors.len()).map(branch), " | "))
        }
        _ => format!(".type T{number} = [{}]", fields('f', &constructors[1])),
    }
}

fn construct(program: &Program, compound: usize, tag: usize, fields: Vec<String>) -> String {
    match program.compounds[compound].form {
        Form::Sum if fields.is_empty() => format!("${}", constructor(compound, tag)),
        Form::Sum => format!("${}({})", constructor(compound, tag), join(fields, ", ")),
        _ if fields.is_empty() => "nil".to_owned(),
        _ => format!("[{}]", join(fields, ", ")),
    }
}

struct Printer<'p> {
    program: &'p Program,
    random: Rng,
}

impl Printer<'_> {
    fn conjunction(&mut self, body: &[Literal]) -> String {
        let mut parts = Vec::from_iter(body.iter().map(|literal| self.literal(literal)));
        self.random.shuffle(&mut parts);
        join(parts, ", ")
    }

    fn literal(&mut self, literal: &Literal) -> String {
        match literal {
            Literal::Atom(relation, arguments) => format!("r{relation}({})", self.list(arguments)),
            Literal::Not(body) if body.len() == 1 => format!("!{}", self.literal(&body[0])),
            Literal::Not(body) => format!("!({})", self.conjunction(body)),
            Literal::Either(tests) => {
                format!("({})", join(tests.iter().map(|test| self.literal(test)), "; "))
            }
            Literal::Compare(text, "contains", part) => {
                format!("contains({}, {})", self.expr(part), self.expr(text))
            }
            Literal::Compare(left, operator, right) => {
                format!("{} {operator} {}", self.expr(left), self.expr(right))
            }
            Literal::Match(pattern, value) => {
                format!("{} = {}", self.expr(value), self.expr(pattern))
            }
            // Without a step, a range whose start is the greater counts down.
            Literal::Range(variable, start, end) => {
                format!("v{variable} = range({}, {}, 1)", self.expr(start), self.expr(end))
            }
            Literal::Aggregate { result, kind, value, body, .. } => {
                let kind = format!("{kind:?}").to_lowercase();
                let value =
                    value.as_ref().map_or(String::new(), |it| format!(" {}", self.expr(it)));
                format!("v{result} = {kind}{value} : {{ {} }}", self.conjunction(body))
            }
            Literal::Near(..) | Literal::Member(..) => panic!("only RQL has {literal:?}"),
        }
    }

    fn list(&self, exprs: &[Expr]) -> String {
        join(exprs.iter().map(|expr| self.expr(expr)), ", ")
    }

    fn expr(&self, expr: &Expr) -> String {
        // In a rule, a constructor has brackets even if it has no fields.
        let construct = |compound, tag, fields| match construct(self.program, compound, tag, fields)
        {
            bare if bare.starts_with('$') && !bare.ends_with(')') => bare + "()",
            spelled => spelled,
        };
        let scalar = |ty, value: &Value| match (ty, literal(value)) {
            (Type::Unsigned(_), digits) => digits + "u",
            (_, negative) if negative.starts_with('-') => format!("({negative})"),
            (_, spelled) => spelled,
        };
        match expr {
            Expr::Variable(variable) => format!("v{variable}"),
            Expr::Wildcard => "_".to_owned(),
            Expr::Constant(ty, value) => self.program.spell(*ty, value, &scalar, &construct),
            Expr::Construct(compound, tag, fields) => {
                construct(*compound, *tag, fields.iter().map(|field| self.expr(field)).collect())
            }
            Expr::Apply(function, ty, arguments) => self.call(*function, *ty, arguments),
        }
    }

    fn call(&self, function: Function, ty: Type, arguments: &[Expr]) -> String {
        let (all, at) = (self.list(arguments), |at: usize| self.expr(&arguments[at]));
        match function {
            Function::Arithmetic(operator) => format!("({} {operator} {})", at(0), at(1)),
            Function::Concatenate => format!("cat({all})"),
            Function::Least => format!("min({all})"),
            Function::Greatest => format!("max({all})"),
            Function::Convert => format!("to_{}({all})", type_name(ty)),
            Function::Show => format!("to_string({all})"),
            Function::Length => format!("strlen({all})"),
            Function::Substring(start, count) => format!("substr({all}, {start}, {count})"),
            Function::Field(..) => panic!("Soufflé takes records apart only by patterns"),
        }
    }
}
