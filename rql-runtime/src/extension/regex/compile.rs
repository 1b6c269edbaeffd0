//! From a pattern to its code, in one pass. Each function gives `None` if the pattern is invalid.

use super::class::{ByteSet, collating_element};
use super::{Assertion, Instruction, Program};

/// C++ refuses a pattern of about this many states, as counted repetition can make.
const MAX_INSTRUCTIONS: usize = 100_000;

pub(super) fn program(pattern: &[u8]) -> Option<Program> {
    let mut compiler = Compiler {
        rest: pattern,
        code: Vec::new(),
        current: Parenthesis::new(Kind::Plain, 0, 0),
        enclosing: Vec::new(),
        is_closed: Vec::new(),
        has_back_references: false,
    };
    while let Some(byte) = compiler.next() {
        compiler.term(byte).filter(|()| compiler.code.len() <= MAX_INSTRUCTIONS)?;
    }
    compiler.join_alternatives();
    let Compiler { mut code, enclosing, is_closed, has_back_references, .. } = compiler;
    code.push(Instruction::Assert(Assertion::End));
    enclosing.is_empty().then_some(Program { code, groups: is_closed.len(), has_back_references })
}

struct Compiler<'p> {
    rest: &'p [u8],
    code: Vec<Instruction>,
    /// The whole pattern counts as the outermost.
    current: Parenthesis,
    enclosing: Vec<Parenthesis>,
    /// For each group so far, whether it has ended. Only then can it be referred to.
    is_closed: Vec<bool>,
    has_back_references: bool,
}

/// One that is still open.
struct Parenthesis {
    kind: Kind,
    /// Where its code starts.
    start: usize,
    /// Where the code of its present alternative starts.
    alternative: usize,
    /// The jumps that end its earlier alternatives, and have no target yet.
    exits: Vec<usize>,
}

impl Parenthesis {
    fn new(kind: Kind, start: usize, alternative: usize) -> Self {
        Self { kind, start, alternative, exits: Vec::new() }
    }
}

#[derive(Clone, Copy)]
enum Kind {
    Plain,
    Group(usize),
    Lookahead { is_negated: bool },
}

/// What an escape, or a part of a bracket expression, stands for.
#[derive(Clone, Copy)]
enum Element {
    Byte(u8),
    Class(ByteSet),
}

impl Element {
    fn set(self) -> ByteSet {
        match self {
            Self::Byte(byte) => ByteSet::single(byte),
            Self::Class(set) => set,
        }
    }
}

impl<'p> Compiler<'p> {
    fn next(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    fn eat(&mut self, token: &[u8]) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn number(&mut self) -> Option<usize> {
        let len = self.rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        str::from_utf8(self.rest.split_off(..len)?).ok()?.parse().ok()
    }

    /// Compiles what starts with `byte`, with the quantifiers after it.
    fn term(&mut self, byte: u8) -> Option<()> {
        let set = match byte {
            b'(' => return self.open(),
            b')' => return self.close(),
            b'|' => return self.alternative(),
            b'^' => return self.assert(Assertion::Start),
            b'$' => return self.assert(Assertion::End),
            b'\\' if self.eat(b"b") => return self.assert(Assertion::WordBoundary),
            b'\\' if self.eat(b"B") => return self.assert(Assertion::NoWordBoundary),
            b'\\' if matches!(self.rest, [b'1'..=b'9', ..]) => return self.back_reference(),
            b'\\' => self.escape()?.set(),
            b'[' => self.brackets()?,
            b'.' => !ByteSet::of(*b"\n\r"),
            // There is nothing to repeat.
            b'*' | b'+' | b'?' | b'{' => return None,
            _ => ByteSet::single(byte),
        };
        self.atom(Instruction::Byte(set))
    }

    fn atom(&mut self, instruction: Instruction) -> Option<()> {
        self.code.push(instruction);
        self.quantifiers(self.code.len() - 1)
    }

    fn assert(&mut self, assertion: Assertion) -> Option<()> {
        self.code.push(Instruction::Assert(assertion));
        Some(())
    }

    fn back_reference(&mut self) -> Option<()> {
        let group = self.number()? - 1;
        self.is_closed.get(group).filter(|&&is_closed| is_closed)?;
        self.has_back_references = true;
        self.atom(Instruction::BackReference(group))
    }

    fn open(&mut self) -> Option<()> {
        let start = self.code.len();
        let kind = match self.eat(b"?").then(|| self.next()) {
            None => Kind::Group(self.is_closed.len()),
            Some(Some(b':')) => Kind::Plain,
            Some(Some(mark @ (b'=' | b'!'))) => Kind::Lookahead { is_negated: mark == b'!' },
            Some(_) => return None,
        };
        match kind {
            Kind::Plain => {}
            Kind::Group(group) => {
                self.is_closed.push(false);
                self.code.push(Instruction::OpenGroup(group));
            }
            Kind::Lookahead { is_negated } => {
                self.code.push(Instruction::OpenLookahead { is_negated, next: 0 });
            }
        }
        let inner = Parenthesis::new(kind, start, self.code.len());
        self.enclosing.push(std::mem::replace(&mut self.current, inner));
        Some(())
    }

    fn close(&mut self) -> Option<()> {
        self.join_alternatives();
        let Parenthesis { kind, start, .. } =
            std::mem::replace(&mut self.current, self.enclosing.pop()?);
        match kind {
            Kind::Plain => {}
            Kind::Group(group) => {
                self.is_closed[group] = true;
                self.code.push(Instruction::CloseGroup(group));
            }
            Kind::Lookahead { is_negated } => {
                self.code.push(Instruction::CloseLookahead);
                let next = self.distance_to_end(start);
                self.code[start] = Instruction::OpenLookahead { is_negated, next };
                // Like any assertion, it takes no quantifier.
                return Some(());
            }
        }
        self.quantifiers(start)
    }

    /// Ends an alternative, and starts the next.
    fn alternative(&mut self) -> Option<()> {
        let start = self.current.alternative;
        self.code.insert(start, Instruction::Split(1, self.distance_to_end(start) + 2));
        self.current.exits.push(self.code.len());
        self.code.push(Instruction::Jump(0));
        self.current.alternative = self.code.len();
        Some(())
    }

    fn join_alternatives(&mut self) {
        for exit in std::mem::take(&mut self.current.exits) {
            self.code[exit] = Instruction::Jump(self.distance_to_end(exit));
        }
    }

    fn distance_to_end(&self, from: usize) -> isize {
        (self.code.len() - from).cast_signed()
    }

    /// Applies each quantifier that follows to the code from `start` on. C++ allows several.
    fn quantifiers(&mut self, start: usize) -> Option<()> {
        while let [mark @ (b'*' | b'+' | b'?' | b'{'), rest @ ..] = self.rest {
            self.rest = rest;
            let (least, most) = match mark {
                b'*' => (0, None),
                b'+' => (1, None),
                b'?' => (0, Some(1)),
                _ => self.counts()?,
            };
            let is_lazy = self.eat(b"?");
            self.repeat(start, least, most, is_lazy)?;
        }
        Some(())
    }

    /// The least and the most repetitions, after a `{`.
    fn counts(&mut self) -> Option<(usize, Option<usize>)> {
        let least = self.number()?;
        let most = match self.eat(b",") {
            true if self.rest.starts_with(b"}") => None,
            true => Some(self.number().filter(|&most| most >= least)?),
            false => Some(least),
        };
        self.eat(b"}").then_some((least, most))
    }

    fn repeat(
        &mut self,
        start: usize,
        least: usize,
        most: Option<usize>,
        is_lazy: bool,
    ) -> Option<()> {
        let body = self.code.split_off(start);
        // An empty body counts as one instruction, so that its copies are bounded too.
        let size = most.unwrap_or(least).max(1).checked_mul(body.len().max(1))?;
        if size > MAX_INSTRUCTIONS.checked_sub(start)? {
            return None;
        }
        let len = body.len().cast_signed();
        let enter_or_skip =
            |skip| if is_lazy { Instruction::Split(skip, 1) } else { Instruction::Split(1, skip) };
        (0..least).for_each(|_| self.code.extend(&body));
        match most {
            Some(most) => {
                for remaining in (1..=(most - least).cast_signed()).rev() {
                    self.code.push(enter_or_skip(remaining * (len + 1)));
                    self.code.extend(&body);
                }
            }
            None => {
                // A loop after a required copy jumps back into that copy.
                let own_body = if least == 0 { &body[..] } else { &[] };
                self.code.extend([
                    enter_or_skip(own_body.len().cast_signed() + 3),
                    Instruction::Progress,
                ]);
                self.code.extend(own_body);
                self.code.push(Instruction::Jump(-(len + 2)));
            }
        }
        Some(())
    }

    /// What follows a backslash, unless that is an assertion or a back reference.
    fn escape(&mut self) -> Option<Element> {
        Some(Element::Byte(match self.next()? {
            letter @ (b'd' | b's' | b'w') => return ByteSet::named(&[letter]).map(Element::Class),
            letter @ (b'D' | b'S' | b'W') => {
                return Some(Element::Class(!ByteSet::named(&[letter])?));
            }
            b'B' | b'1'..=b'9' => return None,
            b'0' => 0,
            b'b' => 0x08,
            b'f' => 0x0C,
            b'n' => b'\n',
            b'r' => b'\r',
            b't' => b'\t',
            b'v' => 0x0B,
            // To GNU's library this is the next byte, and no control character.
            b'c' => self.next()?,
            b'x' => self.hexadecimal(2)?,
            b'u' => self.hexadecimal(4)?,
            itself => itself,
        }))
    }

    /// The low byte of a number of this many digits.
    fn hexadecimal(&mut self, digits: usize) -> Option<u8> {
        (0..digits)
            .try_fold(0, |low: u8, _| Some(low << 4 | char::from(self.next()?).to_digit(16)? as u8))
    }

    /// The rest of a bracket expression, after its `[`.
    fn brackets(&mut self) -> Option<ByteSet> {
        let is_negated = self.eat(b"^");
        // `last` is the element before this one, unless that ended a range.
        let (mut set, mut last) = (ByteSet::EMPTY, None);
        while !self.eat(b"]") {
            let is_range = matches!(self.rest, [b'-', after, ..] if *after != b']');
            if let Some(first) = last.take().filter(|_| is_range) {
                self.next();
                // A range cannot end in a name, even of one byte.
                let is_named = matches!(self.rest, [b'[', b'.', ..]);
                match (first, self.element()?) {
                    (Element::Byte(first), Element::Byte(end)) if !is_named => {
                        set = set | ByteSet::range(first, end)?;
                    }
                    _ => return None,
                }
            } else {
                set = set | last.insert(self.element()?).set();
            }
        }
        Some(if is_negated { !set } else { set })
    }

    fn element(&mut self) -> Option<Element> {
        Some(match self.next()? {
            b'\\' => self.escape()?,
            b'[' if self.eat(b":") => Element::Class(ByteSet::named(self.name(b':')?)?),
            b'[' if self.eat(b".") => Element::Byte(collating_element(self.name(b'.')?)?),
            b'[' if self.eat(b"=") => {
                let byte = collating_element(self.name(b'=')?)?;
                Element::Class(ByteSet::of([byte.to_ascii_lowercase(), byte.to_ascii_uppercase()]))
            }
            byte => Element::Byte(byte),
        })
    }

    /// The text before `mark` and a `]`.
    fn name(&mut self, mark: u8) -> Option<&'p [u8]> {
        let len = self.rest.iter().position(|&byte| byte == mark)?;
        self.rest.split_off(..len).filter(|_| self.eat(&[mark, b']']))
    }
}
