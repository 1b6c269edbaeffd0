//! From text to the parse tree.

mod declaration;
mod expr;
mod literal;
mod rule;

use super::ast::{Index, Module};
use crate::diagnostic::{Checked, Diagnostic};
use crate::front::names::Name;
use crate::front::nesting::{self, Effect};
use crate::front::syntax::{self, Described, Fragment};
use crate::source::{FileId, Sources, Span};

use grammar::{Grammar, Rule};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "front/ddlog/parse/grammar.pest"]
    pub(super) struct Grammar;
}

type Node<'s> = syntax::Node<'s, Rule>;
type Parsed<T> = Result<T, Diagnostic>;

pub(super) fn parse(sources: &Sources, file: FileId) -> Checked<Module> {
    let text = Fragment::whole(sources, file);
    let tree = (text.parse::<Grammar, _>(Rule::tokens))
        .and_then(|tokens| guard(tokens.all(Rule::token)))
        .and_then(|()| text.parse::<Grammar, _>(Rule::module))?;
    let mut module = Module::default();
    let declarations = tree.all(Rule::declaration);
    let mistakes: Vec<_> =
        declarations.filter_map(|each| declaration::add(&each, &mut module).err()).collect();
    if mistakes.is_empty() { Ok(module) } else { Err(mistakes) }
}

/// An atom that is the whole of a file, as an index without parameters.
pub(super) fn question(sources: &Sources, file: FileId) -> Parsed<Index> {
    let text = Fragment::whole(sources, file);
    guard(text.parse::<Grammar, _>(Rule::tokens)?.all(Rule::token))?;
    let atom = rule::atom(&text.parse::<Grammar, _>(Rule::lone_atom)?.get(Rule::atom))?;
    let name = Name { text: sources.files[file].name.clone(), span: text.span };
    Ok(Index { name, parameters: Vec::new(), atom, binds_variables: false })
}

/// Refuses a text that the grammar would recurse too deeply on.
fn guard<'s>(tokens: impl Iterator<Item = Node<'s>>) -> Parsed<()> {
    let tokens: Vec<_> = tokens.collect();
    let (mut effects, mut brackets) = (Vec::new(), Vec::new());
    // Commas between angles or bars do not end the type or the closure that they are in.
    let (mut open_angles, mut is_between_bars) = (0usize, false);
    for (at, token) in tokens.iter().enumerate() {
        let next = tokens.get(at + 1).map_or("", Node::text);
        let effect = match token.text() {
            "/*" => {
                return Err(Diagnostic::error(
                    "syntax error: this comment is never closed",
                    token.span(),
                    "",
                ));
            }
            "(" | "[" | "{" => Effect::Open,
            ")" | "]" | "}" => Effect::Close,
            "|" if next.starts_with(|c: char| c.is_ascii_uppercase() || c == '#') => continue,
            "|" => {
                is_between_bars = !is_between_bars;
                Effect::Prefix
            }
            ">" => {
                open_angles = open_angles.saturating_sub(1);
                continue;
            }
            "," if open_angles > 0 || is_between_bars => continue,
            "function" if next == "(" => Effect::Prefix,
            "if" | "for" | "in" | "return" | "&" | "@" => Effect::Prefix,
            "," | ";" | ". " | ".\n" | "function" | "typedef" | "relation" => {
                (open_angles, is_between_bars) = (0, false);
                Effect::Separator
            }
            angled if angled.ends_with('<') => {
                open_angles += 1;
                Effect::Prefix
            }
            _ => continue,
        };
        effects.push((effect, token.span()));
        // A block or an atom that `for` follows was the end of an FTL statement.
        let ends_statement = match effect {
            Effect::Open => {
                let previous = tokens[..at].last().map_or("", Node::text);
                brackets.push(token.text() == "{" || previous.starts_with(char::is_uppercase));
                false
            }
            Effect::Close => brackets.pop() == Some(true) && next == "for",
            _ => false,
        };
        effects.extend(ends_statement.then(|| (Effect::Separator, token.span())));
    }
    nesting::check(effects)
}

fn unsupported(feature: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("DDlog's {feature} are not supported"), span, "")
}

impl Described for Rule {
    fn description(self) -> Option<&'static str> {
        use Rule::*;
        Some(match self {
            module | declaration | EOI => "a declaration",
            sequence | expr | operand | entry | branch => "an expression",
            arm | case => "a pattern",
            type_spec | parameter_type => "a type",
            type_variable => "a type variable",
            identifier | path | attribute => "a name",
            lower | lower_path | closure_parameter => "a name in lower case",
            upper | upper_path => "a capitalised name",
            constructor => "a constructor",
            field | named => "a field",
            parameter => "a parameter",
            atom | lone_atom => "an atom",
            decimal => "a number",
            operator => "an operator",
            kw_in => "`in`",
            kw_on => "`on`",
            kw_key => "`key`",
            kw_relation => "`relation`",
            kw_function => "`function`",
            kw_type => "`type`",
            arrow => "`->`",
            bar => "`|`",
            colon => "`:`",
            comma => "`,`",
            equals => "`=`",
            period => "`.`",
            semicolon => "`;`",
            turnstile => "`:-`",
            open_round | group => "`(`",
            close_round => "`)`",
            open_square => "`[`",
            close_square => "`]`",
            open_curly | block => "`{`",
            close_curly => "`}`",
            close_angle => "`>`",
            _ => return None,
        })
    }

    fn is_implied_by(self, other: Self) -> bool {
        other == Rule::operator && matches!(self, Rule::colon | Rule::open_curly | Rule::open_round)
    }
}
