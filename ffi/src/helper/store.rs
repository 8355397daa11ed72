//! Gets what the compiler makes of some source: from the cache, else by running it.
//!
//! An entry's key is the recipe's, the fingerprint of the headers that the prefix includes, and the source. Which
//! headers those are is known only once something has been compiled, so the cache also keeps, for each recipe, the
//! sets of headers that it has been seen with. What the compiler refuses is an entry too, so a warm start never runs it.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::fs::File;
use std::thread;
use std::time::SystemTime;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::cache::{Cache, digest};
use super::compiler::Compiler;
use super::dependencies::Dependencies;
use super::precompiling::Precompiling;
use super::recipe::{Recipe, source_key};
use super::unit::{Access, Attempt, OLD_STANDARD_SIGN, Workshop};
use super::{Error, Options, messages, progress, whole};
use crate::glue::INSTANCE_MARK;
use crate::model::{BuiltHelper, Helper, PieceId};

/// How many sets of headers are remembered for one recipe.
const MAX_VARIANTS: usize = 8;
const MANY_PIECES: usize = 100;

#[derive(Serialize, Deserialize)]
struct Entry<T> {
    compiler: String,
    outcome: Result<T, String>,
}

pub(super) struct Store {
    recipe: Recipe,
    /// Before the cache, as it works in its folder.
    precompiling: RefCell<Option<Precompiling>>,
    /// Many units are likely, and precompiling is slow, so it starts beside the first.
    precompiles_aside: bool,
    cache: Cache,
    dependencies: RefCell<Option<Dependencies>>,
    uses_old_standard: Cell<bool>,
    /// Why the prefix does not compile, once that is known.
    broken: RefCell<Option<String>>,
}

/// Whether the helper is for the header of a library with much inline code.
fn is_large(helper: &Helper) -> bool {
    helper.pieces.len() >= MANY_PIECES && helper.group(0).is_empty()
}

impl Store {
    /// `compiler` is instead of the environment's.
    pub fn open(helper: &Helper, is_cxx: bool, options: &Options, compiler: Option<Compiler>) -> Result<Store, Error> {
        if !options.may_compile {
            let language = if is_cxx { "C++" } else { "C" };
            return Err(Error(format!(
                "it needs the {language} compiler, and compiling is not allowed (--no-cc, or the application forbids it)"
            )));
        }
        let compiler = compiler.map_or_else(|| Compiler::from_environment(is_cxx), Ok)?;
        Ok(Store {
            recipe: Recipe::new(helper, compiler, &options.libraries)?,
            precompiling: RefCell::default(),
            precompiles_aside: is_cxx
                && is_large(helper)
                && thread::available_parallelism().is_ok_and(|it| it.get() > 1),
            cache: Cache::open(options.cache_folder.as_deref())?,
            dependencies: RefCell::default(),
            uses_old_standard: Cell::new(false),
            broken: RefCell::default(),
        })
    }

    /// The unit of these pieces, after `head`. `subject` is what a person is told is being compiled.
    pub fn unit(&self, head: &str, helper: &Helper, pieces: &[PieceId], subject: &str) -> Attempt<BuiltHelper> {
        let source = |pieces: &[PieceId]| format!("{head}{}", helper.source(pieces));
        let text = source(pieces);
        let access = if text.contains(INSTANCE_MARK) { Access::Checked } else { Access::Unchecked };
        self.obtain(&source_key(&text), subject, |workshop| {
            let mut failures = BTreeMap::new();
            if let Err(printed) = workshop.compile(&text, access)? {
                // The author's code is compiled together, but what the compiler names as bad must not cost the rest.
                failures = messages::by_piece(&printed);
                let rest: Vec<PieceId> = pieces.iter().copied().filter(|it| !failures.contains_key(it)).collect();
                let is_own = pieces.iter().all(|&piece| helper.plan(piece).group == 0);
                if !is_own
                    || failures.is_empty()
                    || rest.is_empty()
                    || workshop.compile(&source(&rest), access)?.is_err()
                {
                    return Ok(Err(messages::refused(&printed)));
                }
            }
            Ok(match workshop.link()? {
                Ok(built) => Ok(BuiltHelper { failures: failures.into_iter().collect(), ..built }),
                Err(failure) => Err(match failure.culprits().next() {
                    Some(import) => messages::undefined(&import.symbol),
                    None => messages::broken("link", &failure.printed),
                }),
            })
        })
    }

    pub fn whole(&self, helper: &Helper) -> Result<BuiltHelper, Error> {
        let pieces: Vec<PieceId> = helper.carried_pieces().collect();
        let key = format!("whole {}", source_key(&helper.source(&pieces)));
        self.obtain(&key, "all of the interface's code", |workshop| whole::build(workshop, helper))?.map_err(Error)
    }

    /// The prototype that C `source` declares for `name`, with its types worked out.
    pub fn prototype(&self, source: &str, name: &str, subject: &str) -> Attempt<String> {
        self.obtain(&format!("prototype {}", source_key(source)), subject, |workshop| {
            Ok(workshop.prototypes(source)?.map_err(|printed| messages::refused(&printed)).and_then(|listing| {
                let mut prototypes = listing.lines().filter_map(|line| Some(line.rsplit_once("*/ ")?.1));
                let found = prototypes.find(|prototype| prototype.contains(name));
                found.map(str::to_owned).ok_or_else(|| "the compiler does not say what type it has".to_owned())
            }))
        })
    }

    /// Something that follows from the headers and needs no compiler. It is cached once they are known.
    pub fn derived<T>(&self, key: &str, derive: impl FnOnce() -> Result<T, Error>) -> Result<T, Error>
    where
        T: Serialize + DeserializeOwned,
    {
        // It is the work of this very program, which may change and keep its version.
        let program =
            std::env::current_exe().and_then(std::fs::metadata).map(|file| (file.len(), file.modified().ok()));
        let key = &format!("{key} {:?}", program.ok());
        if let Some(known) = self.entry_key(key).and_then(|key| self.cache.read(&key)) {
            return Ok(known);
        }
        let made = derive()?;
        if let Some(key) = self.entry_key(key).filter(|_| self.is_current()) {
            self.cache.write(&key, &made);
        }
        Ok(made)
    }

    /// Changes with the recipe and the headers. Absent until the headers are known.
    pub fn identity(&self) -> Option<String> {
        self.entry_key("")
    }

    fn entry_key(&self, key: &str) -> Option<String> {
        let mut dependencies = self.dependencies.borrow_mut();
        if dependencies.is_none() {
            let variants: Vec<Dependencies> = self.cache.read(&self.recipe.key).unwrap_or_default();
            *dependencies = variants.into_iter().find(|variant| variant.are_unchanged(&self.recipe.anchors));
        }
        Some(digest([&self.recipe.key, dependencies.as_ref()?.fingerprint(), key].into_iter().map(str::as_bytes)))
    }

    fn is_current(&self) -> bool {
        self.dependencies.borrow().as_ref().is_some_and(|known| known.are_unchanged(&self.recipe.anchors))
    }

    fn obtain<T>(&self, key: &str, subject: &str, make: impl FnOnce(&Workshop) -> Attempt<T>) -> Attempt<T>
    where
        T: Serialize + DeserializeOwned,
    {
        let compiler = self.recipe.compiler.identity();
        let cached = || self.cache.read::<Entry<T>>(&self.entry_key(key)?);
        let is_usable = |entry: &Entry<T>| compiler.as_ref().is_none_or(|compiler| *compiler == entry.compiler);
        if let Some(entry) = cached().filter(is_usable) {
            tracing::debug!(subject, "using the cached helper");
            return Ok(entry.outcome);
        }
        progress::announce(subject, || {
            let job = digest([&self.recipe.key, key].into_iter().map(str::as_bytes));
            // Whoever held the lock may have just built it.
            let _lock = self.cache.lock(&job);
            let by_other_compiler = match cached() {
                Some(entry) if is_usable(&entry) => return Ok(entry.outcome),
                other => other.filter(|entry| entry.outcome.is_ok()),
            };
            match (self.run(&job, make), by_other_compiler) {
                (Ok(Err(_)) | Err(_), Some(entry)) => Ok(entry.outcome),
                (Ok(outcome), _) => {
                    let entry = Entry { compiler: compiler.clone().unwrap_or_default(), outcome };
                    let is_lasting = !entry.outcome.as_ref().is_err_and(|message| messages::may_pass(message));
                    if let Some(key) = self.entry_key(key).filter(|_| is_lasting && self.is_current()) {
                        self.cache.write(&key, &entry);
                    }
                    Ok(entry.outcome)
                }
                (Err(error), None) => Err(error),
            }
        })
    }

    fn run<T>(&self, job: &str, make: impl FnOnce(&Workshop) -> Attempt<T>) -> Attempt<T> {
        if let Some(reason) = self.broken.borrow().clone() {
            return Ok(Err(reason));
        }
        let (started, workspace) = (SystemTime::now(), self.cache.workspace(job)?);
        let folder = workspace.path();
        self.recipe.furnish(folder)?;
        let workshop = Workshop { recipe: &self.recipe, folder, uses_old_standard: &self.uses_old_standard };
        // Precompiling costs more than it saves if there is only one unit, as for most interfaces with code of their own.
        let is_first = self.dependencies.borrow().is_none();
        if (!is_first || self.precompiles_aside)
            && let Err(printed) = self.precompile(&workshop, !is_first)
        {
            return Ok(Err(self.broken.borrow_mut().insert(messages::broken("compile", &printed)).clone()));
        }
        let outcome = make(&workshop)?;
        if is_first {
            self.learn_dependencies(&workshop, started);
        }
        Ok(outcome)
    }

    fn learn_dependencies(&self, workshop: &Workshop, started: SystemTime) {
        let (key, anchors) = (&self.recipe.key, &self.recipe.anchors);
        let Some(found) =
            workshop.dependency_rule().and_then(|rule| Dependencies::of(&rule, workshop.folder, anchors, started))
        else {
            return;
        };
        let _lock = self.cache.lock(key);
        // Another process may have learnt them meanwhile, and entries are under its fingerprint.
        if self.identity().is_none() {
            let mut variants: Vec<Dependencies> = self.cache.read(key).unwrap_or_default();
            variants.truncate(MAX_VARIANTS - 1);
            variants.insert(0, found.clone());
            self.cache.write(key, &variants);
            *self.dependencies.borrow_mut() = Some(found);
        }
    }

    /// Gives the workshop the precompiled prefix, or sees that it is being made. Should the file be removed meanwhile,
    /// the compiler reads the prefix itself. The error is what the compiler said of a prefix that does not compile.
    fn precompile(&self, workshop: &Workshop, waits: bool) -> Result<(), String> {
        let (compiler, uses_old_standard) = (&self.recipe.compiler, self.uses_old_standard.get());
        let name = format!("precompiled {:?}", (compiler.identity(), uses_old_standard));
        let key = || self.entry_key(&name).filter(|_| self.is_current());
        let lend = || key().is_some_and(|key| self.cache.lend_precompiled(&key, &workshop.precompiled_path()));
        // clang checks the paths inside the file, which are of a workshop that is gone.
        if compiler.is_clang() || lend() {
            return Ok(());
        }
        let mut running = self.precompiling.take().filter(|running| running.uses_old_standard == uses_old_standard);
        if running.is_none() {
            let job = digest([&self.recipe.key, &name].into_iter().map(String::as_bytes));
            let lock = if waits { self.cache.lock(&job) } else { self.cache.try_lock(&job) };
            running = lock.filter(|_| !lend()).and_then(|lock| self.start_precompiling(&job, lock));
        }
        match running.as_mut().and_then(|running| running.outcome(waits)) {
            None => *self.precompiling.borrow_mut() = running,
            Some(Ok(file)) => {
                key().into_iter().for_each(|key| self.cache.keep_precompiled(&key, &file));
                lend();
            }
            // The unit finds the dialect that is needed, and a mishap costs only time.
            Some(Err(printed)) if !messages::is_about_code(&printed) || printed.contains(OLD_STANDARD_SIGN) => {}
            Some(Err(printed)) => return Err(printed),
        }
        Ok(())
    }

    fn start_precompiling(&self, job: &str, lock: File) -> Option<Precompiling> {
        let workspace = self.cache.workspace(job).ok()?;
        let folder = workspace.path().to_owned();
        self.recipe.furnish(&folder).ok()?;
        let workshop = Workshop { recipe: &self.recipe, folder: &folder, uses_old_standard: &self.uses_old_standard };
        Precompiling::start(&workshop, workspace, lock)
    }
}
