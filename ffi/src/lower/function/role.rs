//! Turns what is said of a parameter into its role, and refuses what its type contradicts.

use super::attribute::{Count, Intent};
use crate::model::{
    ArrayRole, Capacity, Constraint, Direction, Form, Function, Holder, IntegerKind, Length, Param, Role, Transfer,
    Type, TypeId, Types,
};

/// A parameter or the result, with the type that the interface wrote for it.
#[derive(Clone, Copy)]
pub struct Site {
    /// Absent for the result.
    pub index: Option<usize>,
    pub written: TypeId,
}

impl Site {
    pub fn of(self, function: &mut Function) -> &mut Param {
        match self.index {
            Some(index) => &mut function.params[index],
            None => &mut function.result,
        }
    }
}

pub fn describe(function: &Function, index: Option<usize>) -> String {
    match index.map(|index| (index, &function.params[index].name)) {
        None => "the result".to_owned(),
        Some((_, Some(name))) => format!("`{name}`"),
        Some((index, None)) => format!("parameter {}", index + 1 - usize::from(function.is_method)),
    }
}

fn is_integer(types: &Types, ty: TypeId) -> bool {
    matches!(types.resolve(ty), Type::Integer(_) | Type::Enum(_) | Type::Char)
}

/// Whether an array of these is text.
fn is_text_unit(types: &Types, ty: TypeId) -> bool {
    matches!(types.resolve(ty), Type::Char | Type::Integer(IntegerKind::WideChar))
}

fn is_pointer(types: &Types, ty: TypeId) -> bool {
    matches!(types.resolve(ty), Type::Pointer(_))
}

/// Gives the site its role. Other parameters may become its count.
pub fn settle(types: &Types, function: &mut Function, site: Site, intent: &Intent) -> Result<(), String> {
    let what = describe(function, site.index);
    let ty = site.of(function).ty;
    let is_own_count = |count| site.index.is_some_and(|index| count == Some(Count::Param(index as u32)));
    let role = match site.index {
        Some(_) if is_own_count(intent.length) || is_own_count(intent.capacity) => {
            Err("which cannot be its own count".to_owned())
        }
        Some(_) if intent.is_array() && site.of(function).role == Role::Count => {
            Err("and already the count of another array".to_owned())
        }
        Some(_) => param_role(types, function, site, intent),
        None => result_role(types, function, intent),
    };
    let outcome = role.and_then(|role| {
        if role != Role::Value {
            site.of(function).role = role;
        }
        ownership(types, site.of(function), site.index.is_none(), intent)?;
        relations(types, function, site, intent)
    });
    outcome.map_err(|reason| format!("{what} is `{}`, {reason}", types.spell(ty)))
}

fn param_role(types: &Types, function: &mut Function, site: Site, intent: &Intent) -> Result<Role, String> {
    let direction = intent.direction.unwrap_or_default();
    let param = site.of(function);
    if direction == Direction::In && !intent.is_array() && !intent.is_cell {
        let is_number =
            |ty| matches!(types.resolve(ty), Type::Integer(_) | Type::Float(_) | Type::Enum(_) | Type::Bool);
        let is_one_number = types.pointee(param.ty).is_some_and(is_number)
            && !matches!(types.resolve(site.written), Type::Array { .. });
        return Ok(if intent.direction.is_some() && is_one_number { Role::Cell(direction) } else { Role::Value });
    }
    let pointee = types.pointee(param.ty).ok_or("which is not a pointer")?;
    if direction.is_output() && types.is_const(pointee) && !intent.is_cell && !intent.is_table {
        return Err("which C cannot write through".to_owned());
    }
    let is_character = matches!(types.resolve(pointee), Type::Char | Type::Void) && is_pointer(types, param.ty);
    if intent.is_cell || !(intent.is_array() || is_character || param.declared_length.is_some()) {
        require_size(types, pointee)?;
        return Ok(Role::Cell(direction));
    }
    if !is_pointer(types, param.ty) {
        return Err("which is not an array".to_owned());
    }

    // `T **` is where C leaves an array, unless that could not be one.
    let supplied = types.pointee(pointee).filter(|&element| {
        let is_sized = types.layout(element).is_some() || types.strip(element) == TypeId::VOID;
        let is_plain =
            !intent.is_table && intent.capacity.is_none() && !matches!(types.resolve(site.written), Type::Array { .. });
        direction == Direction::Out && is_plain && is_sized
    });
    let declared_length = param.declared_length;
    let array = match supplied {
        Some(element) => foreign_array(types, function, element, intent)?,
        None => own_array(types, function, pointee, declared_length, intent)?,
    };
    site.of(function).is_nonnull |= intent.is_table;
    Ok(Role::Array(Box::new(array)))
}

fn result_role(types: &Types, function: &mut Function, intent: &Intent) -> Result<Role, String> {
    if intent.direction.is_some_and(|direction| direction != Direction::Out) {
        return Err("and a result is no input".to_owned());
    }
    if !intent.is_array() {
        return Ok(Role::Value);
    }
    let element = types.pointee(function.result.ty).ok_or("which is not a pointer")?;
    if intent.length == Some(Count::Result) || intent.capacity.is_some() {
        return Err("and only an output parameter has a `capacity` or `length=return`".to_owned());
    }
    Ok(Role::Array(Box::new(foreign_array(types, function, element, intent)?)))
}

fn require_size(types: &Types, ty: TypeId) -> Result<(), String> {
    types.layout(ty).map(drop).ok_or_else(|| format!("and the size of `{}` is not known", types.spell(ty)))
}

fn is_bytes(types: &Types, element: TypeId, intent: &Intent) -> Result<bool, String> {
    if types.strip(element) == TypeId::VOID {
        return Ok(true);
    }
    require_size(types, element)?;
    let is_text = is_text_unit(types, element);
    if intent.is_bytes && !is_text && types.layout(element).is_some_and(|layout| layout.size != 1) {
        return Err("whose elements are not bytes".to_owned());
    }
    Ok(intent.is_bytes || (is_text && !intent.is_table))
}

/// Checks that parameter `index` can hold a count, and gives it a role unless it has one.
fn claim(types: &Types, function: &mut Function, index: u32, by_value: Role, by_pointer: Role) -> Result<(), String> {
    let what = describe(function, Some(index as usize));
    let param = &mut function.params[index as usize];
    let pointee = types.pointee(param.ty);
    if !is_integer(types, pointee.unwrap_or(param.ty)) || matches!(param.role, Role::Array(_)) {
        return Err(format!("and its count {what} is `{}`, which is not an integer", types.spell(param.ty)));
    }
    let role = if pointee.is_some() { by_pointer } else { by_value };
    if param.role == Role::Value || (role == Role::Count && param.role == Role::Cell(Direction::In)) {
        param.role = role;
    }
    Ok(())
}

fn result_length(types: &Types, function: &Function) -> Result<Length, String> {
    if !is_integer(types, function.result.ty) {
        return Err(format!("and the result is `{}`, which is not a count", types.spell(function.result.ty)));
    }
    Ok(Length::Result)
}

/// An array that C supplies.
fn foreign_array(
    types: &Types,
    function: &mut Function,
    element: TypeId,
    intent: &Intent,
) -> Result<ArrayRole, String> {
    let is_bytes = is_bytes(types, element, intent)?;
    let length = match intent.length {
        Some(Count::Param(index)) => {
            claim(types, function, index, Role::Value, Role::Count)?;
            Length::Param(index)
        }
        Some(Count::Constant(count)) => Length::Constant(count),
        Some(Count::Result) => result_length(types, function)?,
        None => Length::Terminator,
    };
    Ok(ArrayRole { direction: Direction::Out, capacity: Capacity::Foreign, length, is_bytes, ..ArrayRole::default() })
}

/// An array that rhost supplies.
fn own_array(
    types: &Types,
    function: &mut Function,
    element: TypeId,
    declared_length: Option<u64>,
    intent: &Intent,
) -> Result<ArrayRole, String> {
    let direction = intent.direction.unwrap_or_default();
    let is_bytes = is_bytes(types, element, intent)?;
    let room = intent.capacity.or(intent.length.filter(|&length| length != Count::Result));
    let capacity = match room.or(declared_length.map(Count::Constant)) {
        Some(Count::Param(index)) => {
            let (by_value, by_pointer) = match direction {
                Direction::Out => (Role::Value, Role::Cell(Direction::In)),
                _ => (Role::Count, Role::Count),
            };
            claim(types, function, index, by_value, by_pointer)?;
            Capacity::Param(index)
        }
        Some(Count::Constant(count)) => Capacity::Constant(count),
        Some(Count::Result) => return Err("and its capacity is needed before there is a result".to_owned()),
        None if direction == Direction::Out => {
            return Err("so rhost must be told how much room to give it, with `length=` or `capacity=`".to_owned());
        }
        None => Capacity::Input,
    };

    let is_string = is_bytes && intent.length.is_none() && types.strip(element) != TypeId::VOID;
    let ends_at_zero = intent.is_terminated || (is_string && (room.is_none() || is_text_unit(types, element)));
    let length = match intent.length {
        Some(Count::Result) if direction == Direction::In => {
            return Err("and only an output has `length=return`".to_owned());
        }
        Some(Count::Result) => result_length(types, function)?,
        _ if ends_at_zero && (intent.is_terminated || is_text_unit(types, element)) => Length::Terminator,
        Some(Count::Param(index)) if capacity == Capacity::Param(index) => Length::Param(index),
        Some(Count::Param(index)) => {
            claim(types, function, index, Role::Value, Role::Count)?;
            Length::Param(index)
        }
        Some(Count::Constant(count)) if matches!(capacity, Capacity::Constant(room) if room < count) => {
            return Err("and its length is more than its capacity".to_owned());
        }
        Some(Count::Constant(count)) if intent.capacity.is_some() => Length::Constant(count),
        _ => Length::Capacity,
    };
    let spare = intent.spare.max(ends_at_zero.into());
    let discards_changes = intent.is_table && direction == Direction::In;
    Ok(ArrayRole { direction, capacity, length, spare, is_bytes, discards_changes })
}

/// The type of what Lua gives or gets: for a cell or an array, of what it holds.
pub fn value_type(types: &Types, param: &Param) -> TypeId {
    match param.role {
        Role::Cell(_) | Role::Array(_) => types.pointee(param.ty).unwrap_or(param.ty),
        _ => param.ty,
    }
}

fn ownership(types: &Types, param: &mut Param, is_result: bool, intent: &Intent) -> Result<(), String> {
    let value = value_type(types, param);
    let is_given = is_result || param.is_output();
    let is_foreign = matches!(&param.role, Role::Array(array) if array.capacity == Capacity::Foreign);
    let has_address = types.pointee(value).is_some();
    if intent.is_text {
        param.form = Form::Text;
    }
    if intent.is_owned || intent.free.is_some() {
        if !is_given {
            return Err("and only a result or an `out` parameter is `owned` or has a `free`".to_owned());
        }
        if !has_address && !is_foreign {
            return Err("so it gives no pointer to own or free".to_owned());
        }
        // An opaque object cannot be copied out, so its function runs when Lua has done with it.
        let object = types.pointee(value).and_then(|object| types.as_record(object)).filter(|_| !is_foreign);
        let is_opaque = object.is_some_and(|object| types[object].layout.is_none());
        param.transfer = match intent.free {
            Some(function) if !intent.is_owned && !is_opaque => Transfer::Freed(function),
            function => Transfer::Owned(function),
        };
    }
    if intent.is_adopted && types.pointee(value).and_then(|object| types.as_record(object)).is_some() {
        param.transfer = Transfer::Owned(None);
    }
    if intent.is_consumed || intent.is_disowned {
        if is_result || param.inputs() == 0 {
            return Err("and only an argument is `consumed`".to_owned());
        }
        let is_given_array = matches!(&param.role, Role::Array(array) if array.direction == Direction::In);
        if !has_address && !is_given_array && types.as_record(value).is_none() {
            return Err("which is no object for C to take".to_owned());
        }
        param.transfer = if intent.is_consumed { Transfer::Consumed } else { Transfer::Disowned };
    }
    Ok(())
}

/// `needs`, `kept_by`, and the checks.
fn relations(types: &Types, function: &mut Function, site: Site, intent: &Intent) -> Result<(), String> {
    let holders = intent.needs.iter().map(|&index| Holder::Param(index)).chain(intent.kept_by);
    for holder in holders {
        let index = if let Holder::Param(index) = holder { Some(index as usize) } else { None };
        let ty = index.map_or(function.result.ty, |index| function.params[index].ty);
        if index == site.index || (types.pointee(ty).is_none() && types.as_record(ty).is_none()) {
            return Err(format!("and {} is not another object", describe(function, index)));
        }
    }
    let param = site.of(function);
    let is_given = site.index.is_none() || param.is_output() || param.role == Role::Construct;
    let has_address = types.pointee(param.ty).is_some();
    let is_object = has_address || types.as_record(param.ty).is_some();
    let is_callback =
        types.pointee(param.ty).is_some_and(|pointee| matches!(types.resolve(pointee), Type::Function(_)));
    let is_block =
        types.pointee(param.ty).is_some_and(|block| types.as_record(block).is_some() && !types.is_const(block))
            && !matches!(param.role, Role::Array(_));
    let is_pointer_check = intent.is_nonnull || matches!(intent.constraint, Some(Constraint::Aligned(_)));
    let faults = [
        (!(intent.needs.is_empty() || is_given && is_object), "and only an object that C gives `needs` another"),
        (
            intent.kept_by.is_some() && (site.index.is_none() || !is_object),
            "and only a pointer argument is `kept_by` another",
        ),
        ((intent.is_scoped || intent.unwinds) && !is_callback, "which is not a callback"),
        (intent.unwinds && site.index.is_none(), "and only an argument `unwinds`"),
        (
            intent.cleanup.is_some() && !(is_block && site.index.is_some()),
            "and only a parameter that points to the caller's struct has a `cleanup`",
        ),
        (intent.is_scoped && intent.kept_by.is_some(), "and cannot be both `scoped` and `kept_by`"),
        (intent.is_nonnull && site.index.is_none(), "and only an argument is `nonnull`; %raises checks a result"),
        (is_pointer_check && !has_address, "which is not a pointer"),
    ];
    if let Some((_, fault)) = faults.into_iter().find(|(is_so, _)| *is_so) {
        return Err(fault.to_owned());
    }
    param.needs.extend(&intent.needs);
    param.kept_by = intent.kept_by;
    param.is_scoped = intent.is_scoped;
    param.unwinds = intent.unwinds;
    param.cleanup = intent.cleanup;
    param.is_nonnull |= intent.is_nonnull;
    param.constraint = intent.constraint;
    Ok(())
}

/// Renumbers the parameters that `param` refers to, after a constructor's object has become its result.
pub fn drop_first_param(param: &mut Param) {
    let shift = |index: &mut u32| *index = index.saturating_sub(1);
    param.needs.iter_mut().for_each(shift);
    match &mut param.kept_by {
        Some(holder @ Holder::Param(0)) => *holder = Holder::Result,
        Some(Holder::Param(index)) => shift(index),
        _ => {}
    }
    if let Role::Array(array) = &mut param.role {
        if let Capacity::Param(index) = &mut array.capacity {
            shift(index);
        }
        if let Length::Param(index) = &mut array.length {
            shift(index);
        }
    }
}
