//! `~` for the home folder, where no shell has replaced it, as in `--store=~/t.db`.

use std::{env, path::PathBuf};

use clap::{
    Arg,
    builder::{PathBufValueParser, TypedValueParser, ValueParser},
};

/// Has an argument that is a path go through [`expanded`].
pub fn expanding(arg: Arg) -> Arg {
    if arg.get_value_parser().type_id() != ValueParser::path_buf().type_id() {
        return arg;
    }
    arg.value_parser(PathBufValueParser::new().map(expanded))
}

/// Earlier releases took `~` for a name, so what they left in such a folder comes first.
pub fn expanded(path: PathBuf) -> PathBuf {
    let (Ok(rest), Some(home)) = (path.strip_prefix("~"), env::home_dir()) else {
        return path;
    };
    let at_home = home.join(rest);
    if !path.exists() {
        return at_home;
    }
    let (here, at_home) = (PathBuf::from(".").join(&path), at_home.display());
    eprintln!(
        "warning: using {0}, in a folder that is named ~, and not {at_home}. Once it is \
         moved, `rmdir ./~` removes that folder safely",
        here.display()
    );
    here
}
