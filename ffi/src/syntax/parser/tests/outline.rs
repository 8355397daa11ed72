//! A syntax tree as a few lines of text, for tests to compare.

use crate::syntax::ast::*;
use crate::syntax::{Interner, Symbol};

pub struct Outline<'a>(pub &'a Interner);

fn join<T>(items: &[T], separator: &str, show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(separator)
}

/// The parts that are not empty, with spaces between them.
fn words<const N: usize>(parts: [String; N]) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}

fn flag(is_set: bool, word: &str) -> String {
    if is_set { word.to_owned() } else { String::new() }
}

fn some<T>(value: &Option<T>, show: impl Fn(&T) -> String) -> String {
    value.as_ref().map(show).unwrap_or_default()
}

fn doc(doc: &Option<Doc>) -> String {
    some(doc, |text| format!("/*{text}*/"))
}

fn code(code: &Code) -> String {
    format!("{:?}({:?})", code.delimiter, code.text)
}

fn settings(settings: &[Setting]) -> String {
    join(settings, " ", |setting| format!("{}{}", setting.name, some(&setting.value, |value| format!("={value:?}"))))
}

impl Outline<'_> {
    pub fn items(&self, items: &[Item], separator: &str) -> String {
        join(items, separator, |item| self.item(item))
    }

    fn text(&self, symbol: &Symbol) -> String {
        self.0.text(*symbol).to_owned()
    }

    fn block(&self, items: &[Item]) -> String {
        format!("{{ {} }}", self.items(items, "; "))
    }

    fn item(&self, item: &Item) -> String {
        match &item.kind {
            ItemKind::Declaration(declaration) => self.declaration(declaration),
            ItemKind::Define(define) => {
                words([format!("#define {}", self.text(&define.name)), define.value.spell(self.0), doc(&define.doc)])
            }
            ItemKind::StaticAssert(condition) => format!("assert {}", condition.spell(self.0)),
            ItemKind::Namespace(space) => {
                let name = some(&space.name, |name| self.text(name));
                words([flag(space.is_inline, "inline"), "namespace".into(), name, self.block(&space.items)])
            }
            ItemKind::NamespaceAlias { name, target } => {
                format!("namespace {} = {}", self.text(name), target.spell(self.0))
            }
            ItemKind::UsingNamespace(name) => format!("using namespace {}", name.spell(self.0)),
            ItemKind::Using(name) => format!("using {}", name.spell(self.0)),
            ItemKind::Linkage { language, items } => format!("extern {language:?} {}", self.block(items)),
            ItemKind::Access(access) => format!("{access:?}"),
            ItemKind::Template(template) => {
                let outer = join(&template.outer_params, " ", |params| self.template_params(params));
                words([outer, self.template_params(&template.params), self.declaration(&template.declaration)])
            }
            ItemKind::Instantiation { is_extern, declaration } => {
                words([flag(*is_extern, "extern"), "instantiate".into(), self.declaration(declaration)])
            }
            ItemKind::Directive(directive) => self.directive(directive),
        }
    }

    fn template_params(&self, params: &[TemplateParam]) -> String {
        let param = |param: &TemplateParam| {
            let kind = match &param.kind {
                TemplateParamKind::Type => "type".to_owned(),
                TemplateParamKind::Value(ty) => ty.spell(self.0),
                TemplateParamKind::Template(params) => self.template_params(params),
            };
            let default = some(&param.default, |default| format!("= {}", default.spell(self.0)));
            words([kind, flag(param.is_pack, "..."), some(&param.name, |name| self.text(name)), default])
        };
        format!("template<{}>", join(params, ", ", param))
    }

    fn declaration(&self, declaration: &Declaration) -> String {
        let specifiers = declaration.specifiers;
        let base = match &*declaration.base.kind {
            TypeKind::Record(record) => self.record(record),
            TypeKind::Enum(definition) => self.enumeration(definition),
            _ => flag(declaration.declarators.is_empty(), &declaration.base.spell(self.0)),
        };
        words([
            flag(specifiers.storage != Storage::None, &format!("{:?}", specifiers.storage)),
            flag(specifiers.is_thread_local, "thread"),
            flag(specifiers.is_inline, "inline"),
            flag(specifiers.is_constexpr, "constexpr"),
            flag(specifiers.is_virtual, "virtual"),
            flag(specifiers.is_explicit, "explicit"),
            flag(specifiers.is_friend, "friend"),
            base,
            join(&declaration.declarators, ", ", |declarator| self.declarator(declarator)),
        ])
    }

    fn attributes(&self, attributes: &[Attribute]) -> String {
        join(attributes, " ", |attribute| {
            format!(
                "[{}({})]",
                self.text(&attribute.name),
                join(&attribute.arguments, ", ", |value| value.spell(self.0))
            )
        })
    }

    fn record(&self, record: &Record) -> String {
        let base = |base: &Base| {
            words([format!(": {:?}", base.access), flag(base.is_virtual, "virtual"), base.ty.spell(self.0)])
        };
        words([
            doc(&record.doc),
            record.kind.keyword().to_owned(),
            some(&record.name, |name| name.spell(self.0)),
            flag(record.is_final, "final"),
            flag(record.is_damaged, "damaged"),
            some(&record.pack, |pack| format!("pack({pack})")),
            self.attributes(&record.attributes),
            join(&record.bases, " ", base),
            self.block(&record.members),
        ])
    }

    fn enumeration(&self, definition: &Enum) -> String {
        let enumerator = |entry: &Enumerator| {
            words([
                self.text(&entry.name),
                some(&entry.value, |value| format!("= {}", value.spell(self.0))),
                doc(&entry.doc),
            ])
        };
        words([
            "enum".to_owned(),
            flag(definition.is_scoped, "class"),
            some(&definition.name, |name| name.spell(self.0)),
            some(&definition.underlying, |ty| format!(": {}", ty.spell(self.0))),
            self.attributes(&definition.attributes),
            some(&definition.enumerators, |entries| format!("{{ {} }}", join(entries, ", ", enumerator))),
        ])
    }

    fn declarator(&self, declarator: &Declarator) -> String {
        let body = match &declarator.body {
            Body::None => String::new(),
            Body::Defined(body) => words([
                if body.is_empty { "{}" } else { "{...}" }.to_owned(),
                some(&body.code, code),
                some(&body.returned, |value| format!("returns {}", value.spell(self.0))),
            ]),
            other => format!("{other:?}"),
        };
        let details = |signature: &Signature| {
            let has_more = |param: &&Param| param.default.is_some() || param.doc.is_some();
            let params: Vec<_> = signature.params.iter().filter(has_more).collect();
            let exceptions = match &signature.exceptions {
                Exceptions::Unspecified => String::new(),
                Exceptions::Noexcept(condition) => {
                    format!("noexcept({})", some(condition, |value| value.spell(self.0)))
                }
                Exceptions::Throws(types) => format!("throw({})", join(types, ", ", |ty| ty.spell(self.0))),
            };
            words([join(&params, " ", |param| format!("<{}>", self.param(param))), exceptions])
        };
        words([
            flag(declarator.kind != DeclaratorKind::Ordinary, &format!("{:?}", declarator.kind)),
            declarator.ty.declare(&some(&declarator.name, |name| name.spell(self.0)), self.0),
            some(&declarator.ty.as_function(), |signature| details(signature)),
            some(&declarator.bit_width, |width| format!(": {}", width.spell(self.0))),
            some(&declarator.asm_label, |label| format!("asm({label})")),
            self.attributes(&declarator.attributes),
            flag(declarator.is_override, "override"),
            some(&declarator.initializer, |initializer| format!("= {}", initializer.value.spell(self.0))),
            body,
            doc(&declarator.doc),
        ])
    }

    fn param(&self, param: &Param) -> String {
        let declaration = param.ty.declare(&some(&param.name, |name| self.text(name)), self.0);
        words([declaration, some(&param.default, |default| format!("= {}", default.text)), doc(&param.doc)])
    }

    fn params(&self, params: &[Param]) -> String {
        format!("({})", join(params, ", ", |param| self.param(param)))
    }

    fn pattern(&self, pattern: &Pattern) -> String {
        let locals = join(&pattern.locals, " ", |local| format!("<{}: {}>", self.text(&local.name), local.text));
        words([self.params(&pattern.params), locals])
    }

    fn type_target(&self, target: &TypeTarget) -> String {
        match target {
            TypeTarget::Type(ty) => ty.spell(self.0),
            TypeTarget::Pattern(pattern) => format!("{pattern:?}"),
        }
    }

    fn target(&self, target: &Target) -> String {
        let signature = |signature: &TargetSignature| {
            words([
                self.params(&signature.params),
                flag(signature.is_variadic, "..."),
                flag(signature.qualifiers.is_const, "const"),
            ])
        };
        format!("@{}{}", target.name.spell(self.0), some(&target.signature, signature))
    }

    fn directive(&self, directive: &Directive) -> String {
        let target = |target: &Option<Target>| some(target, |target| self.target(target));
        let patterns = |patterns: &[Pattern]| join(patterns, ", ", |pattern| self.pattern(pattern));
        let ty = |ty: &Type| ty.spell(self.0);
        match directive {
            Directive::Module { name, options } => words([format!("%module {name}"), settings(options)]),
            Directive::Insert { section, code: text } => format!("%insert {section} {}", code(text)),
            Directive::Inline { items, .. } => format!("%inline {}", self.block(items)),
            Directive::Import { options, items } => words(["%import".into(), settings(options), self.block(items)]),
            Directive::Constant { name, ty: declared, value, doc: about } => {
                let value = some(value, |value| format!("= {}", value.text));
                words([format!("%constant {}", self.text(name)), some(declared, ty), value, doc(about)])
            }
            Directive::Rename(rename) | Directive::NameWarn(rename) => {
                words([format!("%rename {}", rename.new_name), settings(&rename.rules), target(&rename.target)])
            }
            Directive::Feature(feature) => {
                let name = format!("%feature {}", feature.name);
                words([name, some(&feature.value, code), settings(&feature.attributes), target(&feature.target)])
            }
            Directive::WarnFilter { codes, target: to } => words([format!("%warnfilter {codes:?}"), target(to)]),
            Directive::Catches { types, catches_all, target: to } => {
                words(["%catches".into(), join(types, ", ", ty), flag(*catches_all, "..."), target(to)])
            }
            Directive::Varargs { count, params, target } => {
                format!("%varargs {count:?} {} {}", self.params(params), self.target(target))
            }
            Directive::Apply { source, targets } => format!("%apply {} to {}", self.pattern(source), patterns(targets)),
            Directive::Clear(cleared) => format!("%clear {}", patterns(cleared)),
            Directive::Typemap(typemap) => {
                let action = match &typemap.action {
                    TypemapAction::Define(text) => code(text),
                    TypemapAction::Copy(source) => format!("= {}", self.pattern(source)),
                    TypemapAction::Delete => "deleted".to_owned(),
                };
                words([
                    format!("%typemap {}", typemap.method),
                    settings(&typemap.attributes),
                    patterns(&typemap.patterns),
                    action,
                ])
            }
            Directive::Fragment(Fragment { name, section, attributes, code: text }) => words([
                format!("%fragment {name}"),
                some(section, String::clone),
                settings(attributes),
                some(text, code),
            ]),
            Directive::Types { types, code: text } => words([
                "%types".into(),
                join(types, ", ", |(from, to)| words([ty(from), some(to, ty)])),
                some(text, code),
            ]),
            Directive::Extend { name, members } => {
                words(["%extend".into(), some(name, |name| name.spell(self.0)), self.block(members)])
            }
            Directive::Template { name, target } => format!("%template {name:?} {}", target.spell(self.0)),
            Directive::Native { name, function } => format!("%native {name} {}", self.text(function)),
            Directive::Pragma { language, name, value } => {
                words([format!("%pragma {language:?} {}", self.text(name)), some(value, code)])
            }
            Directive::Warn(text) | Directive::Echo(text) => format!("%say {text}"),
            Directive::Param { which, attributes, target } => {
                let which = if let Which::Name(name) = which { self.text(name) } else { format!("{which:?}") };
                let attribute = |entry: &ParamAttribute| {
                    self.text(&entry.name) + &some(&entry.value, |value| format!("={}", value.spell(self.0)))
                };
                format!("%param {which} {} {}", join(attributes, " ", attribute), self.target(target))
            }
            Directive::Destructor { function, ty: of } => {
                format!("%destructor {} {}", function.spell(self.0), self.type_target(of))
            }
            Directive::Expose(line) => format!("%expose {}", code(line)),
            Directive::Field { path, ty: of, .. } => {
                format!("%field {} {}", self.0.text(path[0]), self.type_target(of))
            }
            Directive::Convert { form, ty: of } => format!("%convert {} {}", self.0.text(*form), self.type_target(of)),
            Directive::Raises { condition, message, target } => {
                words([format!("%raises {}", code(condition)), some(message, code), self.target(target)])
            }
            Directive::Wrap { target, code: text } => format!("%wrap {} {}", self.target(target), code(text)),
        }
    }
}
