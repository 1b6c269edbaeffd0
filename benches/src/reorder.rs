//! Soufflé programs with the conjuncts of each rule in another order.

/// `source`, where `reorder` has permuted each rule body that is one conjunction.
pub fn reorder_bodies(source: &str, mut reorder: impl FnMut(&mut [&str])) -> String {
    let text = without_comments(source);
    let (mut result, mut rest) = (String::new(), text.as_str());
    while let Some((before, body)) = rest.split_once(":-") {
        let (mut conjuncts, is_conjunction, after) = split_body(body);
        if is_conjunction {
            reorder(&mut conjuncts);
        }
        result += &format!("{before}:-{}", conjuncts.join(","));
        rest = after;
    }
    result + rest
}

/// Each character with its offset, and whether it is in a string.
fn characters(text: &str) -> impl Iterator<Item = (usize, char, bool)> {
    let (mut in_string, mut is_escaped) = (false, false);
    text.char_indices().map(move |(at, character)| {
        in_string ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        (at, character, in_string)
    })
}

fn without_comments(mut source: &str) -> String {
    let mut result = String::new();
    loop {
        let opens = |at: usize| source[at..].starts_with("//") || source[at..].starts_with("/*");
        let Some((start, ..)) =
            characters(source).find(|&(at, _, in_string)| !in_string && opens(at))
        else {
            return result + source;
        };
        let end = if source[start..].starts_with("//") { "\n" } else { "*/" };
        result += &source[..start];
        result.push('\n');
        source = source[start + 2..].split_once(end).map_or("", |(_, after)| after);
    }
}

/// The parts between the commas of the body that starts `text`, whether there is no `;` between
/// them, and the text from its full stop on.
fn split_body(text: &str) -> (Vec<&str>, bool, &str) {
    let (mut parts, mut start, mut depth, mut is_conjunction) = (Vec::new(), 0, 0, true);
    for (at, character, _) in characters(text).filter(|&(.., in_string)| !in_string) {
        match character {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            ';' if depth == 0 => is_conjunction = false,
            ',' if depth == 0 => parts.push(&text[std::mem::replace(&mut start, at + 1)..at]),
            '.' if depth == 0 && !text[at + 1..].starts_with(char::is_alphanumeric) => {
                parts.push(&text[start..at]);
                return (parts, is_conjunction, &text[at..]);
            }
            _ => {}
        }
    }
    (vec![text], false, "")
}
