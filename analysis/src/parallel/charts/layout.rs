//! Arranges a figure from the top down: title, panels with their axes, legend, footnotes.

use plotters::prelude::{ChartBuilder, Color, RGBColor};
use plotters::style::text_anchor::HPos;

use super::canvas::{Canvas, Point, Rect};
use super::figure::{Figure, Panel};
use super::labels::Labels;
use super::look::{Colour, MARGIN, PX, WIDTH};
use super::marks::{Frame, Tally};
use super::series::{Series, Shape};
use super::{error::Error, font::Type, legend, scale::Scale};

const GUTTER: i32 = 26 * PX;
const TEXT_WIDTH: i32 = WIDTH - 2 * MARGIN;

pub(super) fn draw(figure: &Figure, with_tips: bool) -> Result<String, Error> {
    let (mut canvas, mut tally) = (Canvas::default(), Tally::default());
    let mut title = Type::TITLE.wrap(&figure.title, TEXT_WIDTH);
    title.extend(Type::SUBTITLE.wrap(&figure.subtitle, TEXT_WIDTH));
    let mut top = write(&title, HPos::Left, (MARGIN, 10 * PX), &mut canvas)? + 12 * PX;

    let (lead, rest) = match figure.lead_height {
        Some(_) => figure.panels.split_at(figure.panels.len().min(1)),
        None => figure.panels.split_at(0),
    };
    let columns = figure.columns.min(rest.len()).max(1);
    let lead = (lead.chunks(1).zip(figure.lead_height)).map(|(row, height)| (row, 1, height));
    let rest = (rest.chunks(columns)).map(|row| (row, columns, figure.panel_height));
    for (row, columns, height) in lead.chain(rest) {
        let width = (TEXT_WIDTH + GUTTER) / columns as i32 - GUTTER;
        let heading = |panel: &Panel| {
            let subtitle = Type::SMALL.wrap(&panel.subtitle, width);
            [Type::HEADING.wrap(&panel.title, width), subtitle].concat()
        };
        let headings: Vec<_> = row.iter().map(heading).collect();
        let lines = headings.iter().map(Vec::len).max().unwrap_or(0) as i32;
        let plot_top = top + (18 * lines + 8) * PX;
        let bottom = plot_top + i32::from(height) * PX;
        for ((column, panel), heading) in (0..).zip(row).zip(headings) {
            let left = MARGIN + column * (width + GUTTER);
            let cell = [(left, plot_top), (left + width, bottom)];
            let axis = draw_panel(figure, panel, cell, &mut canvas, &mut tally)?;
            let starts = heading
                .iter()
                .map(|(text, face)| left + width - face.width(text));
            write(
                &heading,
                HPos::Left,
                (starts.fold(axis, i32::min), top),
                &mut canvas,
            )?;
        }
        top = bottom + 52 * PX;
    }

    top = legend::draw(figure, &tally, top - 2 * PX, &mut canvas)? + 2 * PX;
    let why = "Values not drawn, being infinite, or not positive on a logarithmic axis";
    let left_out = (tally.left_out > 0).then(|| format!("{why}: {}.", tally.left_out));
    for note in figure.notes.iter().chain(&left_out) {
        let lines = Type::SMALL.wrap(note, TEXT_WIDTH);
        top = write(&lines, HPos::Left, (MARGIN, top), &mut canvas)?;
    }
    Ok(canvas.finish(&figure.title, top + 8 * PX, with_tips))
}

/// Writes lines from `top` down, and returns where they end.
fn write(
    lines: &[(String, Type)],
    side: HPos,
    (x, mut top): Point,
    canvas: &mut Canvas,
) -> Result<i32, Error> {
    for (text, face) in lines {
        canvas.text(text, *face, side, (x, top + face.line_height() / 2))?;
        top += face.line_height();
    }
    Ok(top)
}

fn points(panels: &[Panel]) -> impl Iterator<Item = (f64, f64)> {
    let series = panels.iter().flat_map(|panel| &panel.series);
    series.flat_map(Series::extremes)
}

/// Draws a panel whose horizontal axis hangs below `cell`, and returns where its vertical one is.
fn draw_panel(
    figure: &Figure,
    panel: &Panel,
    cell: Rect,
    canvas: &mut Canvas,
    tally: &mut Tally,
) -> Result<i32, Error> {
    let [(edge, top), (right, bottom)] = cell;
    let own = std::slice::from_ref(panel);
    let peers = if figure.shared_y { &figure.panels } else { own };
    let mut x = Scale::fit(&panel.x, points(own).map(|point| point.0));
    let mut y = Scale::fit(&panel.y, points(peers).map(|point| point.1));
    let is_empty = !points(own).any(|point| x.holds(point.0) && y.holds(point.1));

    let height = bottom - top;
    let labels = y.place_vertical_ticks(&panel.y, height).max(24 * PX);
    let margin = labels + if panel.y.label.is_empty() { 8 } else { 30 } * PX;
    let margin = margin.min((right - edge) * 7 / 10);
    let (left, mut width) = (edge + margin, right - 6 * PX - edge - margin);
    if let Some(ratio) = panel.aspect {
        let per_height = ratio * y.span() / f64::from(height);
        if panel.x.fixed.is_some() && panel.y.fixed.is_some() {
            width = ((x.span() / per_height) as i32).clamp(PX, width);
        }
        let per_unit = per_height.max(x.span() / f64::from(width));
        x.widen(per_unit * f64::from(width));
        y.widen(per_unit * f64::from(height) / ratio);
        y.place_vertical_ticks(&panel.y, height);
    }
    x.place_horizontal_ticks(&panel.x, width, WIDTH - left);

    let pen = |colour: Colour| RGBColor::from(colour).stroke_width(PX as u32);
    let axes = canvas.plot(|root| {
        let cell = root.shrink((edge, top), (margin + width, height + 40 * PX));
        let mut chart = ChartBuilder::on(&cell)
            .x_label_area_size(40 * PX)
            .y_label_area_size(margin)
            .build_cartesian_2d(x, y)?;
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(Type::BODY.shorten(&panel.x.label, width))
            .y_desc(Type::BODY.shorten(&panel.y.label, height + 40 * PX))
            .axis_desc_style(Type::BODY.style())
            .label_style(Type::SMALL.style())
            .axis_style(pen(Colour::GREY))
            .bold_line_style(pen(Colour::GRID))
            .set_all_tick_mark_size(7 * PX / 2);
        if is_empty {
            mesh.x_labels(0).y_labels(0);
        }
        if panel.x.has_categories() {
            mesh.disable_x_mesh();
        }
        if panel.y.has_categories() {
            mesh.disable_y_mesh();
        }
        mesh.draw()?;
        Ok(chart.as_coord_spec().clone())
    })?;
    if is_empty {
        let lines = Type::SUBTITLE.wrap(&format!("n/a: {}", panel.absence), width - 20 * PX);
        let start = top + (height - lines.len() as i32 * Type::SUBTITLE.line_height()) / 2;
        write(&lines, HPos::Center, (left + width / 2, start), canvas)?;
    }
    let area = [(left, top), (left + width, bottom)];
    let mut frame = Frame {
        axes,
        area,
        canvas,
        tally,
        labels: Labels::default(),
    };
    for series in &panel.series {
        if !(is_empty && matches!(series.shape, Shape::Horizontal(_) | Shape::Vertical(_))) {
            frame.draw(series)?;
        }
    }
    frame.labels.write(area, frame.canvas)?;
    Ok(left)
}
