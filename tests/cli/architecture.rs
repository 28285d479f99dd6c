//! What the source's folders may know of each other, and what the engine may not contain.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::*;

/// Each file under `path`, without its comments and its unit tests.
fn code_under(path: &Path) -> Vec<(PathBuf, String)> {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().flat_map(|entry| code_under(&entry.unwrap().path())).collect();
    }
    if path.extension().is_none_or(|ending| ending != "rs")
        || path.ends_with("tests.rs")
        || path.ends_with("example.rs")
    {
        return Vec::new();
    }
    let text = fs::read_to_string(path).unwrap().replace('\r', "");
    let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
    vec![(path.to_owned(), Vec::from_iter(lines.filter(|line| !line.trim_start().starts_with("//"))).join("\n"))]
}

fn names_after<'a>(code: &'a str, prefix: &str) -> Vec<&'a str> {
    let ends_name = |letter: char| !letter.is_alphanumeric() && letter != '_';
    code.split(prefix).skip(1).map(|rest| rest.split(ends_name).next().unwrap()).collect()
}

#[test]
fn each_folder_imports_only_those_above_it() {
    let root = fs::read_to_string(project("src/lib.rs")).unwrap();
    let folders = names_after(&root, "\nmod ");
    assert_eq!(folders[..2], ["base", "engine"]);
    for (index, folder) in folders.iter().enumerate() {
        for (path, code) in code_under(Path::new(&project(&format!("src/{folder}")))) {
            for imported in names_after(&code, "crate::") {
                assert!(folders[..=index].contains(&imported), "{path:?} imports {imported}");
            }
        }
    }
}

#[test]
fn the_engine_has_no_file_thread_format_version_or_speed_trick() {
    let of_files = ["std::fs", "std::io", "std::path", "std::env", "parquet", "arrow", "polars", "toml", "serde_json"];
    let of_threads = ["std::thread", "rayon", "Mutex", "RwLock", "atomic", "mpsc", "thread_local"];
    let of_formats = ["format_version", "FORMAT", "is_fully_recorded", "migration"];
    let tricks = ["#[inline", "#[cold", "prefetch", "black_box", "simd", "std::arch", "target_feature"];
    let files = code_under(Path::new(&project("src/engine")));
    assert!(files.len() > 50);
    for (path, code) in files {
        for word in [&of_files[..], &of_threads, &of_formats, &tricks].concat() {
            assert!(!code.contains(word), "{path:?} has {word}");
        }
    }
}
