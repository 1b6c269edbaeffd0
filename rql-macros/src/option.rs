//! What a macro is told beside its rules: a back end, and what becomes of warnings.

use proc_macro::{Span, TokenStream, TokenTree};
use rqlc::__private::{Level, Settings, backend_named};

/// Where the input is wrong, and why.
pub(crate) type Mistake = (Span, String);

/// The settings in the attributes `#![...]` at the start of `input`, and the rest of that.
pub(crate) fn split_settings(input: TokenStream) -> Result<(Settings, TokenStream), Mistake> {
    let (tokens, mut settings) = (Vec::from_iter(input), Settings::default());
    let mut rest = &tokens[..];
    while let [TokenTree::Punct(hash), TokenTree::Punct(bang), TokenTree::Group(option), after @ ..] =
        rest
        && (*hash == '#' && *bang == '!' && !option.stream().to_string().starts_with("doc"))
    {
        set(&mut settings, &Vec::from_iter(option.stream()), option.span())?;
        rest = after;
    }
    Ok((settings, rest.iter().cloned().collect()))
}

/// `"PATH"`, its place, and the settings that follow it after commas.
pub(crate) fn inclusion(input: TokenStream) -> Result<(String, Span, Settings), Mistake> {
    let (tokens, mut settings) = (Vec::from_iter(input), Settings::default());
    let Some((path, rest)) = tokens.split_first() else {
        return Err((Span::call_site(), "expected string literal".to_owned()));
    };
    let name = string(path)?;
    for option in rest.split(is_comma).filter(|option| !option.is_empty()) {
        set(&mut settings, option, option[0].span())?;
    }
    Ok((name, path.span(), settings))
}

fn set(settings: &mut Settings, option: &[TokenTree], at: Span) -> Result<(), Mistake> {
    let levels = [("allow", Level::Allow), ("warn", Level::Warn), ("deny", Level::Deny)];
    match option {
        [word, TokenTree::Punct(equals), name]
            if word.to_string() == "backend" && *equals == '=' =>
        {
            settings.backend = backend_named(&string(name)?).map_err(|why| (name.span(), why))?;
            Ok(())
        }
        [word, TokenTree::Group(names)]
            if let Some(&(_, level)) = levels.iter().find(|it| it.0 == word.to_string()) =>
        {
            names.stream().into_iter().filter(|token| !is_comma(token)).try_for_each(|name| {
                settings.set_level(&name.to_string(), level).map_err(|why| (name.span(), why))
            })
        }
        _ => {
            Err((at, "expected `backend = \"NAME\"`, `allow(..)`, `warn(..)` or `deny(..)`".into()))
        }
    }
}

fn is_comma(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Punct(mark) if *mark == ',')
}

/// The value of a string literal.
pub(crate) fn string(token: &TokenTree) -> Result<String, Mistake> {
    let literal = syn::parse_str::<syn::LitStr>(&token.to_string());
    literal.map(|it| it.value()).map_err(|_| (token.span(), "expected string literal".to_owned()))
}
