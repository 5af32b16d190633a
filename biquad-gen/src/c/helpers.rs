//! The C helpers, of which a file gets those that it names.
//!
//! Headers from several releases may meet in one translation unit, and then the first to define a
//! helper serves them all. So a helper keeps its name only for as long as it keeps its guard and
//! its meaning, and `base.h` neither gains nor loses a macro.

use std::collections::BTreeSet;

use biquad_model::cores::Target;
use biquad_model::filter::Name;

use super::prune::{self, Pruner};

macro_rules! text {
    ($file:literal) => {
        include_str!(concat!("../../../templates/c/helpers/", $file, ".h"))
    };
}

/// Each helper comes after those that it uses, with the names whose use calls for it.
const HELPERS: &[(&str, &str)] = &[
    (text!("read"), "BQG_READ BQG_CONST BQG_HIDE"),
    (text!("sat"), "BQG_SAT"),
    (text!("fpu"), "BQG_FPU"),
    (text!("rv32"), "BQG_RV32 BQG_USUALLY"),
    (text!("integers"), "int32_t"),
    (text!("float"), "float double"),
    (text!("single"), "float"),
    (text!("double"), "double"),
    (text!("shr"), "BQG_SHR"),
    (text!("shl"), "BQG_SHL"),
    (text!("conceal"), "BQG_CONCEAL"),
    (text!("fence"), "BQG_FENCE"),
    (text!("finish"), "BQG_FINISH"),
    (text!("keep_stores"), "BQG_KEEP_STORES"),
    (text!("hold"), "bqg_op_hold"),
    (text!("shift_up"), "bqg_op_shift_up"),
    (text!("add_saturating"), "bqg_op_add_saturating"),
    (text!("grow"), "bqg_op_grow"),
    (text!("double_late"), "bqg_op_double"),
    (text!("fetch"), "bqg_op_fetch"),
    (text!("mac_short"), "bqg_op_mac_short"),
    (text!("mul_short"), "bqg_op_mul_short"),
    (text!("mac_upper"), "bqg_op_mac_upper"),
    (text!("mul_upper"), "bqg_op_mul_upper"),
    (text!("mul_high"), "bqg_op_mul_high"),
    (text!("mac_high"), "bqg_op_mac_high"),
    (text!("mac"), "bqg_op_mac"),
    (text!("mul"), "bqg_op_mul"),
    (text!("add_shifted"), "bqg_op_add_shifted"),
    (text!("reflect"), "bqg_op_reflect"),
    (text!("saturate32"), "bqg_op_saturate32"),
    (text!("saturate16"), "BQG_SATURATE16"),
    (text!("limit"), "BQG_LIMIT"),
    (text!("sweep16"), "BQG_SWEEP"),
    (text!("pairs"), "BQG_PACKS"),
    (text!("store_pairs"), "bqg_op_store_pairs"),
    (text!("step_pairs"), "bqg_op_take_pairs"),
    (text!("quotient"), "bqg_op_quotient"),
    (text!("log2"), "bqg_op_log2"),
    (text!("product_f32"), "bqg_op_product_f32"),
    (text!("store_f32"), "bqg_op_store_f32"),
    (text!("product_f64"), "bqg_op_product_f64"),
    (text!("fpu_loop"), "BQG_FPU_LOOP"),
    (text!("lanes"), "BQG_HELIUM"),
    (text!("self_test"), "bqg_op_digest"),
];

/// Returns `code` with the helpers that it needs before it. For a named core, both keep only that
/// core's path, and the helpers' names start with that of `owner` so that they clash with no others.
pub fn with_helpers(code: &str, target: Target, owner: &Name, has_f64_samples: bool) -> String {
    let mut pruner = Pruner::new(target);
    let mut prune = |text: &str| {
        pruner
            .as_mut()
            .map_or(text.to_owned(), |one| one.prune(text))
    };
    let [base, place] = [text!("base"), text!("place")].map(&mut prune);
    let helpers: Vec<_> = HELPERS
        .iter()
        .map(|(text, callers)| (prune(text), callers))
        .collect();
    let code = prune(code);

    let mut named: BTreeSet<&str> = names(&code).collect();
    let mut texts = Vec::new();
    for (text, callers) in helpers.iter().rev() {
        if callers.split(' ').any(|name| named.contains(name)) {
            named.extend(names(text));
            texts.push(text.as_str());
        }
    }
    texts.extend([&place, text!("unique"), &base]);
    texts.reverse();
    let constants = has_f64_samples.then(|| prune(text!("double_constants")));
    texts.extend(constants.as_deref());
    texts.retain(|text| !text.is_empty());
    let whole = texts.join("\n") + &code;
    match pruner {
        Some(_) => prune::renamed(&prune::without_unused_macros(&whole), owner),
        None => whole,
    }
}

/// The identifiers in `code`, outside its comments.
pub fn names(code: &str) -> impl Iterator<Item = &str> {
    let parts = code.split("*/").flat_map(|part| part.split("/*").next());
    parts.flat_map(|part| part.split(|c: char| !c.is_ascii_alphanumeric() && c != '_'))
}
