//! Builds filters and wraps the rendered Rust for each macro. The items go in a private module,
//! which keeps their fields private and lets a `use` give them any visibility.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use biquad_core::{Generator, rust};
use biquad_model::diagnostic::{SourceFile, Span, printable};
use biquad_model::filter::Filter;
use biquad_spec::Spec;
use biquad_spec::disk::Inputs;
use biquad_spec::tree::SpecValue;
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{Attribute, Error, LitStr};

use crate::arguments::{Arguments, is_punct};
use crate::declaration::{self, Declaration};
use crate::messages;

/// What the names of a filter's other types add to its own.
const COMPANIONS: [&str; 3] = ["Preset", "Outputs", "Type"];

struct Generated {
    filters: Vec<Filter>,
    items: TokenStream,
    warnings: Vec<TokenStream>,
}

pub fn value(input: TokenStream, folder: &Path) -> TokenStream {
    let name = format_ident!("Biquad");
    let Generated {
        filters,
        items,
        warnings,
    } = match inline(&name, input, folder) {
        Ok(generated) => generated,
        Err(errors) => {
            // As the block's value, the last error has a type that suits any use.
            let errors = errors.iter().map(Error::to_compile_error);
            return quote!({ #(#errors)* });
        }
    };
    let switched = filters.iter().filter(|filter| filter.has_presets());
    let presets = switched.flat_map(|filter| &filter.presets);
    let selectors = presets
        .filter_map(|preset| preset.name.as_ref())
        .map(|preset| {
            let method = format_ident!("select_{}", preset.snake);
            let variant = format_ident!("{}", preset.camel);
            quote!(pub fn #method(&mut self) { self.select(BiquadPreset::#variant) })
        });
    let types = filters.iter().flat_map(|filter| filter.types.iter());
    let types = types.enumerate().map(|(at, kind)| {
        let method = format_ident!("type_{}", kind.name());
        quote!(pub const fn #method(&self) -> BiquadType { BiquadType::ALL[#at] })
    });
    quote!({
        #(#warnings)*
        mod __biquad {
            #items
            impl #name { #(#selectors)* #(#types)* }
        }
        __biquad::#name::new()
    })
}

pub fn types(input: TokenStream, folder: &Path) -> TokenStream {
    let declarations = declaration::parse_all(input).into_iter();
    let expand = |parsed: syn::Result<_>| match parsed {
        Ok(declaration) => named(declaration, folder),
        Err(error) => error.to_compile_error(),
    };
    declarations.map(expand).collect()
}

fn named(declaration: Declaration, folder: &Path) -> TokenStream {
    let Declaration {
        attributes,
        visibility,
        name,
        arguments,
    } = declaration;
    let called = |names: &[&str]| {
        let is_wanted = |one: &&Attribute| names.iter().any(|name| one.path().is_ident(name));
        let wanted = attributes.iter().filter(is_wanted);
        quote!(#(#wanted)*)
    };
    let conditions = called(&["cfg"]);
    let module = format_ident!("__biquad_{name}");
    let generated = arguments.map_err(|error| vec![error]);
    let Generated {
        filters,
        items,
        warnings,
    } = match generated.and_then(|input| inline(&name, input, folder)) {
        Ok(generated) => generated,
        Err(errors) => {
            let errors = errors.iter().map(Error::to_compile_error);
            let companions = COMPANIONS.map(|ending| format_ident!("{name}{ending}"));
            // Names imported from a module with errors are placeholders: rustc lets any use pass.
            return quote! {
                #conditions mod #module { #(#errors)* }
                #conditions #visibility use #module::{#name, #(#companions),*};
            };
        }
    };

    let items = with_attributes(items, &name, quote!(#(#attributes)*));
    let lints = called(&["cfg", "allow"]);
    let companions = filters.iter().flat_map(companions);
    quote! {
        #(#lints #warnings)*
        #conditions #[allow(non_snake_case, deprecated)] mod #module { #items }
        #conditions #[allow(unused_imports, deprecated)] #visibility use #module::{#name, #(#companions),*};
    }
}

pub fn file(input: TokenStream, folder: &Path) -> TokenStream {
    let path: LitStr = match syn::parse2(input) {
        Ok(path) => path,
        Err(error) => {
            let message = "expected the path of a spec, as in `include_filters!(\"filters.toml\")`";
            return Error::new(error.span(), message).to_compile_error();
        }
    };
    let mut inputs = Inputs::default();
    let file = folder.join(path.value());
    let generated = match inputs.load(&file) {
        Ok(spec) => generate(spec, &inputs, |_| path.to_token_stream()),
        Err(why) => {
            let cause = printable(&format!("cannot read {}: {why}", file.display()));
            let message = format!("{cause}\nthe path is relative to the crate's manifest");
            Err(vec![Error::new(path.span(), message)])
        }
    };
    let Generated {
        filters,
        items,
        warnings,
    } = match generated {
        Ok(generated) => generated,
        Err(errors) => return errors.iter().map(Error::to_compile_error).collect(),
    };

    let mut hasher = DefaultHasher::new();
    path.value().hash(&mut hasher);
    let module = format_ident!("__filters_{:x}", hasher.finish());
    let types = filters
        .iter()
        .map(|filter| format_ident!("{}", filter.name.camel));
    let types = types.chain(filters.iter().flat_map(companions));
    quote! {
        #(#warnings)*
        mod #module { #items }
        #[allow(unused_imports)]
        pub use #module::{#(#types),*};
    }
}

/// One filter called `name`, from a macro's arguments.
fn inline(name: &Ident, input: TokenStream, folder: &Path) -> Result<Generated, Vec<Error>> {
    let mut arguments = Arguments::default();
    let written = name.unraw().to_string();
    let key = arguments.mark(written.clone(), name);
    let table = arguments.table(input, 0);
    if !arguments.errors.is_empty() {
        return Err(arguments.errors);
    }
    let filter = (key, arguments.mark(SpecValue::Table(table), name));
    let filters = arguments.mark(SpecValue::Table(vec![filter]), name);
    let tree = vec![(arguments.mark("filter".to_string(), name), filters)];

    let mut inputs = Inputs::default();
    let source = SourceFile {
        name: "a macro call".to_string(),
        ..SourceFile::default()
    };
    let mut spec = inputs.check(&tree, source, folder);
    for filter in &mut spec.filters {
        // Case conversion would turn `DCBlock` into `DcBlock`.
        filter.name.camel.clone_from(&written);
    }
    generate(spec, &inputs, |span| arguments.tokens(span))
}

fn generate(
    spec: Spec,
    inputs: &Inputs,
    place: impl Fn(Span) -> TokenStream,
) -> Result<Generated, Vec<Error>> {
    let generator = Generator::of_spec(spec);
    let outcome = generator.generate(&[rust()]);
    let warnings = messages::verdict(&outcome, place)?;
    let text = &outcome.files[0].text;
    let items: TokenStream = text.parse().map_err(|error| vec![Error::from(error)])?;
    // Rustc watches the files that `include_bytes!` reads, and knows nothing of ours.
    let paths = inputs.paths.iter().map(|path| path.to_string_lossy());
    Ok(Generated {
        filters: generator.spec().filters.clone(),
        items: quote!(#items #(const _: &[u8] = ::core::include_bytes!(#paths);)*),
        warnings,
    })
}

/// The types of a filter's presets, of its outputs and of what `tune.type` lists.
fn companions(filter: &Filter) -> impl Iterator<Item = Ident> {
    let has = [
        filter.has_presets(),
        !filter.outputs.is_empty(),
        !filter.types.is_empty(),
    ];
    let endings = COMPANIONS.iter().zip(has).filter(|(_, has)| *has);
    endings.map(|(ending, _)| format_ident!("{}{ending}", filter.name.camel))
}

/// Puts `attributes` ahead of those that `pub struct name` has, so that the user's docs come first.
fn with_attributes(items: TokenStream, name: &Ident, attributes: TokenStream) -> TokenStream {
    let mut tokens: Vec<_> = items.into_iter().collect();
    let is_head = |head: &[TokenTree]| {
        matches!(head, [_pub, TokenTree::Ident(keyword), TokenTree::Ident(called)]
            if keyword == "struct" && *called == name.unraw())
    };
    if let Some(mut at) = tokens.windows(3).position(is_head) {
        while at >= 2 && is_punct(&tokens[at - 2], '#') {
            at -= 2;
        }
        // A blank line keeps the two doc comments apart.
        tokens.splice(at..at, quote!(#attributes #[doc = ""]));
    }
    tokens.into_iter().collect()
}
