//! The charts, as SVG small enough to be read on a phone.

use std::ops::Range;

use anyhow::Result;
use plotters::prelude::*;

use super::document::printable;
use crate::results::{NATIVE, Results};

const WIDTH: u32 = 440;
const TITLE_HEIGHT: u32 = 46;
const PLOT_HEIGHT: u32 = 280;
const LEGEND_ROW: u32 = 19;
const FONT: &str = "sans-serif";

/// Okabe and Ito's palette, which stays distinct for colour-blind readers.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(86, 180, 233),
    RGBColor(230, 159, 0),
    RGBColor(204, 121, 167),
    RGBColor(213, 94, 0),
    RGBColor(150, 140, 20),
];
const GREY: RGBColor = RGBColor(110, 118, 130);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stroke {
    /// By position in the palette.
    Colour(usize),
    Grey,
}

impl Stroke {
    fn colour(self) -> RGBColor {
        match self {
            Self::Colour(index) => COLOURS.get(index).copied().unwrap_or_else(|| {
                // Steps of the golden ratio never return to a hue, and keep the hues far apart.
                let hue = (index as f64 * 0.618_034).fract();
                let (red, green, blue) = HSLColor(hue, 0.9, [0.22, 0.45, 0.68][index % 3]).rgb();
                RGBColor(red, green, blue)
            }),
            Self::Grey => GREY,
        }
    }
}

pub(super) struct Line {
    pub(super) name: String,
    pub(super) stroke: Stroke,
    /// Each `x` with its low, middle and high `y`.
    pub(super) points: Vec<(f64, [f64; 3])>,
}

/// How an axis places and labels values.
#[derive(Clone, Copy)]
enum Scale {
    Linear,
    PowersOfTen,
    Ratio,
}

impl Scale {
    fn place(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::PowersOfTen => value.log10(),
            Self::Ratio => value.log2(),
        }
    }

    fn label(self, place: f64) -> String {
        let power = place.round() as i32;
        match self {
            Self::Linear => format!("{place:.0}"),
            _ if (place - place.round()).abs() > 1e-6 => String::new(),
            Self::Ratio => format!("{}×", 2_f64.powi(power)),
            Self::PowersOfTen if power.abs() <= 3 => 10_f64.powi(power).to_string(),
            Self::PowersOfTen => format!("1e{power}"),
        }
    }

    fn range(self, values: impl Iterator<Item = f64>) -> Range<f64> {
        let places = values.map(|value| self.place(value));
        let (low, high) =
            places.fold((0.0, 1.0), |(low, high), place| (place.min(low), place.max(high)));
        low - 0.05 * (high - low)..high + 0.05 * (high - low)
    }
}

/// A chart's title, and the CPU that its figures come from.
pub(super) struct Chart<'a> {
    title: &'a str,
    cpu: String,
}

impl<'a> Chart<'a> {
    pub(super) fn new(title: &'a str, results: &Results) -> Self {
        let native = results.backends.iter().find(|backend| backend.name == NATIVE);
        let isa = native.and_then(|native| native.kernel.as_ref()).unwrap_or(&results.machine.isa);
        Self { title, cpu: format!("{}, {isa}", results.machine.cpu) }
    }

    pub(super) fn ratio_by_length(&self, lines: &[Line]) -> Result<String> {
        self.draw(("elements", Scale::PowersOfTen), ("time (lower is faster)", Scale::Ratio), lines)
    }

    pub(super) fn error_by_exponent(&self, lines: &[Line]) -> Result<String> {
        self.draw(
            ("binary exponent of the divisor", Scale::Linear),
            ("largest error (u)", Scale::PowersOfTen),
            lines,
        )
    }

    pub(super) fn error_by_time(&self, lines: &[Line]) -> Result<String> {
        self.draw(
            ("time over rscl default's", Scale::Ratio),
            ("largest error (u)", Scale::PowersOfTen),
            lines,
        )
    }

    fn draw(
        &self,
        (x_title, x): (&str, Scale),
        (y_title, y): (&str, Scale),
        lines: &[Line],
    ) -> Result<String> {
        let lines: Vec<&Line> = lines.iter().filter(|line| !line.points.is_empty()).collect();
        let points = || lines.iter().flat_map(|line| &line.points);
        let per_row = if lines.iter().all(|line| line.name.chars().count() <= 24) { 2 } else { 1 };
        let height =
            TITLE_HEIGHT + PLOT_HEIGHT + LEGEND_ROW * lines.len().div_ceil(per_row) as u32 + 8;
        let mut svg = String::new();
        {
            let page = SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area();
            page.fill(&WHITE)?;
            page.draw(&Text::new(self.title, (8, 6), (FONT, 20)))?;
            page.draw(&Text::new(
                printable(&self.cpu),
                (8, 28),
                (FONT, 16).into_font().color(&GREY),
            ))?;
            let (plot, legend) =
                page.split_vertically(TITLE_HEIGHT).1.split_vertically(PLOT_HEIGHT);
            let mut chart = ChartBuilder::on(&plot)
                .margin(6)
                .x_label_area_size(42)
                .y_label_area_size(60)
                .build_cartesian_2d(
                    x.range(points().map(|point| point.0)),
                    y.range(points().flat_map(|point| point.1)),
                )?;
            chart
                .configure_mesh()
                .max_light_lines(0)
                .x_labels(8)
                .bold_line_style(RGBColor(230, 233, 238))
                .axis_style(GREY)
                .label_style((FONT, 17))
                .x_desc(x_title)
                .y_desc(y_title)
                .x_label_formatter(&|&place| x.label(place))
                .y_label_formatter(&|&place| y.label(place))
                .draw()?;

            // In reverse, so that the first line ends up on top.
            for (index, line) in lines.iter().enumerate().rev() {
                let colour = line.stroke.colour();
                let placed = || {
                    line.points
                        .iter()
                        .map(|&(at, values)| (x.place(at), values.map(|value| y.place(value))))
                };
                let middles = placed().map(|(at, [_, middle, _])| (at, middle));
                let radius = if line.points.len() == 1 { 6 } else { 2 };
                chart.draw_series(
                    LineSeries::new(middles, colour.stroke_width(2).filled()).point_size(radius),
                )?;
                let whiskers = placed().filter(|(_, [low, _, high])| low < high);
                chart.draw_series(whiskers.map(|(at, [low, _, high])| {
                    PathElement::new([(at, low), (at, high)], colour)
                }))?;

                let (left, top) = (
                    14 + (index % per_row) as i32 * 210,
                    10 + (index / per_row) as i32 * LEGEND_ROW as i32,
                );
                legend.draw(&Circle::new((left, top), 5, colour.filled()))?;
                legend.draw(&Text::new(printable(&line.name), (left + 10, top - 6), (FONT, 17)))?;
            }
            page.present()?;
        }
        Ok(svg)
    }
}
