//! The instances of class templates that were not read with their header, and the classes that only a compiler knows.

use super::{RecordType, Source};
use crate::runtime::lua::Vm;

impl RecordType {
    /// Has the members of this class and its bases read, if they were put off. It is tried once.
    #[inline]
    pub fn complete(&self, vm: Vm) {
        if self.completion.get().is_none() {
            self.read_deferred(vm);
        }
    }

    #[cold]
    fn read_deferred(&self, vm: Vm) {
        self.completion.set(Some(Ok(())));
        let (source, generation) = (self.source(), vm.types().generation());
        if source.class().is_some_and(|class| class.is_deferred)
            && let Err(reason) = source.module.pieces.type_named(vm, source.module, &source.record().name)
        {
            self.completion.set(Some(Err(vm.runtime.keep(reason))));
        }
        self.bases(vm)
            .iter()
            .filter(|base| base.model.is_public)
            .filter_map(|base| base.ty.as_record())
            .for_each(|base| base.complete(vm));
        if vm.types().generation() != generation {
            self.fields.take();
        }
    }

    /// Where to ask the compiler about a member that was not found, if the class may have one that rhost has not read.
    /// The error says why its members could not be read.
    pub fn open_source(&self, vm: Vm) -> Result<Option<Source>, &'static str> {
        self.completion.get().unwrap_or(Ok(()))?;
        let is_open = |source: &Source| source.class().is_some_and(|class| class.is_open);
        let bases = self.bases(vm).iter().filter(|base| base.model.is_public).filter_map(|base| base.ty.as_record());
        match self.sources().into_iter().find(is_open) {
            Some(source) => Ok(Some(source)),
            None => bases.map(|base| base.open_source(vm)).find(|found| !matches!(found, Ok(None))).unwrap_or(Ok(None)),
        }
    }
}
