//! Runs the blocks of each page in order, in a folder that starts as an empty crate. The guide has its own
//! test.
//!
//! | Block | What is done |
//! |---|---|
//! | `toml` | Saved as `filters.toml`, and built |
//! | `toml Cargo.toml` | The dependencies of the Rust blocks below it |
//! | `sh` | Run, less the lines that `runs_elsewhere` accounts for |
//! | `c` | Compiled; run if it has a `main`, else linked into the Rust blocks below it |
//! | `rust`, `rust build.rs` | Saved as the crate's `main.rs` or build script; the crate is run |
//! | `make`, `cmake` | Built, by an ignored test |
//! | `text NAME` | Saved, for a block below it to read |
//! | `text`, `math` | A figure or a formula; any command in it must be accounted for |

use std::fs;
use std::path::{Path, PathBuf};

use crate::page::{Block, Page};
use crate::tools::{command, repository, succeed};
use crate::{empty_folder, install, read, shell, write, write_manifest};

const CC: &str = "cc -std=c99 -O2 -Wall -Wextra -Wconversion -pedantic -Werror";
const MACROS: &str = "[dependencies]\n\
    biquad-macros.path = \"../biquad-gen/biquad-macros\"\n\
    biquad-runtime.path = \"../biquad-gen/biquad-runtime\"\n";

/// Commands that need the whole checkout, each with what answers for it.
fn runs_elsewhere(line: &str) -> bool {
    let line = line.split(" #").next().unwrap().trim();
    let words: Vec<_> = line.split_whitespace().collect();
    match words[..] {
        // `.ci/run` runs every test, and builds and tests the playground.
        [".ci/run"] | [".ci/run", "lint" | "test" | "playground"] => true,
        ["scripts/build-playground"] | ["cargo", "fmt" | "clippy", ..] => {
            read(&repository(".ci/run")).contains(line)
        }
        ["npm", "--prefix", "playground", "run", script] => {
            read(&repository("playground/package.json")).contains(&format!("\"{script}\":"))
        }
        ["cargo", "test", ..] => words.windows(2).all(|pair| {
            pair[0] != "--test" || repository(&format!("tests/{}/main.rs", pair[1])).exists()
        }),
        // The benchmark takes too long for a test, so only its options are checked.
        ["bench/run", ..] => {
            let parser = read(&repository("bench/measure/__main__.py"));
            let mut options = words.iter().filter_map(|word| word.strip_prefix("--"));
            options.all(|name| parser.contains(&format!("{name}\"")))
        }
        ["arm-none-eabi-objdump", "-d", path] => path.starts_with("target/bench/elf/"),
        _ => install::COMMANDS.contains(&line),
    }
}

fn is_command(line: &str) -> bool {
    let starts = [
        "biquad-gen ",
        "cargo ",
        "pip ",
        "maturin ",
        "bench/run",
        ".ci/run",
        "scripts/",
        "$ ",
    ];
    starts.iter().any(|start| line.starts_with(start))
}

struct Reader {
    name: String,
    folder: PathBuf,
    objects: Vec<PathBuf>,
}

impl Reader {
    fn new(name: &str) -> Self {
        let name = name.to_lowercase().replace(['/', '.'], "-");
        let reader = Self {
            folder: empty_folder(&name),
            name,
            objects: Vec::new(),
        };
        reader.depend_on(MACROS);
        reader
    }

    fn save(&self, name: &str, text: &str) {
        write(&self.folder.join(name), text);
    }

    #[track_caller]
    fn sh(&self, script: &str) {
        let bin = Path::new(env!("CARGO_BIN_EXE_biquad-gen")).parent();
        succeed(&mut shell(&self.folder, bin.unwrap(), script));
    }

    fn depend_on(&self, dependencies: &str) {
        let checkout = env!("CARGO_MANIFEST_DIR").replace('\\', "/");
        let dependencies = dependencies.replace("../biquad-gen", &checkout);
        write_manifest(&self.folder, &self.name, &dependencies);
    }

    fn run_c(&mut self, file: &str, text: &str) {
        self.save(file, text);
        if text.contains("int main(") {
            self.sh(&format!("{CC} {file} -o program\n./program"));
        } else {
            self.sh(&format!("{CC} -fPIC -c {file} -o {file}.o"));
            self.objects.push(self.folder.join(format!("{file}.o")));
        }
    }

    fn run_rust(&self, file: &str, text: &str) {
        self.save(file, text);
        // The macros' dependencies are compiled there already. See `.cargo/config.toml`.
        let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();
        let mut cargo = command(&self.folder, "cargo rustc --quiet --offline --target-dir");
        cargo.arg(target).args(["--", "-Dwarnings"]);
        let link = |object: &PathBuf| format!("-Clink-arg={}", object.display());
        succeed(cargo.args(self.objects.iter().map(link)));
        succeed(&mut std::process::Command::new(
            target.join("debug").join(&self.name),
        ));
    }

    fn follow(&mut self, block: &Block) {
        let text = &block.text;
        match (block.language.as_str(), block.file.as_deref()) {
            ("toml", Some("Cargo.toml")) => self.depend_on(text),
            ("toml", None) => {
                self.save("filters.toml", text);
                self.sh("biquad-gen filters.toml --emit c,rust --out-dir built");
            }
            ("sh", None) => {
                let lines: Vec<_> = text.lines().filter(|line| !runs_elsewhere(line)).collect();
                let script = lines.join("\n");
                let installs = ["cargo ", "pip ", "maturin "].map(|tool| script.contains(tool));
                assert!(!installs.contains(&true), "no test runs:\n{script}");
                self.sh(&script);
            }
            ("c", file) => self.run_c(file.unwrap_or("main.c"), text),
            ("rust", file) => self.run_rust(file.unwrap_or("src/main.rs"), text),
            ("make" | "cmake", None) => {}
            ("text", Some(file)) => self.save(file, text),
            ("text" | "math", None) => {
                for line in text.lines().filter(|line| is_command(line)) {
                    assert!(runs_elsewhere(line), "no test runs `{line}`");
                }
            }
            kind => panic!("no test runs a block of kind {kind:?}"),
        }
    }
}

fn follow_pages(with_rust: bool) {
    let mut pages = Page::all();
    pages.retain(|page| page.blocks.iter().any(|block| block.language == "rust") == with_rust);
    pages.retain(|page| page.path != crate::guide::GUIDE);
    assert!(!pages.is_empty());
    for page in pages {
        let mut reader = Reader::new(&page.path);
        for block in &page.blocks {
            println!("{}:{}", page.path, block.line);
            reader.follow(block);
        }
    }
}

#[test]
fn every_page_without_rust_runs() {
    follow_pages(false);
}

#[test]
#[ignore = "builds the macros once more, for a user's crate"]
fn every_page_with_rust_runs() {
    follow_pages(true);
}

#[test]
#[ignore = "needs CMake and make"]
fn every_build_rule_makes_a_header() {
    let mut blocks: Vec<_> = Page::all().into_iter().flat_map(|p| p.blocks).collect();
    blocks.retain(|block| ["make", "cmake"].contains(&block.language.as_str()));
    assert!(!blocks.is_empty());
    for block in blocks {
        let reader = Reader::new(&block.language);
        reader.sh("biquad-gen init");
        reader.save(
            "main.c",
            "#include \"filters.h\"\nint main(void) { return HUM_FS != 48000; }\n",
        );
        if block.language == "make" {
            reader.save("Makefile", &block.text);
            reader.sh("make build/filters.h\ncc -Ibuild main.c -o build/demo");
        } else {
            let function = repository("examples/cmake/BiquadGen.cmake");
            fs::copy(function, reader.folder.join("BiquadGen.cmake")).unwrap();
            reader.save("CMakeLists.txt", &block.text);
            reader.sh("cmake -B build\ncmake --build build");
        }
        reader.sh("build/demo");
    }
}

#[test]
fn recipes_build_without_warnings() {
    let (reader, page) = (Reader::new("recipes"), Page::read("docs/recipes.md"));
    assert!(!page.blocks.is_empty());
    for block in page.blocks.iter().filter(|block| block.language == "toml") {
        reader.save("filters.toml", &block.text);
        reader.sh("biquad-gen filters.toml --emit c --out-dir built 2>said");
        let said = read(&reader.folder.join("said"));
        assert!(!said.contains("warning"), "line {}: {said}", block.line);
    }
}
