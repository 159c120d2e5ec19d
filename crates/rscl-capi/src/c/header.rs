//! Keeps `include/rscl.h` in step with the code.

const HEADER: &str = include_str!("../../include/rscl.h");

/// Checks the prototype of `symbol`, given the Rust type and the name of each argument.
pub(crate) fn assert_declares(symbol: &str, arguments: &[(&str, &str)]) {
    let in_c = |&(rust, name): &(&str, &str)| {
        let (indirection, value) = rust.split_once(' ').unwrap_or(("", rust));
        let value = match value {
            "usize" => "size_t",
            "i32" => "int32_t",
            "i64" => "int64_t",
            "f32" => "float",
            "f64" => "double",
            _ if value.ends_with("<f32>") => "rscl_complex_float",
            _ => "rscl_complex_double",
        };
        match indirection {
            "*const" => format!("const {value} *{name}"),
            "*mut" => format!("{value} *{name}"),
            _ => format!("{value} {name}"),
        }
    };
    let prototype =
        format!("int {symbol}({});", Vec::from_iter(arguments.iter().map(in_c)).join(", "));
    assert!(HEADER.contains(&prototype), "rscl.h lacks `{prototype}`");
}

#[test]
fn every_status_has_its_value() {
    let constants =
        include_str!("../status.rs").lines().filter_map(|line| line.strip_prefix("pub const "));
    let definitions =
        constants.map(|line| format!("#define {}", line.replace(": c_int =", "").replace(';', "")));
    let declared =
        HEADER.lines().filter(|line| line.starts_with("#define RSCL_") && !line.ends_with("_H"));
    assert_eq!(Vec::from_iter(definitions), Vec::from_iter(declared));
}
