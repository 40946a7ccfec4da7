//! Charts as data, and then as SVG, PDF and PNG.
//!
//! plotters chooses the ticks. The SVG is written here, since plotters has no subscripts, dashes along
//! curves, hatching or clipping.

mod axis;
mod chart;
mod export;
mod labels;
mod layout;
mod panel;
mod svg;
mod text;

pub(crate) use axis::Axis;
pub(crate) use chart::{
    Area, COLUMN_INCHES, Chart, Dash, Fill, Label, Marker, PAGE_INCHES, Panel, Point, Series, Style,
};
pub(crate) use export::Format;
pub(crate) use text::Text;
