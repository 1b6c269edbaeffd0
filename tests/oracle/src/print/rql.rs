//! RQL's syntax.

use super::*;

pub(super) fn lines(program: &Program, hints: Hints, seed: u64) -> Vec<String> {
    let mut lines = Vec::from_iter(program.compounds.iter().enumerate().map(declare_type));
    if program.main_type.is_integer() {
        let ty = type_name(program.main_type);
        lines.push(format!("relation near(a: {ty}, b: {ty}) | b = a | b = a / 2"));
    }
    let (mut inlined, mut open_group) = (0, None);
    for (number, relation) in program.declared() {
        let mut printer = Printer { program, random: random_for(seed, number) };
        let attribute = match (&relation.merge, hints, printer.random.usize(..6)) {
            _ if relation.is_input => "",
            (Merge::Equivalence, ..) => "#[eqrel] ",
            (Merge::Choice, ..) => "#[choice(c0)] ",
            (Merge::Union, Hints::Off, _) => "#[no_magic] ",
            _ if program.can_fault || hints == Hints::Off => "",
            // Inlining multiplies rules, and each is code to compile.
            (Merge::Union, _, 0 | 1) if relation.rules.len() <= 2 && inlined < 2 => {
                inlined += 1;
                "#[inline] "
            }
            (Merge::Union, _, 2) => "#[btree] ",
            (_, _, 3 | 4) => "#[magic] ",
            _ => "",
        };
        let role = if relation.is_output { "output " } else { "" };
        let group = program.groups.iter().position(|group| group.contains(&number));
        let keyword = match std::mem::replace(&mut open_group, group) == group {
            _ if relation.is_input => "input relation ".to_owned(),
            true => format!("{attribute}with {role}"),
            false => format!("{attribute}{role}relation rec "),
        };
        lines.push(format!("{keyword}r{number}({})", columns(relation)));
        lines.extend(relation.rules.iter().map(|rule| format!("| {}", printer.rule(rule))));
    }
    for (number, Query { relation, given }) in program.queries.iter().enumerate() {
        let all = Vec::from_iter(0..program.relations[*relation].columns.len());
        let free = Vec::from_iter(all.iter().copied().filter(|at| !given.contains(at)));
        let [given, free, all] = [given, &free, &all]
            .map(|columns| join(columns.iter().map(|at| format!("c{at}")), ", "));
        lines.push(format!("query q{number}({given}) -> ({free}) | r{relation}({all})"));
    }
    lines
}

pub(super) fn fact(program: &Program, ty: Type, value: &Value) -> String {
    let construct = |compound, tag, fields| construct(program, compound, tag, fields);
    program.spell(ty, value, &|_, value| literal(value), &construct)
}

fn type_name(ty: Type) -> String {
    match ty {
        Type::Signed(bits) => format!("i{bits}"),
        Type::Unsigned(bits) => format!("u{bits}"),
        Type::Float(bits) => format!("f{bits}"),
        Type::Text => "String".to_owned(),
        Type::Compound(number) => format!("T{number}"),
    }
}

fn declare_type((number, Compound { form, constructors }): (usize, &Compound)) -> String {
    let names = |tag: usize| constructors[tag].iter().map(|&ty| type_name(ty));
    let definition = match form {
        Form::List => format!("= List {}", join(names(0), "")),
        Form::Tuple => format!("= ({})", join(names(0), ", ")),
        Form::Sum => {
            let variant = |tag| format!("| {} {}", constructor(number, tag), join(names(tag), " "));
            join((0..constructors.len()).map(variant), " ")
        }
        Form::Record | Form::NullableRecord => {
            let fields = names(0).enumerate().map(|(at, ty)| format!("f{at}: {ty}"));
            format!("{{ {} }}", join(fields, ", "))
        }
    };
    format!("type T{number} {definition};")
}

fn columns(relation: &Relation) -> String {
    let column = |(at, &ty): (usize, &Type)| {
        let merge =
            relation.merge.rank(at).map_or("", |way| if way.is_lt() { "min " } else { "max " });
        format!("{merge}c{at}: {}", type_name(ty))
    };
    join(relation.columns.iter().enumerate().map(column), ", ")
}

fn construct(program: &Program, compound: usize, tag: usize, fields: Vec<String>) -> String {
    match program.compounds[compound].form {
        Form::List => format!("[{}]", join(fields, ", ")),
        Form::Tuple => format!("({})", join(fields, ", ")),
        Form::Sum => {
            let bracketed = |field: String| match field.starts_with(char::is_uppercase)
                || field.starts_with('-')
            {
                true => format!(" ({field})"),
                false => format!(" {field}"),
            };
            constructor(compound, tag) + &join(fields.into_iter().map(bracketed), "")
        }
        Form::Record | Form::NullableRecord => {
            let fields = fields.iter().enumerate().map(|(at, field)| format!("f{at} = {field}"));
            format!("T{compound} {{ {} }}", join(fields, ", "))
        }
    }
}

struct Printer<'p> {
    program: &'p Program,
    random: Rng,
}

impl Printer<'_> {
    fn rule(&mut self, rule: &Rule) -> String {
        let head =
            rule.head.iter().enumerate().map(|(at, it)| format!("c{at} = {}", self.expr(it)));
        self.conjunction(&rule.body, head.collect())
    }

    fn conjunction(&mut self, body: &[Literal], mut parts: Vec<String>) -> String {
        parts.extend(body.iter().map(|literal| self.literal(literal)));
        self.random.shuffle(&mut parts);
        join(parts, " and ")
    }

    fn literal(&mut self, literal: &Literal) -> String {
        match literal {
            Literal::Atom(relation, arguments) => format!("r{relation}({})", self.list(arguments)),
            Literal::Near(a, b) => format!("near({}, {})", self.expr(a), self.expr(b)),
            Literal::Not(body) if body.len() == 1 => format!("not {}", self.literal(&body[0])),
            Literal::Not(body) => format!("not ({})", self.conjunction(body, Vec::new())),
            Literal::Either(tests) => {
                format!("({})", join(tests.iter().map(|test| self.literal(test)), " || "))
            }
            Literal::Compare(text, "contains", part) => {
                format!("contains({}, {})", self.expr(text), self.expr(part))
            }
            Literal::Compare(left, operator, right) => {
                format!("{} {operator} {}", self.expr(left), self.expr(right))
            }
            Literal::Match(pattern, value) => {
                format!("{} = {}", self.expr(pattern), self.expr(value))
            }
            Literal::Range(variable, start, end) => {
                format!("v{variable} in {}..{}", self.expr(start), self.expr(end))
            }
            Literal::Member(variable, list) => format!("v{variable} in {}", self.expr(list)),
            Literal::Aggregate { result, ty, kind, value, body } => {
                let (kind, ty) = (format!("{kind:?}").to_lowercase(), type_name(*ty));
                let value =
                    value.as_ref().map_or(String::new(), |it| format!("({})", self.expr(it)));
                format!(
                    "(v{result}: {ty}) = {kind}{value} {{ {} }}",
                    self.conjunction(body, Vec::new())
                )
            }
        }
    }

    fn list(&self, exprs: &[Expr]) -> String {
        join(exprs.iter().map(|expr| self.expr(expr)), ", ")
    }

    fn expr(&self, expr: &Expr) -> String {
        match expr {
            Expr::Variable(variable) => format!("v{variable}"),
            Expr::Wildcard => "_".to_owned(),
            Expr::Constant(Type::Text, value) => literal(value),
            Expr::Constant(ty, value) => {
                format!("({}: {})", fact(self.program, *ty, value), type_name(*ty))
            }
            Expr::Construct(compound, tag, fields) => {
                let fields = fields.iter().map(|field| self.expr(field)).collect();
                format!("({})", construct(self.program, *compound, *tag, fields))
            }
            Expr::Apply(function, ty, arguments) => self.call(*function, *ty, arguments),
        }
    }

    fn call(&self, function: Function, ty: Type, arguments: &[Expr]) -> String {
        let (all, at) = (self.list(arguments), |at: usize| self.expr(&arguments[at]));
        match function {
            Function::Arithmetic(operator) => format!("({} {operator} {})", at(0), at(1)),
            Function::Concatenate => format!("({} ++ {})", at(0), at(1)),
            Function::Least => format!("min({all})"),
            Function::Greatest => format!("max({all})"),
            Function::Convert => format!("(convert({all}): {})", type_name(ty)),
            Function::Show => format!("show({all})"),
            Function::Length => format!("length({all})"),
            Function::Substring(start, count) => format!("substring({all}, {start}, {count})"),
            Function::Field(compound, field) => match self.program.compounds[compound].form {
                Form::Tuple => format!("{all}.{field}"),
                _ => format!("{all}.f{field}"),
            },
        }
    }
}
