//! `onboard._core`: conversion and argument checks only. `onboard/_core.pyi` types it.

mod airspace;
mod allocation;
mod dstar;
mod grid;
mod meeting;
mod motion;
mod reference;
mod routing;
mod timing;
mod world;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    airspace::register(module)?;
    allocation::register(module)?;
    routing::register(module)?;
    dstar::register(module)?;
    grid::register(module)?;
    meeting::register(module)?;
    motion::register(module)?;
    reference::register(module)?;
    timing::register(module)?;
    world::register(module)?;
    Ok(())
}
