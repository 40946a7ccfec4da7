//! Arranges the panels, with the legend below them, where it can cover no data.

use super::panel::{BELOW_FRAME, Scaled};
use super::svg::{Rectangle, Svg};
use super::text::{NORMAL, SMALL};
use super::{Chart, Fill, Marker, Style, Text};

const RIGHT_MARGIN: f64 = 11.0;
const SAMPLE_WIDTH: f64 = 17.0;
const LEGEND_LINE: f64 = 11.5;
const MOST_LEGEND_ENTRIES: usize = 40;

enum Sample {
    Series(Style),
    Area(Fill),
    None,
}

impl Chart {
    pub fn to_svg(&self) -> String {
        let (mut svg, width, mut top) = (Svg::default(), 72.0 * self.width_inches, 0.0);
        if let Some(title) = &self.title {
            svg.text(&title.within(width - 4.0, NORMAL), (width / 2.0, 8.0), NORMAL, 0.5);
            top = 12.0;
        }
        let columns = self.panels.len().clamp(1, ((width / 220.0) as usize).max(1));
        let cell = width / columns as f64;
        let height = self.height_inches.map_or((0.62 * cell).min(230.0), |inches| 72.0 * inches);
        for row in self.panels.chunks(columns) {
            top += if row.iter().any(|panel| panel.title.is_some()) { 17.0 } else { 9.0 };
            for (column, panel) in row.iter().enumerate() {
                let scaled = Scaled::new(panel);
                let margin = scaled.left_margin(height).min(cell / 2.0);
                scaled.draw(
                    &mut svg,
                    Rectangle { left: column as f64 * cell + margin, top, width: cell - margin - RIGHT_MARGIN, height },
                );
            }
            top += height + BELOW_FRAME;
        }
        let bottom = self.draw_legend(&mut svg, width, top);
        svg.finish(width, bottom + 2.0)
    }

    fn legend(&self) -> Vec<(Text, Sample)> {
        let series = self
            .panels
            .iter()
            .flat_map(|panel| Scaled::new(panel).visible_series())
            .map(|series| (&series.name, Sample::Series(series.style)));
        let areas = self.panels.iter().flat_map(|panel| &panel.areas).map(|area| (&area.name, Sample::Area(area.fill)));
        let mut entries: Vec<(Text, Sample)> = Vec::new();
        for (name, sample) in series.chain(areas) {
            if let Some(name) = name.as_ref().filter(|name| entries.iter().all(|entry| entry.0 != **name)) {
                if entries.len() == MOST_LEGEND_ENTRIES {
                    entries.push((Text::plain("and more"), Sample::None));
                    break;
                }
                entries.push((name.clone(), sample));
            }
        }
        entries
    }

    /// In as many columns as fit. Returns where it ends.
    fn draw_legend(&self, svg: &mut Svg, width: f64, top: f64) -> f64 {
        let mut entries = self.legend();
        entries.iter_mut().for_each(|entry| entry.0 = entry.0.within(width - SAMPLE_WIDTH - 16.0, SMALL));
        let column_widths = |rows: usize| -> Vec<f64> {
            entries
                .chunks(rows)
                .map(|column| column.iter().map(|entry| entry.0.width(SMALL)).fold(0.0, f64::max) + SAMPLE_WIDTH + 11.0)
                .collect()
        };
        let Some(rows) = (1..=entries.len()).find(|&rows| column_widths(rows).iter().sum::<f64>() <= width) else {
            return top;
        };
        let widths = column_widths(rows);
        let mut left = (width - widths.iter().sum::<f64>()) / 2.0 + 4.0;
        for (column, column_width) in entries.chunks(rows).zip(widths) {
            for (row, (name, sample)) in column.iter().enumerate() {
                let y = top + (row as f64 + 0.7) * LEGEND_LINE;
                match *sample {
                    Sample::Series(style) => {
                        svg.line(&[(left, y), (left + SAMPLE_WIDTH, y)], style);
                        let lift = if style.marker == Some(Marker::UpperLimit) { 3.0 } else { 0.0 };
                        svg.marker((left + SAMPLE_WIDTH / 2.0, y - lift), style, (1.0, 0.0));
                    }
                    Sample::Area(fill) => {
                        let patch = Rectangle { left, top: y - 3.5, width: SAMPLE_WIDTH, height: 7.0 };
                        svg.area(&patch.corners(), fill, patch);
                    }
                    Sample::None => {}
                }
                svg.text(name, (left + SAMPLE_WIDTH + 3.0, y), SMALL, 0.0);
            }
            left += column_width;
        }
        top + (rows as f64 + 0.3) * LEGEND_LINE
    }
}
