//! The reports and queries that a command line can ask for.

use rql_runtime::__private::{Column, Instance, Question};

/// A name with its columns or parameters, and their types.
pub fn signature(instance: &Instance, name: &str, columns: &[Column]) -> String {
    let notation = instance.values().notation;
    let columns: Vec<_> = columns
        .iter()
        .map(|Column { name, ty }| format!("{name}: {}", notation.type_name(ty)))
        .collect();
    format!("{name}({})", columns.join(", "))
}

/// The `reports`, each a name and its arguments, or else the questions that are asked unbidden.
pub(super) fn asked<'q>(
    instance: &Instance,
    questions: &'q [Question],
    reports: &[(String, Vec<String>)],
) -> Result<Vec<(&'q Question, Vec<u64>)>, String> {
    if reports.is_empty() {
        let printed = questions.iter().filter(|question| question.is_printed());
        return Ok(printed.map(|question| (question, Vec::new())).collect());
    }
    reports.iter().map(|(name, arguments)| pose(instance, questions, name, arguments)).collect()
}

/// The question `name`, and the words of its arguments.
fn pose<'q>(
    instance: &Instance,
    questions: &'q [Question],
    name: &str,
    arguments: &[String],
) -> Result<(&'q Question, Vec<u64>), String> {
    let reports = questions.iter().filter(|question| !question.is_printed());
    let Some(question) = reports.clone().find(|question| question.name == name) else {
        let known: Vec<_> = reports.map(|question| question.name).collect();
        let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
        return Err(format!("unknown report `{name}`; the program has {known}"));
    };
    let (wanted, given) = (question.parameters.len(), arguments.len());
    if wanted != given {
        let plural = if wanted == 1 { "" } else { "s" };
        let signature = signature(instance, name, question.parameters);
        return Err(format!("`{signature}` takes {wanted} argument{plural}, not {given}"));
    }
    let words = question.parameters.iter().zip(arguments).map(|(parameter, argument)| {
        let word = instance.values().parse(&parameter.ty, argument);
        word.map_err(|cause| format!("argument `{}` of `{name}`: {cause}", parameter.name))
    });
    Ok((question, words.collect::<Result<_, _>>()?))
}
