//! The layout of the source: what each module may name.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::{Path, PathBuf},
};

/// For each top-level module of a crate, those that it names, and a file that does.
type Graph = BTreeMap<String, BTreeMap<String, PathBuf>>;

struct SourceFile {
    /// From the crate's `src`.
    path: PathBuf,
    /// Words and single marks, without comments, strings and test modules.
    tokens: Vec<String>,
}

impl SourceFile {
    fn new(path: &str, text: &str) -> Self {
        let mut tokens = tokens(text);
        let test_module = ["#", "[", "cfg", "(", "test", ")", "]", "mod", "tests", "{"];
        let end = tokens
            .windows(test_module.len())
            .position(|run| run == test_module);
        tokens.truncate(end.unwrap_or(tokens.len()));
        let path = path.into();
        Self { path, tokens }
    }

    fn module(&self) -> &str {
        let top = Path::new(self.path.iter().next().unwrap());
        top.file_stem().unwrap().to_str().unwrap()
    }

    fn has(&self, run: &str) -> bool {
        let run = tokens(run);
        self.tokens.windows(run.len()).any(|window| window == run)
    }

    /// The names that it takes from the crate's root, through `crate::` or enough of `super::`.
    fn names_from_root(&self) -> Vec<&str> {
        let depth = self.path.iter().count() - usize::from(self.path.ends_with("mod.rs"));
        let roots = [tokens("crate::"), tokens(&"super::".repeat(depth))];
        let starts = (0..self.tokens.len()).map(|i| &self.tokens[i..]);
        let paths =
            starts.filter_map(|rest| roots.iter().find_map(|root| rest.strip_prefix(&root[..])));
        paths.flat_map(first_segments).collect()
    }
}

fn tokens(mut text: &str) -> Vec<String> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let through = |from: usize, end: &str| {
            text[from..]
                .find(end)
                .map_or(text.len(), |i| from + i + end.len())
        };
        let length = if text.starts_with("//") {
            through(0, "\n")
        } else if text.starts_with("r#\"") {
            through(3, "\"#")
        } else if text.starts_with("'\"'") {
            3
        } else if first == '"' {
            let mut is_escaped = false;
            let end = text.bytes().skip(1).position(|byte| {
                let ends = byte == b'"' && !is_escaped;
                is_escaped = byte == b'\\' && !is_escaped;
                ends
            });
            end.unwrap() + 2
        } else {
            let word = text.find(|c: char| !c.is_alphanumeric() && c != '_');
            let length = word.unwrap_or(text.len()).max(first.len_utf8());
            tokens.extend((!first.is_whitespace()).then(|| text[..length].to_owned()));
            length
        };
        text = &text[length..];
    }
    tokens
}

/// `a` of `a::b`, and `a` and `c` of `{a::b, c::{d, e}}`.
fn first_segments(path: &[String]) -> Vec<&str> {
    if path[0] != "{" {
        return vec![&path[0]];
    }
    let (mut segments, mut depth) = (Vec::new(), 0);
    for pair in path.windows(2) {
        depth += i32::from(pair[0] == "{") - i32::from(pair[0] == "}");
        match depth {
            0 => break,
            1 if pair[0] == "{" || pair[0] == "," => segments.push(&*pair[1]),
            _ => {}
        }
    }
    segments
}

/// The files of a crate. Tests may reach across layers, and are left out.
fn sources(name: &str) -> Vec<SourceFile> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("..")
        .join(name)
        .join("src");
    let (mut files, mut pending) = (Vec::new(), vec![root.clone()]);
    while let Some(path) = pending.pop() {
        if path.file_stem().is_some_and(|stem| stem == "tests") {
            continue;
        }
        if path.is_dir() {
            pending.extend(
                fs::read_dir(&path)
                    .unwrap()
                    .map(|entry| entry.unwrap().path()),
            );
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let relative = path.strip_prefix(&root).unwrap().to_str().unwrap();
            files.push(SourceFile::new(
                relative,
                &fs::read_to_string(&path).unwrap(),
            ));
        }
    }
    files
}

fn graph(files: &[SourceFile]) -> Graph {
    let (roots, files): (Vec<_>, Vec<_>) = files
        .iter()
        .partition(|file| ["lib", "main"].contains(&file.module()));
    let modules: BTreeSet<&str> = files.iter().map(|file| file.module()).collect();
    let mut homes: BTreeMap<&str, &str> = modules.iter().map(|&module| (module, module)).collect();
    for statement in roots
        .iter()
        .flat_map(|root| root.tokens.split(|token| token == ";"))
    {
        let words = statement
            .iter()
            .map(String::as_str)
            .skip_while(|&word| word != "use");
        let mut home = None;
        for word in words.filter(|word| word.starts_with(char::is_alphabetic)) {
            if modules.contains(word) {
                home = Some(word);
            } else if let Some(home) = home {
                homes.insert(word, home);
            }
        }
    }
    let mut graph = Graph::new();
    for file in files {
        let named = file
            .names_from_root()
            .into_iter()
            .filter_map(|name| homes.get(name));
        let edges = graph.entry(file.module().into()).or_default();
        for &home in named.filter(|&&home| home != file.module()) {
            edges.insert(home.into(), file.path.clone());
        }
    }
    graph
}

/// The uses that lie on a cycle.
fn cycles(graph: &Graph) -> Vec<String> {
    let reaches = |from: &String, goal: &String| {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![from]);
        while let Some(module) = pending.pop() {
            pending.extend(graph[module].keys().filter(|&next| seen.insert(next)));
        }
        seen.contains(goal)
    };
    let uses = graph
        .iter()
        .flat_map(|(user, used)| used.iter().map(move |used| (user, used)));
    uses.filter(|(user, (used, _))| reaches(used, user))
        .map(|(_, (used, file))| format!("{} uses {used}", file.display()))
        .collect()
}

#[test]
fn modules_form_no_cycle() {
    for (name, user, used) in [
        ("arithmetic", "search", "ideal"),
        ("cpu-kernels", "tags", "vector"),
        ("gpu-kernels", "tuned", "layout"),
        ("engine", "query", "store"),
        ("list-reader", "tree", "shapes"),
        ("cli", "commands", "context"),
        ("python", "session", "error"),
    ] {
        let mut graph = graph(&sources(name));
        if name == "engine" {
            // Every module returns the one error type, whose variants hold their values.
            graph.entry("error".into()).or_default().clear();
        }
        assert!(
            graph[user].contains_key(used),
            "the uses of {name} were not found"
        );
        let cycles = cycles(&graph);
        assert!(cycles.is_empty(), "in {name}: {cycles:#?}");
    }
}

#[test]
fn a_cycle_is_seen_through_a_reexport_and_through_super() {
    let cycles_with = |low| {
        let files = [
            (
                "lib.rs",
                "mod high; mod low; pub use high::{Engine, Event};",
            ),
            ("high.rs", "use crate::{Error, low::{Bits, high}};"),
            ("low/mod.rs", low),
        ];
        cycles(&graph(
            &files.map(|(path, text)| SourceFile::new(path, text)),
        ))
    };
    for low in ["use crate::{low::A, Event};", "fn f(_: super::high::B) {}"] {
        assert_eq!(
            cycles_with(low),
            ["high.rs uses low", "low/mod.rs uses high"]
        );
    }
    assert!(cycles_with("// crate::Event\nconst A: &str = \"\\\"crate::high\";").is_empty());
}

#[test]
fn only_the_store_names_rocksdb_and_only_the_cuda_back_end_cust() {
    let files: Vec<_> = ["engine", "cli"].into_iter().flat_map(sources).collect();
    for (path, owner) in [("rocksdb::", "store"), ("cust::", "cuda")] {
        let users = files.iter().filter(|file| file.has(path));
        assert_eq!(
            users.map(SourceFile::module).collect::<BTreeSet<_>>(),
            [owner].into(),
            "{path}"
        );
    }
}

#[test]
fn no_command_asks_for_the_output_format() {
    let asks = |file: &&SourceFile| {
        [".json", "Format::Json", "Format::Text"]
            .iter()
            .any(|run| file.has(run))
    };
    let files = sources("cli");
    let askers: BTreeSet<_> = files
        .iter()
        .filter(asks)
        .map(|file| file.path.to_str().unwrap())
        .collect();
    assert_eq!(askers, ["context.rs", "output.rs"].into());
}
