//! A set of filters, the sources that run them, and the verdict on what those print.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use biquad_emit::Origin;
use biquad_gen::{Generator, internal};
use biquad_kernel::built::Built;
use biquad_model::filter::{Control, Knob};
use biquad_spec::{InputFile, Spec};

use super::draw::cases;
use super::outline::outline;
use super::script::{self, Encoding, LONGEST_BLOCK, Step};
use super::tools::{repository, write};
use super::turns::{Turn, turns};

pub static CORPUS: LazyLock<Suite> = LazyLock::new(|| Suite::new(include_str!("corpus.toml")));

/// Every fourth filter of the corpus from number `first` on, or with `BIQUAD_ALL_CASES=1` all of it.
/// Configurations that differ little take different shares, since compiling is most of the tests' time.
pub fn share(first: usize) -> Suite {
    let step = 4 / cases(4);
    let filters = CORPUS.filters.iter().skip(first % step).step_by(step);
    Suite {
        filters: filters.cloned().collect(),
    }
}

/// With `keys` as defaults: the filters of `paths.toml`, and a few of the corpus from number `first`
/// on. With `BIQUAD_ALL_CASES=1`, all of the corpus.
pub fn with_keys(keys: &str, first: usize) -> Suite {
    let step = if cases(4) == 4 { 1 } else { 24 };
    let mut corpus = spec(&format!("{keys}\n{}", include_str!("corpus.toml")));
    let all = std::mem::take(&mut corpus.filters).into_iter();
    corpus.filters = all.skip(first % step).step_by(step).collect();
    let mut suite = Suite::new(&format!("{keys}\n{}", include_str!("paths.toml")));
    let filters = build(corpus).unwrap_or_else(|error| panic!("{error}"));
    suite.filters.extend(filters);
    suite
}

/// Whose code the driver calls.
#[derive(Clone, Copy)]
pub enum Language {
    C,
    Rust,
    /// C and Rust take turns with one state.
    Both,
}

impl Language {
    fn prefixes(self) -> [&'static str; 2] {
        match self {
            Self::C => ["c", "c"],
            Self::Rust => ["rust", "rust"],
            Self::Both => ["c", "rust"],
        }
    }
}

pub struct Suite {
    pub filters: Vec<Built>,
}

pub fn spec(text: &str) -> Spec {
    let file = InputFile {
        name: "filters.toml".into(),
        bytes: text.into(),
    };
    Spec::from_toml(file, &mut |_| Err("no imports here".into()))
}

/// The filters of a spec, or its errors as the command draws them.
pub fn build(spec: Spec) -> Result<Vec<Built>, String> {
    let generator = Generator::of_spec(spec);
    match generator.plan() {
        outcome if outcome.has_errors() => Err(outcome.to_string()),
        _ => Ok(generator.built().to_vec()),
    }
}

impl Suite {
    pub fn new(text: &str) -> Self {
        let filters = build(spec(text)).unwrap_or_else(|error| panic!("{error}"));
        Self { filters }
    }

    pub fn only(&self, keep: impl Fn(&Built) -> bool) -> Self {
        let filters: Vec<_> = self.filters.iter().filter(|f| keep(f)).cloned().collect();
        assert!(!filters.is_empty());
        Self { filters }
    }

    pub fn header(&self) -> String {
        internal::c(&self.filters, &Origin::of("filters.toml"))
    }

    pub fn module(&self) -> String {
        biquad_emit::rust(&self.filters, &Origin::of("filters.toml"))
    }

    /// A header with the interface alone, and a source file that includes it as `header`.
    pub fn split(&self, header: &str) -> [String; 2] {
        internal::c_split(&self.filters, &Origin::of("filters.toml"), header)
    }

    /// The adapter's names for each filter's functions; the suffix `""` is for all of them.
    pub fn symbols(&self, language: Language, suffixes: &[&str]) -> Vec<String> {
        let [prefix, _] = language.prefixes();
        let names = self.filters.iter().map(|filter| &filter.spec.name.snake);
        let of = |name| {
            suffixes
                .iter()
                .map(move |end| format!("{prefix}_{name}{end}"))
        };
        names.flat_map(of).collect()
    }

    /// Writes filters.h, and adapter.c, which uses all of it.
    pub fn write_c(&self, folder: &Path) {
        let mut text = String::from("#include \"filters.h\"\n#include \"adapter.h\"\n\n");
        for filter in &self.filters {
            let name = &filter.spec.name.snake;
            let sample = c_type(Encoding::of_samples(filter));
            let channels = filter.spec.channels;
            let shape = ["MONO", "FRAMES"][usize::from(channels > 1)];
            writeln!(text, "PRIME_{shape}({name}, {sample})").unwrap();
            if filter.spec.outputs.is_empty() {
                writeln!(text, "{shape}({name}, {sample})\nBLOCK({name}, {sample})").unwrap();
            } else {
                writeln!(text, "OUTPUTS_{shape}({name}, {sample}, {channels})").unwrap();
                writeln!(text, "OUTPUTS_BLOCK({name}, {sample}, {channels})").unwrap();
            }
            let cases = c_cases(filter);
            let has_settings = !cases.is_empty();
            if has_settings {
                writeln!(text, "static void {name}_set(void *s, uint8_t control, const void *setting) {{ {cases}}}").unwrap();
            }
            let optional = |has: bool, function| match has {
                true => format!("{name}_{function}"),
                false => "NULL".into(),
            };
            let set = optional(has_settings, "set");
            let self_test = optional(filter.spec.self_test, "self_test");
            writeln!(text, "FILTER({name}, {sample}, {set}, {self_test})").unwrap();
        }
        write(folder, "filters.h", &self.header());
        write(folder, "adapter.c", &text);
        write(folder, "adapter.h", include_str!("adapter.h"));
        write(folder, "driver.h", include_str!("driver.h"));
    }

    /// Writes a crate that builds to libadapter.a.
    pub fn write_rust(&self, folder: &Path) {
        let manifest = format!(
            "[workspace]\n\
             [package]\nname = 'adapter'\nedition = '2024'\n\
             [lib]\npath = 'adapter.rs'\ncrate-type = ['staticlib']\n\
             [dependencies]\nbiquad-runtime.path = {:?}\n",
            repository("biquad-runtime")
        );
        let entries: String = self.filters.iter().map(rust_entry).collect();
        write(folder, "Cargo.toml", &manifest);
        write(folder, "filters.rs", &self.module());
        write(folder, "entries.rs", &entries);
        write(folder, "adapter.rs", include_str!("adapter.rs"));
    }

    /// Writes driver.c, and board.c from the folder of boards.
    pub fn write_driver(&self, folder: &Path, language: Language, board: &str) {
        let [first, second] = language.prefixes();
        let words =
            |bytes: fn(&Built) -> usize| self.filters.iter().map(bytes).max().unwrap().div_ceil(8);
        let mut text = format!(
            "enum {{ STATE_WORDS = {}, BUFFER_WORDS = {} }};\n",
            words(|filter| filter.kernel.state_bytes()),
            words(|filter| {
                (usize::from(LONGEST_BLOCK) * filter.spec.channels + 2)
                    * filter.kernel.sample.bytes()
            }),
        );
        text += "static const struct step script[] = {\n";
        for (_, steps) in script::phases() {
            for Step(op, count, skew) in steps {
                writeln!(text, "    {{{}, {count}, {skew}}},", op as u8).unwrap();
            }
        }
        text += "};\n";
        let mut subjects = String::new();
        for filter in &self.filters {
            let (name, channels) = (&filter.spec.name.snake, filter.spec.channels);
            let Encoding { width, is_float } = Encoding::of_samples(filter);
            let turns = turns(filter);
            let list = |ty: &str, item: &dyn Fn(&Turn) -> u64| {
                let items: Vec<_> = turns
                    .iter()
                    .map(|turn| format!("{:#x}", item(turn)))
                    .collect();
                match items.is_empty() {
                    true => "NULL".into(),
                    false => format!("(const {ty}[]){{{}}}", items.join(", ")),
                }
            };
            let controls = list("uint8_t", &|turn| turn.control as u64);
            let settings = list("uint64_t", &|turn| turn.bits(filter));
            text += &format!("extern const struct filter {first}_{name}, {second}_{name};\n");
            subjects += &format!(
                "    {{\"{name}\", {{&{first}_{name}, &{second}_{name}}}, \
                 {width}, {is_float}, {channels}, {controls}, {settings}}},\n"
            );
        }
        text += &format!("static const struct subject subjects[] = {{\n{subjects}}};\n");
        let board = repository(&format!("tests/support/boards/{board}.c"));
        write(folder, "board.c", &fs::read_to_string(board).unwrap());
        write(folder, "subjects.h", &text);
        write(folder, "driver.c", include_str!("driver.c"));
        write(folder, "driver.h", include_str!("driver.h"));
    }

    /// How the driver's output departs from the interpreter's: a line for each filter that does.
    /// Sizes may be smaller where types are not `aligned`.
    pub fn faults(&self, printed: &str, aligned: bool) -> Vec<String> {
        let fault = |filter: &Built| {
            let mut lines = printed.lines().map(str::split_whitespace);
            let name = &*filter.spec.name.snake;
            let line = lines.find_map(|mut words| (words.next() == Some(name)).then_some(words));
            let number = |word| u32::from_str_radix(word, 16).ok();
            let numbers: Vec<u32> = line.into_iter().flatten().map_while(number).collect();
            let [first, second, self_test, digests @ ..] = &numbers[..] else {
                return Some("did not run".to_string());
            };
            let bytes = filter.kernel.state_bytes() as u32;
            if first != second || *first > bytes || (aligned && *first != bytes) {
                return Some(format!("has states of {first} and {second} bytes"));
            }
            let expected = script::interpret(filter);
            let wrong = (0..expected.len()).find(|&at| digests.get(at) != Some(&expected[at]));
            let wrong = wrong.map(|at| format!("differs first in `{}`", script::phases()[at].0));
            let failed = (*self_test != 1).then(|| "fails its self-test".to_string());
            failed
                .into_iter()
                .chain(wrong)
                .reduce(|p, q| p + " and " + &q)
        };
        let described = |filter| fault(filter).map(|what| format!("{what}: {}", outline(filter)));
        self.filters.iter().filter_map(described).collect()
    }

    #[track_caller]
    pub fn judge(&self, folder: &Path, printed: &str) {
        let faults = self.faults(printed, true);
        assert!(faults.is_empty(), "in {folder:?}\n{}", faults.join("\n"));
    }
}

fn c_type(encoding: Encoding) -> String {
    match (encoding.is_float, encoding.width) {
        (true, 4) => "float".into(),
        (true, _) => "double".into(),
        (false, width) => format!("int{}_t", 8 * width),
    }
}

/// What goes before the request in each call for a knob. One of a list is also called with indices that
/// must be ignored.
fn indices(filter: &Built, knob: &Knob) -> Vec<String> {
    let Some(own) = knob.index else {
        return vec![String::new()];
    };
    let knobs = filter.spec.knobs.iter();
    let count = knobs.filter(|other| other.name == knob.name).count();
    [own, count, own + 256].map(|at| format!("{at}, ")).into()
}

/// The body of the C function that is a filter's `set`.
fn c_cases(filter: &Built) -> String {
    let (name, knobs) = (&filter.spec.name.snake, &filter.spec.knobs);
    let mut cases = String::new();
    for (index, knob) in knobs.iter().enumerate() {
        let ty = match (filter.spec.format.is_fixed(), knob.range.control) {
            (_, Control::Type) | (true, Control::F0) => "uint32_t".into(),
            (true, _) => "int32_t".into(),
            (false, _) => c_type(Encoding::of_samples(filter)),
        };
        let value = match knob.range.control {
            Control::Type => format!("({name}_type)SETTING({ty})"),
            _ => format!("SETTING({ty})"),
        };
        let call =
            |at: String| format!("{name}_set_{}(({name}_state *)s, {at}{value}); ", knob.name);
        let calls: String = indices(filter, knob).into_iter().map(call).collect();
        write!(cases, "if (control == {index}) {{ {calls}}} ").unwrap();
    }
    if filter.spec.has_presets() {
        write!(cases, "SELECT({name}, {})", knobs.len()).unwrap();
    }
    cases
}

/// The closure that is `entry!`'s `set`.
fn rust_set(filter: &Built) -> String {
    let (ty, knobs) = (&filter.spec.name.camel, &filter.spec.knobs);
    let mut arms = String::new();
    for (index, knob) in knobs.iter().enumerate() {
        let call = |at: String| match knob.range.control {
            Control::Type => format!(
                "if let Some(&kind) = {ty}Type::ALL.get(*v.cast::<u32>() as usize) {{ f.set_{}({at}kind) }} ",
                knob.name
            ),
            _ => format!("f.set_{}({at}*v.cast()); ", knob.name),
        };
        let calls: String = indices(filter, knob).into_iter().map(call).collect();
        write!(arms, "{index} => {{ {calls}}} ").unwrap();
    }
    if filter.spec.has_presets() {
        write!(arms, "{} => match *v.cast::<u8>() {{ ", knobs.len()).unwrap();
        let presets = filter.spec.presets.iter().flat_map(|preset| &preset.name);
        for (index, preset) in presets.enumerate() {
            write!(arms, "{index} => f.select({ty}Preset::{}), ", preset.camel).unwrap();
        }
        arms += "_ => {} }, ";
    }
    match arms.is_empty() {
        true => "|_, _, _| {}".into(),
        false => format!("|f, control, v| unsafe {{ match control {{ {arms}_ => {{}} }} }}"),
    }
}

fn rust_entry(filter: &Built) -> String {
    let (name, ty) = (&filter.spec.name.snake, &filter.spec.name.camel);
    let prime_channel = match filter.spec.channels {
        1 => "|f, _, x| f.prime(x)".to_string(),
        channels => format!("|f, channel, x| f.prime_channel(channel % {channels}, x)"),
    };
    let set = rust_set(filter);
    let kind = match filter.spec.outputs.is_empty() {
        true => format!("single!({ty});"),
        false => {
            let (channels, sample) = (filter.spec.channels, Encoding::of_samples(filter));
            let letter = if sample.is_float { 'f' } else { 'i' };
            let frame = match channels {
                1 => "|f, x, y| y[0] = f.process(x[0])",
                _ => "|f, x, y| f.process_frame(x, y)",
            };
            let bits = 8 * sample.width;
            format!("several!({ty}, {ty}Outputs, {letter}{bits}, {channels}, {frame});")
        }
    };
    let self_test = match filter.spec.self_test {
        true => format!("{ty}::self_test()"),
        false => "true".to_string(),
    };
    format!("{kind}\nentry!(rust_{name}, {ty}, {prime_channel}, {set}, {self_test});\n")
}
