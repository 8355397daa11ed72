//! Runs the preprocessor on text or on a folder of files.

use std::fs;
use std::path::PathBuf;

use rhost_ffi::syntax::{Input, Options, Preprocessed, Session, Token, TokenKind, preprocess};
use tempfile::TempDir;

pub struct Run {
    pub session: Session,
    pub output: Preprocessed,
}

impl Run {
    /// Reads an interface if the name ends in `.i`, and a header otherwise.
    pub fn new(input: Input, options: Options) -> Self {
        let is_interface = match &input {
            Input::File(path) => path.extension().is_some_and(|extension| extension == "i"),
            Input::Text { name, .. } => name.ends_with(".i"),
        };
        let mut session = Session::new(options);
        let read = if is_interface { preprocess::interface } else { preprocess::header };
        let output = read(&mut session, &input);
        Self { session, output }
    }

    /// The tokens that no built-in file gave.
    pub fn tokens(&self) -> Vec<Token> {
        let is_built_in =
            |token: &Token| self.session.sources.position(token.location).is_some_and(|at| at.file.built_in);
        self.output.tokens.iter().copied().filter(|token| token.kind != TokenKind::End && !is_built_in(token)).collect()
    }

    pub fn words(&self) -> Vec<&str> {
        self.tokens().iter().map(|token| self.session.text(token.symbol)).collect()
    }

    /// The tokens with one space between each two, after checking that nothing was reported.
    #[track_caller]
    pub fn clean(&self) -> String {
        assert_eq!(self.rendered(), "");
        self.words().join(" ")
    }

    pub fn rendered(&self) -> String {
        self.session.diagnostics.iter().map(|diagnostic| self.session.render(diagnostic) + "\n").collect()
    }

    #[track_caller]
    pub fn assert_reports(&self, expected: &str) {
        assert!(self.rendered().contains(expected), "expected {expected:?} in:\n{}", self.rendered());
    }

    /// Each constant as `NAME=VALUE`.
    pub fn defines(&self) -> Vec<String> {
        let spell = |tokens| self.session.spell(tokens).trim_end().to_owned();
        self.output
            .defines
            .iter()
            .map(|define| format!("{}={}", self.session.text(define.name), spell(&define.tokens)))
            .collect()
    }
}

pub fn text(name: &str, text: impl AsRef<[u8]>) -> Input {
    Input::Text { name: name.into(), bytes: text.as_ref().into() }
}

pub fn header(source: impl AsRef<[u8]>) -> Run {
    Run::new(text("test.h", source), Options::default())
}

pub fn interface(source: impl AsRef<[u8]>) -> Run {
    Run::new(text("test.i", source), Options::default())
}

pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        for (name, contents) in files {
            fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
            fs::write(folder.path(name), contents).unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str, include_dirs: &[&str]) -> Run {
        let include_dirs = include_dirs.iter().map(|name| self.path(name)).collect();
        Run::new(Input::File(self.path(name)), Options { include_dirs, ..Options::default() })
    }
}
