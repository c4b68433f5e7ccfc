//! wasm-bindgen as a part of the workspace, whose lock file holds it to the version that the module was built with.

use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let [module, folder] = &std::env::args().skip(1).collect::<Vec<_>>()[..] else {
        return Err("usage: bind MODULE.wasm FOLDER".into());
    };
    let mut bindgen = Bindgen::new();
    bindgen
        .input_path(module)
        .web(true)?
        .out_name("bindings")
        .typescript(true)
        .remove_name_section(true)
        .omit_default_module_path(true);
    Ok(bindgen.generate(folder)?)
}
