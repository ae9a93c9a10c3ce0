//! Writes the C header from the table of routines.

use tilerun_lapack::table::{Declaration, Declared, Interface, Number, declarations};

const HEADER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/include/tilerun_lapack.h");
/// The longest line, without the backslash that continues it.
const WIDTH: usize = 98;

fn type_name(number: Number, interface: Interface) -> &'static str {
    match number {
        Number::Integer => "Int",
        Number::Complex(_) if interface.is_c() => "void",
        Number::Real(name) | Number::Complex(name) => name,
    }
}

fn parameter((name, declared): (&str, Declared), interface: Interface) -> String {
    match declared {
        Declared::Choice(choice) if interface.is_c() => format!("{choice} {name}"),
        Declared::Choice(_) => format!("const char *{name}"),
        Declared::Value(number @ (Number::Integer | Number::Real(_))) if interface.is_c() => {
            format!("{} {name}", type_name(number, interface))
        }
        Declared::Value(number) | Declared::In(number) => {
            format!("const {} *{name}", type_name(number, interface))
        }
        Declared::Out(number) => format!("{} *{name}", type_name(number, interface)),
    }
}

/// The lines that declare a routine.
fn prototype(routine: &Declaration, interface: Interface) -> Vec<String> {
    let name = routine.name;
    let name = if interface.is_c() { format!("cblas_{name}") } else { format!("{name}_") };
    let result = routine.result.map_or("void", |number| type_name(number, interface));
    let layout = (interface == Interface::Cblas).then(|| "CBLAS_LAYOUT layout".to_owned());
    let own = routine.parameters.iter().map(|&declared| parameter(declared, interface));
    let list = layout.into_iter().chain(own).collect::<Vec<_>>().join(",\n");
    let mut lines = vec!["   ".to_owned()];
    for word in format!("{result} P##{name}##S({list});").lines() {
        match lines.last_mut().filter(|line| line.len() + word.len() < WIDTH) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(format!("        {word}")),
        }
    }
    lines
}

/// A macro that declares the routines of some interfaces.
fn list(name: &str, interfaces: &[Interface]) -> String {
    let mut lines = vec![format!("#define TILERUN_{name}(P, S, Int)")];
    for routine in declarations() {
        let wanted = routine.interfaces.iter().filter(|interface| interfaces.contains(interface));
        lines.extend(wanted.flat_map(|&interface| prototype(routine, interface)));
    }
    lines.join(" \\\n") + "\n"
}

#[test]
fn the_header_is_that_of_the_table() {
    let lists = [
        list("BLAS", &[Interface::Blas]),
        list("LAPACK", &[Interface::Lapack]),
        list("CBLAS", &[Interface::Cblas, Interface::CblasVector]),
    ];
    let header = include_str!("header.in").replace("@LISTS@", &lists.join("\n"));
    if std::env::var_os("UPDATE_HEADER").is_some() {
        std::fs::write(HEADER, &header).unwrap();
    }
    let is_current = std::fs::read_to_string(HEADER).unwrap() == header;
    assert!(is_current, "run: UPDATE_HEADER=1 cargo test -p tilerun-lapack header");
}
