//! Descriptors: what is written is read back, and nothing else is.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use rhost_ffi::descriptor::{DescriptorError, VERSION, decode, encode, is_descriptor, seal, write};
use rhost_ffi::lower::{self, Input, Request};
use rhost_ffi::model::*;

use crate::support::Folder;

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/input/descriptors")
}

fn read(request: Request) -> Interface {
    let outcome = lower::read(&request);
    outcome.interface.unwrap_or_else(|| panic!("{:#?}", outcome.diagnostics))
}

fn sample() -> Interface {
    let text = fs::read_to_string(fixtures().join("sample.i")).unwrap();
    let mut sample = read(Request { is_cxx: true, ..Request::new(Input::Text { name: "sample.i".into(), text }) });
    // A fixture must not record where it was made.
    sample.helper.as_mut().unwrap().include_folders = vec!["include".into()];
    sample
}

fn function_named(interface: &Interface, name: &str) -> usize {
    interface.functions.iter().position(|function| function.name == name).unwrap()
}

fn record_named(interface: &Interface, name: &str) -> RecordId {
    interface.types.as_record(interface.type_names[name]).unwrap()
}

/// A few facts from each part of the sample, which a field out of its place would upset.
fn assert_is_sample(interface: &Interface) {
    let function = |name| &interface.functions[function_named(interface, name)];
    assert_eq!((interface.dotted_name().as_str(), interface.is_cxx), ("samples.sample", true));
    assert!(matches!(&interface.exports["ANSWER"], Export::Constant(constant) if constant.value == Value::Integer(42)));
    assert!(
        matches!(&function("add").callee, Callee::Direct(address) if address.exported.as_deref() == Some("_Z3addii"))
    );
    assert_eq!(function("add").doc.as_deref(), Some("Adds two numbers."));
    assert_eq!(function("halve").params[1].role, Role::Cell(Direction::Out));
    assert!(matches!(&function("sum").params[0].role, Role::Array(array) if array.capacity == Capacity::Param(1)));
    assert!(matches!(function("open_handle").result.transfer, Transfer::Owned(_)));
    assert!(function("same").driver.is_some());
    let point = &interface.types[record_named(interface, "Point")];
    assert_eq!(point.layout, Some(Layout { size: 24, align: 8 }));
    assert_eq!((point.fields[2].offset, point.fields[2].bits), (16, Some(Bits { shift: 0, width: 3 })));
    assert!(interface.classes[&record_named(interface, "shapes::Shape")].is_director);
    assert!(interface.lua_code[0].text.contains("sample.loaded"));
}

#[test]
fn the_fixture_of_every_version_still_loads() {
    let path = |version| fixtures().join(format!("version-{version}.rhi"));
    if std::env::var_os("RHOST_WRITE_FIXTURE").is_some() {
        write(&sample(), &path(VERSION)).unwrap();
    }
    for version in 1..=VERSION {
        let bytes = fs::read(path(version)).unwrap();
        if !cfg!(all(target_arch = "x86_64", target_env = "gnu")) {
            assert_eq!(decode(&bytes), Err(DescriptorError::OtherTarget("x86_64-linux-gnu".into())));
            continue;
        }
        let advice = "the model has changed: see \"Changing the model\" in docs/descriptor.md";
        let interface = decode(&bytes).expect(advice);
        assert_is_sample(&interface);
        assert!(version < VERSION || bytes.ends_with(&rmp_serde::to_vec(&interface).unwrap()), "{advice}");
    }
}

#[test]
fn an_interface_comes_back_unchanged() {
    assert_eq!(encode(&sample()), encode(&sample()));
    for interface in [sample(), read(Request::new(Input::File("netdb.h".into()))), Interface::default()] {
        let bytes = encode(&interface);
        assert!(is_descriptor(&bytes));
        assert!(decode(&bytes).unwrap() == interface);
    }
}

#[test]
fn fields_that_an_older_file_lacks_take_their_defaults() {
    let model = rmp_serde::to_vec(&("old",)).unwrap();
    assert_eq!(decode(&seal(&model)), Ok(Interface { name: "old".into(), ..Interface::default() }));
}

#[test]
fn every_cut_and_every_changed_bit_is_refused() {
    let bytes = encode(&Interface { name: "small".into(), ..Interface::default() });
    for index in 1..bytes.len() {
        assert_eq!(decode(&bytes[..index]), Err(DescriptorError::Truncated));
    }
    for bit in 0..bytes.len() * 8 {
        let mut changed = bytes.clone();
        changed[bit / 8] ^= 1 << (bit % 8);
        assert!(decode(&changed).is_err(), "bit {bit}");
    }
    assert!(matches!(decode(&[&bytes[..], b"\n"].concat()), Err(DescriptorError::Corrupt(_))));
    assert_eq!(decode(b"%module text"), Err(DescriptorError::NotDescriptor));
}

#[test]
fn another_version_or_target_is_named() {
    let model = rmp_serde::to_vec(&Interface::default()).unwrap();
    assert_eq!(decode(&rmp_serde::to_vec(&("rhost interface", 99)).unwrap()), Err(DescriptorError::Newer(99)));
    let checksum = crc32fast::hash(&[b"pdp11-unix", &b"rhost 0"[..], &model].concat());
    let envelope = ("rhost interface", 1, "pdp11-unix", "rhost 0", checksum, serde_bytes::Bytes::new(&model));
    assert_eq!(decode(&rmp_serde::to_vec(&envelope).unwrap()), Err(DescriptorError::OtherTarget("pdp11-unix".into())));
}

#[test]
fn an_impossible_interface_is_refused() {
    let good = sample();
    let (point, sum, point_type) =
        (record_named(&good, "Point"), function_named(&good, "sum"), good.type_names["Point"]);
    let refuses = |expected: &str, spoil: &dyn Fn(&mut Interface)| {
        let mut interface = good.clone();
        spoil(&mut interface);
        let message = decode(&encode(&interface)).map(drop).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    };
    refuses("TypeId 99999 is out of range", &|bad| bad.functions[sum].result.ty = TypeId(99_999));
    refuses("FunctionId 0 is out of range", &|bad| {
        *bad =
            Interface { exports: [("f".into(), Export::Functions(vec![FunctionId(0)]))].into(), ..Interface::default() }
    });
    refuses("PieceId", &|bad| bad.helper = None);
    refuses("refers to itself", &|bad| _ = bad.types.pointer_to(TypeId(bad.types.all().len() as u32)));
    refuses("contains itself", &|bad| bad.types[point].fields[0].ty = point_type);
    refuses("a field lies outside", &|bad| bad.types[point].fields[0].offset = 21);
    refuses("a bit-field is impossible", &|bad| bad.types[point].fields[2].bits = Some(Bits { shift: 0, width: 33 }));
    refuses("alignment is impossible", &|bad| bad.types[point].layout = Some(Layout { size: 24, align: 3 }));
    refuses("a parameter that it lacks", &|bad| bad.functions[sum].params.truncate(1));
    refuses("needs a pointer", &|bad| bad.functions[sum].params[1].role = Role::Cell(Direction::Out));
    refuses("stands for nothing", &|bad| _ = bad.classes.remove(&point));
}

#[test]
fn deep_nesting_is_refused() {
    let model = rmp_serde::to_vec(&Interface {
        exports: [("@".into(), Export::Namespace(Namespace::new()))].into(),
        ..Interface::default()
    })
    .unwrap();
    let level = b"\x81\xa1@\x81\xa9Namespace";
    let start = model.windows(level.len()).position(|window| window == level).unwrap();
    let nested = |depth| seal(&[&model[..start], &level.repeat(depth), &model[start..]].concat());
    assert!(decode(&nested(100)).is_ok());
    assert!(matches!(decode(&nested(100_000)), Err(DescriptorError::Corrupt(_))));
}

#[test]
fn writing_keeps_links_and_permissions_and_leaves_nothing_else() {
    let folder = Folder::with(&[("real.rhi", "old")]);
    fs::set_permissions(folder.path("real.rhi"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real.rhi", folder.path("link.rhi")).unwrap();
    write(&Interface::default(), &folder.path("link.rhi")).unwrap();
    assert_eq!(fs::read(folder.path("real.rhi")).unwrap(), encode(&Interface::default()));
    assert_eq!(fs::metadata(folder.path("real.rhi")).unwrap().permissions().mode() & 0o777, 0o640);
    assert!(write(&Interface::default(), &folder.path("absent/a.rhi")).is_err());
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
}
