//! A macro's arguments to the tree that TOML is read into.

use biquad_model::diagnostic::{Span, Spanned};
use biquad_spec::limits::NESTING;
use biquad_spec::tree::{Entries, SpecValue};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Error, Lit};

/// Parses arguments, and keeps the tokens that each of the tree's spans stands for.
#[derive(Default)]
pub struct Arguments {
    places: Vec<TokenStream>,
    pub errors: Vec<Error>,
}

impl Arguments {
    /// Gives a span that stands for `tokens`.
    pub fn mark<T>(&mut self, value: T, tokens: impl ToTokens) -> Spanned<T> {
        let span = Span {
            source: 0,
            start: self.places.len(),
            end: self.places.len(),
        };
        self.places.push(tokens.into_token_stream());
        Spanned { value, span }
    }

    pub fn tokens(&self, span: Span) -> TokenStream {
        self.places.get(span.start).cloned().unwrap_or_default()
    }

    /// Reads `notch, f0 = 50, q = 30`.
    pub fn table(&mut self, tokens: TokenStream, depth: usize) -> Entries {
        let mut table = Entries::new();
        for (index, tokens) in split(tokens).iter().enumerate() {
            let Some((key, value)) = self.entry(tokens, index == 0, depth) else {
                continue;
            };
            // As in TOML, `tune.q` and `tune.f0` make one table.
            let is_dotted = tokens.get(1).is_some_and(|token| is_punct(token, '.'));
            let known = table
                .iter_mut()
                .find(|(known, _)| is_dotted && known.value == key.value);
            match (known.map(|(_, known)| &mut known.value), value.value) {
                (Some(SpecValue::Table(entries)), SpecValue::Table(more)) => entries.extend(more),
                (_, own) => table.push((
                    key,
                    Spanned {
                        value: own,
                        ..value
                    },
                )),
            }
        }
        table
    }

    fn fail<T>(&mut self, tokens: &[TokenTree], message: &str) -> Option<T> {
        self.errors
            .push(Error::new_spanned(stream(tokens), message));
        None
    }

    fn entry(
        &mut self,
        tokens: &[TokenTree],
        is_first: bool,
        depth: usize,
    ) -> Option<(Spanned<String>, Spanned<SpecValue>)> {
        let Some(at) = tokens.iter().position(|token| is_punct(token, '=')) else {
            return match (word(tokens), tokens) {
                (Some(_), _) if is_first => {
                    let key = self.mark("type".to_string(), stream(tokens));
                    Some((key, self.value(tokens, depth)?))
                }
                (None, [TokenTree::Literal(_)]) if !is_first => self.fail(
                    tokens,
                    "this number has no key\nfor a fraction, use a decimal point, not a decimal comma",
                ),
                _ => self.fail(tokens, "expected `key = value`"),
            };
        };
        let (key, value) = (&tokens[..at], &tokens[at + 1..]);
        if let [outer @ TokenTree::Ident(name), dot, _] = key
            && is_punct(dot, '.')
        {
            let inner = SpecValue::Table(vec![self.entry(&tokens[2..], false, depth + 1)?]);
            return Some((
                self.mark(name.to_string(), outer),
                self.mark(inner, stream(tokens)),
            ));
        }
        let Some(name) = word(key).filter(|_| !value.is_empty()) else {
            return self.fail(tokens, "expected `key = value`");
        };
        Some((self.mark(name, stream(key)), self.value(value, depth)?))
    }

    fn value(&mut self, tokens: &[TokenTree], depth: usize) -> Option<Spanned<SpecValue>> {
        let Spanned { span, .. } = self.mark((), stream(tokens));
        let value = match tokens {
            [TokenTree::Group(_)] if depth >= NESTING => {
                return self.fail(tokens, "tables and lists are nested too deeply");
            }
            [TokenTree::Group(group)] if group.delimiter() == Delimiter::Brace => {
                SpecValue::Table(self.table(group.stream(), depth + 1))
            }
            [TokenTree::Group(group)] if group.delimiter() == Delimiter::Bracket => {
                let items = split(group.stream());
                let items = items.iter().filter_map(|item| self.value(item, depth + 1));
                SpecValue::Array(items.collect())
            }
            [TokenTree::Ident(flag)] if flag == "true" || flag == "false" => {
                SpecValue::Bool(flag == "true")
            }
            _ => match word(tokens).map(SpecValue::Text).or_else(|| number(tokens)) {
                Some(value) => value,
                None if tokens.iter().any(|token| is_punct(token, '=')) => {
                    let message = "expected one value\nput commas between arguments, and braces round a section";
                    return self.fail(tokens, message);
                }
                None => {
                    let message = "expected a number, a word, a string, `[...]` or `{...}`\na macro cannot evaluate expressions";
                    return self.fail(tokens, message);
                }
            },
        };
        Some(Spanned { value, span })
    }
}

pub fn is_punct(token: &TokenTree, wanted: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == wanted)
}

fn stream(tokens: &[TokenTree]) -> TokenStream {
    tokens.iter().cloned().collect()
}

/// The runs of tokens between commas.
fn split(tokens: TokenStream) -> Vec<Vec<TokenTree>> {
    let mut flat = Vec::new();
    flatten(tokens, &mut flat);
    let runs = flat.split(|token| is_punct(token, ','));
    runs.filter(|run| !run.is_empty())
        .map(<[_]>::to_vec)
        .collect()
}

/// Opens the invisible groups that `macro_rules!` puts round its arguments.
fn flatten(tokens: TokenStream, flat: &mut Vec<TokenTree>) {
    for token in tokens {
        match token {
            TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                flatten(group.stream(), flat);
            }
            token => flat.push(token),
        }
    }
}

/// `notch`, `low-pass` or `"44.1 kHz"`.
fn word(tokens: &[TokenTree]) -> Option<String> {
    if let [TokenTree::Literal(literal)] = tokens {
        return match Lit::new(literal.clone()) {
            Lit::Str(text) => Some(text.value()),
            _ => None,
        };
    }
    let part = |part: &[TokenTree]| match part {
        [TokenTree::Ident(ident)] => Some(ident.to_string().trim_start_matches("r#").to_string()),
        _ => None,
    };
    let parts: Option<Vec<_>> = tokens
        .split(|token| is_punct(token, '-'))
        .map(part)
        .collect();
    Some(parts?.join("-"))
}

/// `-3`, `0.707_f32`, `50Hz` or `44.1 kHz`. The checker knows the units, so those go on as text.
fn number(tokens: &[TokenTree]) -> Option<SpecValue> {
    let (sign, rest) = match tokens {
        [first, rest @ ..] if is_punct(first, '-') => ("-", rest),
        [first, rest @ ..] if is_punct(first, '+') => ("", rest),
        _ => ("", tokens),
    };
    let (literal, unit) = match rest {
        [TokenTree::Literal(literal)] => (literal, String::new()),
        [TokenTree::Literal(literal), TokenTree::Ident(unit)] => (literal, unit.to_string()),
        _ => return None,
    };
    let literal = Lit::new(literal.clone());
    let (digits, suffix) = match &literal {
        Lit::Int(int) => (int.base10_digits(), int.suffix()),
        Lit::Float(float) => (float.base10_digits(), float.suffix()),
        _ => return None,
    };
    let width = suffix.strip_prefix(['f', 'i', 'u']);
    let is_type = matches!(width, Some("8" | "16" | "32" | "64" | "128" | "size"));
    let unit = format!("{}{unit}", if is_type { "" } else { suffix });
    if unit.is_empty() {
        format!("{sign}{digits}")
            .parse()
            .ok()
            .map(SpecValue::Number)
    } else {
        Some(SpecValue::Text(format!("{sign}{digits} {unit}")))
    }
}
