//! Checks what the runtime takes for granted in an interface that rhost has just read from source.

use super::ids;
use crate::model::{
    Bits, Capacity, Class, Constraint, Deleter, Export, FieldLength, Function, FunctionId, Holder, Interface, Layout,
    Length, Member, Namespace, Param, Record, RecordId, Role, Transfer, Type, TypeId, Types,
};

type Outcome = Result<(), String>;

/// Of a `std::string`.
const STRING_SIZE: u64 = 32;

/// Says what is wrong with `interface`, if anything is.
pub fn check(interface: &Interface) -> Outcome {
    // Each step may rely on the ones before it.
    ids::check(interface)?;
    let types = &interface.types;
    check_types(types)?;
    check_containment(types)?;
    for record in types.records() {
        check_record(types, record).map_err(|fault| format!("record {:?}: {fault}", record.name))?;
    }
    for function in &interface.functions {
        check_function(interface, function).map_err(|fault| format!("function {:?}: {fault}", function.name))?;
    }
    for (&id, class) in &interface.classes {
        check_class(interface, &types[id], class).map_err(|fault| format!("class {:?}: {fault}", class.name))?;
    }
    check_namespace(interface, &interface.exports)
}

fn require(holds: bool, fault: &str) -> Outcome {
    if holds { Ok(()) } else { Err(fault.to_owned()) }
}

fn check_layout(layout: Option<Layout>) -> Outcome {
    let is_valid = |layout: Layout| {
        let parts = usize::try_from(layout.size).ok().zip(usize::try_from(layout.align).ok());
        parts.is_some_and(|(size, align)| std::alloc::Layout::from_size_align(size, align).is_ok())
    };
    require(layout.is_none_or(is_valid), "a size or alignment is impossible")
}

fn check_types(types: &Types) -> Outcome {
    require(types.all().first() == Some(&Type::Void), "the first type is not void")?;
    for (index, ty) in types.all().iter().enumerate() {
        let latest = match ty {
            Type::Pointer(inner) | Type::Reference(inner) | Type::RvalueReference(inner) => Some(inner),
            Type::Array { element: inner, .. } | Type::Qualified { inner, .. } => Some(inner),
            Type::Function(signature) => signature.params.iter().chain([&signature.result]).max(),
            Type::MemberPointer { class, pointee } => Some(class.max(pointee)),
            Type::Alias { target, align, .. } => {
                check_layout(align.map(|align| Layout { size: 0, align }))?;
                Some(target)
            }
            Type::Unsupported { layout, .. } => check_layout(*layout).map(|()| None)?,
            _ => None,
        };
        require(latest.is_none_or(|latest| latest.index() < index), "a type refers to itself or to a later one")?;
    }
    Ok(())
}

/// No record may hold itself, through fields, arrays or bases. Those that hold no unchecked one are struck off in turn.
fn check_containment(types: &Types) -> Outcome {
    let mut held: Vec<Option<RecordId>> = Vec::with_capacity(types.all().len());
    for ty in types.all() {
        held.push(match *ty {
            Type::Record(record) => Some(record),
            Type::Array { element: inner, .. } | Type::Qualified { inner, .. } | Type::Alias { target: inner, .. } => {
                held[inner.index()]
            }
            _ => None,
        });
    }
    let parts = |index: usize| {
        let record = &types.records()[index];
        let fields = record.fields.iter().filter_map(|field| held[field.ty.index()]);
        fields.chain(record.bases.iter().map(|base| base.record)).map(RecordId::index)
    };
    let mut holders = vec![0usize; types.records().len()];
    (0..holders.len()).flat_map(parts).for_each(|part| holders[part] += 1);
    let mut free: Vec<usize> = (0..holders.len()).filter(|&index| holders[index] == 0).collect();
    while let Some(index) = free.pop() {
        for part in parts(index) {
            holders[part] -= 1;
            free.extend((holders[part] == 0).then_some(part));
        }
    }
    require(holders.iter().all(|&count| count == 0), "a record contains itself")
}

/// The offset just past a field. A flexible array member takes no room.
fn field_end(types: &Types, ty: TypeId, offset: u64, bits: Option<Bits>) -> u64 {
    offset.saturating_add(match bits {
        Some(bits) => (u64::from(bits.shift) + u64::from(bits.width)).div_ceil(8),
        None => types.layout(ty).map_or(0, |layout| layout.size),
    })
}

fn check_field(types: &Types, record: &Record, ty: TypeId, offset: u64, bits: Option<Bits>) -> Outcome {
    let fits_type =
        |bits: Bits| types.layout(ty).is_some_and(|layout| u64::from(bits.width).div_ceil(8) <= layout.size);
    require(bits.is_none_or(|bits| bits.shift < 8 && fits_type(bits)), "a bit-field is impossible")?;
    let is_inside = record.layout.is_none_or(|layout| field_end(types, ty, offset, bits) <= layout.size);
    require(is_inside, "a field lies outside it")
}

fn check_record(types: &Types, record: &Record) -> Outcome {
    check_layout(record.layout)?;
    record.fields.iter().try_for_each(|field| check_field(types, record, field.ty, field.offset, field.bits))?;
    let Some(layout) = record.layout else { return Ok(()) };
    for (base, offset) in record.bases.iter().filter_map(|base| Some((&types[base.record], base.offset?))) {
        // A base's whole size need not fit: its own virtual bases may lie elsewhere.
        let end = base.fields.last().map_or(0, |field| field_end(types, field.ty, field.offset, field.bits));
        require(offset.saturating_add(end) <= layout.size, "a base lies outside it")?;
    }
    Ok(())
}

fn check_function(interface: &Interface, function: &Function) -> Outcome {
    if function.unavailable.is_some() {
        return Ok(());
    }
    let count = function.params.len();
    require(!function.is_method || count > 0, "it is a method with no object")?;
    if let Some(variadic) = function.variadic {
        let format_exists = variadic.printf_format.is_none_or(|index| (index as usize) < count);
        require(variadic.named as usize <= count && format_exists, "it has too few named parameters")?;
    }
    for param in function.params.iter().chain([&function.result]) {
        require(related_params(param).all(|index| (index as usize) < count), "a role names a parameter that it lacks")?;
        require(param.constraint != Some(Constraint::Aligned(0)), "a parameter must be aligned to zero")?;
        let needs_pointer = matches!(param.role, Role::Cell(_) | Role::Array(_) | Role::Construct);
        require(!needs_pointer || interface.types.pointee(param.ty).is_some(), "a role needs a pointer")?;
        if let Transfer::Owned(Some(id)) | Transfer::Freed(id) = param.transfer {
            check_destructor(interface, id)?;
        }
        param.cleanup.map_or(Ok(()), |id| check_destructor(interface, id))?;
    }
    Ok(())
}

/// The positions of the other parameters that `param` refers to.
fn related_params(param: &Param) -> impl Iterator<Item = u32> {
    let (capacity, length) = match &param.role {
        Role::Array(array) => (array.capacity, array.length),
        _ => Default::default(),
    };
    let related = [
        if let Capacity::Param(index) = capacity { Some(index) } else { None },
        if let Length::Param(index) = length { Some(index) } else { None },
        if let Some(Holder::Param(index)) = param.kept_by { Some(index) } else { None },
    ];
    related.into_iter().flatten().chain(param.needs.iter().copied())
}

fn check_destructor(interface: &Interface, id: FunctionId) -> Outcome {
    let destructor = interface.function(id);
    require(destructor.unavailable.is_some() || !destructor.params.is_empty(), "its destructor has no parameter")
}

fn check_class(interface: &Interface, record: &Record, class: &Class) -> Outcome {
    for (_, member) in &class.members {
        match member {
            Member::Field(field) => {
                check_field(&interface.types, record, field.ty, field.offset, field.bits)?;
                if let Some(FieldLength::Field { ty, offset, bits }) = field.array.map(|array| array.length) {
                    check_field(&interface.types, record, ty, offset, bits)?;
                }
            }
            Member::Methods(overloads) => require(!overloads.is_empty(), "a method has no overloads")?,
            _ => {}
        }
    }
    for value in &class.initial_values {
        let size = if value.is_string { STRING_SIZE } else { value.bytes.len() as u64 };
        let is_inside = record.layout.is_some_and(|layout| value.offset.saturating_add(size) <= layout.size);
        require(is_inside, "an initial value lies outside it")?;
    }
    if let Deleter::Function(id) = class.lifecycle.delete {
        check_destructor(interface, id)?;
    }
    for table in class.vtables.iter().flat_map(|vtables| &vtables.tables) {
        let end = table.offset.saturating_add(Layout::POINTER.size);
        require(record.layout.is_none_or(|layout| end <= layout.size), "a vtable pointer lies outside it")?;
    }
    check_namespace(interface, &class.statics)
}

fn check_namespace(interface: &Interface, namespace: &Namespace) -> Outcome {
    for (name, export) in namespace {
        let is_complete = match export {
            Export::Functions(overloads) => !overloads.is_empty(),
            Export::Class(id) => interface.classes.contains_key(id),
            Export::Namespace(inner) => check_namespace(interface, inner).map(|()| true)?,
            _ => true,
        };
        if !is_complete {
            return Err(format!("the name {name:?} stands for nothing"));
        }
    }
    Ok(())
}
