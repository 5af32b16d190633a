//! Names of filters and presets, and the identifiers that generated code makes of them.

use std::collections::HashMap;

use biquad_model::diagnostic::{Diagnostic, Span, Spanned};
use biquad_model::filter::{Control, Knob, Name, Response};
use heck::{ToSnakeCase, ToUpperCamelCase};

use super::limits;
use super::spelling::quoted;

/// What generated code appends to a filter's name. The printers may use no other endings.
const C_ITEMS: &str = "state preset reset prime process process_block process_frame select \
    prime_channel set_f0 self_test coefficients run run_channel table dc_gains";
const C_CONSTANTS: &str = "FS CHANNELS SECTIONS F0_MIN F0_MAX";
const RUST_PRESET: &str = "Preset";
/// The prefix of the helpers that every header shares.
const HELPERS: &str = "bqg";

const KEYWORDS: [(&str, &str); 3] = [
    (
        "C",
        "alignas alignof asm auto bool break case char const constexpr continue default do double \
         else enum extern false float for goto if inline int long nullptr register restrict return \
         short signed sizeof static static_assert struct switch thread_local true typedef typeof \
         typeof_unqual union unsigned void volatile while",
    ),
    (
        "C++",
        "and and_eq bitand bitor catch char8_t char16_t char32_t class co_await co_return co_yield \
         compl concept const_cast consteval constinit decltype delete dynamic_cast explicit export \
         friend mutable namespace new noexcept not not_eq operator or or_eq private protected \
         public reinterpret_cast requires static_cast template this throw try typeid typename \
         using virtual wchar_t xor xor_eq",
    ),
    (
        "Rust",
        "abstract as async await become box crate dyn final fn gen impl in let loop macro match \
         mod move mut override priv pub ref self super trait type unsafe unsized use where yield",
    ),
];

/// A struct of one of these names would hide the prelude's item from the code around it. Traits
/// such as `Eq` are left free: derives do not see the struct, and `eq` is a natural name.
const RUST_PRELUDE: &str = "Default Err None Ok Option Result Some String Vec";

fn lists(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// Checks the name of a `what`: a filter, a preset or a section.
pub fn name(written: &Spanned<String>, what: &str) -> Result<Name, Diagnostic> {
    let text = &written.value;
    let refuse = |why: &str, fix: &str| {
        let cause = format!("{} cannot name a {what}: {why}", quoted(text));
        Err(Diagnostic::error(written.span, cause, fix))
    };
    if text.len() > limits::NAME_CHARS {
        let fix = format!("use at most {} characters", limits::NAME_CHARS);
        return refuse("it is too long", &fix);
    }
    if !text
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || "_- ".contains(c))
    {
        return refuse(
            "it becomes an identifier in C and Rust",
            "use only ASCII letters, digits and `_`",
        );
    }
    let snake = text.to_snake_case();
    let camel = text.to_upper_camel_case();
    if !text.starts_with(|c: char| c.is_ascii_alphabetic()) {
        return refuse(
            "it must start with a letter",
            &format!("try `{what}_{snake}`"),
        );
    }
    let rename = format!("try `{snake}_{what}`");
    // A section's name is only ever a part of an identifier.
    let keyword = KEYWORDS.iter().find(|(_, words)| lists(words, &snake));
    if let Some((language, _)) = keyword.filter(|_| what != "section") {
        return refuse(&format!("`{snake}` is a keyword in {language}"), &rename);
    }
    if what == "filter" && lists(RUST_PRELUDE, &camel) {
        return refuse(
            &format!("its Rust type would hide the standard `{camel}`"),
            &rename,
        );
    }
    if what == "filter" && snake.split('_').next() == Some(HELPERS) {
        return refuse(
            &format!("the prefix `{HELPERS}` is kept for generated helpers"),
            "choose another",
        );
    }
    Ok(Name::new(text))
}

/// The identifiers that are taken so far, and by what.
#[derive(Default)]
pub struct Identifiers(HashMap<(&'static str, String), String>);

impl Identifiers {
    pub fn claim_filter(
        &mut self,
        name: &Name,
        has_presets: bool,
        span: Span,
    ) -> Result<(), Diagnostic> {
        let items = C_ITEMS
            .split(' ')
            .map(|item| format!("{}_{item}", name.snake));
        let constants = C_CONSTANTS
            .split(' ')
            .map(|item| format!("{}_{item}", name.upper));
        let preset = has_presets.then(|| format!("{}{RUST_PRESET}", name.camel));
        let c = items.chain(constants).map(|identifier| ("C", identifier));
        let rust = preset.into_iter().chain([name.camel.clone()]);
        let all = c.chain(rust.map(|identifier| ("Rust", identifier)));
        self.claim(all, &format!("filter `{}`", name.written), span)
    }

    pub fn claim_knob(&mut self, filter: &Name, knob: &Knob, span: Span) -> Result<(), Diagnostic> {
        let name = &knob.name;
        let constant = |end| format!("{}_{}_{end}", filter.upper, name.to_ascii_uppercase());
        let mut all: Vec<String> = knob.index.iter().map(|_| constant("COUNT")).collect();
        // The names for a knob called `f0` are reserved for every filter already.
        if name != "f0" {
            all.push(format!("{}_set_{name}", filter.snake));
            let ends = ["MIN", "MAX"].into_iter();
            all.extend(
                ends.filter(|_| knob.range.control != Control::Type)
                    .map(constant),
            );
        }
        let owner = format!("knob `{name}` of `{}`", filter.written);
        self.claim(all.into_iter().map(|name| ("C", name)), &owner, span)
    }

    pub fn claim_types(
        &mut self,
        filter: &Name,
        types: &[Response],
        span: Span,
    ) -> Result<(), Diagnostic> {
        let constant = |one: &Response| {
            let name = one.name().to_ascii_uppercase();
            ("C", format!("{}_TYPE_{name}", filter.upper))
        };
        let enums = [
            ("C", format!("{}_type", filter.snake)),
            ("Rust", format!("{}Type", filter.camel)),
        ];
        let owner = format!("the types of `{}`", filter.written);
        self.claim(types.iter().map(constant).chain(enums), &owner, span)
    }

    pub fn claim_outputs(&mut self, filter: &Name, span: Span) -> Result<(), Diagnostic> {
        let all = [
            ("C", format!("{}_outputs", filter.snake)),
            ("Rust", format!("{}Outputs", filter.camel)),
        ];
        let owner = format!("the outputs of `{}`", filter.written);
        self.claim(all.into_iter(), &owner, span)
    }

    pub fn claim_preset(
        &mut self,
        filter: &Name,
        name: &Name,
        span: Span,
    ) -> Result<(), Diagnostic> {
        let constant = format!("{}_{}", filter.upper, name.upper);
        let owner = format!("preset `{}` of `{}`", name.written, filter.written);
        if is_standard_macro(&constant) {
            let cause = format!("{owner} gives `{constant}`, which C's standard headers define");
            return Err(Diagnostic::error(
                span,
                cause,
                "rename the preset or the filter",
            ));
        }
        let variant = format!("{}{RUST_PRESET}::{}", filter.camel, name.camel);
        self.claim(
            [("C", constant), ("Rust", variant)].into_iter(),
            &owner,
            span,
        )
    }

    fn claim(
        &mut self,
        identifiers: impl Iterator<Item = (&'static str, String)>,
        owner: &str,
        span: Span,
    ) -> Result<(), Diagnostic> {
        for key in identifiers {
            if let Some(other) = self.0.get(&key) {
                let fix = format!("both give the {} name `{}`; rename one", key.0, key.1);
                return Err(Diagnostic::error(
                    span,
                    format!("{owner} collides with {other}"),
                    fix,
                ));
            }
            self.0.insert(key, owner.to_string());
        }
        Ok(())
    }
}

/// The likes of `SIZE_MAX` and `INT16_MIN`, from `stdint.h`, `limits.h` and `float.h`.
fn is_standard_macro(constant: &str) -> bool {
    const TYPES: &str = "INT UINT INT_LEAST UINT_LEAST INT_FAST UINT_FAST INTPTR UINTPTR INTMAX \
        UINTMAX SIZE PTRDIFF SIG_ATOMIC WCHAR WINT CHAR SCHAR UCHAR SHRT USHRT ULONG LLONG ULLONG";
    let (stem, ending) = constant.rsplit_once('_').unwrap_or_default();
    let stem = stem.trim_end_matches(|c: char| c.is_ascii_digit());
    lists(TYPES, stem) && lists("MIN MAX C WIDTH", ending)
        || lists("FLT DBL LDBL", stem) && lists("MIN MAX DIG EPSILON RADIX ROUNDS", ending)
}
