//! A small plotting layer: one list of marks, written as SVG or PDF or painted as PNG, with no font from the system.
//!
//! A [`Figure`] is the list, and grows by rows. A [`Panel`] places data in one of its boxes, by two [`Axis`] values.
//! [`Text`] is a label that is measured before it is placed.

mod axis;
mod figure;
mod glyphs;
mod layout;
pub mod palette;
mod panel;
mod pdf;
mod png;
mod svg;
mod text;

pub use axis::Axis;
pub use figure::{Figure, Line, Raster, Rect};
pub use glyphs::font_for_page;
pub use layout::{FULL_WIDTH, HALF_WIDTH, Key, UNITS_PER_MM};
pub use palette::Colour;
pub use panel::Panel;
pub use text::Text;
