//! SVG elements, in points from the top left corner.

use super::text::SMALL;
use super::{Dash, Fill, Marker, Style, Text};

pub(super) type Place = (f64, f64);

#[derive(Debug, Clone, Copy)]
pub(super) struct Rectangle {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Rectangle {
    pub fn corners(&self) -> [Place; 4] {
        let (right, bottom) = (self.left + self.width, self.top + self.height);
        [(self.left, self.top), (right, self.top), (right, bottom), (self.left, bottom)]
    }
}

#[derive(Default)]
pub(super) struct Svg {
    body: String,
    clips: usize,
}

fn path(places: &[Place]) -> String {
    places.iter().enumerate().map(|(i, (x, y))| format!("{}{x:.2} {y:.2}", if i == 0 { 'M' } else { 'L' })).collect()
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

impl Svg {
    pub fn finish(self, width: f64, height: f64) -> String {
        let (wide, high) = (width / 72.0, height / 72.0);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{wide:.2}in\" height=\"{high:.4}in\" viewBox=\"0 0 {width:.2} {height:.2}\" \
             font-family=\"DejaVu Sans, Arial, Helvetica, sans-serif\" font-stretch=\"condensed\" stroke-linejoin=\"round\" xml:space=\"preserve\">\n\
             <rect width=\"{width:.2}\" height=\"{height:.2}\" fill=\"#fff\"/>\n{}</svg>\n",
            self.body
        )
    }

    pub fn line(&mut self, places: &[Place], style: Style) {
        let pattern: &[f64] = match style.line {
            None => return,
            Some(Dash::Solid) => &[],
            Some(Dash::Dashed) => &[3.5, 2.2],
            Some(Dash::Dotted) => &[1.0, 1.7],
            Some(Dash::Chain) => &[5.0, 1.6, 1.2, 1.6],
            Some(Dash::DoubleChain) => &[5.0, 1.4, 1.0, 1.4, 1.0, 1.4],
            Some(Dash::Long) => &[8.0, 2.2],
        };
        let lengths: Vec<String> = pattern.iter().map(f64::to_string).collect();
        let ends = if pattern.is_empty() {
            "stroke-linecap=\"round\"".into()
        } else {
            format!("stroke-dasharray=\"{}\"", lengths.join(" "))
        };
        self.body += &format!(
            "<path d=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{}\" {ends}/>\n",
            path(places),
            style.colour,
            style.width
        );
    }

    /// `heading` is the direction of an arrow, as a unit vector.
    pub fn marker(&mut self, (x, y): Place, style: Style, heading: Place) {
        let outline =
            |corners: &[Place]| path(&corners.iter().map(|corner| (x + corner.0, y + corner.1)).collect::<Vec<_>>());
        let circle = |radius: f64| {
            format!(
                "M{:.2} {y:.2}a{radius} {radius} 0 1 0 {} 0a{radius} {radius} 0 1 0 {} 0Z",
                x - radius,
                2.0 * radius,
                -2.0 * radius
            )
        };
        let (shape, fill) = match style.marker {
            None => return,
            Some(Marker::Circle) => (circle(2.0), "none"),
            Some(Marker::Dot) => (circle(1.9), style.colour),
            Some(Marker::Square) => (outline(&[(-1.8, -1.8), (1.8, -1.8), (1.8, 1.8), (-1.8, 1.8)]) + "Z", "none"),
            Some(Marker::Triangle) => (outline(&[(0.0, -2.7), (2.4, 1.5), (-2.4, 1.5)]) + "Z", "none"),
            Some(Marker::Diamond) => (outline(&[(0.0, -2.6), (2.3, 0.0), (0.0, 2.6), (-2.3, 0.0)]) + "Z", "none"),
            Some(Marker::Cross) => {
                (outline(&[(-2.0, -2.0), (2.0, 2.0)]) + &outline(&[(2.0, -2.0), (-2.0, 2.0)]), "none")
            }
            Some(Marker::Plus) => (outline(&[(-2.6, 0.0), (2.6, 0.0)]) + &outline(&[(0.0, -2.6), (0.0, 2.6)]), "none"),
            Some(Marker::UpperLimit) => {
                let head = outline(&[(-1.6, 3.5), (1.6, 3.5), (0.0, 6.5)]) + "Z";
                (outline(&[(-2.4, 0.0), (2.4, 0.0)]) + &outline(&[(0.0, 0.0), (0.0, 4.0)]) + &head, style.colour)
            }
            Some(Marker::Arrow) => {
                let turned = |(along, across): Place| {
                    (along * heading.0 - across * heading.1, along * heading.1 + across * heading.0)
                };
                (outline(&[(3.0, 0.0), (-2.5, 2.2), (-2.5, -2.2)].map(turned)) + "Z", style.colour)
            }
        };
        self.body +=
            &format!("<path d=\"{shape}\" fill=\"{fill}\" stroke=\"{}\" stroke-width=\"0.8\"/>\n", style.colour);
    }

    /// An outline that lies within `bounds`.
    pub fn area(&mut self, outline: &[Place], fill: Fill, bounds: Rectangle) {
        let Fill::Tint(colour) = fill else {
            self.clips += 1;
            let stroke = |i: usize| {
                let x = bounds.left - bounds.height + 4.0 * i as f64;
                path(&[(x, bounds.top + bounds.height), (x + bounds.height, bounds.top)])
            };
            let strokes: String = (0..((bounds.width + bounds.height) / 4.0) as usize + 1).map(stroke).collect();
            self.body += &format!(
                "<clipPath id=\"hatch{0}\"><path d=\"{1}Z\"/></clipPath>\n\
                 <path d=\"{strokes}\" clip-path=\"url(#hatch{0})\" fill=\"none\" stroke=\"#777\" stroke-width=\"0.4\"/>\n",
                self.clips,
                path(outline)
            );
            return;
        };
        self.body += &format!("<path d=\"{}Z\" fill=\"{colour}\"/>\n", path(outline));
    }

    /// Centred in height on `place`. `align` is the share of its width that lies before that.
    pub fn text(&mut self, text: &Text, place: Place, size: f64, align: f64) {
        self.turned_text(text, place, size, align, false);
    }

    pub fn turned_text(&mut self, text: &Text, (x, y): Place, size: f64, align: f64, upright: bool) {
        let anchor = if align < 0.25 {
            "start"
        } else if align < 0.75 {
            "middle"
        } else {
            "end"
        };
        let turn = if upright { format!(" transform=\"rotate(-90 {x:.2} {y:.2})\"") } else { String::new() };
        self.body += &format!(
            "<text x=\"{x:.2}\" y=\"{:.2}\" font-size=\"{size}\" text-anchor=\"{anchor}\"{turn}>",
            y + 0.36 * size
        );
        let mut drop = 0.0;
        for span in &text.0 {
            let wanted = [0.25 * size, 0.0, -0.42 * size][(span.level + 1) as usize];
            let attributes = [
                (wanted != drop).then(|| format!(" dy=\"{:.2}\"", wanted - drop)),
                (span.level != 0).then(|| format!(" font-size=\"{SMALL}\"")),
                span.italic.then(|| " font-style=\"oblique\"".into()),
            ];
            self.body += &match attributes.into_iter().flatten().collect::<String>() {
                none if none.is_empty() => escaped(&span.text),
                attributes => format!("<tspan{attributes}>{}</tspan>", escaped(&span.text)),
            };
            drop = wanted;
        }
        self.body += "</text>\n";
    }
}
