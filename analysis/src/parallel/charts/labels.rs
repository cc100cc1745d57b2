//! The labels of a panel's markers. They are placed last, when it is known what they could cover.

use plotters::style::text_anchor::HPos;

use super::canvas::{Canvas, Point, Rect, around};
use super::look::PX;
use super::{error::Error, font::Type};

/// Half the height of a label.
const HALF_HEIGHT: i32 = 7 * PX;
/// Where a label may stand from its marker, in order of preference.
const SIDES: [Point; 8] = [
    (0, -1),
    (0, 1),
    (1, 0),
    (-1, 0),
    (1, -1),
    (-1, -1),
    (1, 1),
    (-1, 1),
];

#[derive(Default)]
pub(super) struct Labels {
    markers: Vec<Rect>,
    /// Each with the middle and the radius of its marker.
    texts: Vec<(String, Point, i32)>,
}

fn overlap([a, b]: Rect, [c, d]: Rect) -> i64 {
    let (across, down) = (b.0.min(d.0) - a.0.max(c.0), b.1.min(d.1) - a.1.max(c.1));
    i64::from(across.max(0)) * i64::from(down.max(0))
}

impl Labels {
    pub(super) fn add(&mut self, at: Point, radius: i32, label: Option<&String>) {
        self.markers.push(around(at, radius));
        self.texts
            .extend(label.map(|text| (text.clone(), at, radius)));
    }

    /// Each label takes the side where it covers no other label, and least of the markers. One that
    /// has no such side is left out.
    pub(super) fn write(&self, area: Rect, canvas: &mut Canvas) -> Result<(), Error> {
        let [(left, top), (right, bottom)] = area;
        let mut written: Vec<Rect> = Vec::new();
        for (text, (x, y), radius) in &self.texts {
            let text = Type::LABEL.shorten(text, (right - left) / 2);
            let half = Type::LABEL.width(&text) / 2 + 2 * PX;
            let place = |(across, down): Point| {
                let x = (x + across * (radius + half + PX))
                    .max(left + half)
                    .min(right - half);
                let y = y + down * (radius + HALF_HEIGHT + PX);
                [(x - half, y - HALF_HEIGHT), (x + half, y + HALF_HEIGHT)]
            };
            let covered = |rect: Rect, others: &[Rect]| -> i64 {
                others.iter().map(|&other| overlap(rect, other)).sum()
            };
            let is_free = |&rect: &Rect| {
                rect[0].1 >= top - HALF_HEIGHT
                    && rect[1].1 <= bottom
                    && covered(rect, &written) == 0
            };
            let free = SIDES.into_iter().map(place).filter(is_free);
            if let Some(rect) = free.min_by_key(|&rect| covered(rect, &self.markers)) {
                let middle = (rect[0].0 + half, rect[0].1 + HALF_HEIGHT);
                canvas.text(&text, Type::LABEL, HPos::Center, middle)?;
                written.push(rect);
            }
        }
        Ok(())
    }
}
