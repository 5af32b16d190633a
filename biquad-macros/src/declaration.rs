//! The items of `biquads!`.

use proc_macro2::{TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Error, Ident, Result, Token, Visibility};

use crate::arguments::is_punct;

/// `#[attribute] pub type Name = biquad!<arguments>;`
pub struct Declaration {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub name: Ident,
    pub arguments: Result<TokenStream>,
}

/// Parses each item by itself, so that a fault in one leaves the others standing.
pub fn parse_all(input: TokenStream) -> Vec<Result<Declaration>> {
    let tokens: Vec<_> = input.into_iter().collect();
    let items = tokens.split(|token| is_punct(token, ';'));
    let parse = |item: &[TokenTree]| declaration.parse2(item.iter().cloned().collect());
    items.filter(|item| !item.is_empty()).map(parse).collect()
}

fn declaration(input: ParseStream) -> Result<Declaration> {
    let attributes = input.call(Attribute::parse_outer)?;
    let visibility = input.parse()?;
    input.parse::<Token![type]>()?;
    let name = input.parse()?;
    let rest: Vec<_> = input.parse::<TokenStream>()?.into_iter().collect();
    Ok(Declaration {
        attributes,
        visibility,
        arguments: arguments(&name, &rest),
        name,
    })
}

fn arguments(name: &Ident, tokens: &[TokenTree]) -> Result<TokenStream> {
    let expected = |span| {
        let message =
            format!("expected `type {name} = biquad!(...);` or `type {name} = biquad!<...>;`");
        Err(Error::new(span, message))
    };
    let [equals, TokenTree::Ident(called), bang, call @ ..] = tokens else {
        return expected(name.span());
    };
    if !is_punct(equals, '=') || called != "biquad" || !is_punct(bang, '!') {
        return expected(called.span());
    }
    match call {
        [TokenTree::Group(group)] => Ok(group.stream()),
        [open, inner @ .., close] if is_punct(open, '<') && is_punct(close, '>') => {
            match inner.iter().find(|token| is_punct(token, '>')) {
                Some(early) => expected(early.span()),
                None => Ok(inner.iter().cloned().collect()),
            }
        }
        _ => expected(call.first().unwrap_or(bang).span()),
    }
}
