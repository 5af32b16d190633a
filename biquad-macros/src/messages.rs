//! Diagnostics as tokens that make rustc show them.

use biquad_core::{Diagnostic, Outcome};
use biquad_model::diagnostic::{Span, printable};
use proc_macro2::TokenStream;
use quote::quote_spanned;
use syn::Error;

/// Rustc's output stays readable however broken a file is.
const MOST_SHOWN: usize = 50;

/// The errors, or else items that raise the warnings. `place` finds the tokens for a span of the
/// spec. Text from a file comes with an excerpt, since rustc can only point at the file's name.
pub fn verdict(
    outcome: &Outcome,
    place: impl Fn(Span) -> TokenStream,
) -> Result<Vec<TokenStream>, Vec<Error>> {
    let is_sound = !outcome.has_errors();
    let shown = outcome.diagnostics().take(MOST_SHOWN);
    let located = shown.filter(|one| is_sound || one.is_error()).map(|one| {
        let tokens = place(one.span());
        let text = if one.has_excerpt() {
            let drawn = one.to_string();
            drawn
                .split_once(": ")
                .map_or("", |(_level, rest)| rest)
                .to_string()
        } else {
            plain(&one, &tokens)
        };
        (tokens, text)
    });
    if is_sound {
        Ok(located
            .map(|(tokens, text)| warning(tokens, &text))
            .collect())
    } else {
        Err(located
            .map(|(tokens, text)| Error::new_spanned(tokens, text))
            .collect())
    }
}

fn plain(diagnostic: &Diagnostic, tokens: &TokenStream) -> String {
    let written = tokens.to_string();
    let looks_constant = written.starts_with(|c: char| c.is_ascii_uppercase());
    let fix = if looks_constant && diagnostic.message().contains("must be a number") {
        "a macro cannot read a constant; write its value"
    } else {
        diagnostic.fix()
    };
    format!("{}\n{}", printable(diagnostic.message()), printable(fix))
}

fn warning(tokens: TokenStream, text: &str) -> TokenStream {
    let first = tokens.into_iter().next();
    let span = first.map_or_else(proc_macro2::Span::call_site, |token| token.span());
    quote_spanned! {span=>
        const _: () = {
            #[deprecated(note = #text)]
            const FILTER_WARNING: () = ();
            FILTER_WARNING
        };
    }
}
