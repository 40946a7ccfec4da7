//! Text with italics, subscripts and superscripts, and its width in the embedded font.

use std::sync::LazyLock;
use ttf_parser::Face;

/// In points. Nothing is smaller than `SMALL`, not even a subscript.
pub(super) const NORMAL: f64 = 9.5;
pub(super) const SMALL: f64 = 8.0;
const LONGEST_LABEL: usize = 200;

pub(super) fn fonts() -> [&'static [u8]; 2] {
    [dejavu::sans_condensed::regular(), dejavu::sans_condensed::oblique()]
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Text(pub(super) Vec<Span>);

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Span {
    pub text: String,
    pub italic: bool,
    /// 1 for a superscript and −1 for a subscript.
    pub level: i8,
}

impl Text {
    /// A user's text, in which nothing is markup.
    pub fn plain(text: &str) -> Self {
        let allowed = |c: char| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c };
        Self(vec![Span { text: text.chars().take(LONGEST_LABEL).map(allowed).collect(), ..Span::default() }])
    }

    /// The product's own text: `$E$_{b}` is an italic E with a subscript, and `^{2}` a superscript.
    pub fn math(markup: &str) -> Self {
        let (mut spans, mut span, mut characters) = (Vec::new(), Span::default(), markup.chars().peekable());
        while let Some(character) = characters.next() {
            let (italic, level) = match character {
                '$' => (!span.italic, span.level),
                '_' | '^' if characters.next_if_eq(&'{').is_some() => {
                    (span.italic, if character == '^' { 1 } else { -1 })
                }
                '}' => (span.italic, 0),
                other => {
                    span.text.push(other);
                    continue;
                }
            };
            spans.push(std::mem::replace(&mut span, Span { text: String::new(), italic, level }));
        }
        Self(spans.into_iter().chain([span]).filter(|span| !span.text.is_empty()).collect())
    }

    pub fn then(mut self, more: Self) -> Self {
        self.0.extend(more.0);
        self
    }

    pub(super) fn width(&self, size: f64) -> f64 {
        static FACE: LazyLock<Option<Face>> = LazyLock::new(|| Face::parse(fonts()[0], 0).ok());
        let advance = |character: char| {
            let face = FACE.as_ref()?;
            Some(f64::from(face.glyph_hor_advance(face.glyph_index(character)?)?) / f64::from(face.units_per_em()))
        };
        let span = |span: &Span| {
            span.text.chars().map(|c| advance(c).unwrap_or(1.0)).sum::<f64>()
                * if span.level == 0 { size } else { SMALL }
        };
        self.0.iter().map(span).sum()
    }

    /// Cut short, with an ellipsis, to fit a width.
    pub(super) fn within(&self, width: f64, size: f64) -> Self {
        let mut text = self.clone();
        if text.width(size) > width {
            while text.width(size) > width - size
                && let Some(last) = text.0.last_mut()
            {
                if last.text.pop().is_none() {
                    text.0.pop();
                }
            }
            text.0.push(Span { text: "…".into(), ..Span::default() });
        }
        text
    }
}

impl std::fmt::Display for Text {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.iter().try_for_each(|span| write!(f, "{}{}", if span.level == 1 { "^" } else { "" }, span.text))
    }
}
