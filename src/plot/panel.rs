//! Draws one pair of axes with what is on them.

use super::axis::Scale;
use super::labels::Occupancy;
use super::svg::{Place, Rectangle, Svg};
use super::text::{NORMAL, SMALL};
use super::{Dash, Marker, Panel, Point, Series, Style};
use std::collections::HashSet;

const FRAME: Style = Style { colour: "#000000", line: Some(Dash::Solid), width: 0.6, marker: None };
const GRID: Style = Style { colour: "#e2e2e2", width: 0.4, ..FRAME };
pub(super) const BELOW_FRAME: f64 = 30.0;

pub(super) struct Scaled<'a> {
    panel: &'a Panel,
    x: Scale,
    y: Scale,
}

impl<'a> Scaled<'a> {
    pub fn new(panel: &'a Panel) -> Self {
        let points = |markers: bool| {
            let chosen =
                panel.series.iter().filter(move |series| series.is_data && series.style.marker.is_some() == markers);
            chosen.flat_map(|series| &series.points).filter(|point| point.x.is_finite())
        };
        let across = |markers| points(markers).map(|point| point.x).collect::<Vec<_>>();
        let x = panel.x.scale(&across(false), &across(true));
        // A lower limit near zero would stretch a logarithmic axis without end.
        let heights =
            |point: &Point| point.limits.map_or([point.y; 3], |(low, high)| [point.y, low.max(0.3 * point.y), high]);
        let up = |markers| {
            points(markers)
                .filter(|point| (0.0..=1.0).contains(&x.share(point.x)))
                .flat_map(heights)
                .collect::<Vec<_>>()
        };
        Self { panel, x, y: panel.y.scale(&up(false), &up(true)) }
    }

    /// The room that the left axis needs.
    pub fn left_margin(&self, height: f64) -> f64 {
        let labels = self.y.ticks(&self.panel.y, most_ticks(height, 17.0)).into_iter().filter_map(|tick| tick.1);
        labels.map(|label| label.width(NORMAL)).fold(0.0, f64::max) + 20.0
    }

    /// The series of which anything lies within the axes.
    pub fn visible_series(self) -> impl Iterator<Item = &'a Series> {
        self.panel.series.iter().filter(move |series| {
            let points: Vec<Place> =
                series.points.iter().map(|point| (self.x.share(point.x), self.y.share(point.y))).collect();
            points.iter().any(is_inside) || (series.style.line.is_some() && !clipped(&points).is_empty())
        })
    }

    pub fn draw(&self, svg: &mut Svg, frame: Rectangle) {
        let mut occupancy = Occupancy::new(frame);
        let shares = |(x, y): Place| (self.x.share(x), self.y.share(y));
        for area in &self.panel.areas {
            let outline: Vec<Place> =
                area.outline.iter().map(|&corner| place(frame, clamped(shares(corner)))).collect();
            svg.area(&outline, area.fill, frame);
            if area.fill == super::Fill::Hatched {
                occupancy.take_area(&outline);
            }
        }
        self.draw_axes(svg, frame);
        let mut ordered: Vec<&Series> = self.panel.series.iter().collect();
        ordered.sort_by_key(|series| (series.is_data, series.style.marker.is_some()));
        for series in ordered {
            let points: Vec<Place> = series.points.iter().map(|point| shares((point.x, point.y))).collect();
            for run in clipped(&points).iter().filter(|_| series.style.line.is_some()) {
                let mut run: Vec<Place> = run.iter().map(|&share| place(frame, share)).collect();
                run.dedup_by(|a, b| (a.0 - b.0).hypot(a.1 - b.1) < 0.15);
                svg.line(&run, series.style);
                occupancy.take_line(&run);
            }
            self.draw_markers(svg, frame, series, &mut occupancy);
        }
        let corners = frame.corners();
        svg.line(&[corners[0], corners[1], corners[2], corners[3], corners[0]], FRAME);
        for label in &self.panel.labels {
            let anchors: Vec<Place> = label
                .anchors
                .iter()
                .map(|&anchor| shares(anchor))
                .filter(is_inside)
                .map(|share| place(frame, share))
                .collect();
            if let Some(centre) = occupancy.place(&anchors, (label.text.width(SMALL), SMALL)) {
                svg.text(&label.text, centre, SMALL, 0.5);
            }
        }
    }

    fn draw_markers(&self, svg: &mut Svg, frame: Rectangle, series: &Series, occupancy: &mut Occupancy) {
        let at = |x: f64, y: f64| place(frame, clamped((self.x.share(x), self.y.share(y))));
        if series.style.marker == Some(Marker::Arrow) {
            for [from, to] in series.points.array_windows() {
                let (from, to) = (at(from.x, from.y), at(to.x, to.y));
                let (middle, length) =
                    ((from.0.midpoint(to.0), from.1.midpoint(to.1)), (to.0 - from.0).hypot(to.1 - from.1).max(1e-9));
                svg.marker(middle, series.style, ((to.0 - from.0) / length, (to.1 - from.1) / length));
                occupancy.take(middle, (3.0, 3.0));
            }
            return;
        }
        // Markers that would lie on each other are drawn once, so a million rows make a small file.
        let mut drawn = HashSet::new();
        for point in series
            .points
            .iter()
            .filter(|point| series.style.marker.is_some() && is_inside(&(self.x.share(point.x), self.y.share(point.y))))
        {
            let centre = at(point.x, point.y);
            if !drawn.insert((centre.0 as i32, centre.1 as i32)) {
                continue;
            }
            if let Some((low, high)) = point.limits {
                let (ends, thin) = ([at(point.x, low), at(point.x, high)], series.style.dash(Dash::Solid).width(0.6));
                svg.line(&ends, thin);
                occupancy.take_line(&ends);
                for (value, (x, y)) in [low, high].into_iter().zip(ends) {
                    if (0.0..=1.0).contains(&self.y.share(value)) && (y - centre.1).abs() > 1.5 {
                        svg.line(&[(x - 1.6, y), (x + 1.6, y)], thin);
                    }
                }
            }
            svg.marker(centre, series.style, (1.0, 0.0));
            occupancy.take(centre, (3.0, 3.0));
        }
    }

    fn draw_axes(&self, svg: &mut Svg, frame: Rectangle) {
        let Panel { x, y, title, areas, .. } = self.panel;
        let ([(left, top), _, (right, bottom), _], grid) = (frame.corners(), areas.is_empty());
        let ticks = self.x.ticks(x, most_ticks(frame.width, 24.0));
        // Where labels would touch, every second or third one is written.
        let spans: Vec<(f64, f64)> = ticks
            .iter()
            .filter_map(|(share, label)| Some((share * frame.width, label.as_ref()?.width(NORMAL) / 2.0)))
            .collect();
        let fits = |&stride: &usize| {
            let written: Vec<_> = spans.iter().step_by(stride).collect();
            written.array_windows().all(|[a, b]| a.0 + a.1 + 3.0 < b.0 - b.1)
        };
        let mut turns = (0..(1..).find(fits).unwrap_or(1)).cycle();
        for (share, label) in ticks {
            let (at, length) = (left + share * frame.width, if label.is_some() { 3.0 } else { 1.6 });
            if let Some(label) = label {
                svg.line(&[(at, top), (at, bottom)], Style { line: GRID.line.filter(|_| grid), ..GRID });
                if turns.next() == Some(0) {
                    svg.text(&label, (at, bottom + 9.0), NORMAL, 0.5);
                }
            }
            svg.line(&[(at, bottom), (at, bottom - length)], FRAME);
            svg.line(&[(at, top), (at, top + length)], FRAME);
        }
        for (share, label) in self.y.ticks(y, most_ticks(frame.height, 17.0)) {
            let (at, length) = (bottom - share * frame.height, if label.is_some() { 3.0 } else { 1.6 });
            if let Some(label) = label {
                svg.line(&[(left, at), (right, at)], Style { line: GRID.line.filter(|_| grid), ..GRID });
                svg.text(&label, (left - 3.0, at), NORMAL, 1.0);
            }
            svg.line(&[(left, at), (left + length, at)], FRAME);
            svg.line(&[(right, at), (right - length, at)], FRAME);
        }
        svg.text(&x.title, (left.midpoint(right), bottom + 22.0), NORMAL, 0.5);
        svg.turned_text(
            &y.title,
            (left - self.left_margin(frame.height) + 7.0, top.midpoint(bottom)),
            NORMAL,
            0.5,
            true,
        );
        if let Some(title) = title {
            svg.text(&title.within(frame.width + 16.0, NORMAL), (left.midpoint(right), top - 9.0), NORMAL, 0.5);
        }
    }
}

fn most_ticks(length: f64, room_for_each: f64) -> usize {
    ((length / room_for_each) as usize).clamp(3, 11)
}

fn place(frame: Rectangle, (x, y): Place) -> Place {
    (frame.left + x * frame.width, frame.top + (1.0 - y) * frame.height)
}

fn clamped((x, y): Place) -> Place {
    (x.clamp(0.0, 1.0), y.clamp(0.0, 1.0))
}

fn is_inside(&(x, y): &Place) -> bool {
    [x, y].iter().all(|share| (-1e-9..=1.0 + 1e-9).contains(share))
}

/// The runs of a line that lie in the unit square (Liang and Barsky).
fn clipped(points: &[Place]) -> Vec<Vec<Place>> {
    let mut runs: Vec<Vec<Place>> = Vec::new();
    let mut continues = false;
    for &[from, to] in points.array_windows() {
        let (mut enter, mut leave) = (0.0f64, 1.0f64);
        for (start, change) in [(from.0, to.0 - from.0), (from.1, to.1 - from.1)] {
            if change.is_nan() || (change == 0.0 && !(-1e-9..=1.0 + 1e-9).contains(&start)) {
                leave = -1.0;
            } else if change != 0.0 {
                let (first, second) = ((-1e-9 - start) / change, (1.0 + 1e-9 - start) / change);
                (enter, leave) = (enter.max(first.min(second)), leave.min(first.max(second)));
            }
        }
        let along = |share: f64| (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1));
        match runs.last_mut() {
            _ if enter > leave => {}
            Some(run) if continues => run.push(along(leave)),
            _ => runs.push(vec![along(enter), along(leave)]),
        }
        continues = enter <= leave && leave == 1.0;
    }
    runs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_that_leaves_the_frame_is_cut_and_not_bent() {
        let runs = clipped(&[(0.0, 0.5), (0.5, 1.5), (1.0, 0.5)]);
        let expected = [(0.0, 0.5), (0.25, 1.0), (0.75, 1.0), (1.0, 0.5)];
        assert_eq!(runs.len(), 2);
        assert!(runs.concat().iter().zip(expected).all(|(a, b)| (a.0 - b.0).hypot(a.1 - b.1) < 1e-8));
    }
}
