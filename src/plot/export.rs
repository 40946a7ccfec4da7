//! SVG to PDF and PNG, with the embedded font and no system library.

use super::Chart;
use crate::Result;
use resvg::{tiny_skia, usvg};

const PNG_DOTS_PER_INCH: f32 = 300.0;
const SVG_UNITS_PER_INCH: f32 = 96.0;

named_enum! {
    pub(crate) enum Format("figure format") {
        Svg = "svg",
        Pdf = "pdf",
        Png = "png",
    }
}

impl Chart {
    pub fn render(&self, format: Format) -> Result<Vec<u8>> {
        let svg = self.to_svg();
        if format == Format::Svg {
            return Ok(svg.into_bytes());
        }
        let failed = |cause: &dyn std::fmt::Display| input_error!("cannot draw the figure as {format}: {cause}");
        let mut options = usvg::Options::default();
        super::text::fonts().into_iter().for_each(|font| options.fontdb_mut().load_font_data(font.to_vec()));
        let tree = usvg::Tree::from_str(&svg, &options).map_err(|error| failed(&error))?;
        if format == Format::Pdf {
            let page = svg2pdf::PageOptions { dpi: SVG_UNITS_PER_INCH };
            return svg2pdf::to_pdf(&tree, svg2pdf::ConversionOptions::default(), page).map_err(|error| failed(&error));
        }
        let zoom = PNG_DOTS_PER_INCH / SVG_UNITS_PER_INCH;
        let [width, height] = [tree.size().width(), tree.size().height()].map(|length| (length * zoom).round() as u32);
        let mut pixmap = tiny_skia::Pixmap::new(width, height).ok_or_else(|| failed(&"it is too large"))?;
        pixmap.fill(tiny_skia::Color::WHITE);
        resvg::render(&tree, tiny_skia::Transform::from_scale(zoom, zoom), &mut pixmap.as_mut());
        Ok(with_resolution(pixmap.encode_png().map_err(|error| failed(&error))?))
    }
}

/// Adds a pHYs chunk after the header, so that the picture is placed at its true size.
fn with_resolution(mut png: Vec<u8>) -> Vec<u8> {
    const AFTER_HEADER: usize = 33;
    let per_metre = ((PNG_DOTS_PER_INCH / 0.0254).round() as u32).to_be_bytes();
    let chunk = [b"pHYs".as_slice(), &per_metre, &per_metre, &[1]].concat();
    let mut check = flate2::Crc::new();
    check.update(&chunk);
    png.splice(
        AFTER_HEADER..AFTER_HEADER,
        [&9u32.to_be_bytes(), chunk.as_slice(), &check.sum().to_be_bytes()].concat(),
    );
    png
}
